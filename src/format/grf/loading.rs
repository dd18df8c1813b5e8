//! How the model of a `.grf` was loaded: what the file says of that, and the model loaded so again.

use std::path::{Path, PathBuf};

use super::{Header, Reader};
use crate::error::{Error, Result};
use crate::model::{CounterTerms, Model, ModelOptions};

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

pub(super) struct Loaded {
    pub model: Model,
    /// How the model differs from the one that the graphs were made with, if it does.
    pub difference: Option<String>,
}

/// The given model, or else the one that the file names, with the file's options and card. A card is
/// looked for beside the file, in the working folder and in the model's.
pub(super) fn model_of(path: &Path, reader: &Reader, given: Option<Model>) -> Result<Loaded> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let stated = stated_options(&reader.preamble)?;
    let load = |card: Option<PathBuf>| {
        let options =
            ModelOptions { restriction: card.or(stated.restriction.clone()), ..stated.clone() };
        match (&given, reader.model()) {
            // A model that cannot be loaded again stays as it is, and is compared below.
            (Some(model), _) => Ok(model.clone().with_defaults(&options).unwrap_or(model.clone())),
            (None, Some(name)) => Model::load_beside(Path::new(name), folder, &options),
            (None, None) => Err(Error::input(format!("{} names no model", path.display()))),
        }
    };
    let mut model = load(None)?;
    if let Some(card @ [name, _]) = reader.card.as_ref().filter(|card| !has_card(&model, card)) {
        let mut with_cards =
            [folder.join(name), name.into()].into_iter().flat_map(|place| load(Some(place)));
        if let Some(found) = with_cards.find(|other| has_card(other, card)) {
            model = found;
        }
    }
    Ok(Loaded { difference: difference(&model, reader.card.as_ref(), &stated), model })
}

fn has_card(model: &Model, [_, digest]: &[String; 2]) -> bool {
    model.ufo().card.as_ref().is_some_and(|[_, own]| own == digest)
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
