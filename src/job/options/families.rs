//! The options for kinematics and for integral families.

use std::path::PathBuf;

use clap::Args;

use super::{YesOrNo, heading, names};
use crate::error::{Error, Result};
use crate::family::Families;
use crate::process::Process;

/// The squared momenta of the legs, and the squared masses of the lines.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = heading::FAMILIES)]
pub struct KinematicsOptions {
    /// Each leg's p², such as 0, s, 4*m2 or soft [default: on shell]
    #[arg(long, value_delimiter = ',', value_name = "SQUARES", allow_hyphen_values = true)]
    pub legs: Vec<String>,
    /// A squared mass, such as t,b=m2 or all=0
    ///
    /// A later one wins. By default a particle has the model's mass.
    #[arg(long, value_name = "PARTICLES=SQUARE")]
    pub mass: Vec<String>,
    /// A linear relation among the legs' momenta, such as p3=p1
    #[arg(long, value_delimiter = ',', value_name = "EQUATION", allow_hyphen_values = true)]
    pub relation: Vec<String>,
    /// Leave out the graphs in which the relations put a bridge on its pole
    #[arg(long)]
    pub drop_poles: bool,
}

impl KinematicsOptions {
    pub(super) fn apply(&self, process: &mut Process) -> Result<()> {
        if !self.relation.is_empty() {
            process.set_relations(&Vec::from_iter(self.relation.iter().map(String::as_str)))?;
        }
        process.request.drops_poles |= self.drop_poles;
        if !self.legs.is_empty() {
            let legs = self.legs.join(",");
            // Spaces part the legs, unless they stand in a formula.
            let has_formula = legs.contains(['+', '-', '*', '/']);
            let squares = if has_formula { legs.split(',').collect() } else { names(&legs) };
            process.set_legs(&squares)?;
        }
        for text in &self.mass {
            let Some((particles, square)) = text.rsplit_once('=') else {
                return Err(Error::input(format!(
                    "--mass {text}: expected particles, `=` and a squared mass, as in t,b=m2"
                )));
            };
            process.set_mass(&names(particles), square)?;
        }
        Ok(())
    }
}

/// Which integral families are used, and how.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = heading::FAMILIES)]
pub struct FamilyOptions {
    /// Take each graph to one of the families in this folder
    #[arg(long, value_name = "FOLDER")]
    pub families: Option<PathBuf>,
    /// Let legs with the same p² be permuted
    ///
    /// By default that is allowed if the folder of --families was made so.
    #[arg(long, yes_or_no())]
    pub crossings: Option<bool>,
}

impl FamilyOptions {
    /// The families of the caller or of the folder, with the crossings that are asked for.
    pub fn load(&self, preloaded: Option<Families>) -> Result<Option<Families>> {
        let families = match (preloaded, &self.families) {
            (Some(families), _) => families,
            (None, Some(folder)) => Families::read(folder)?,
            (None, None) => return Ok(None),
        };
        let crossings = self.crossings.unwrap_or(families.has_crossings());
        Ok(Some(families.with_crossings(crossings)))
    }
}
