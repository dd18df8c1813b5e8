//! Finds a restriction card, and the place in it of each external parameter.

use std::path::{Path, PathBuf};

use super::objects::{Object, integer};
use crate::error::Result;
use crate::model::values::card::{Address, Card};
use crate::syntax::unknown;

/// The names of the cards in a folder, without `restrict_` and `.dat`.
pub(super) fn names(folder: &Path) -> Vec<String> {
    let files = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    let name = |file: &str| Some(file.strip_prefix("restrict_")?.strip_suffix(".dat")?.to_owned());
    let mut names: Vec<String> = files.filter_map(|file| name(file.to_str()?)).collect();
    names.sort();
    names
}

/// The card that a name or a path stands for. As in MadGraph, `full` is none.
pub(super) fn find(folder: &Path, wanted: &Path) -> Result<Option<PathBuf>> {
    let name = wanted.to_string_lossy();
    let found =
        [folder.join(format!("restrict_{name}.dat")), wanted.to_owned(), folder.join(wanted)];
    match found.into_iter().find(|path| path.exists() && !path.is_dir()) {
        None if name != "full" => {
            Err(unknown("restriction card", &name, names(folder).iter().map(String::as_str)))
        }
        found => Ok(found),
    }
}

/// Whether a card is one of a model's own `restrict_NAME.dat`.
pub(super) fn is_restriction_of(folder: &Path, card: &Path) -> bool {
    names(folder).iter().any(|name| folder.join(format!("restrict_{name}.dat")) == card)
}

impl<'a> Address<'a> {
    /// The address of an external parameter, or `None` for an internal one.
    pub(super) fn of(parameter: &'a Object) -> Result<Option<Self>> {
        if parameter.text("nature")? != "external" {
            return Ok(None);
        }
        let index = |item| {
            integer(item)
                .map(i64::from)
                .ok_or_else(|| parameter.source.error(item.text, "expected a whole number"))
        };
        let code = parameter.list("lhacode")?.iter().map(index).collect::<Result<_>>()?;
        Ok(Some(Self { block: parameter.text("lhablock")?, code }))
    }
}

/// The card that the user named, and the one that has what it lacks. So it is in MadGraph, which
/// leaves out of a `param_card.dat` all that the restriction has fixed.
pub(super) struct Cards<'a> {
    pub given: Card<'a>,
    pub base: Option<Card<'a>>,
}

impl Cards<'_> {
    /// The value that the cards give to a parameter, or `None` if it keeps that of `parameters.py`.
    /// `default` looks up the values of that file.
    pub fn value(
        &self,
        name: &str,
        address: &Address,
        default: impl Fn(&Address) -> Option<f64>,
    ) -> Result<Option<f64>> {
        if let Some(value) = self.given.value(name, address)? {
            return Ok(Some(value));
        }
        let in_base = |address: &Address| match &self.base {
            Some(base) => base.value(name, address),
            None => Ok(None),
        };
        let mass = |code: &[i64]| Address { block: "mass", code: code.to_vec() };
        // MadGraph takes the Z mass for a renormalisation scale that a card leaves out.
        if address.block.eq_ignore_ascii_case("loop")
            && let Some(scale) = self.given.value(name, &mass(&[23]))?
        {
            return Ok(Some(scale));
        }
        // A Yukawa coupling that equalled its mass follows it, or the result would depend on the gauge.
        let earlier = |address: &Address| -> Result<Option<f64>> {
            Ok(in_base(address)?.or_else(|| default(address)))
        };
        if address.block.eq_ignore_ascii_case("yukawa")
            && let Some(new_mass) = self.given.value(name, &mass(&address.code))?
            && (new_mass == 0.0 || earlier(address)? == earlier(&mass(&address.code))?)
        {
            return Ok(Some(new_mass));
        }
        in_base(address)
    }
}
