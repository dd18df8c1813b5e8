//! Turns graphs into pictures.

use std::sync::{Arc, Mutex, OnceLock};

use rayon::ThreadPool;
use rayon::prelude::*;

use super::captions::{FAMILY, caption};
use super::curve::{Curve, Motion, free_span};
use super::cuts::{Cut, strokes};
use super::layout::{Layout, Sketch};
use super::phrase::Phrase;
use super::picture::{Anchor, Line, Mark, Note, Picture};
use super::placement::{Wish, place};
use super::point::{Point, bounds, point};
use super::style::{Style, Styles};
use crate::cache::BoundedCache;
use crate::error::Result;
use crate::format::grf::{Graph, Header, Momenta};
use crate::lock::locked;

/// The size of the picture of a graph with up to so many lines. It grows with more.
const CELL: Point = point(220.0, 160.0);
const CELL_LINES: f64 = 8.0;
const CAPTION_HEIGHT: f64 = 16.0;
/// The length of a plain line where there is room, and the one at which ink has its full size.
const LONGEST_LINE: f64 = 52.0;
const FULL_SIZE_LINE: f64 = 35.0;
const FONT_SIZE: f64 = 11.0;
/// Momenta need so much more room.
const MOMENTA_GROWTH: f64 = 1.6;
const MOST_LAYOUTS: usize = 4096;
/// An interrupt is looked for after so many pictures for each thread.
const PICTURES_FOR_THREAD: usize = 256;

/// What a picture shows.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    pub internal_names: bool,
    /// External names, and the caption.
    pub titles: bool,
    pub node_numbers: bool,
    /// If the lines show their numbers, that of the first.
    pub first_line: Option<u32>,
    pub momenta: bool,
    /// The place of the only cut that is shown. By default all are.
    pub cut: Option<usize>,
    pub keeps_sides: bool,
}

pub(super) struct Artist {
    pub styles: Styles,
    layouts: Mutex<BoundedCache<Sketch, Arc<OnceLock<Layout>>, MOST_LAYOUTS>>,
}

impl Artist {
    pub fn new(styles: Styles) -> Self {
        Self { styles, layouts: Mutex::default() }
    }

    /// The pictures of some graphs of one process, in their order.
    pub fn pictures(
        &self,
        header: &Header,
        graphs: &[(&Graph, Look)],
        pool: &ThreadPool,
    ) -> Result<Vec<Picture>> {
        let mut pictures = Vec::new();
        for batch in graphs.chunks(PICTURES_FOR_THREAD * pool.current_num_threads()) {
            crate::interrupt::check()?;
            pool.install(|| {
                pictures.par_extend(
                    batch.par_iter().map(|&(graph, look)| self.picture(header, graph, look)),
                )
            });
        }
        Ok(pictures)
    }

    pub fn picture(&self, header: &Header, graph: &Graph, look: Look) -> Picture {
        let keeps_sides = look.keeps_sides || !graph.cuts.is_empty();
        let sketch =
            Sketch::new(header, graph, |name| self.styles.get(name).is_fermion, keeps_sides);
        let cuts = Cut::all(graph, &sketch, look.cut);
        let shared =
            locked(&self.layouts).get_or_insert_with(sketch.clone(), |_| Arc::default()).clone();
        let layout = shared.get_or_init(|| Layout::new(&sketch));
        let styles: Vec<[Style; 2]> = graph
            .lines()
            .iter()
            .map(|ends| ends.map(|(_, leg)| self.styles.get(&leg.particle)))
            .collect();
        let momenta =
            Momenta::of(header, graph).filter(|_| look.momenta || header.value(FAMILY).is_some());
        let names: Vec<Phrase> = (0..graph.externals)
            .filter(|_| look.titles)
            .map(|leg| leg_name(&sketch, &styles, leg, momenta.is_some()))
            .collect();
        let room = if momenta.is_some() { MOMENTA_GROWTH } else { 1.0 };
        let mut picture = fitted(&sketch, layout, cell(graph) * room, room, &names, look.titles);
        for ((_, mark), node) in picture.nodes.iter_mut().zip(&graph.nodes).skip(graph.externals) {
            *mark = [Mark::Dot, if header.has_blobs() { Mark::Blob } else { Mark::CounterTerm }]
                [usize::from(node.loops > 0)];
        }
        for (line, [_, onward]) in picture.lines.iter_mut().zip(&styles) {
            (line.style, line.arrow) = (onward.line, onward.arrow);
        }

        let font = font_size(picture.ink);
        let mut wishes: Vec<Wish> =
            (0..).zip(names).map(|(leg, name)| Wish::at_node(name, font, leg)).collect();
        for (index, node) in graph.nodes.iter().enumerate() {
            let ((centre, mark), phrase) =
                (picture.nodes[index], Phrase::plain(&node.loops.to_string()));
            if mark == Mark::Blob {
                picture.notes.push(Note {
                    phrase,
                    centre,
                    size: 10.0 * picture.ink,
                    anchor: Anchor::Node(index),
                    flow: None,
                });
            } else if node.loops > 1 {
                wishes.push(Wish::at_node(phrase, 7.0 * picture.ink, index));
            }
            wishes.extend(
                look.node_numbers
                    .then(|| Wish::at_node(Phrase::plain(&index.to_string()), 5.5, index)),
            );
        }
        for (index, line) in picture.lines.iter().enumerate() {
            if let Some((from, momentum)) = momenta.as_ref().map(|all| &all.0[index]) {
                wishes.push(Wish::at_line(
                    Phrase::of_momentum(momentum),
                    0.8 * font,
                    index,
                    Some(*from == line.ends[0]),
                ));
            }
            let name = line_name(&styles[index], &line.curve)
                .filter(|_| look.internal_names && line.ends[0] >= graph.externals);
            wishes.extend(name.map(|name| Wish::at_line(name, 0.88 * font, index, None)));
        }
        if let Some(first) = look.first_line {
            for (index, [(_, leg), _]) in graph.lines().into_iter().enumerate() {
                let number = Phrase::plain(&format!("[{}]", leg.line.saturating_sub(1) + first));
                wishes.push(Wish::at_line(number, 5.5, index, None));
            }
        }
        if look.titles {
            let centre = point(picture.size.x / 2.0, picture.size.y - CAPTION_HEIGHT / 2.0 - 2.0);
            picture.notes.push(Note {
                phrase: caption(header, graph, look.cut),
                centre,
                size: 9.0,
                anchor: Anchor::Picture,
                flow: None,
            });
        }
        if !cuts.is_empty() {
            picture.cuts = strokes(&cuts, &picture);
        }
        place(&mut picture, wishes);
        picture
    }
}

fn font_size(ink: f64) -> f64 {
    FONT_SIZE * ink.powf(0.7)
}

/// All graphs of a process get the same.
fn cell(graph: &Graph) -> Point {
    let own_loops = (graph.lines().len() + 1).saturating_sub(graph.nodes.len());
    let loops =
        own_loops + graph.nodes.iter().map(|node| node.loops.min(32) as usize).sum::<usize>();
    CELL * (((3 * loops + 2 * graph.externals) as f64 - 3.0) / CELL_LINES).clamp(1.0, 9.0).sqrt()
}

/// The particle with its momentum, or with its number if the line shows that. A topology has only the number.
fn leg_name(sketch: &Sketch, styles: &[[Style; 2]], leg: usize, is_numbered: bool) -> Phrase {
    let label = sketch.lines.iter().zip(styles).find(|(ends, _)| ends.contains(&leg)).and_then(
        |(ends, styles)| {
            styles[usize::from((ends[0] == leg) != sketch.is_final[leg])].label.clone()
        },
    );
    let number = (leg + 1).to_string();
    let Some(label) = label else { return Phrase::plain(&number) };
    let tag = if is_numbered {
        Phrase::plain(&number)
    } else {
        Phrase::of_momentum(&format!("p{number}"))
    };
    Phrase::from(label).and_text("(").and(tag).and_text(")")
}

/// A line with an arrow is named by its particle, and any other by what flows to the right.
fn line_name([backward, onward]: &[Style; 2], curve: &Curve) -> Option<Phrase> {
    let course = curve.at(1.0) - curve.at(0.0);
    let goes_on = if onward.arrow.is_some() {
        !onward.is_antiparticle
    } else {
        course.x + 0.05 * course.y >= 0.0
    };
    if goes_on { onward } else { backward }.label.clone().map(Phrase::from)
}

/// The layout as large as it fits with the names of its legs, in the middle of a cell.
fn fitted(
    sketch: &Sketch,
    layout: &Layout,
    size: Point,
    room: f64,
    names: &[Phrase],
    has_caption: bool,
) -> Picture {
    let ink = |scale: f64| (scale / (FULL_SIZE_LINE * room)).clamp(0.62, 1.0);
    let ([low, high], margin) = (layout.bounds(), point(13.0, 15.0) * room);
    let extent = |scale: f64| {
        let name_box = |(leg, name): (usize, &Phrase)| {
            let line = sketch.lines.iter().position(|ends| ends.contains(&leg))?;
            let outward = layout.curves[line].outward(sketch.lines[line][1] == leg);
            // A very long name is set smaller.
            let extent = name.extent(font_size(ink(scale)).min(size.x / 4.0 / name.extent(1.0).x));
            let centre = super::placement::beyond(layout.nodes[leg] * scale, outward, extent);
            Some([centre - extent * 0.5, centre + extent * 0.5])
        };
        bounds(
            names
                .iter()
                .enumerate()
                .filter_map(name_box)
                .flatten()
                .chain([low * scale - margin, high * scale + margin]),
        )
    };
    let free = size - point(10.0, if has_caption { CAPTION_HEIGHT + 8.0 } else { 4.0 });
    let fits = |scale: &f64| {
        let [low, high] = extent(*scale);
        high.x - low.x <= free.x && high.y - low.y <= free.y
    };
    let scale =
        (0..200).map(|step| LONGEST_LINE * room * 0.98_f64.powi(step)).find(fits).unwrap_or(1.0);
    let [low, high] = extent(scale);
    let motion = Motion {
        origin: point(size.x, free.y + 4.0) * 0.5 - (low + high) * 0.5,
        turn: point(scale, 0.0),
        flip: 1.0,
    };
    let outlines: Vec<Vec<Point>> = layout.curves.iter().map(Curve::outline).collect();
    let line = |(index, (curve, &ends)): (usize, (&Curve, _))| {
        let [start, end] = free_span(&outlines, index);
        Line {
            ends,
            curve: curve.moved(&motion),
            style: Default::default(),
            arrow: None,
            middle: (start + end) / 2.0,
        }
    };
    Picture {
        size,
        ink: ink(scale),
        nodes: layout.nodes.iter().map(|&at| (motion.apply(at), Mark::Leg)).collect(),
        lines: layout.curves.iter().zip(&sketch.lines).enumerate().map(line).collect(),
        notes: Vec::new(),
        cuts: Vec::new(),
    }
}
