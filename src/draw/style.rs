//! How each particle is drawn, by the model that a file names.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::label::Label;
use crate::error::Error;
use crate::format::grf::UNASSIGNED;
use crate::model::{Model, Particle, ParticleKind};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum LineStyle {
    #[default]
    Solid,
    /// For a denominator with a mass.
    Heavy,
    Dashed,
    Dotted,
    Wavy,
    Curly,
}

#[derive(Clone, Default)]
pub(super) struct Style {
    pub line: LineStyle,
    /// Whether the arrow points along the particle's way, if it has one.
    pub arrow: Option<bool>,
    pub label: Option<Label>,
    /// Whether its lines are labelled by its antiparticle, which flows the other way.
    pub is_antiparticle: bool,
    pub is_fermion: bool,
}

#[derive(Default)]
pub(super) struct Styles {
    by_name: FxHashMap<String, Style>,
    pub couplings: Vec<String>,
    /// The last one that was added.
    pub model: Option<Model>,
    /// Why all lines are plain, if they are.
    pub warning: Option<Error>,
}

impl Styles {
    pub fn for_file(file: &Path, model: Option<&str>) -> Self {
        let folder = file.parent().unwrap_or(Path::new(""));
        let loaded = model
            .ok_or_else(|| Error::input("the file names no model"))
            .and_then(|name| Model::load_beside(Path::new(name), folder, &Default::default()));
        match loaded {
            Ok(model) => Self::of(&model),
            Err(cause) => Self {
                warning: Some(Error::input(format!(
                    "drawing plain lines, because the model is missing: {cause}"
                ))),
                ..Self::default()
            },
        }
    }

    pub fn of(model: &Model) -> Self {
        let mut styles = Self::default();
        styles.add(model);
        styles
    }

    pub fn add(&mut self, model: &Model) {
        let lower = Model::lower_case(model.particles().iter().map(Particle::name));
        let names =
            model.particles().iter().zip(lower).flat_map(|(particle, lower)| {
                [(lower, particle), (particle.name.clone(), particle)]
            });
        self.by_name.extend(names.map(|(name, particle)| (name, style(model, particle))));
        self.couplings.extend_from_slice(model.couplings());
        self.model = Some(model.clone());
    }

    /// Adds the line of a family's denominator, and returns its name.
    pub fn add_denominator(&mut self, number: usize, mass: Option<&str>, power: i16) -> Arc<str> {
        let upper = if power == 1 { String::new() } else { power.to_string() };
        let exponent = if power == 1 { String::new() } else { format!("^{power}") };
        let name =
            format!("D{number}{exponent}{}", mass.map_or(String::new(), |mass| format!(" {mass}")));
        let line = if mass.is_some() { LineStyle::Heavy } else { LineStyle::Solid };
        self.by_name.insert(
            name.clone(),
            Style {
                line,
                label: Some(Label { upper, ..Label::of_symbol(&format!("D{number}")) }),
                ..Style::default()
            },
        );
        name.into()
    }

    /// As the model spells it.
    pub fn coupling<'a>(&'a self, name: &'a str) -> &'a str {
        let alike = || self.couplings.iter().filter(|own| own.eq_ignore_ascii_case(name));
        alike().next().filter(|_| alike().all(|own| own != name)).map_or(name, String::as_str)
    }

    pub fn get(&self, name: &str) -> Style {
        let known = self.by_name.get(name).or_else(|| self.by_name.get(&name.to_lowercase()));
        let plain = || Style {
            label: (name != UNASSIGNED).then(|| Label::of_name(name)),
            ..Style::default()
        };
        known.cloned().unwrap_or_else(plain)
    }
}

/// The particles that have Greek letters in print, and Latin ones in most models.
fn usual_name(particle: &Particle) -> Option<&'static str> {
    Some(match particle.pdg_code()? {
        22 => "gamma",
        15 => "tau-",
        -15 => "tau+",
        12 => "nue",
        -12 => "~nue",
        14 => "numu",
        -14 => "~numu",
        16 => "nutau",
        -16 => "~nutau",
        _ => return None,
    })
}

fn style(model: &Model, particle: &Particle) -> Style {
    let line = match particle.kind {
        ParticleKind::Scalar => LineStyle::Dashed,
        ParticleKind::Ghost => LineStyle::Dotted,
        ParticleKind::Vector if particle.color() > 1 => LineStyle::Curly,
        ParticleKind::Vector => LineStyle::Wavy,
        _ => LineStyle::Solid,
    };
    let is_directed =
        model.antiparticle(particle).name != particle.name && particle.kind != ParticleKind::Vector;
    let name = particle.short_name().unwrap_or(&particle.name);
    let of_tex = particle.details.tex_name.as_deref().and_then(Label::of_tex);
    let label = match of_tex.or_else(|| usual_name(particle).map(Label::of_name)) {
        Some(label) => label,
        None if particle.name.eq_ignore_ascii_case("photon")
            && ["A", "a", "photon"].contains(&name) =>
        {
            Label::of_name("gamma")
        }
        None if particle.kind == ParticleKind::Ghost => Label::of_ghost(name),
        None => Label::of_name(name),
    };
    Style {
        line,
        arrow: is_directed.then_some(!particle.is_antiparticle),
        label: Some(label),
        is_antiparticle: particle.is_antiparticle,
        is_fermion: matches!(particle.kind, ParticleKind::Fermion | ParticleKind::Majorana),
    }
}
