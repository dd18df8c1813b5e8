//! What all integrands of an amplitude share, and refer to by its place.

use std::collections::BTreeSet;

use super::changed_masses::ChangedMasses;
use super::chirality::Chirality;
use super::flavors::Flavors;
use super::lines::Propagators;
use super::vertices::Vertices;
use crate::error::Result;
use crate::family::Kinematics;
use crate::integrand::request::{AmplitudeOptions, Gamma5};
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
    pub has_color_in_casimirs: bool,
    /// Whether a graph is right only in Feynman gauge or in unitary gauge.
    pub needs_fixed_gauge: bool,
    pub chirality: Chirality,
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
        // In four dimensions all schemes are the same.
        let scheme = if dimension == Dimension::Four { Gamma5::default() } else { options.gamma5 };
        let mut vertices = Vertices::new(options.sigma, scheme);
        let flavors = Flavors::new(setup, &options.flavors, &mut symbols, &mut vertices)?;
        Ok(Self {
            symbols,
            vertices,
            propagators: Propagators::default(),
            flavors,
            colors: BTreeSet::new(),
            has_color_in_n: false,
            has_color_in_casimirs: false,
            needs_fixed_gauge: process.request.cut.is_some(),
            chirality: Chirality::default(),
            changed_masses: ChangedMasses::new(process, are_numbers)?,
        })
    }

    /// Takes over what other tables of the same amplitude have learnt about it, though not their rules.
    pub fn absorb(&mut self, other: &Self) -> Result<()> {
        for (symbol, formula) in &other.symbols.used {
            let known = self.symbols.used.entry(symbol.clone()).or_default();
            *known = known.take().or(formula.clone());
        }
        self.symbols.squares.extend(other.symbols.squares.clone());
        self.vertices.has_sigma |= other.vertices.has_sigma;
        self.vertices.has_replaced_five |= other.vertices.has_replaced_five;
        self.chirality.absorb(&other.chirality);
        self.flavors.absorb(&other.flavors);
        self.colors.extend(&other.colors);
        self.has_color_in_n |= other.has_color_in_n;
        self.has_color_in_casimirs |= other.has_color_in_casimirs;
        self.needs_fixed_gauge |= other.needs_fixed_gauge;
        self.changed_masses.absorb(&other.changed_masses, self.symbols.process.model())
    }
}
