//! The spins and the momenta of a process's legs.

use super::vertex::twice_spin;
use crate::error::Result;
use crate::family::{self, Kinematics, Polynomial, Setting, Vector};
use crate::process::Process;

pub(crate) struct Legs {
    pub twice_spins: Vec<u32>,
    /// The momentum that enters by each leg.
    pub momenta: Vec<Vector>,
    /// A leg without a momentum is not, whatever its mass.
    pub are_on_shell: Vec<bool>,
}

/// The squared mass of a leg. `None` if the model gives it none.
pub(super) fn square_on_shell(
    process: &Process,
    leg: usize,
    kinematics: &Kinematics,
) -> Result<Option<Polynomial>> {
    let Ok(mass) = family::squared_mass(process, process.incoming(leg)) else { return Ok(None) };
    Ok(Some(kinematics.with_unit(&family::value(&mass)?)))
}

impl Legs {
    pub fn new(process: &Process, setting: &Setting) -> Result<Self> {
        let entering = |(leg, &flow)| {
            Vector::of_external(flow) * if leg < process.request.initial { 1 } else { -1 }
        };
        let particles = process.incoming_particles().map(|id| process.model().particle_at(id));
        let momenta = Vec::from_iter(setting.flows.iter().enumerate().map(entering));
        let mut are_on_shell = Vec::new();
        for (leg, &momentum) in momenta.iter().enumerate() {
            let on_shell = square_on_shell(process, leg, &setting.kinematics)?;
            let square = setting.kinematics.square(momentum.external);
            are_on_shell
                .push(momentum != Vector::default() && on_shell.is_none_or(|own| own == square));
        }
        Ok(Self {
            twice_spins: particles.map(twice_spin).collect::<Result<_>>()?,
            momenta,
            are_on_shell,
        })
    }
}
