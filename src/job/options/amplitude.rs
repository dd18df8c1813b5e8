//! The options that say what is made of an amplitude.

use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;

use super::heading;
use crate::amplitudes::{
    AmplitudeOptions, ColorBasis, Computation, Gamma5, Projector, ResultFormat,
};
use crate::error::{Error, Result};
use crate::job::Shard;

/// The dimension of space-time in which a tree is worked out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    /// Four dimensions.
    Four,
    /// The D of dimensional regularisation.
    D,
}

impl FromStr for Dimension {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "4" => Ok(Self::Four),
            "D" => Ok(Self::D),
            _ => Err(Error::input("the dimension is 4 or D")),
        }
    }
}

/// What is made of each amplitude, whichever program then works it out.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = heading::AMPLITUDE)]
pub struct IntegrandOptions {
    /// Find a basis of tensors for the legs, and give the coefficient of each
    ///
    /// This is what `grc compute` does for legs with spin, if it is asked for no projector and no square.
    #[arg(long)]
    pub form_factors: bool,
    /// Keep the form factors that parity or helicity make vanish
    #[arg(long, hide_short_help = true)]
    pub no_symmetries: bool,
    /// The scheme for γ₅: anticommuting, larin, larin-loops or manual
    ///
    /// By default γ₅ anticommutes, and a run stops if a closed loop needs more than that. larin is Larin's
    /// scheme at all vertices, and larin-loops in closed loops alone. With manual, you take the traces in FORM.
    #[arg(long, value_name = "SCHEME")]
    pub gamma5: Option<Gamma5>,
    /// A projector such as transverse, or a FORM file with your own
    ///
    /// The built-in ones are scalar, vector, axial, transverse, longitudinal, dirac and pauli.
    #[arg(long, value_name = "PROJECTOR")]
    pub project: Option<PathBuf>,
    /// Sum |M|² over colours and spins
    ///
    /// With loops, this is the interference of the loop graphs with the trees.
    #[arg(long)]
    pub square: bool,
    /// Evaluate a tree's |M|² at these momenta: "E px py pz; ..."
    #[arg(long, value_name = "MOMENTA", allow_hyphen_values = true)]
    pub at: Option<String>,
    /// The highest power of 1-xi; 0 is Feynman gauge
    ///
    /// By default all powers are kept, except in squares, in form factors on shell and in electroweak loops.
    #[arg(long, value_name = "N")]
    pub xi_power: Option<u16>,
    /// The dimension in which a tree is worked out [default: 4 for a square, and else D]
    #[arg(long, value_name = "4|D")]
    pub dimension: Option<Dimension>,
    /// The N in the model's Sigma = i [gamma, gamma] / N: 2 in FeynRules, and 4 in MadGraph
    #[arg(long, value_name = "N")]
    pub sigma: Option<u8>,
    /// Count the loops of some flavours, as in nf=u,d,s,c
    #[arg(long, alias = "flavours", value_name = "SYMBOL=NAMES")]
    pub flavors: Vec<String>,
    /// casimirs, for any group, or N, for SU(N)
    ///
    /// The default is casimirs, where the whole result can be written in them.
    #[arg(long, alias = "colour-basis", value_name = "BASIS")]
    pub color_basis: Option<ColorBasis>,
    /// Keep each graph apart, and do not merge those with the same propagators
    #[arg(long)]
    pub no_merge: bool,
}

impl IntegrandOptions {
    /// Reads the projector, the flavours and the momenta.
    pub fn load(&self) -> Result<AmplitudeOptions> {
        let mut options = AmplitudeOptions {
            projector: self.project.as_ref().map(Projector::load).transpose()?,
            square: self.square,
            form_factors: self.form_factors,
            ignores_symmetries: self.no_symmetries,
            gamma5: self.gamma5.unwrap_or_default(),
            xi_power: self.xi_power,
            four_dimensions: self.dimension.map(|dimension| dimension == Dimension::Four),
            sigma: self.sigma,
            keeps_graphs_apart: self.no_merge,
            color_basis: self.color_basis,
            ..AmplitudeOptions::default()
        };
        for text in &self.flavors {
            options.add_flavors(text)?;
        }
        if let Some(text) = &self.at {
            options.set_point(text)?;
        }
        Ok(options)
    }
}

/// How a computed result is written, and how a large job is divided.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = heading::OUTPUT)]
pub struct ResultOptions {
    /// form, mathematica or jsonl [default: form]
    #[arg(long)]
    pub format: Option<ResultFormat>,
    /// Replace the results of another run, and files that you edited
    #[arg(long)]
    pub overwrite: bool,
    /// Write a compressed file for each family, crossing and form factor
    #[arg(long, help_heading = heading::BATCH)]
    pub pieces: bool,
    /// Do only share K of N; a run without this then writes the result
    #[arg(long, value_name = "K/N", help_heading = heading::BATCH)]
    pub shard: Option<Shard>,
    /// Stop once the sums take more memory than this, as in 500M or 64G [default: 8G]
    #[arg(long, value_name = "SIZE", value_parser = ResultOptions::bytes, help_heading = heading::BATCH)]
    pub memory: Option<u64>,
}

impl ResultOptions {
    /// Reads a size as Slurm writes it, in which K is 1,024.
    pub fn bytes(text: &str) -> Result<u64> {
        let upper = text.trim().to_uppercase();
        let size = upper.trim_end_matches('B').trim_end_matches('I');
        let scaled = (1..).zip(['K', 'M', 'G', 'T']).find_map(|(power, unit)| {
            Some(size.strip_suffix(unit)?.trim().parse::<f64>().ok()? * 1024_f64.powi(power))
        });
        match scaled {
            Some(bytes) if bytes >= 1.0 => Ok(bytes as u64),
            _ => Err(Error::input("a size is a number and one of K, M, G and T, as in 64G")),
        }
    }

    /// Gives a computation these settings.
    pub fn apply(&self, computation: &mut Computation) {
        computation.format = self.format.unwrap_or(computation.format);
        computation.overwrite = self.overwrite;
        computation.pieces = self.pieces;
        computation.shard = self.shard;
        computation.memory = self.memory.unwrap_or(computation.memory);
    }
}
