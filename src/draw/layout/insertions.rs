//! Puts the beads and the tadpoles back on a frame, each where it has most room.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::frame::Plan;
use super::piece::Piece;
use super::reduction::{Bead, Chain, Reduction, Tadpole};
use super::sketch::Sketch;
use super::{Layout, least};
use crate::draw::curve::{Curve, Motion, crossings, free_span};
use crate::draw::point::{Point, mean, point};

const SELF_LOOP_SIZE: f64 = 0.9;
const STEMS: [f64; 3] = [0.75, 1.2, 1.8];
/// The angle that a self-loop leaves between itself and a straight line at its node.
const CLEAR_ANGLE: f64 = 0.19 * PI;
/// More room than this is no better.
const ENOUGH_ROOM: f64 = 0.55;

struct Inserter<'a> {
    sketch: &'a Sketch,
    layout: Layout,
    /// The outlines of the links, and then of what has been put on them.
    ink: Vec<Vec<Point>>,
    is_drawn: Vec<bool>,
    middle: Point,
}

pub(super) fn insert_all(
    sketch: &Sketch,
    reduction: &Reduction,
    plan: &Plan,
    stretch: f64,
) -> Layout {
    let (frame, mut plan) = (&reduction.frame, plan.clone());
    plan.scale(stretch);
    let hosts: Vec<Curve> = (0..frame.links.len()).map(|link| plan.curve(frame, link)).collect();
    let mut inserter = Inserter {
        sketch,
        layout: Layout { nodes: plan.at, ..Layout::blank(sketch) },
        ink: hosts.iter().map(Curve::outline).collect(),
        is_drawn: vec![false; sketch.lines.len()],
        middle: mean(hosts.iter().map(|host| host.at(0.5))),
    };
    let spans: Vec<[f64; 2]> =
        (0..hosts.len()).map(|link| free_span(&inserter.ink, link)).collect();
    for (link, chain) in reduction.chains.iter().enumerate() {
        inserter.thread(chain, link, hosts[link], spans[link], frame.links[link].ends[0]);
    }
    for (index, (vertex, tadpole)) in reduction.tadpoles.iter().enumerate() {
        let to_come = reduction.tadpoles[index..].iter().filter(|(own, _)| own == vertex).count();
        inserter.hang(*vertex, tadpole, to_come);
    }
    inserter.layout
}

impl Inserter<'_> {
    fn add(&mut self, piece: &Piece) {
        piece.put(&mut self.layout);
        piece.curves.iter().for_each(|&(line, _)| self.is_drawn[line] = true);
        self.ink.extend(piece.outlines());
    }

    /// How much room a piece lacks, away from where it is held and from the link that it is on.
    fn lack(&self, piece: &Piece, held_at: Option<Point>, host: Option<usize>) -> f64 {
        let others = || {
            self.ink
                .iter()
                .enumerate()
                .filter(|&(index, _)| Some(index) != host)
                .map(|(_, outline)| outline)
        };
        let is_free = |at: &Point| held_at.is_none_or(|held| (*at - held).length() > 0.65);
        let distances = piece
            .points()
            .filter(is_free)
            .flat_map(|at| others().map(move |outline| at.distance_to_path(outline)));
        let crossed: usize = piece
            .outlines()
            .map(|own| others().map(|other| crossings(&own, other).count()).sum::<usize>())
            .sum();
        ENOUGH_ROOM - distances.fold(ENOUGH_ROOM, f64::min) + crossed as f64
    }

    /// Less for what lies away from the middle, or else above.
    fn taste(&self, at: Point, direction: Point) -> f64 {
        let outward = at - self.middle;
        0.001 * direction.y
            - if outward.length() > 0.05 { 0.05 * direction.dot(outward.unit()) } else { 0.0 }
    }

    /// The beads lie evenly in `span`, and the chain begins at `node`.
    fn thread(
        &mut self,
        chain: &Chain,
        link: usize,
        host: Curve,
        [start, end]: [f64; 2],
        mut node: usize,
    ) {
        let length = host.length().max(1e-6);
        let gap = (end - start - chain.beads.iter().map(|bead| bead.width / length).sum::<f64>())
            / chain.lines.len() as f64;
        let (mut reached, mut share) = (0.0, start);
        for (index, &line) in chain.lines.iter().enumerate() {
            share = if index < chain.beads.len() { share + gap } else { 1.0 };
            let part = host.part(reached, share);
            self.layout.curves[line] =
                if self.sketch.lines[line][0] == node { part } else { part.reversed() };
            self.is_drawn[line] = true;
            if let Some(bead) = chain.beads.get(index) {
                reached = share + bead.width / length;
                let (middle, normal) = (
                    host.at((share + reached) / 2.0),
                    host.tangent((share + reached) / 2.0).normal(),
                );
                let both = [1.0, -1.0].map(|flip| laid(bead, host, [share, reached], flip));
                let bulge = |piece: &Piece| {
                    normal
                        * mean(Vec::from_iter(piece.points()).into_iter().map(|at| at - middle))
                            .dot(normal)
                            .signum()
                };
                self.add(&least(both, |piece| {
                    self.lack(piece, None, Some(link)) + self.taste(middle, bulge(piece))
                }));
                (share, node) = (reached, bead.feet[1]);
            }
        }
    }

    /// Each angle between the lines at a vertex, by its start and its width.
    fn gaps(&self, vertex: usize) -> Vec<(f64, f64)> {
        let mut angles = Vec::new();
        for (line, _) in self.sketch.lines_at(vertex).filter(|&(line, _)| self.is_drawn[line]) {
            let (curve, [from, to]) = (self.layout.curves[line], self.sketch.lines[line]);
            angles.extend((from == vertex).then(|| curve.tangent(0.0).angle()));
            angles.extend((to == vertex).then(|| (curve.tangent(1.0) * -1.0).angle()));
        }
        angles.sort_by(f64::total_cmp);
        let gap = |(index, &start): (usize, &f64)| {
            (start, angles.get(index + 1).copied().unwrap_or(angles[0] + TAU) - start)
        };
        angles.iter().enumerate().map(gap).collect()
    }

    /// `to_come` counts this tadpole and the later ones at its vertex.
    fn hang(&mut self, vertex: usize, tadpole: &Tadpole, to_come: usize) {
        let (at, mut gaps) = (self.layout.nodes[vertex], self.gaps(vertex));
        let is_bare = gaps.is_empty();
        if is_bare {
            gaps.push((FRAC_PI_2, TAU));
        }
        let wide = gaps.iter().filter(|&&(_, width)| width > 0.6 * PI).count().max(1);
        let sharers = to_come.div_ceil(wide) as f64;
        let has_straight_line = self
            .sketch
            .lines_at(vertex)
            .any(|(line, _)| self.is_drawn[line] && self.layout.curves[line].is_straight());
        let mut candidates = Vec::new();
        for (start, whole) in gaps {
            // Stems fan out as lines do, and so does all that shares a vertex with only one line.
            let is_fanned = !is_bare
                && sharers > 1.0
                && (whole > 1.5 * PI || matches!(tadpole, Tadpole::Body(_, Some(_))));
            let width = if is_fanned { 2.0 * whole / (sharers + 1.0) } else { whole / sharers };
            let direction = Point::polar(1.0, start + width / 2.0);
            let cost = self.taste(at, direction) + 0.5 * (1.0 - width / PI).max(0.0);
            match tadpole {
                Tadpole::SelfLoop(line) => {
                    // Two circles may touch, since they part at once.
                    let is_circle = !has_straight_line && width > 0.97 * PI;
                    let slimness = if is_circle {
                        1.0
                    } else {
                        (PI / (width - 2.0 * CLEAR_ANGLE).max(0.5 * width).max(0.2)).max(1.0)
                    };
                    let curve = Curve::Loop {
                        at,
                        reach: direction * SELF_LOOP_SIZE * slimness.min(3.0).powf(0.3),
                        slimness,
                    };
                    candidates
                        .push((cost, Piece { curves: vec![(*line, curve)], ..Piece::default() }));
                }
                Tadpole::Body(body, stem) => {
                    for length in stem.map_or(&[0.0][..], |_| &STEMS) {
                        for flip in [1.0, -1.0] {
                            let foot = at + direction * *length;
                            let mut piece =
                                body.moved(&Motion { origin: foot, turn: direction, flip });
                            let course = |line: usize| {
                                if self.sketch.lines[line][0] == vertex {
                                    Curve::straight(at, foot)
                                } else {
                                    Curve::straight(foot, at)
                                }
                            };
                            piece.curves.extend(stem.map(|line| (line, course(line))));
                            candidates.push((cost + 0.1 * length, piece));
                        }
                    }
                }
            }
        }
        self.add(&least(candidates, |(cost, piece)| cost + self.lack(piece, Some(at), None)).1);
    }
}

/// A bead between two shares of a link. A fermion line along its axis follows the link's curve.
fn laid(bead: &Bead, host: Curve, [start, end]: [f64; 2], flip: f64) -> Piece {
    let origin = host.at(start);
    if bead.width < 1e-6 {
        return bead.piece.moved(&Motion { origin, turn: host.tangent(start), flip });
    }
    let Curve::Arc { sweep: bend, .. } = host.part(start, end) else { return Piece::default() };
    if !bead.is_arched || host.is_straight() {
        let axis = bead.piece.position(bead.feet[1]);
        let turn =
            (host.at(end) - origin).turned(point(axis.x, -flip * axis.y)) * (1.0 / axis.dot(axis));
        return bead.piece.moved(&Motion { origin, turn, flip });
    }
    let share = |at: Point| start + (end - start) * at.x / bead.width;
    let moved = |at: Point| host.at(share(at)) + host.tangent(share(at)).normal() * (flip * at.y);
    let bent = |curve: &Curve| match *curve {
        Curve::Arc { from, to, sweep } => Curve::Arc {
            from: moved(from),
            to: moved(to),
            sweep: flip * sweep + bend * (to.x - from.x) / bead.width,
        },
        Curve::Loop { at, reach, slimness } => Curve::Loop {
            at: moved(at),
            reach: point(reach.x, flip * reach.y).turned(host.tangent(share(at))),
            slimness,
        },
    };
    Piece {
        nodes: bead.piece.nodes.iter().map(|&(node, at)| (node, moved(at))).collect(),
        curves: bead.piece.curves.iter().map(|(line, curve)| (*line, bent(curve))).collect(),
    }
}
