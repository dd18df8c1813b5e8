//! What all integrands of an amplitude share, and refer to by its place.

use std::collections::BTreeSet;

use super::changed_masses::ChangedMasses;
use super::flavors::Flavors;
use super::lines::Propagators;
use super::vertices::Vertices;
use crate::error::Result;
use crate::family::Kinematics;
use crate::integrand::request::AmplitudeOptions;
use crate::integrand::rules::{Dimension, Symbols};
use crate::process::Setup;

/// The tables grow as graphs are gathered, and no entry moves.
pub(crate) struct Tables<'a> {
    pub symbols: Symbols<'a>,
    pub vertices: Vertices,
    pub propagators: Propagators,
    pub flavors: Flavors,
    /// The elements of the colour basis that occur.
    pub colors: BTreeSet<usize>,
    /// Whether a colour factor is in N, for want of its form in Casimirs.
    pub has_color_in_n: bool,
    /// Whether a graph is right only in Feynman gauge or in unitary gauge.
    pub needs_fixed_gauge: bool,
    pub(super) changed_masses: ChangedMasses,
}

impl<'a> Tables<'a> {
    pub fn new(
        setup: &'a Setup,
        options: &AmplitudeOptions,
        kinematics: &'a Kinematics,
        dimension: Dimension,
    ) -> Result<Self> {
        let process = &setup.process;
        let are_numbers = options.point.is_some();
        let mut symbols = Symbols::new(process, kinematics, dimension, are_numbers);
        let mut vertices = Vertices::new(options.sigma);
        let flavors = Flavors::new(setup, &options.flavors, &mut symbols, &mut vertices)?;
        Ok(Self {
            symbols,
            vertices,
            propagators: Propagators::default(),
            flavors,
            colors: BTreeSet::new(),
            has_color_in_n: false,
            needs_fixed_gauge: process.request.cut.is_some(),
            changed_masses: ChangedMasses::new(process, are_numbers)?,
        })
    }
}
