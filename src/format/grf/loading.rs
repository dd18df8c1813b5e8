//! How the model of a file of graphs was loaded: what the file says of that, and the model loaded so again.

use std::path::{Path, PathBuf};

use super::{Header, Reader};
use crate::error::{Error, Result};
use crate::model::{CounterTerms, Model, ModelOptions, Particle};

/// The statements that follow `Model=`, as a process file has them. The card has a comment instead.
pub(super) fn statements(model: &Model) -> String {
    let mut text = String::new();
    if model.is_unrestricted() {
        text += "Restrict=full;\n";
    }
    if model.ufo().is_split {
        text += "SplitVertices=Yes;\n";
    }
    text += match model.ufo().counter_terms {
        Some(CounterTerms::Uv) => "CounterTerms=uv;\n",
        Some(CounterTerms::R2) => "CounterTerms=r2;\n",
        Some(CounterTerms::Both) => "CounterTerms=both;\n",
        Some(CounterTerms::Automatic) | None => "",
    };
    text
}

fn stated_options(preamble: &Header) -> Result<ModelOptions> {
    let is_stated =
        |key, value: &str| preamble.value(key).is_some_and(|own| own.eq_ignore_ascii_case(value));
    Ok(ModelOptions {
        restriction: is_stated("Restrict", "full").then(|| "full".into()),
        split_vertices: is_stated("SplitVertices", "Yes").then_some(true),
        counter_terms: preamble.value("CounterTerms").map(str::parse).transpose()?,
        ..ModelOptions::default()
    })
}

pub(crate) struct Loaded {
    pub model: Model,
    /// How the model differs from the one that the graphs were made with, if it does.
    pub difference: Option<String>,
}

/// What a file says of its model.
pub(crate) struct ModelStatement {
    name: Option<String>,
    options: ModelOptions,
    /// The name of the card's file, and its digest. That is empty if the file does not state it.
    card: Option<[String; 2]>,
    /// Whether this format always names a card that was used, so that no name means no card.
    always_names_card: bool,
    /// Particles, each with whether its mass vanishes. They show a card that the file does not state.
    zero_masses: Vec<(String, bool)>,
}

impl ModelStatement {
    pub fn of_grf(reader: &Reader) -> Result<Self> {
        let options = stated_options(&reader.preamble)?;
        Ok(Self {
            name: reader.model().map(str::to_owned),
            options,
            card: reader.card.clone(),
            always_names_card: false,
            zero_masses: Vec::new(),
        })
    }

    pub fn of_jsonl(name: &str, card: Option<&str>, zero_masses: &[(String, bool)]) -> Self {
        let card = card.map(|name| [name.to_owned(), String::new()]);
        Self {
            name: Some(name.to_owned()),
            options: ModelOptions::default(),
            card,
            always_names_card: true,
            zero_masses: zero_masses.to_vec(),
        }
    }

    /// The given model, or else the one that the file names, with the file's options and card. A card is
    /// looked for beside the file, in the working folder and in the model's.
    pub fn load(&self, path: &Path, given: Option<Model>) -> Result<Loaded> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let load = |card: Option<PathBuf>| {
            let options = ModelOptions {
                restriction: card.or(self.options.restriction.clone()),
                ..self.options.clone()
            };
            match (&given, &self.name) {
                // A model that cannot be loaded again stays as it is, and is compared below.
                (Some(model), _) => {
                    Ok(model.clone().with_defaults(&options).unwrap_or(model.clone()))
                }
                (None, Some(name)) => Model::load_beside(Path::new(name), folder, &options),
                (None, None) => Err(Error::input(format!("{} names no model", path.display()))),
            }
        };
        let mut model = load(None)?;
        match &self.card {
            Some(card @ [name, _]) if !has_card(&model, card) => {
                let mut with_cards = [folder.join(name), name.into()]
                    .into_iter()
                    .flat_map(|place| load(Some(place)));
                model = with_cards.find(|other| has_card(other, card)).unwrap_or(model);
            }
            // The model has a default restriction, which the run must have turned off.
            None if self.always_names_card
                && (model.ufo().card.is_some() || self.other_mass(&model).is_some()) =>
            {
                model = load(Some("full".into()))?
            }
            _ => {}
        }
        let difference = difference(&model, self.card.as_ref(), &self.options).or_else(|| {
            Some(format!(
                "was made with another mass of {} than the model has",
                self.other_mass(&model)?
            ))
        });
        Ok(Loaded { difference, model })
    }

    /// A particle that is massless in only one of the file and the model.
    fn other_mass<'a>(&self, model: &'a Model) -> Option<&'a str> {
        let differs = |particle: &&Particle| {
            let stated = self.zero_masses.iter().find(|(name, _)| name == particle.name());
            stated.zip(particle.mass()).is_some_and(|((_, is_zero), own)| *is_zero != own.is_zero())
        };
        model.particles().iter().find(differs).map(Particle::name)
    }
}

fn has_card(model: &Model, [name, digest]: &[String; 2]) -> bool {
    let is_same = |[own_name, own_digest]: &[String; 2]| {
        if digest.is_empty() { own_name == name } else { own_digest == digest }
    };
    model.ufo().card.as_ref().is_some_and(is_same)
}

/// How the model differs from the one that the file was made with. Only what the file states is
/// compared, since other programs leave things out.
fn difference(model: &Model, card: Option<&[String; 2]>, stated: &ModelOptions) -> Option<String> {
    if let Some([name, _]) = card.filter(|card| !has_card(model, card)) {
        return Some(format!(
            "was made with the card {name}, but the model has another, or that one has changed or is not beside the file"
        ));
    }
    let ufo = model.ufo();
    let lacking = if stated.restriction.is_some() && !model.is_unrestricted() {
        "Restrict=full"
    } else if stated.split_vertices.is_some() && !ufo.is_split {
        "SplitVertices=Yes"
    } else if stated.counter_terms.is_some() && ufo.counter_terms != stated.counter_terms {
        "its choice of CounterTerms"
    } else {
        return None;
    };
    Some(format!("was made with {lacking}, which the given model contradicts"))
}
