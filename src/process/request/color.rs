//! What a process asks of colour.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::process::Process;
use crate::syntax::Source;
use crate::syntax::statements::Statement;

pub(in crate::process) const KEYWORDS: [&str; 4] =
    ["Color", "DropZeroColor", "ColorPower", "QuarkLoopPower"];

/// The power of N that a graph must reach: in some structure, in the coefficient of some element of the basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ColorPower {
    /// The highest that a graph of the process has.
    Leading,
    /// This one, or a higher one.
    AtLeast(i32),
}

impl FromStr for ColorPower {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().trim_start_matches(">=").parse::<i16>() {
            Ok(power) => Ok(Self::AtLeast(power.into())),
            _ if text.trim().eq_ignore_ascii_case("leading") => Ok(Self::Leading),
            _ => Err(Error::input(format!("expected `leading` or a power of N, and not `{text}`"))),
        }
    }
}

impl fmt::Display for ColorPower {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Leading => f.write_str("leading"),
            Self::AtLeast(power) => power.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ColorRequest {
    pub shows_factors: bool,
    pub drops_zero: bool,
    pub power: Option<ColorPower>,
    pub counts_quark_loops: bool,
}

impl ColorRequest {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether it leaves graphs out. One that vanishes reaches no power.
    pub fn selects(&self) -> bool {
        self.drops_zero || self.power.is_some()
    }

    pub(in crate::process) fn statements(&self) -> impl Iterator<Item = String> {
        let yes = |is_on: bool| is_on.then(|| "Yes".to_owned());
        let values = [
            yes(self.shows_factors),
            yes(self.drops_zero),
            self.power.map(|power| power.to_string()),
            yes(self.counts_quark_loops),
        ];
        KEYWORDS
            .into_iter()
            .zip(values)
            .filter_map(|(key, value)| Some(format!("{key}={}", value?)))
    }
}

/// The keyword of a statement on colour, in either spelling.
pub(in crate::process) fn keyword(statement: &Statement) -> Option<&'static str> {
    KEYWORDS
        .into_iter()
        .find(|keyword| statement.is(keyword) || statement.is(&keyword.replace("Color", "Colour")))
}

impl Process {
    /// Whether `jsonl` gives each graph its [colour factors](crate::color).
    pub fn set_color(&mut self, yes: bool) -> &mut Self {
        self.request.color.shows_factors = yes;
        self
    }

    /// Whether to leave out the graphs whose colour factors all vanish, for every N.
    pub fn set_drop_zero_color(&mut self, yes: bool) -> &mut Self {
        self.request.color.drops_zero = yes;
        self
    }

    /// Keeps only the graphs that reach this power of N.
    pub fn set_color_power(&mut self, power: Option<ColorPower>) -> &mut Self {
        self.request.color.power = power;
        self
    }

    /// Whether each closed quark loop adds one to that power, as if there were N flavours.
    pub fn set_quark_loop_power(&mut self, yes: bool) -> &mut Self {
        self.request.color.counts_quark_loops = yes;
        self
    }

    pub(in crate::process) fn apply_color(
        &mut self,
        source: &Source,
        statement: &Statement,
    ) -> Result<&mut Self> {
        Ok(match keyword(statement) {
            Some("Color") => self.set_color(statement.answer(source)?),
            Some("DropZeroColor") => self.set_drop_zero_color(statement.answer(source)?),
            Some("QuarkLoopPower") => self.set_quark_loop_power(statement.answer(source)?),
            _ => {
                let word = statement.word(source)?;
                self.set_color_power(Some(
                    word.parse().map_err(|error| source.locate(word, error))?,
                ))
            }
        })
    }
}
