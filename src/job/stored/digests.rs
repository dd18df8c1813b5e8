//! The digests of a model's details, which must stay what earlier releases stored.
//!
//! The built-in models gain rules, colours and comments with time. That changes none of their
//! graphs, so it must not keep a checkpoint or a part from matching.

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::model::{Model, Particle, Vertex, listed};

/// The models of release 0.2.0 as release 0.3.0 had them, one to a line and without white space.
/// Stored digests depend on every byte of this file, so it must never change.
const FROZEN_MODELS: &str = include_str!("built_in_models_0.2.txt");

/// The digests that release 0.3.0 computed for a built-in model.
struct Frozen {
    name: &'static str,
    details: &'static str,
    colors: &'static str,
}

/// Remove a model's row if an edit changes what its outputs show without `--rules`. Its stored
/// runs are then refused as those of another model.
const FROZEN_DIGESTS: [Frozen; 7] = [
    Frozen { name: "all", details: "ab2084bdb873f20f0973d1e4", colors: "b285a616799edf3aad697831" },
    Frozen {
        name: "all-light",
        details: "1372dc4a2bf28efdaa4b5b5c",
        colors: "cfdb765596f764b3943e86a8",
    },
    Frozen { name: "qcd", details: "77468ec701a8f16acbf78d5c", colors: "7422ce6fa308287e36757de9" },
    Frozen { name: "sm", details: "4ae580b83e4a4edfa39f0895", colors: "3448b220c123fd589bd08af5" },
    Frozen {
        name: "sm-full",
        details: "37930337ebcd693417b928cc",
        colors: "ce07c5d384f37f47bd3f71a0",
    },
    Frozen {
        name: "heft",
        details: "e7a4db6199259bd846e0c004",
        colors: "296ebf2ef4636b11f280874a",
    },
    Frozen {
        name: "heft-full",
        details: "d872a70d62ca5fc5cde998d0",
        colors: "579940df7309a762399f183f",
    },
];

pub(crate) fn digest(value: &impl Serialize) -> String {
    let hash = Sha256::digest(serde_json::to_vec(value).unwrap_or_default());
    hash[..12].iter().map(|byte| format!("{byte:02x}")).collect()
}

fn frozen(model: &Model) -> Option<&'static Frozen> {
    let name = model.built_in_name()?;
    FROZEN_DIGESTS.iter().find(|row| row.name == name)
}

/// The digest of the masses, functions and rules, which only outputs show.
pub(crate) fn of_details(model: &Model) -> Option<String> {
    if let Some(frozen) = frozen(model) {
        return Some(frozen.details.to_owned());
    }
    // Release 0.3.0 added rules to the built-in models, and left those out to match release 0.2.0.
    let is_built_in =
        |value: &str| listed(value).iter().all(|formula| FROZEN_MODELS.contains(formula));
    Some(digest(&model.details()?.for_identity(is_built_in)))
}

/// The digest of what colour depends on, and the other digests leave out.
pub(crate) fn of_colors(model: &Model) -> String {
    if let Some(frozen) = frozen(model) {
        return frozen.colors.to_owned();
    }
    let representations = Vec::from_iter(model.particles().iter().map(Particle::representation));
    let tensors = Vec::from_iter(model.vertices().iter().map(Vertex::stated_colors));
    digest(&(representations, tensors))
}
