//! Finds a place shortly before a graph, in all parts at once.

use super::file::PartFile;
use super::index::{Guide, Shared};
use super::interleave::Interleaver;
use super::reader::{SectionReader, Unpacker};
use crate::diagram::Shape;
use crate::engine::Place;
use crate::error::Result;

/// A place that has at most `graphs` graphs of the process before it, and the graphs from there on.
/// Parts without an index are read from the start.
pub(super) fn seek(
    parts: &[PartFile],
    process: usize,
    graphs: u64,
    most_whole_lines: usize,
) -> Result<(Place, Interleaver<'_>)> {
    let guides: Option<Vec<&Guide>> =
        parts.iter().map(|part| part.sections[process].guide.as_ref()).collect();
    let guides = guides.unwrap_or_default();
    let cell = last_safe_cell(&guides, graphs);
    let mut place = Place::default();
    let mut last_cell = Vec::new();
    let mut readers = Vec::new();
    let mut unpacker = Unpacker::default();
    for (index, part) in parts.iter().enumerate() {
        let section = &part.sections[process];
        let landmark = guides
            .get(index)
            .and_then(|guide| guide.landmarks[..landmarks_before(guide, cell)].last());
        let start = landmark.map_or(section.start, |landmark| landmark.offset);
        let mut reader = SectionReader::new(&part.path, start..section.tally, &mut unpacker)?;
        place.graphs += landmark.map_or(0, |landmark| landmark.graphs);
        place.topologies += landmark.map_or(0, |landmark| landmark.whole);
        let mut shape = Vec::new();
        let mut own_cell = Vec::new();
        reader.take_while(&mut unpacker, |run| {
            let is_before = run.cell < cell;
            if is_before {
                // The landmark has counted the topology of its first run.
                let is_new = !shape.is_empty() && shape != run.shape;
                place.topologies +=
                    u64::from(is_new && Shape::internal_lines(run.shape) <= most_whole_lines);
                place.graphs += run.len() as u64;
                run.shape.clone_into(&mut shape);
                run.cell.clone_into(&mut own_cell);
            }
            is_before
        })?;
        if own_cell > last_cell {
            last_cell = own_cell;
            place.last_shape = shape;
        }
        readers.push(reader);
    }
    let mut shared: Vec<&Shared> = guides
        .iter()
        .flat_map(|guide| &guide.shared)
        .filter(|shared| &shared.cell[..] < cell)
        .collect();
    shared.sort_unstable();
    shared.dedup_by_key(|shared| &shared.shape);
    place.topologies += shared.len() as u64;
    Ok((place, Interleaver::new(readers, unpacker)))
}

fn landmarks_before(guide: &Guide, cell: &[u8]) -> usize {
    guide.landmarks.partition_point(|landmark| &landmark.cell[..] < cell)
}

/// The last landmark's cell before which the index alone shows that there are no more than `graphs`.
fn last_safe_cell<'a>(guides: &[&'a Guide], graphs: u64) -> &'a [u8] {
    let most_before = |cell: &[u8]| -> u64 {
        let own = |guide: &&Guide| {
            guide
                .landmarks
                .get(landmarks_before(guide, cell))
                .map_or(guide.graphs, |landmark| landmark.graphs)
        };
        guides.iter().map(own).sum()
    };
    let mut cells: Vec<&[u8]> = guides
        .iter()
        .flat_map(|guide| &guide.landmarks)
        .map(|landmark| &landmark.cell[..])
        .collect();
    cells.sort_unstable();
    cells[..cells.partition_point(|cell| most_before(cell) <= graphs)]
        .last()
        .copied()
        .unwrap_or_default()
}
