//! Reads UFO folders, as data.

mod chains;
mod objects;
mod package;
mod pairing;
mod particles;
mod vertices;

use std::path::Path;

use super::builder::Builder;
use super::{Dialect, Model};
use crate::error::{Error, Result};
use package::Package;

pub(super) fn is_model(folder: &Path) -> bool {
    folder.join("particles.py").exists()
}

pub(super) fn read(mut builder: Builder, folder: &Path) -> Result<Model> {
    if !is_model(folder) {
        return Err(Error::input(format!(
            "{} is not a UFO folder: it has no particles.py",
            folder.display()
        )));
    }
    let package = Package::new(folder, builder.reading);
    let source = package.source("particles.py")?;
    let particles = particles::read(&mut builder, &package, &source)?;
    vertices::read(&mut builder, &package, &particles)?;
    builder.contents.files = package.files();
    warn_of_unread_files(&mut builder, folder);
    builder.finish(&source, Dialect::Ufo)
}

fn warn_of_unread_files(builder: &mut Builder, folder: &Path) {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let is_card = |name: &str| name.starts_with("restrict_") && name.ends_with(".dat");
    let shown = folder.display();
    if entries.map(|entry| entry.file_name()).any(|name| is_card(&name.to_string_lossy())) {
        builder.warn(|| {
            Error::input(format!(
                "{shown}: restriction cards are not read, so every vertex is used"
            ))
        });
    }
    if folder.join("CT_vertices.py").exists() {
        builder.warn(|| {
            Error::input(format!(
                "{shown}: CT_vertices.py is not read, so its counter terms are not used"
            ))
        });
    }
}
