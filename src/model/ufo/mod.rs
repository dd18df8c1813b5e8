//! Reads UFO folders. Their Python files are read as data, and are never run.
//!
//! The [`package`] says which statements Python would run, and [`objects`] finds the objects that
//! they construct. The other files each read one kind of object.

mod card;
mod couplings;
mod objects;
mod package;
mod pairing;
mod parameters;
mod particles;
mod vertices;

use std::cell::OnceCell;
use std::path::Path;

use super::loading::builder::Builder;
use super::{Dialect, Model, gauge};
use crate::error::{Error, Result};
use crate::syntax::Source;
use crate::syntax::python::Data;
use couplings::Couplings;
use package::Package;
use pairing::Structures;
use particles::Variables;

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
    let package = Package::new(folder);
    read_gauges(&mut builder, &package);
    let source = package.source("particles.py")?;
    let particles = particles::read(&mut builder, &package, &source)?;
    couplings::read_orders(&mut builder, &package)?;
    read_vertices(&mut builder, &package, &particles)?;
    note_unused_files(&mut builder, folder);
    builder.contents.files = package.files();
    builder.finish(&source, Dialect::Ufo)
}

/// Reads the list `gauge` from `__init__.py`. The rest of that file is code, so an error in it is
/// ignored.
fn read_gauges(builder: &mut Builder, package: &Package) {
    let Ok(Some(source)) = package.optional_source("__init__.py") else { return };
    let found = package.for_each_statement(&source, |line, is_sure| {
        if let (Some("gauge"), Data::List(items), true) = (line.target, &line.value.data, is_sure) {
            builder.contents.ufo.gauges = items.iter().map(objects::integer).collect();
        }
        Ok(())
    });
    found.ok();
}

fn read_vertices(builder: &mut Builder, package: &Package, particles: &Variables) -> Result<()> {
    let wanted = builder.options.counter_terms.filter(|wanted| wanted.is_any());
    let card = match &builder.options.restriction {
        Some(name) => card::find(package.folder, name)?,
        None => None,
    };
    let needs_values = card.is_some() || builder.options.rules == Some(true);
    let evaluator = if needs_values {
        Some(parameters::read(builder, package, card.as_deref())?)
    } else {
        None
    };
    if !needs_values && gauge::has_masses_to_compare(&builder.contents.particles) {
        // Graphs need no values. If these cannot be read, each mass just keeps its own symbol.
        let _ = parameters::read(builder, package, None);
    }

    let tree_couplings = package.source("couplings.py")?;
    let trees = package.source("vertices.py")?;
    let mut couplings = Couplings::read(builder, package, &[&tree_couplings], evaluator.as_ref())?;
    let negligible = match card {
        Some(_) => Some(couplings.threshold(&used(package, &trees, &couplings)?)),
        None => None,
    };
    couplings.drop_up_to(negligible);

    let ct_files = match wanted {
        Some(_) => {
            Some((package.source("CT_vertices.py")?, package.optional_source("CT_couplings.py")?))
        }
        None => None,
    };
    let mut ct_couplings = None;
    if let Some((_, own)) = &ct_files {
        let sources: Vec<&Source> = [&tree_couplings].into_iter().chain(own).collect();
        let mut couplings = Couplings::read(builder, package, &sources, evaluator.as_ref())?;
        couplings.drop_up_to(negligible);
        ct_couplings = Some(couplings);
    }

    let lorentz = OnceCell::new();
    let mut reader =
        vertices::VertexReader::new(builder, particles, Structures::new(package, &lorentz));
    reader.trees(package, &trees, &couplings)?;
    match (&ct_files, &ct_couplings, wanted) {
        (Some((source, _)), Some(couplings), Some(wanted)) => {
            reader.counter_terms(package, source, couplings, wanted)
        }
        _ => Ok(()),
    }
}

/// The couplings of the tree vertices.
fn used(package: &Package, trees: &Source, couplings: &Couplings) -> Result<Vec<usize>> {
    let mut used = Vec::new();
    vertices::for_each_vertex(package, trees, &vertices::VERTEX, |vertex| {
        for (_, reference) in vertices::entries(vertex)? {
            used.push(couplings.find(vertex, reference)?);
        }
        Ok(())
    })?;
    Ok(used)
}

fn note_unused_files(builder: &mut Builder, folder: &Path) {
    let cards = card::names(folder);
    let shown = folder.display();
    if builder.options.restriction.is_none() && !cards.is_empty() {
        let cards = cards.join(", ");
        builder.contents.notes.push(format!(
            "{shown}: no restriction card is used, so every vertex is; --restrict takes {cards}"
        ));
    }
    builder.contents.ufo.has_counter_terms = folder.join("CT_vertices.py").exists();
}
