//! A computed amplitude as text for FORM, Mathematica and `jsonl`, and as a value.

mod names;
mod printer;
mod tensor_printer;
mod tensors;
mod term_frame;
mod value;

use std::str::FromStr;

use num_rational::BigRational;

use crate::error::{Error, Result};
use crate::integrand::Gamma5;
use crate::syntax::unknown;
pub(crate) use names::ResultNames;
pub(crate) use printer::{PieceName, Printer};
pub use tensors::{Overlap, Tensors};
pub(crate) use term_frame::TermFrame;
pub use value::{Coefficient, IntegralTerm, Monomial};

/// The format of a computed amplitude.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResultFormat {
    /// `result.h`, which defines the expression `result`.
    #[default]
    Form,
    /// `result.m`, which is one expression.
    Mathematica,
    /// `result.jsonl`, which has a line for each integral.
    Jsonl,
}

impl FromStr for ResultFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "form" => Ok(Self::Form),
            "mathematica" => Ok(Self::Mathematica),
            "jsonl" => Ok(Self::Jsonl),
            _ => Err(unknown("format", name, ["form", "mathematica", "jsonl"])),
        }
    }
}

impl ResultFormat {
    pub(crate) const ALL: [Self; 3] = [Self::Form, Self::Mathematica, Self::Jsonl];

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Form => "h",
            Self::Mathematica => "m",
            Self::Jsonl => "jsonl",
        }
    }

    /// A result that is only a number, as it stands in that frame.
    pub(crate) fn number(self, value: &BigRational) -> String {
        match self {
            Self::Form | Self::Mathematica => format!(" {value}"),
            Self::Jsonl => format!("{{\"type\":\"term\",\"coefficient\":\"{value}\"}}\n"),
        }
    }

    /// What stands before the terms of a file, and after them. The end of a `jsonl` file is marked,
    /// so that a reader can tell one that is cut short.
    pub(crate) fn frame(self, is_empty: bool, header: &ResultHeader) -> [String; 2] {
        let zero = if is_empty { " 0" } else { "" };
        let remarks = |spell: fn(&str, &str) -> String| {
            let all =
                [("gamma5", header.gamma5.map(Gamma5::name)), ("series", header.series.as_deref())];
            String::from_iter(all.into_iter().filter_map(|(key, value)| Some(spell(key, value?))))
        };
        match self {
            Self::Form => {
                let remarks = remarks(|key, value| format!("* {key}: {value}\n"));
                [format!("{remarks}Local result ={zero}"), ";\n".into()]
            }
            Self::Mathematica => {
                let remarks = remarks(|key, value| format!("(* {key}: {value} *)\n"));
                [format!("{remarks}({}", zero.trim()), "\n)\n".into()]
            }
            Self::Jsonl => {
                let remarks = remarks(|key, value| format!(r#","{key}":"{value}""#));
                let header = format!(
                    r#"{{"type":"header","format":"feyngrc result","version":1{remarks}}}"#
                );
                [header + "\n", "{\"type\":\"end\"}\n".into()]
            }
        }
    }
}

/// What the head of a result's file says of it.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct ResultHeader {
    pub gamma5: Option<Gamma5>,
    /// For a series in ε, its order and the values of the invariants.
    pub series: Option<String>,
}
