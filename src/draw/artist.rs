//! Turns graphs into scenes.

use rustc_hash::FxHashMap;

use super::curve::Curve;
use super::label::Label;
use super::layout::{Layout, Sketch};
use super::placement::Obstacles;
use super::point::{Point, bounds, point};
use super::scene::Scene;
use super::stroke::Pen;
use super::style::{Style, Styles};
use crate::format::grf::{Graph, Header};
use crate::process::Side;

/// The size of one graph's picture.
const CELL: Point = point(220.0, 160.0);
const CAPTION_HEIGHT: f64 = 16.0;
const HEADING_HEIGHT: f64 = 28.0;
/// The length of a plain line where there is room, and the one at which ink has its full size.
const LONGEST_LINE: f64 = 58.0;
const FULL_SIZE_LINE: f64 = 44.0;
const MOST_LAYOUTS: usize = 4096;

/// Which text a picture has.
#[derive(Clone, Copy)]
pub(super) struct Lettering {
    pub internal_names: bool,
    /// External names, and the caption.
    pub titles: bool,
    pub node_numbers: bool,
}

pub(super) struct Artist {
    pub styles: Styles,
    layouts: FxHashMap<Sketch, Layout>,
}

/// The reaction and the orders, as one line of text.
pub(super) fn title(header: &Header) -> String {
    let side = |wanted| {
        header
            .externals
            .iter()
            .filter(move |(side, _)| *side == wanted)
            .map(|(_, name)| name.as_str())
    };
    let words: Vec<&str> = side(Side::Initial).chain(["→"]).chain(side(Side::Final)).collect();
    let orders = header
        .statements
        .iter()
        .position(|statement| statement.starts_with("Loop"))
        .map_or(0, |last| last + 1);
    let reaction = if header.externals.is_empty() { "vacuum".to_owned() } else { words.join(" ") };
    format!("Process {}: {reaction}   {}", header.number, header.statements[..orders].join(", "))
        .trim_end()
        .to_owned()
}

/// Pictures in rows of `columns`.
pub(super) fn sheet(
    header: &Header,
    pictures: Vec<Scene>,
    columns: usize,
    with_heading: bool,
) -> Scene {
    let top = if with_heading { HEADING_HEIGHT } else { 0.0 };
    let mut sheet = Scene {
        size: point(
            CELL.x * columns as f64,
            top + CELL.y * pictures.len().div_ceil(columns) as f64,
        ),
        ..Scene::default()
    };
    if with_heading {
        let heading = Label::plain(&title(header));
        let size = (0.92 * sheet.size.x / heading.extent(1.0).x).min(12.0);
        heading.draw(&mut sheet, point(CELL.x * columns as f64 / 2.0, top / 2.0), size);
    }
    for (index, picture) in pictures.into_iter().enumerate() {
        sheet.place(
            picture,
            point(CELL.x * (index % columns) as f64, top + CELL.y * (index / columns) as f64),
        );
    }
    sheet
}

fn caption(graph: &Graph) -> String {
    let factor = match graph.sfactor.unsigned_abs() {
        1 => "1".to_owned(),
        order => format!("1/{order}"),
    };
    let multiplicity =
        graph.multiplicity.map_or(String::new(), |multiplicity| format!(" ×{multiplicity}"));
    format!(
        "Graph {}  ({}{factor}){multiplicity}",
        graph.number,
        if graph.sfactor < 0 { "−" } else { "+" }
    )
}

impl Artist {
    pub fn new(styles: Styles) -> Self {
        Self { styles, layouts: FxHashMap::default() }
    }

    pub fn picture(&mut self, header: &Header, graph: &Graph, lettering: Lettering) -> Scene {
        if self.layouts.len() > MOST_LAYOUTS {
            self.layouts.clear();
        }
        let sketch = Sketch::new(header, graph);
        let external_labels: Vec<Option<Label>> = (0..graph.externals)
            .map(|leg| self.external_label(graph, leg, sketch.is_final[leg]))
            .collect();
        let layout = &*self.layouts.entry(sketch.clone()).or_insert_with_key(Layout::new);
        let margin = external_labels
            .iter()
            .flatten()
            .map(|label| label.extent(11.0).x + 9.0)
            .fold(26.0, f64::max)
            .min(CELL.x / 4.0);
        let (scale, offset) = fit(layout, margin);
        let nodes: Vec<Point> = layout.nodes.iter().map(|&at| at * scale + offset).collect();
        let curves: Vec<Curve> =
            layout.curves.iter().map(|curve| curve.mapped(scale, offset)).collect();

        let (mut scene, mut obstacles) =
            (Scene { size: CELL, ..Scene::default() }, Obstacles::default());
        let mut pen = Pen { scene: &mut scene, size: (scale / FULL_SIZE_LINE).clamp(0.55, 1.0) };
        let styles: Vec<[Style; 2]> = graph
            .lines()
            .iter()
            .map(|ends| ends.map(|(_, leg)| self.styles.get(&leg.particle)))
            .collect();
        for (curve, [_, onward]) in curves.iter().zip(&styles) {
            pen.line(*curve, onward.line);
            onward.arrow.into_iter().for_each(|forward| pen.arrow(*curve, forward));
            obstacles.add_line(curve, pen.reach(onward.line));
        }
        draw_vertices(&mut pen, header, graph, &nodes, &mut obstacles);
        let font_size = 10.5 * pen.size.powf(0.7);
        let reaches: Vec<f64> = styles.iter().map(|[_, onward]| pen.reach(onward.line)).collect();
        for (leg, label) in external_labels
            .iter()
            .enumerate()
            .filter_map(|(leg, label)| Some((leg, label.as_ref().filter(|_| lettering.titles)?)))
        {
            let size = font_size.min((margin - 5.0) / label.extent(1.0).x);
            let centre = nodes[leg]
                + point(
                    (label.extent(size).x / 2.0 + 4.0)
                        * if sketch.is_final[leg] { 1.0 } else { -1.0 },
                    0.0,
                );
            label.draw(&mut scene, centre, size);
            obstacles.add_label(centre, label.extent(size));
        }
        for line in (0..curves.len())
            .filter(|&line| lettering.internal_names && sketch.lines[line][0] >= graph.externals)
        {
            if let Some(label) = line_label(&styles[line], &curves[line]) {
                label.draw(
                    &mut scene,
                    obstacles.place_beside(
                        &curves[line],
                        reaches[line],
                        label.extent(0.9 * font_size),
                    ),
                    0.9 * font_size,
                );
            }
        }
        for (node, &at) in nodes.iter().enumerate().filter(|_| lettering.node_numbers) {
            let label = Label::plain(&node.to_string());
            label.draw(&mut scene, obstacles.place_around(at, 3.0, label.extent(5.5)), 5.5);
        }
        if lettering.titles {
            Label::plain(&caption(graph)).draw(
                &mut scene,
                point(CELL.x / 2.0, CELL.y - CAPTION_HEIGHT / 2.0 - 1.0),
                8.5,
            );
        }
        scene
    }

    /// The leg's particle, or its number in a topology.
    fn external_label(&self, graph: &Graph, leg: usize, is_final: bool) -> Option<Label> {
        let ends =
            graph.lines().into_iter().find(|ends| ends.iter().any(|&(node, _)| node == leg))?;
        let (_, named) = ends.into_iter().find(|&(node, _)| (node == leg) == is_final)?;
        Some(
            self.styles
                .get(&named.particle)
                .label
                .unwrap_or_else(|| Label::plain(&(leg + 1).to_string())),
        )
    }
}

/// A line with an arrow is named by its particle, and any other by what flows to the right.
fn line_label<'a>([backward, onward]: &'a [Style; 2], curve: &Curve) -> Option<&'a Label> {
    let course = curve.at(1.0) - curve.at(0.0);
    let goes_on = if onward.arrow.is_some() {
        !onward.is_antiparticle
    } else {
        course.x + 0.05 * course.y >= 0.0
    };
    if goes_on { onward.label.as_ref() } else { backward.label.as_ref() }
}

fn draw_vertices(
    pen: &mut Pen,
    header: &Header,
    graph: &Graph,
    nodes: &[Point],
    obstacles: &mut Obstacles,
) {
    let has_blobs = header.has_blobs();
    for (node, &at) in graph.nodes.iter().zip(nodes).skip(graph.externals) {
        let radius = pen.size * if has_blobs { 9.5 } else { 5.0 };
        match node.loops {
            0 => pen.dot(at),
            _ if has_blobs => pen.blob(at, radius),
            _ => pen.cross(at),
        }
        if node.loops > 0 {
            obstacles.add_spot(at, radius);
        }
        if node.loops > 1 || (has_blobs && node.loops > 0) {
            let (label, size) = (
                Label::plain(&node.loops.to_string()),
                pen.size * if has_blobs { 10.0 } else { 7.0 },
            );
            let centre =
                if has_blobs { at } else { obstacles.place_around(at, radius, label.extent(size)) };
            label.draw(pen.scene, centre, size);
        }
    }
}

/// The scale and the offset that put a layout in the middle of a cell.
fn fit(layout: &Layout, margin: f64) -> (f64, Point) {
    let [low, high] =
        bounds(layout.curves.iter().flat_map(Curve::outline).chain(layout.nodes.iter().copied()));
    let (room, extent) = (point(CELL.x - 2.0 * margin, CELL.y - CAPTION_HEIGHT - 34.0), high - low);
    let scale = (room.x / extent.x.max(1e-6)).min(room.y / extent.y.max(1e-6)).min(LONGEST_LINE);
    (scale, point(CELL.x, CELL.y - CAPTION_HEIGHT) * 0.5 - (low + high) * (0.5 * scale))
}
