//! Decides whether an amplitude's γ₅ needs a scheme, before any algebra is done.
//!
//! Along an open line γ₅ anticommutes to the spinor, where it is four-dimensional. A closed loop with
//! an odd number of γ₅ gives an ε tensor. That is dropped if it vanishes in every scheme, and else the
//! user has to choose one.

use super::amplitude::{Amplitude, Closing};
use super::request::{Gamma5, Projector};
use crate::error::{Error, Result};

/// Whether the statements have this name as a word, outside their comments.
fn mentions(statements: &str, name: &str) -> bool {
    let code = statements.lines().filter(|line| !line.starts_with('*'));
    let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
    code.flat_map(|line| line.split(is_separator)).any(|word| word == name)
}

impl Amplitude<'_> {
    /// Whether the user's projector has this name.
    pub fn projector_mentions(&self, name: &str) -> bool {
        matches!(self.closing, Closing::Statements(text) if mentions(text, name))
    }

    /// How many indices of the legs stay open. An open spinor index counts as four, since
    /// its γ matrices can take all indices of an ε tensor.
    fn open_indices(&self) -> usize {
        if !matches!(self.closing, Closing::Open | Closing::Statements(_)) {
            return 0;
        }
        let is_closed = |name: String| self.has_plain_projector && self.projector_mentions(&name);
        let open_at = |(leg, twice_spin): (usize, &u32)| {
            let stems: &[(&str, usize)] = match twice_spin {
                0 => &[],
                1 => &[("spin", 4)],
                2 => &[("lor", 1)],
                _ => &[("lor", 1), ("lorb", 1)],
            };
            let open = stems.iter().filter(move |(stem, _)| !is_closed(format!("{stem}{leg}")));
            open.map(|(_, count)| count)
        };
        (1..).zip(&self.legs.twice_spins).flat_map(open_at).sum()
    }

    /// Whether a projector has γ₅ or an ε tensor of its own.
    pub(super) fn has_odd_projector(&self) -> bool {
        self.options.projector == Some(Projector::Axial)
            || self.projector_mentions("g5")
            || self.projector_mentions("e_")
            || self.has_odd_form_factor()
    }

    pub fn has_odd_form_factor(&self) -> bool {
        self.tensors.iter().flat_map(|basis| &basis.form_factors).any(|own| own.is_odd)
    }

    /// Whether the result is known to have no open index, and its ε tensors are ours to contract.
    pub fn ends_in_scalars(&self) -> bool {
        match self.closing {
            Closing::Open => self.open_indices() == 0 && self.options.gamma5 != Gamma5::Manual,
            Closing::Statements(_) => {
                self.has_plain_projector
                    && self.open_indices() == 0
                    && self.options.gamma5 != Gamma5::Manual
            }
            _ => true,
        }
    }

    /// The scheme that the result is in. `None` if it has no γ₅, or is in four dimensions.
    pub fn gamma5_scheme(&self) -> Option<Gamma5> {
        let has_five = self.tables.chirality.has_five
            || self.born_chirality.has_five
            || self.tables.vertices.has_replaced_five;
        (has_five && !self.is_four_dimensional()).then_some(self.options.gamma5)
    }

    /// Fails if the result would depend on a choice that the options do not make.
    pub(super) fn check_gamma5(&self) -> Result<()> {
        if self.is_four_dimensional() || self.options.gamma5 == Gamma5::Manual {
            return Ok(());
        }
        let chirality = &self.tables.chirality;
        let vectors = self.setting.kinematics.independent.len() + self.open_indices();
        let lone_epsilon_stays =
            vectors >= 4 || self.has_odd_projector() || self.born_chirality.breaks_parity;
        let graph =
            if lone_epsilon_stays { chirality.odd_loop } else { chirality.odd_loop_with_partner };
        if let Some(graph) = graph {
            return Err(Error::input(format!("the result needs a scheme for γ₅: in graph {graph}, a closed fermion loop gives an ε tensor"))
                .with_help("--gamma5 larin-loops takes Larin's scheme in closed loops, and --gamma5 larin at all vertices; `grc amplitudes --gamma5 manual` leaves it to you"));
        }
        if self.ends_in_scalars() && chirality.most_epsilons + self.born_chirality.most_epsilons > 2
        {
            let help = match self.options.gamma5 {
                Gamma5::Larin => "--gamma5 larin-loops gives none for the open lines",
                _ => {
                    "a tree can be taken with --dimension 4, and `grc amplitudes --gamma5 manual` leaves them to you"
                }
            };
            return Err(Error::input("a term has more than two ε tensors, and in D dimensions the way to pair them is a scheme of its own").with_help(help));
        }
        Ok(())
    }
}
