//! The keywords of a style, and where each may stand.

use super::change::Change;
use super::numbering::Index;
use crate::diagram::End;
use crate::error::Error;
use crate::format::color::Notation;
use crate::syntax::{Source, unknown};

/// The innermost loop around a place in the section.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Diagram,
    In,
    Out,
    Propagator,
    Vertex,
    Ray,
}

impl Scope {
    /// An outgoing leg's field and momentum are those that enter its outer end.
    pub fn flip(self) -> End {
        End::from(self == Self::Out)
    }
}

/// What a step prints. `dual` looks from the other end of the line.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keyword {
    Back,
    DiagramIndex,
    Sign,
    Minus,
    SymmetryFactor,
    SymmetryNumber,
    Legs,
    LegsIn,
    LegsOut,
    Loops,
    Propagators,
    Vertices,
    Multiplicity,
    Cuts,
    New(Change),
    Family(OfFamily),
    Color(Notation),
    Momentum { dual: bool },
    Index { index: Index, dual: bool },
}

/// The keywords that only a run with families has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OfFamily {
    Integrals,
    Scaleless,
    Name,
    Crossing,
    Powers,
}

const ANYWHERE: &[Scope] =
    &[Scope::Diagram, Scope::In, Scope::Out, Scope::Propagator, Scope::Vertex, Scope::Ray];
pub(super) const ON_VERTEX: &[Scope] =
    &[Scope::In, Scope::Out, Scope::Propagator, Scope::Vertex, Scope::Ray];
pub(super) const ON_FIELD: &[Scope] = &[Scope::In, Scope::Out, Scope::Propagator, Scope::Ray];
const ON_LINE: &[Scope] = &[Scope::Propagator, Scope::Ray];

const fn index(index: Index, dual: bool) -> Keyword {
    Keyword::Index { index, dual }
}

/// Each keyword of the diagram section, with its meaning and the places where it may stand.
pub(super) const KEYWORDS: [(&str, Keyword, &[Scope]); 41] = [
    ("back", Keyword::Back, ANYWHERE),
    ("diagram_index", Keyword::DiagramIndex, ANYWHERE),
    ("sign", Keyword::Sign, ANYWHERE),
    ("minus", Keyword::Minus, ANYWHERE),
    ("symmetry_factor", Keyword::SymmetryFactor, ANYWHERE),
    ("symmetry_number", Keyword::SymmetryNumber, ANYWHERE),
    ("legs", Keyword::Legs, ANYWHERE),
    ("legs_in", Keyword::LegsIn, ANYWHERE),
    ("legs_out", Keyword::LegsOut, ANYWHERE),
    ("loops", Keyword::Loops, ANYWHERE),
    ("propagators", Keyword::Propagators, ANYWHERE),
    ("vertices", Keyword::Vertices, ANYWHERE),
    // These ten are not QGRAF's.
    ("multiplicity", Keyword::Multiplicity, ANYWHERE),
    ("cuts", Keyword::Cuts, ANYWHERE),
    ("integrals", Keyword::Family(OfFamily::Integrals), ANYWHERE),
    ("scaleless", Keyword::Family(OfFamily::Scaleless), ANYWHERE),
    ("family", Keyword::Family(OfFamily::Name), ANYWHERE),
    ("crossing", Keyword::Family(OfFamily::Crossing), ANYWHERE),
    ("powers", Keyword::Family(OfFamily::Powers), ANYWHERE),
    ("color", Keyword::Color(Notation::N), ANYWHERE),
    ("color_casimirs", Keyword::Color(Notation::Casimirs), ANYWHERE),
    ("color_networks", Keyword::Color(Notation::Networks), ANYWHERE),
    ("new_loops", Keyword::New(Change::Loops), ANYWHERE),
    ("new_partition", Keyword::New(Change::Partition), ANYWHERE),
    ("new_topology", Keyword::New(Change::Topology), ANYWHERE),
    ("new_elinks", Keyword::New(Change::Legs), ANYWHERE),
    ("momentum", Keyword::Momentum { dual: false }, ON_FIELD),
    ("dual-momentum", Keyword::Momentum { dual: true }, ON_FIELD),
    ("field_index", index(Index::Field, false), ON_FIELD),
    ("dual-field_index", index(Index::Field, true), ON_LINE),
    ("field_type", index(Index::FieldType, false), ON_FIELD),
    ("in_index", index(Index::WithinSide, false), &[Scope::In]),
    ("out_index", index(Index::WithinSide, false), &[Scope::Out]),
    ("leg_index", index(Index::Leg, false), &[Scope::In, Scope::Out]),
    ("propagator_index", index(Index::Propagator, false), ON_LINE),
    ("vertex_index", index(Index::Vertex, false), ON_VERTEX),
    ("vertex_degree", index(Index::Degree, false), ON_VERTEX),
    ("ray_index", index(Index::Ray, false), ON_FIELD),
    ("dual-vertex_index", index(Index::Vertex, true), ON_LINE),
    ("dual-vertex_degree", index(Index::Degree, true), ON_LINE),
    ("dual-ray_index", index(Index::Ray, true), ON_LINE),
];
pub(super) const OF_FIELDS: [&str; 3] = ["field", "dual-field", "field_sign"];
/// The keywords of the prologue and the epilogue.
const OF_FRAMES: [&str; 6] =
    ["program", "command_loop", "command_line_loop", "command_data", "full_time", "raw_time"];
/// Each loop, and the place where it may stand.
pub(super) const LOOPS: [(&str, Scope, Scope); 5] = [
    ("in_loop", Scope::In, Scope::Diagram),
    ("out_loop", Scope::Out, Scope::Diagram),
    ("propagator_loop", Scope::Propagator, Scope::Diagram),
    ("vertex_loop", Scope::Vertex, Scope::Diagram),
    ("ray_loop", Scope::Ray, Scope::Vertex),
];

/// The error for a keyword that is unknown, or cannot stand at its place.
pub(super) fn misplaced(source: &Source, name: &str, place: &str) -> Error {
    let known = KEYWORDS
        .iter()
        .map(|&(keyword, ..)| keyword)
        .chain(LOOPS.map(|(keyword, ..)| keyword))
        .chain(OF_FIELDS)
        .chain(OF_FRAMES)
        .chain(["end"]);
    if known.clone().any(|keyword| keyword == name) {
        source.error(name, format!("`<{name}>` cannot stand {place}"))
    } else {
        source.locate(name, unknown("keyword", name, known))
    }
}
