//! What is to be made of a process's amplitude.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::form_factors::MOST_LEGS;
use crate::colour::Evaluator;
use crate::error::{Error, Result};
use crate::process::Process;
use crate::syntax::{Source, unknown};

/// What is taken of an amplitude. The manual defines each part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Projector {
    /// The self-energy of a scalar or a ghost, or the part of a fermion's that has no γ matrix.
    Scalar,
    /// The part of a fermion's self-energy along p̸.
    Vector,
    /// The part of a fermion's self-energy along p̸γ₅.
    Axial,
    /// The part of a vector's self-energy along g^μν − p^μ p^ν / p².
    Transverse,
    /// The part of a vector's self-energy along p^μ p^ν / p².
    Longitudinal,
    /// The form factor F₁ of two fermions and a vector.
    Dirac,
    /// The form factor F₂ of two fermions and a vector.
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
            if text.lines().all(|line| line.trim().is_empty() || line.starts_with('*')) {
                return Err(Error::input(format!(
                    "the projector {} is empty, or has only comments",
                    path.display()
                )));
            }
            return Ok(Self::Statements(text));
        }
        let name = path.to_string_lossy();
        let found = BUILT_IN.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
        match found {
            Some((_, projector)) => Ok(projector),
            None => Err(unknown("projector or file", &name, BUILT_IN.map(|(known, _)| known))),
        }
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

/// How γ₅ is continued to D dimensions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gamma5 {
    /// It anticommutes. It is an error if a closed loop then needs more than that.
    #[default]
    Anticommuting,
    /// Larin's scheme, at all vertices.
    Larin,
    /// Larin's scheme in closed loops. Along open lines it anticommutes.
    LarinInLoops,
    /// The user takes the traces with an odd number of γ₅ in FORM.
    Manual,
}

impl Gamma5 {
    const ALL: [Self; 4] = [Self::Anticommuting, Self::Larin, Self::LarinInLoops, Self::Manual];

    /// As `--gamma5` takes it, and as the header of a result has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Anticommuting => "anticommuting",
            Self::Larin => "larin",
            Self::LarinInLoops => "larin-loops",
            Self::Manual => "manual",
        }
    }
}

impl FromStr for Gamma5 {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|scheme| scheme.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| unknown("scheme", name, Self::ALL.map(Self::name)))
    }
}

/// With none of these, the result is the open amplitude.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AmplitudeOptions {
    /// Takes one part of the amplitude.
    pub projector: Option<Projector>,
    /// Multiplies the amplitude by the conjugate of the lowest order, and sums over colours and physical spins.
    pub square: bool,
    /// Gives the coefficient of each tensor of a basis for the legs.
    pub form_factors: bool,
    /// Whether that basis is the full one, even if the graphs conserve parity or helicity.
    pub ignores_symmetries: bool,
    /// The scheme for γ₅.
    pub gamma5: Gamma5,
    /// Evaluates the square of a tree at these momenta: E, px, py and pz for each leg.
    pub point: Option<Vec<[f64; 4]>>,
    /// The highest power of 1 − ξ, so 0 is Feynman gauge. By default there is none, except that squares,
    /// form factors on shell and electroweak loops are in Feynman gauge.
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
        let (symbol, list) = text.split_once('=').unwrap_or_default();
        let particles = list.split([',', ' ']).filter(|name| !name.is_empty()).map(str::to_owned);
        let particles = Vec::from_iter(particles);
        if particles.is_empty() {
            return Err(Error::input(format!(
                "--flavors {text}: expected a symbol, `=` and particles, as in nf=u,d,s,c"
            )));
        }
        self.flavors.push((symbol.trim().to_owned(), particles));
        Ok(self)
    }

    /// Sets the point from a text such as `"50 0 0 50; 50 0 0 -50; …"`.
    pub fn set_point(&mut self, text: &str) -> Result<&mut Self> {
        let momentum = |text: &str| {
            let number = |word: &str| word.parse().ok().filter(|value: &f64| value.abs() < 1e30);
            let numbers: Option<Vec<f64>> = text.split_whitespace().map(number).collect();
            numbers.and_then(|components| components.try_into().ok()).ok_or_else(|| {
                Error::input(format!("`{}` is no momentum", text.trim()))
                    .with_help("write it as \"E px py pz\", with `;` between the legs and each number below 1e30")
            })
        };
        let momenta = text.trim().trim_end_matches(';').split(';').map(momentum);
        self.point = Some(momenta.collect::<Result<_>>()?);
        Ok(self)
    }

    /// Refuses options that do not suit each other or the process.
    pub(crate) fn check(&self, process: &Process) -> Result<()> {
        let has_loops = process.loops()?.unwrap_or(0) > 0;
        let is_cut = process.request.cut.is_some();
        let faults = [
            (
                self.projector.is_some() && self.square,
                "an amplitude is either projected or squared",
            ),
            (
                self.form_factors && (self.projector.is_some() || self.square),
                "form factors take the place of --project and of --square",
            ),
            (self.ignores_symmetries && !self.form_factors, "--no-symmetries needs --form-factors"),
            (
                self.gamma5 == Gamma5::Larin && self.projector == Some(Projector::Axial),
                "the projector `axial` is for an anticommuting γ₅; in Larin's scheme, use --form-factors",
            ),
            (
                self.point.is_some() && !self.square,
                "a point is for a square, so --at needs --square",
            ),
            (
                self.point.is_some() && is_cut,
                "a cut has no point: it is an integral over phase space",
            ),
            (self.xi_power > Some(0) && is_cut, "cuts are in Feynman gauge"),
            (self.point.is_some() && has_loops, "only a tree can be evaluated at a point"),
            (
                self.point.is_some() && !process.model().has_values(),
                "a point needs values: those of a UFO, or the parameters of a .mdl",
            ),
            (
                self.point.is_some()
                    && (process.request.legs.is_some()
                        || !process.request.relations.is_empty()
                        || self.four_dimensions == Some(false)),
                "a point is on shell and in four dimensions",
            ),
            (
                self.point.is_some() && self.xi_power > Some(0),
                "a point is in Feynman gauge, or in unitary gauge",
            ),
            (!self.flavors.is_empty() && !has_loops, "--flavors counts loops, and a tree has none"),
            (
                self.color_basis == Some(ColorBasis::Casimirs) && self.square,
                "a square is summed over the colours of SU(N), so it is in N and not in Casimirs",
            ),
            (self.four_dimensions == Some(true) && has_loops && !is_cut, "loops need D dimensions"),
            (self.sigma.is_some_and(|divisor| ![2, 4].contains(&divisor)), "--sigma is 2 or 4"),
            (
                process.is_symmetrized(),
                "an amplitude needs all graphs, so its legs cannot be symmetrized",
            ),
        ];
        if let Some((_, message)) = faults.into_iter().find(|(applies, _)| *applies) {
            return Err(Error::input(message));
        }
        if self.form_factors {
            check_legs_of_form_factors(process)?;
        }
        Evaluator::new(process)?;
        process.check_gauge_of_amplitude()?;
        let mut legs = process.incoming_particles().map(|id| process.model().particle_at(id));
        match legs.find(|leg| leg.is_ghost()) {
            Some(ghost) if self.square => Err(Error::input(format!(
                "`{}` is a ghost, and a square is over physical states",
                ghost.name()
            ))),
            _ => Ok(()),
        }
    }
}

fn check_legs_of_form_factors(process: &Process) -> Result<()> {
    let legs =
        Vec::from_iter(process.incoming_particles().map(|id| process.model().particle_at(id)));
    let fault = if legs.len() > MOST_LEGS {
        format!("form factors are for at most {MOST_LEGS} legs, and the process has {}", legs.len())
    } else if let Some(leg) = legs.iter().find(|leg| leg.twice_spin() > Some(2)) {
        format!(
            "form factors are for scalars, fermions of spin 1/2 and vectors, and `{}` is none",
            leg.name()
        )
    } else {
        return Ok(());
    };
    Err(Error::input(fault)
        .with_help("give --project or --square; `grc amplitudes` gives open amplitudes"))
}
