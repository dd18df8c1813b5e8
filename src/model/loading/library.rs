//! Finds a model by name: on disk, or built into the binary.

use std::path::{Path, PathBuf};

use super::builder::Builder;
use crate::error::{Error, Result};
use crate::model::{Model, ModelOptions, mdl, qgraf, ufo};
use crate::syntax::{Source, brackets, nearest};

const BUILT_IN: [(&str, &str); 9] = [
    ("sm", include_str!("../../../models/sm.mdl")),
    ("heft", include_str!("../../../models/heft.mdl")),
    ("all", include_str!("../../../models/all.mdl")),
    ("all-light", include_str!("../../../models/all-light.mdl")),
    ("qed", include_str!("../../../models/qed.mdl")),
    ("qcd", include_str!("../../../models/qcd.mdl")),
    ("phi3", include_str!("../../../models/phi3.mdl")),
    ("phi4", include_str!("../../../models/phi4.mdl")),
    ("phi34", include_str!("../../../models/phi34.mdl")),
];

impl Model {
    /// Loads a `.mdl` file, a QGRAF model file or a UFO folder. If the working folder has nothing
    /// of that name, it is a built-in model's, with or without `.mdl`. `sub//file` picks a
    /// submodel of a QGRAF model, and `folder-NAME` a UFO with its card `restrict_NAME.dat`.
    pub fn load(name: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(name, &ModelOptions::default())
    }

    /// As [`Model::load`], with a restriction card, groups of particles or other choices.
    pub fn load_with(name: impl AsRef<Path>, options: &ModelOptions) -> Result<Self> {
        Self::load_beside(name.as_ref(), Path::new(""), options)
    }

    /// Reads the text of a `.mdl` or QGRAF model file.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Origin::Text(text.to_owned()).read(name, &ModelOptions::default())
    }

    /// The name and a description of each built-in model.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        let description = |text: &'static str| {
            text.lines().next().unwrap_or_default().trim_start_matches(['%', ' '])
        };
        BUILT_IN.iter().map(move |&(name, text)| (name, description(text)))
    }

    /// Reads exactly this file or folder, and never a built-in model in its place.
    pub(crate) fn open(path: &Path, submodel: Option<&str>) -> Result<Self> {
        let origin = match submodel {
            None if path.is_dir() => Origin::Folder(path.to_owned()),
            _ => Origin::File(path.to_owned(), submodel.map(str::to_owned)),
        };
        origin.read(&path.to_string_lossy(), &ModelOptions::default())
    }

    /// The model read again with these options, where those that it was loaded with are silent.
    pub(crate) fn with_defaults(self, defaults: &ModelOptions) -> Result<Self> {
        let options = self.0.options.or(defaults);
        match &self.0.origin {
            Some(origin) if options != self.0.options => origin.clone().read(self.name(), &options),
            None if options != self.0.options => Err(Error::input(format!(
                "the model {} has no file, so a process file cannot say how to load it",
                self.name()
            ))),
            _ => Ok(self),
        }
    }

    /// Loads a model as [`Model::load_with`] does, but looks in `folder` before the working folder.
    pub(crate) fn load_beside(path: &Path, folder: &Path, options: &ModelOptions) -> Result<Self> {
        let name = path.to_string_lossy();
        let stem = name.strip_suffix(".mdl").unwrap_or(&name);
        let places = |file: &str| [folder.join(file), file.into()];
        for folder in [folder, Path::new("")] {
            for path in [folder.join(path), folder.join(format!("{name}.mdl"))] {
                // A folder of results named `qcd` must not hide the built-in model.
                if path.is_dir() && (built_in(&name).is_none() || ufo::is_model(&path)) {
                    return Origin::Folder(path).read(&name, options);
                } else if path.exists() && !path.is_dir() {
                    return Origin::File(path, None).read(&name, options);
                }
            }
        }
        if let Some((known, text)) = built_in(&name) {
            return Origin::Text(text.to_owned()).read(&format!("{known}.mdl"), options);
        } else if let Some((submodel, file)) = name.split_once("//")
            && let Some(path) = places(file.trim()).into_iter().find(|path| path.is_file())
        {
            return Origin::File(path, Some(submodel.trim().to_owned())).read(&name, options);
        } else if let Some((model, card)) = name.rsplit_once('-')
            && let Some(origin) = Origin::of_model_with_cards(model, folder)
        {
            return origin.read_with_card(&name, card, options);
        }
        let names = BUILT_IN.map(|(known, _)| known);
        let help = match nearest(stem, names) {
            Some(meant) => format!("did you mean the built-in model `{meant}`?"),
            None => format!("the built-in models are {}", names.join(", ")),
        };
        Err(Error::input(format!(
            "cannot find the model `{name}`: no such file, folder or built-in model"
        ))
        .with_help(help))
    }
}

/// Where a model is read from.
#[derive(Clone)]
pub(in crate::model) enum Origin {
    Text(String),
    /// A file, and the submodel to take from it.
    File(PathBuf, Option<String>),
    Folder(PathBuf),
}

impl Origin {
    /// Finds the `model` of a name such as `model-card`: a UFO, a file, or a built-in model with parameters.
    fn of_model_with_cards(model: &str, folder: &Path) -> Option<Self> {
        let places = |file: &str| [folder.join(file), file.into()];
        if let Some(path) = places(model).into_iter().find(|path| ufo::is_model(path)) {
            return Some(Self::Folder(path));
        }
        let mut files = places(model).into_iter().chain(places(&format!("{model}.mdl")));
        if let Some(path) = files.find(|path| path.is_file()) {
            return Some(Self::File(path, None));
        }
        let (name, text) = built_in(model)?;
        has_parameters(name).then(|| Self::Text(text.to_owned()))
    }
    /// Reads a model whose name ends in this `card`. If the options name another card, a UFO takes
    /// from `card` only what the other lacks.
    fn read_with_card(self, name: &str, card: &str, options: &ModelOptions) -> Result<Model> {
        let mut options = options.clone();
        match &options.restriction {
            None => options.restriction = Some(card.into()),
            Some(other) if other == Path::new(card) => {}
            Some(other) if other != Path::new("full") && matches!(self, Self::Folder(_)) => {
                options.base_card = Some(card.into());
            }
            Some(other) => {
                let other = other.display();
                return Err(Error::input(format!(
                    "the model {name} names the card `{card}`, so it cannot have the card {other}"
                )));
            }
        }
        self.read(name, &options)
    }

    pub fn read(self, name: &str, options: &ModelOptions) -> Result<Model> {
        let mut builder = Builder::new(name, self.clone(), options);
        let (source, submodel) = match self {
            Self::Folder(folder) => return ufo::read(builder, &folder),
            Self::Text(text) => {
                if let Some((known, _)) = BUILT_IN.into_iter().find(|(_, own)| *own == text) {
                    builder.contents.built_ins.push(known);
                }
                (Source::new(name, &text), None)
            }
            Self::File(path, submodel) => {
                let source = Source::read(&path)?;
                refuse_other_formats(&path, &source)?;
                builder.contents.files.push(path);
                (source, submodel)
            }
        };
        let model = if brackets::recognised(&source.text) {
            qgraf::read(builder, &source, submodel.as_deref())?
        } else if submodel.is_some() {
            return Err(Error::input(format!("{} has no submodels", source.name)));
        } else {
            mdl::read(builder, &source)?
        };
        options.check_honoured(&model)?;
        Ok(model)
    }
}

fn built_in(name: &str) -> Option<(&'static str, &'static str)> {
    let stem = name.strip_suffix(".mdl").unwrap_or(name);
    BUILT_IN.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(stem))
}

fn has_parameters(built_in: &str) -> bool {
    ["sm", "heft"].contains(&built_in)
}

/// The text that `Include` names, and its file: one beside the including file, or else a built-in one.
pub(in crate::model) fn included(
    builder: &mut Builder,
    name: &str,
    by: Option<&Path>,
) -> Result<(Source, Option<PathBuf>)> {
    let places = by.into_iter().flat_map(|by| {
        [name.to_owned(), format!("{name}.mdl")].map(|file| by.with_file_name("").join(file))
    });
    // A user's `sm.mdl` may build on the built-in one.
    let own = by.and_then(|by| by.canonicalize().ok());
    let file = places.into_iter().find(|path| path.is_file() && path.canonicalize().ok() != own);
    match (file, built_in(name)) {
        (Some(path), _) => Ok((Source::read(&path)?, Some(path))),
        (_, Some((known, text))) => {
            builder.contents.built_ins.push(known);
            Ok((Source::new(&format!("{known}.mdl"), text), None))
        }
        _ => Err(Error::input(format!(
            "cannot include `{name}`: it is no other file in this one's folder, and no built-in model"
        ))),
    }
}

/// Says what a file is, if it is one that users mistake for a model.
fn refuse_other_formats(path: &Path, source: &Source) -> Result<()> {
    let extension = path.extension().unwrap_or_default();
    let (what, help) = if source.text.trim_start_matches(['[', ' ', '\t', '\n']).starts_with('{') {
        ("is JSON, and JSON models are not read", "give the UFO folder that it was made from")
    } else if extension == "py" {
        ("is a Python file", "a UFO model is named by its folder")
    } else if extension == "fr" {
        ("is a FeynRules model", "export it with `WriteUFO`, and name that folder")
    } else if extension == "prc" {
        ("is a process file, not a model", "name it without --model")
    } else {
        return Ok(());
    };
    Err(Error::input(format!("{} {what}", source.name)).with_help(help))
}
