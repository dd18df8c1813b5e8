//! The spins and the momenta of a process's legs.

use super::vertex::twice_spin;
use crate::error::Result;
use crate::family::{Setting, Vector};
use crate::process::Process;

pub(crate) struct Legs {
    pub twice_spins: Vec<u32>,
    /// The momentum that enters by each leg.
    pub momenta: Vec<Vector>,
}

impl Legs {
    pub fn new(process: &Process, setting: &Setting) -> Result<Self> {
        let entering = |(leg, &flow)| {
            Vector::of_external(flow) * if leg < process.request.initial { 1 } else { -1 }
        };
        let particles = process.incoming_particles().map(|id| process.model().particle_at(id));
        Ok(Self {
            twice_spins: particles.map(twice_spin).collect::<Result<_>>()?,
            momenta: setting.flows.iter().enumerate().map(entering).collect(),
        })
    }
}
