//! The amplitude of one process: what its integrands share, and what is made of their sum.

use super::form_factors::{TensorBasis, singular};
use super::gathering::{Chirality, Gatherer, Tables};
use super::request::{AmplitudeOptions, ColorBasis, Gamma5, Projector};
use super::rules::{self, Dimension, Factor, Frame, Legs, Point, Scalar, SpinSum};
use super::value::{Integrand, Line, Prefactor};
use crate::colour::Basis;
use crate::diagram::Graph;
use crate::error::{Error, Result};
use crate::family::{Families, Setting};
use crate::process::{Process, Setup};

/// What closes the open indices of the legs.
pub(crate) enum Closing<'a> {
    Open,
    Projector(Factor),
    /// The user's own statements.
    Statements(&'a str),
    /// The product with the conjugate of the lowest order, summed over each leg's spins. With a
    /// cut, the final legs are the conjugates of the initial ones.
    Square(Vec<SpinSum>),
    Point(Point),
    /// The projectors of the amplitude's [tensors](Amplitude::tensors).
    FormFactors,
}

pub(crate) struct Amplitude<'a> {
    pub setup: &'a Setup,
    pub options: &'a AmplitudeOptions,
    pub families: &'a Families,
    pub setting: Setting,
    pub legs: Legs,
    pub closing: Closing<'a>,
    pub tables: Tables<'a>,
    /// The vectors that span the legs' four dimensions. [`conclude`](Amplitude::conclude) sets it if form
    /// factors or ε tensors need it.
    pub frame: Option<Frame>,
    /// The basis of any form factors, which `conclude` sets too.
    pub tensors: Option<TensorBasis>,
    pub(super) has_plain_projector: bool,
    /// What the trees of a square do with γ₅.
    pub(super) born_chirality: Chirality,
    gatherer: Gatherer,
}

impl<'a> Amplitude<'a> {
    /// The options must have been [checked](AmplitudeOptions::check) against the process.
    pub fn new(
        setup: &'a Setup,
        options: &'a AmplitudeOptions,
        families: &'a Families,
    ) -> Result<Self> {
        let process = &setup.process;
        let setting = Setting::new(process, Some(&families.kinematics), families.stored.crossings)?;
        let legs = Legs::new(process, &setting)?;
        let is_four = options.four_dimensions.unwrap_or(options.square && setup.loops == 0);
        let dimension = if is_four { Dimension::Four } else { Dimension::General };
        let mut tables = Tables::new(setup, options, &families.kinematics, dimension)?;
        let symbols = &mut tables.symbols;
        let closing = match (&options.projector, &options.point) {
            (Some(Projector::Statements(text)), _) => Closing::Statements(text),
            (Some(built_in), _) => Closing::Projector(rules::projector(built_in, &legs, symbols)?),
            (_, Some(momenta)) => Closing::Point(Point::new(momenta, &legs, symbols)?),
            _ if options.square => Closing::Square(rules::spin_sums(&legs, symbols)?),
            _ if options.form_factors => Closing::FormFactors,
            _ => Closing::Open,
        };
        let gatherer = Gatherer::new(process, families, options)?;
        Ok(Self {
            setup,
            options,
            families,
            setting,
            legs,
            closing,
            tables,
            frame: None,
            tensors: None,
            has_plain_projector: false,
            born_chirality: Chirality::default(),
            gatherer,
        })
    }

    /// Takes the next graph, and returns the integrands that no later graph can be part of.
    pub fn add(&mut self, graph: &Graph) -> Result<Vec<Integrand>> {
        self.gatherer.add(&mut self.tables, graph)
    }

    /// The integrands of the graphs that are still waiting.
    pub fn finish(&mut self) -> Vec<Integrand> {
        self.gatherer.finish(&mut self.tables)
    }

    /// Settles what depends on all graphs: the basis of tensors, and whether γ₅ needs a scheme. The
    /// tables must have [absorbed](Tables::absorb) those of all integrands.
    ///
    /// `has_plain_projector` says that any statements of the user's only multiply, and add no open index.
    pub fn conclude(&mut self, has_plain_projector: bool) -> Result<()> {
        self.has_plain_projector = has_plain_projector;
        let breaks_parity =
            self.tables.chirality.breaks_parity || self.born_chirality.breaks_parity;
        let can_have_epsilon =
            (breaks_parity || self.has_odd_projector()) && self.ends_in_scalars();
        if self.options.form_factors || (can_have_epsilon && !self.is_four_dimensional()) {
            self.frame = Frame::new(&self.setting.kinematics);
        }
        if self.options.form_factors {
            let frame = self
                .frame
                .as_mut()
                .ok_or_else(|| singular("the Gram determinant of the momenta vanishes"))?;
            let Tables { chirality, symbols, .. } = &mut self.tables;
            let chirality = Some(&*chirality).filter(|_| !self.options.ignores_symmetries);
            self.tensors = Some(TensorBasis::new(&self.legs, chirality, frame, symbols)?);
        }
        self.check_color_basis()?;
        self.check_gamma5()
    }

    /// Fails if a bridge is on its pole. The numerator may vanish there too, and then the graph would pass for 0.
    pub fn check_bridges(&self, integrand: &Integrand) -> Result<()> {
        let kinematics = &self.setting.kinematics;
        let is_on_pole = |line: &Line| {
            let momentum = integrand.lines.leaving(line.start).external;
            match line.own_denominator.map(|place| &self.tables.symbols.squared_masses[place]) {
                Some(squared_mass) if squared_mass.is_zero() => kinematics.is_null(momentum),
                Some(squared_mass) => kinematics.square(momentum) == *squared_mass,
                None => false,
            }
        };
        if !integrand.lines.internal.iter().any(is_on_pole) {
            return Ok(());
        }
        Err(Error::input(format!(
            "a denominator is zero: a bridge of graph {} is on its shell",
            integrand.graphs[0]
        ))
        .with_help(
            "--filter onshell,notadpole drops such bridges, and --drop-poles those of a relation",
        ))
    }

    pub fn is_cut(&self) -> bool {
        self.setup.process.request.cut.is_some()
    }

    pub fn has_integrals(&self) -> bool {
        self.setup.loops > 0 && self.families.names().len() > 0
    }

    pub fn is_four_dimensional(&self) -> bool {
        self.tables.symbols.dimension == Dimension::Four
    }

    pub fn color_basis(&self) -> &Basis {
        self.gatherer.color_basis()
    }

    /// Whether the result is the coefficient of the only colour tensor, without that tensor.
    pub fn strips_color(&self) -> bool {
        matches!(self.closing, Closing::Projector(_)) && self.color_basis().elements().len() == 1
    }

    /// What each element of the colour basis that occurs is multiplied by, under the sum over colours
    /// with the conjugate of this prefactor.
    pub fn color_dual(&self, prefactor: &Prefactor) -> Result<Prefactor> {
        let mut dual = Prefactor::new();
        for (&conjugate, coefficient) in prefactor {
            let coefficient = self.tables.symbols.conjugate(coefficient);
            for &own in &self.tables.colors {
                if let Some(overlap) = self.color_basis().overlap(own, conjugate)? {
                    *dual.entry(own).or_default() += &(&coefficient * &Scalar::of_color(&overlap));
                }
            }
        }
        Ok(dual)
    }

    /// Fails if Casimirs were asked for, and a colour factor of the graphs so far has no such form.
    fn check_color_basis(&self) -> Result<()> {
        if self.tables.has_color_in_n && self.options.color_basis == Some(ColorBasis::Casimirs) {
            return Err(Error::input("some colour factors cannot be written in Casimirs")
                .with_help("those need at most two coloured legs, only quarks and gluons, and no invariant beyond d44; leave out --color-basis"));
        }
        Ok(())
    }

    /// Whether the integrands are multiplied by the conjugates of separate tree graphs.
    pub fn needs_born(&self) -> bool {
        matches!(self.closing, Closing::Square(_)) && !self.is_cut()
    }

    /// The integrands of the lowest order that do not cancel. `for_each` goes through its graphs.
    pub fn born_integrands(
        &mut self,
        born: &Process,
        for_each: impl FnOnce(&mut dyn FnMut(&Graph) -> Result<()>) -> Result<()>,
    ) -> Result<Vec<Integrand>> {
        let mut gatherer = Gatherer::new(born, self.families, self.options)?;
        let mut integrands = Vec::new();
        for_each(&mut |graph| {
            integrands.extend(gatherer.add(&mut self.tables, graph)?);
            Ok(())
        })?;
        integrands.extend(gatherer.finish(&mut self.tables));
        integrands.retain(|integrand| !integrand.terms.is_empty());
        integrands.iter().try_for_each(|tree| self.check_bridges(tree))?;
        self.born_chirality = std::mem::take(&mut self.tables.chirality);
        if integrands.is_empty() && self.setup.loops > 0 {
            return Err(Error::input(
                "the process has no tree graph, and only the interference with trees is formed",
            )
            .with_help("--form-factors gives the amplitude with the overlaps from which its square follows"));
        }
        Ok(integrands)
    }

    /// The highest power of 1 − ξ that is kept, or `None` for all. It is known after the last graph.
    pub fn xi_power(&self) -> Result<Option<u16>> {
        let is_physical = self.options.square
            || (self.options.form_factors && !self.legs.are_on_shell.contains(&false));
        match self.options.xi_power {
            Some(1..) if self.tables.needs_fixed_gauge => Err(Error::input("there is no general gauge parameter in electroweak loops, or beside a massive line of the same momentum")
                .with_help("leave out --xi-power, or give 0")),
            None if self.tables.needs_fixed_gauge || is_physical => Ok(Some(0)),
            power => Ok(power),
        }
    }

    /// Notes on the options that have had no effect on the graphs so far.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.tables.flavors.notes());
        if self.options.sigma.is_some() && !self.tables.vertices.has_sigma {
            notes.push("--sigma has no effect here: no vertex of these graphs has `Sigma`".into());
        }
        let has_replaced_five = self.tables.vertices.has_replaced_five;
        let is_idle = match self.options.gamma5 {
            Gamma5::Larin | Gamma5::LarinInLoops => !has_replaced_five,
            Gamma5::Manual => self.gamma5_scheme().is_none(),
            Gamma5::Anticommuting => false,
        };
        if is_idle {
            let reason = if self.is_four_dimensional() {
                "in four dimensions all schemes are the same"
            } else {
                "these graphs have no γ₅ that it applies to"
            };
            notes.push(format!("--gamma5 has no effect here: {reason}"));
        }
        notes
    }
}
