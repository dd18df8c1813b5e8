//! Finds a model by name: on disk, or built into the binary.

use std::path::Path;

use super::{Model, mdl, qgraf, ufo};
use crate::error::{Error, Result};
use crate::syntax::{Source, brackets, nearest};

const BUILT_IN: [(&str, &str); 7] = [
    ("all", include_str!("../../models/all.mdl")),
    ("all-light", include_str!("../../models/all-light.mdl")),
    ("qed", include_str!("../../models/qed.mdl")),
    ("qcd", include_str!("../../models/qcd.mdl")),
    ("phi3", include_str!("../../models/phi3.mdl")),
    ("phi4", include_str!("../../models/phi4.mdl")),
    ("phi34", include_str!("../../models/phi34.mdl")),
];

impl Model {
    /// Loads a `.mdl` file, a QGRAF model file or a UFO folder. If the working folder has nothing
    /// of that name, it is a built-in model's, with or without `.mdl`.
    pub fn load(name: impl AsRef<Path>) -> Result<Self> {
        Self::load_beside(name.as_ref(), Path::new(""))
    }

    /// Reads the text of a `.mdl` or QGRAF model file.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        read(name, &Source::new(name, text))
    }

    /// The name and a description of each built-in model.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        let description = |text: &'static str| {
            text.lines().next().unwrap_or_default().trim_start_matches(['%', ' '])
        };
        BUILT_IN.iter().map(move |&(name, text)| (name, description(text)))
    }

    /// As [`Model::load`], but looks in `folder` first.
    pub(crate) fn load_beside(path: &Path, folder: &Path) -> Result<Self> {
        let name = path.to_string_lossy();
        let stem = name.strip_suffix(".mdl").unwrap_or(&name);
        let built_in = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(stem));
        for folder in [folder, Path::new("")] {
            for path in [folder.join(path), folder.join(format!("{name}.mdl"))] {
                // A folder of results named `qcd` must not hide the built-in model.
                if path.is_dir() && (built_in.is_none() || ufo::is_model(&path)) {
                    return ufo::read(&name, &path);
                } else if path.exists() && !path.is_dir() {
                    return read(&name, &Source::read(&path)?);
                }
            }
        }
        if let Some((known, text)) = built_in {
            return Self::parse(&format!("{known}.mdl"), text);
        }
        let names = BUILT_IN.map(|(known, _)| known);
        let help = match nearest(stem, names) {
            Some((_, meant)) => format!("did you mean the built-in model `{meant}`?"),
            None => format!("the built-in models are {}", names.join(", ")),
        };
        Err(Error::input(format!(
            "cannot find the model `{name}`: no such file, folder or built-in model"
        ))
        .with_help(help))
    }
}

fn read(name: &str, source: &Source) -> Result<Model> {
    if brackets::recognised(&source.text) {
        qgraf::read(name, source)
    } else {
        mdl::read(name, source)
    }
}
