//! A plan in which the fermion lines that go through the graph are straight and level.
//!
//! Bosons arch over such a *spine*, or run between two as rungs. What has vertices of its own is a
//! [`crown`].

mod crown;
mod row;

use super::frame::{Frame, Plan};
use super::sketch::Sketch;
use crate::draw::point::{Point, bounds};
use crown::Crown;
use row::{ARCH_HEIGHT, Arch, Row};

pub(super) struct Spine {
    /// From left to right, which is at first from its initial leg to its final one.
    pub nodes: Vec<usize>,
    strand: usize,
}

/// One or two, or none if the graph is better drawn without.
pub(super) fn find(sketch: &Sketch) -> Vec<Spine> {
    let walk = |leg: usize| {
        let (mut line, mut node) = sketch.lines_at(leg).next()?;
        let mut spine = Spine { nodes: vec![leg, node], strand: sketch.strands[line]? };
        while node >= sketch.externals() {
            let onward = |&(own, _): &(usize, usize)| {
                own != line && sketch.strands[own] == Some(spine.strand)
            };
            (line, node) = sketch
                .lines_at(node)
                .find(onward)
                .filter(|(_, next)| !spine.nodes.contains(next))?;
            spine.nodes.push(node);
        }
        (sketch.is_final[node] && spine.nodes.len() > 2).then_some(spine)
    };
    let spines: Vec<Spine> =
        (0..sketch.externals()).filter(|&leg| !sketch.is_final[leg]).filter_map(walk).collect();
    let is_large_tree = sketch.lines.len() < sketch.nodes && sketch.externals() > 4;
    let would_lose_sides = sketch.keeps_sides && sketch.externals() > 2 * spines.len();
    let are_apart = match &spines[..] {
        [one, other] => one.nodes.iter().all(|node| !other.nodes.contains(node)),
        others => others.len() == 1,
    };
    if are_apart && !is_large_tree && !would_lose_sides { spines } else { Vec::new() }
}

pub(super) fn plan(sketch: &Sketch, frame: &Frame, spines: &[Spine]) -> Plan {
    let place = |node: usize| {
        (0..)
            .zip(spines)
            .find_map(|(row, spine)| Some((row, spine.nodes.iter().position(|&it| it == node)?)))
    };
    let mut rows: Vec<Row> = spines
        .iter()
        .map(|spine| Row { gaps: vec![0.0; spine.nodes.len() - 1], ..Row::default() })
        .collect();
    let (mut crowns, mut height) = (Vec::<Crown>::new(), 1.5_f64);
    for (index, link) in frame.links.iter().enumerate() {
        let mut ends = link.ends.map(|node| (place(node), node));
        ends.sort_unstable();
        match ends {
            [(Some((row, from)), _), (Some((other, to)), _)] if row != other => {
                rows[0].feet[0].push(from);
                rows[1].feet[0].push(to);
                height = height.max(link.need);
            }
            [(Some((row, from)), _), (Some((_, to)), _)]
                if to == from + 1 && link.strand == Some(spines[row].strand) =>
            {
                rows[row].gaps[from] = link.need
            }
            [(Some((row, from)), _), (Some((_, to)), _)] => {
                rows[row].arches.push(Arch { link: index, span: [from, to], is_outside: true })
            }
            [(None, leg), (Some((row, at)), _)] if leg < sketch.externals() => {
                rows[row].arches.push(Arch { link: index, span: [at; 2], is_outside: true })
            }
            [(None, node), (Some((row, at)), _)] => {
                match crowns.iter_mut().find(|crown| crown.nodes.contains(&node)) {
                    Some(crown) => crown.feet.push((index, row, at)),
                    None => crowns.push(Crown {
                        nodes: connected(frame, node, |it| place(it).is_none()),
                        feet: vec![(index, row, at)],
                    }),
                }
            }
            _ => {}
        }
    }
    for crown in &mut crowns {
        crown.feet.sort_by_key(|&(_, row, at)| (row, at));
        crown
            .feet
            .iter()
            .for_each(|&(_, row, at)| rows[row].feet[usize::from(!crown.is_between())].push(at));
    }
    let shapes: Vec<Plan> = crowns.iter().map(|crown| crown.plan(sketch, frame)).collect();
    for (crown, shape) in crowns.iter().zip(&shapes).filter(|(crown, _)| !crown.is_between()) {
        // Feet leave a loop outward, and would graze it if they went straight down.
        let ([low, high], has_loop) =
            (crown.bounds(sketch, frame, shape), shape.sweeps.iter().any(|&sweep| sweep != 0.0));
        let [(_, row, first), (.., last)] = [crown.feet[0], crown.feet[crown.feet.len() - 1]];
        rows[row].spread(
            [first, last],
            high.x - low.x
                + if !has_loop {
                    0.0
                } else if crown.nodes.iter().any(|&node| node < sketch.externals()) {
                    0.4 * crown.feet.len() as f64
                } else {
                    2.2
                },
        );
    }
    for pair in
        crowns.iter().flat_map(|crown| crown.feet.windows(2)).filter(|pair| pair[0].1 == pair[1].1)
    {
        let reach: f64 = pair.iter().map(|&(link, ..)| frame.links[link].reach[0]).sum();
        rows[pair[0].1].spread([pair[0].2, pair[1].2], 1.0 + 3.0 * reach);
    }
    for row in &mut rows {
        row.choose_sides(spines.len() == 2);
        row.widen(frame);
    }
    let mut plan =
        Plan { cost: if spines.len() == 1 { -20.0 } else { -9.0 }, ..Plan::blank(frame) };
    lay_rows(&mut plan, spines, &mut rows);
    for (crown, shape) in crowns.iter().zip(&shapes).filter(|(crown, _)| crown.is_between()) {
        let [low, high] = crown.bounds(sketch, frame, shape);
        height = height.max(high.y - low.y + crown.lift(frame, 0) + crown.lift(frame, 1));
    }
    let inner_arches = rows.iter().flat_map(|row| {
        row.arches.iter().filter(|arch| !arch.is_outside).map(|arch| row.width(arch.span))
    });
    height = inner_arches.map(|width| ARCH_HEIGHT * width + 0.7).fold(height, f64::max);
    spines[1..].iter().flat_map(|spine| &spine.nodes).for_each(|&node| plan.at[node].y = height);
    for (index, (row, spine)) in rows.iter().zip(spines).enumerate() {
        row.draw(&mut plan, frame, spine, if index == 0 { -1.0 } else { 1.0 });
    }
    let mut order: Vec<usize> = (0..crowns.len()).collect();
    order.sort_by_key(|&index| {
        crowns[index].feet[crowns[index].feet.len() - 1].2.abs_diff(crowns[index].feet[0].2)
    });
    let outer_arches = rows
        .iter()
        .flat_map(|row| &row.arches)
        .filter(|arch| arch.is_outside && arch.span[0] < arch.span[1]);
    let summit = |arch: &Arch| {
        let (curve, reach) = (plan.curve(frame, arch.link), frame.links[arch.link].reach[1]);
        let top =
            curve.at(0.5) + (curve.at(0.5) - (curve.at(0.0) + curve.at(1.0)) * 0.5).unit() * reach;
        [top; 2]
    };
    let mut taken: Vec<[Point; 2]> = outer_arches.map(summit).collect();
    for index in order {
        crowns[index].put(&mut plan, sketch, frame, &shapes[index], height, &mut taken);
    }
    plan
}

fn connected(frame: &Frame, start: usize, is_member: impl Fn(usize) -> bool) -> Vec<usize> {
    let (mut nodes, mut visited) = (vec![start], 0);
    while let Some(&node) = nodes.get(visited) {
        visited += 1;
        for next in frame
            .links
            .iter()
            .filter(|link| link.ends.contains(&node))
            .map(|link| link.beyond(node))
        {
            if is_member(next) && !nodes.contains(&next) {
                nodes.push(next);
            }
        }
    }
    nodes
}

/// The first and the last rung are upright, and the legs of two spines end level.
fn lay_rows(plan: &mut Plan, spines: &[Spine], rows: &mut [Row]) {
    let rungs = |row: &Row| Some([*row.feet[0].iter().min()?, *row.feet[0].iter().max()?]);
    let widest = rows.iter().filter_map(|row| Some(row.width(rungs(row)?))).fold(1.5, f64::max);
    for (row, spine) in rows.iter_mut().zip(spines) {
        let [first, last] = rungs(row).unwrap_or([0, row.gaps.len()]);
        if !row.feet[0].is_empty() {
            row.spread([first, last], widest);
        }
        let middle = row.width([0, first]) + row.width([first, last]) / 2.0;
        spine
            .nodes
            .iter()
            .enumerate()
            .for_each(|(at, &node)| plan.at[node].x = row.width([0, at]) - middle);
    }
    let [low, high] =
        bounds(spines.iter().flat_map(|spine| &spine.nodes).map(|&node| plan.at[node]));
    for Spine { nodes, .. } in spines {
        (plan.at[nodes[0]].x, plan.at[nodes[nodes.len() - 1]].x) = (low.x, high.x);
    }
}
