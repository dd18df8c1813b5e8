//! What is to be made of a process's amplitude.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::syntax::{Source, unknown};

/// What is taken of an amplitude. The manual defines each part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Projector {
    /// The self-energy of a scalar or a ghost, or the part of a fermion's that has no γ matrix.
    Scalar,
    /// The part of a fermion's self-energy along p̸.
    Vector,
    /// The part along p̸γ₅.
    Axial,
    /// That part of a vector's self-energy.
    Transverse,
    /// The other one.
    Longitudinal,
    /// The form factor F₁ of two fermions and a vector.
    Dirac,
    /// The form factor F₂.
    Pauli,
    /// FORM statements that act on the open amplitude of each graph.
    Statements(String),
}

const BUILT_IN: [(&str, Projector); 7] = [
    ("scalar", Projector::Scalar),
    ("vector", Projector::Vector),
    ("axial", Projector::Axial),
    ("transverse", Projector::Transverse),
    ("longitudinal", Projector::Longitudinal),
    ("dirac", Projector::Dirac),
    ("pauli", Projector::Pauli),
];

impl Projector {
    /// The statements in a file. If there is no such file, it is a built-in projector's name.
    pub fn load(name: impl AsRef<Path>) -> Result<Self> {
        let path: PathBuf = name.as_ref().into();
        if path.is_file() {
            let text = Source::read(&path)?.text;
            if text.trim().is_empty() {
                return Err(Error::input(format!("the projector {} is empty", path.display())));
            }
            return Ok(Self::Statements(text));
        }
        let name = path.to_string_lossy();
        let found = BUILT_IN.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
        found
            .map(|it| it.1)
            .ok_or_else(|| unknown("projector or file", &name, BUILT_IN.map(|it| it.0)))
    }
}

/// The symbols in which colour factors are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorBasis {
    /// The invariants of any simple group, such as C_F and C_A.
    Casimirs,
    /// The N of SU(N), with T_F.
    N,
}

impl FromStr for ColorBasis {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "casimirs" => Ok(Self::Casimirs),
            "n" => Ok(Self::N),
            _ => Err(unknown("colour basis", name, ["casimirs", "N"])),
        }
    }
}

/// With none of these, the result is the open amplitude.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AmplitudeOptions {
    /// Takes one part of it.
    pub projector: Option<Projector>,
    /// Multiplies it by the conjugate of the lowest order, and sums over colours and physical spins.
    pub square: bool,
    /// Evaluates the square of a tree at these momenta: E, px, py and pz for each leg.
    pub point: Option<Vec<[f64; 4]>>,
    /// The highest power of 1 − ξ, so 0 is Feynman gauge. By default there is none, except that squares
    /// and electroweak loops are in Feynman gauge.
    pub xi_power: Option<u16>,
    /// Whether a tree is in four dimensions and not in D. By default a square is.
    pub four_dimensions: Option<bool>,
    /// `Sigma` is i [γ, γ] over this number: 2 in FeynRules, and 4 in MadGraph.
    pub sigma: Option<u8>,
    /// Whether each graph is an integrand of its own. By default those with the same propagators are merged.
    pub keeps_graphs_apart: bool,
    /// Symbols such as `nf`, each with the flavours whose loops it counts.
    pub flavors: Vec<(String, Vec<String>)>,
    /// By default the whole result is in Casimirs if it can be, and otherwise in N.
    pub color_basis: Option<ColorBasis>,
}

impl AmplitudeOptions {
    /// Adds a set of flavours from a text such as `"nf = u,d,s,c"`.
    pub fn add_flavors(&mut self, text: &str) -> Result<&mut Self> {
        let (name, list) = text.split_once('=').unwrap_or_default();
        let names = list.split([',', ' ']).filter(|it| !it.is_empty()).map(str::to_owned);
        let names = Some(Vec::from_iter(names)).filter(|it| !it.is_empty()).ok_or_else(|| {
            Error::input(format!(
                "--flavors {text}: expected a symbol, `=` and particles, as in nf=u,d,s,c"
            ))
        })?;
        self.flavors.push((name.trim().to_owned(), names));
        Ok(self)
    }

    /// Sets the point from a text such as `"50 0 0 50; 50 0 0 -50; …"`.
    pub fn set_point(&mut self, text: &str) -> Result<&mut Self> {
        let momentum = |text: &str| {
            let number = |word: &str| word.parse().ok().filter(|it: &f64| it.abs() < 1e30);
            let numbers: Option<Vec<f64>> = text.split_whitespace().map(number).collect();
            numbers.and_then(|it| it.try_into().ok()).ok_or_else(|| {
                Error::input(format!("`{}` is no momentum", text.trim()))
                    .with_help("write it as \"E px py pz\", with `;` between the legs")
            })
        };
        self.point = Some(
            text.trim().trim_end_matches(';').split(';').map(momentum).collect::<Result<_>>()?,
        );
        Ok(self)
    }
}
