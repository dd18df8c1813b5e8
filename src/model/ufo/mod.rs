//! Reads UFO folders, as data.

mod objects;
mod pairing;
mod particles;
mod vertices;

use std::path::Path;

use super::Model;
use super::builder::Builder;
use crate::error::{Error, Result};
use crate::syntax::Source;

pub(super) fn is_model(folder: &Path) -> bool {
    folder.join("particles.py").exists()
}

pub(super) fn read(name: &str, folder: &Path) -> Result<Model> {
    if !is_model(folder) {
        return Err(Error::input(format!(
            "{} is not a UFO folder: it has no particles.py",
            folder.display()
        )));
    }
    let mut builder = Builder::new(name);
    let source = Source::read(&folder.join("particles.py"))?;
    let particles = particles::read(&mut builder, &source)?;
    vertices::read(&mut builder, folder, &particles)?;
    warn_of_unread_files(&mut builder, folder);
    builder.finish(&source)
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
