//! The files that the viewer shows. They are opened again once they have changed.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use super::index::SharedIndex;
use crate::draw::input::Input;
use crate::draw::sectors::families_at;
use crate::draw::style::Styles;
use crate::error::{Error, Result};
use crate::format::Listing;
use crate::job::Parts;
use crate::model::Model;

pub(super) struct Source {
    paths: Vec<PathBuf>,
    as_stored: bool,
    warn: Arc<Mutex<Warn>>,
    /// The state of the files when they were last opened.
    stamps: Vec<Stamp>,
}

type Warn = dyn Fn(&Error) + Send;

/// A file with its length and its time.
type Stamp = (PathBuf, Option<(u64, SystemTime)>);

/// What there is to show.
pub(super) struct Contents {
    pub name: String,
    pub kind: Kind,
    pub index: SharedIndex,
    pub styles: Styles,
    /// The one that the graphs were made with, if it is at hand.
    pub model: Option<Model>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Grf,
    /// `jsonl` or parts, whose lines count from 0.
    Generated,
    /// The sectors of families, or masters.
    Integrals,
}

impl Contents {
    pub fn of_parts(parts: Parts) -> Result<Self> {
        let model = parts.setups[0].model().clone();
        let index = SharedIndex::of_parts(parts)?;
        Ok(Self {
            name: "parts".to_owned(),
            kind: Kind::Generated,
            index,
            styles: Styles::of(&model),
            model: Some(model),
        })
    }
}

impl Source {
    /// There must be at least one path. Several are parts.
    pub fn new(
        paths: Vec<PathBuf>,
        as_stored: bool,
        warn: impl Fn(&Error) + Send + 'static,
    ) -> Self {
        Self { paths, as_stored, warn: Arc::new(Mutex::new(warn)), stamps: Vec::new() }
    }

    pub fn has_changed(&self) -> bool {
        self.stamps != self.present_stamps()
    }

    fn present_stamps(&self) -> Vec<Stamp> {
        let entries = |folder: &Path| {
            fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
        };
        let mut files = Vec::new();
        for path in &self.paths {
            let folder = families_at(path).unwrap_or(path);
            files.extend(
                [path.clone()]
                    .into_iter()
                    .chain(entries(folder))
                    .chain(entries(&folder.join("config"))),
            );
        }
        // A pipe has a new time after each write, and cannot be read again.
        files.retain(|file| file.is_file());
        files.sort();
        let state =
            |file: &Path| fs::metadata(file).and_then(|own| Ok((own.len(), own.modified()?))).ok();
        files.into_iter().map(|file| (file.clone(), state(&file))).collect()
    }

    pub fn open(&mut self) -> Result<Contents> {
        let stamps = self.present_stamps();
        let contents = match &self.paths[..] {
            [path] if families_at(path).is_some() || !Parts::are_at(path) => {
                self.open_file(path)?
            }
            paths if self.as_stored => Contents::of_parts(Parts::open_as_stored(paths)?)?,
            paths => Contents::of_parts(Parts::open(paths)?)?,
        };
        self.stamps = stamps;
        Ok(contents)
    }

    fn open_file(&self, path: &Path) -> Result<Contents> {
        let (input, styles) = Input::open(path)?;
        let (kind, model) = match &input {
            Input::Graphs(listing) => {
                let loaded = listing
                    .load_model(path, styles.model.clone())
                    .ok()
                    .filter(|own| own.difference.is_none());
                (
                    if matches!(listing, Listing::Grf(_)) { Kind::Grf } else { Kind::Generated },
                    loaded.map(|own| own.model),
                )
            }
            Input::Sectors(..) => (Kind::Integrals, None),
        };
        let shared = self.warn.clone();
        let warn = move |warning: &Error| shared.lock().map_or((), |warn| warn(warning));
        styles.warning.iter().for_each(&warn);
        Ok(Contents {
            name: path.display().to_string(),
            kind,
            index: SharedIndex::build(input, warn)?,
            styles,
            model,
        })
    }
}
