//! One amplitude's calculation: what all threads share, and what each does with one integrand.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::contraction::{Context, Contracted, Contractor, Variable};
use super::network::{Choice, InverseSquare, Joint, Site, networks};
use super::routing::Routing;
use super::sum::{Algebra, Integral, Object, Rows, Symbolics, Value};
use super::template::Template;
use crate::algebra::{Coefficient, Integer};
use crate::diagram::End;
use crate::error::Result;
use crate::family::{self, Families, Kinematics, ScaleTest, Sum, Vector};
use crate::integrand::{
    Amplitude, Closing, CutTerm, Factor, IntegralTerm, Integrand, Label, Prefactor, Scalar,
    SpinSum, Structure, Symbol, Tables, VertexRule,
};

/// The joints are numbered in these ranges. Those of the amplitude's own legs begin at 0.
const OWN_ENDS: Joint = 1 << 8;
const CONJUGATE_LEGS: Joint = 2 << 8;
const CONJUGATE_ENDS: Joint = 3 << 8;
const WITHIN_FACTORS: Joint = 4 << 8;

/// Bounds the memory of each of a thread's lists of values that it has worked out before.
const MOST_KNOWN: usize = 1 << 16;

/// The rules that some integrands refer to, ready to be contracted.
#[derive(Default)]
pub(crate) struct RuleBook {
    vertices: Vec<Template>,
    propagators: Vec<Template>,
    squared_masses: Vec<family::Polynomial>,
}

impl RuleBook {
    pub fn new(tables: &Tables) -> Result<Self> {
        Self::with(tables, Template::new)
    }

    fn with(tables: &Tables, template: impl Fn(&Structure) -> Template) -> Result<Self> {
        let vertex = |rule: &VertexRule| rule.structure().map(&template);
        let numerators = tables.propagators.numerators.iter();
        Ok(Self {
            vertices: tables.vertices.rules.iter().map(vertex).collect::<Result<_>>()?,
            propagators: numerators.map(|numerator| template(&numerator.structure)).collect(),
            squared_masses: tables.symbols.squared_masses.clone(),
        })
    }
}

/// A projector or a sum over spins.
struct ClosingFactor {
    template: Template,
    joints: SmallVec<[Joint; 4]>,
    momenta: SmallVec<[Vector; 4]>,
    is_spin_sum: bool,
}

/// What the amplitude is multiplied by in a square.
struct Conjugate {
    /// `None` with a cut, where the integrand has both sides.
    tree: Option<Integrand>,
    /// For each prefactor of the tree, what it makes of each element of the amplitude's colour basis.
    duals: Vec<Prefactor>,
}

pub(crate) struct Calculation {
    families: Families,
    kinematics: Kinematics,
    is_four_dimensional: bool,
    strips_color: bool,
    symbolics: Symbolics,
    closing: Vec<ClosingFactor>,
    /// The joint of each of the amplitude's legs.
    leg_joints: Vec<Joint>,
    /// There are none unless this is a square.
    conjugates: Vec<Conjugate>,
    conjugate_rules: RuleBook,
}

/// One integrand under one cut, in one of its families, times one conjugate tree.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub integrand: &'a Integrand,
    rules: &'a RuleBook,
    measure: &'a CutTerm,
    /// `None` for a tree.
    pub integral: Option<&'a IntegralTerm>,
    conjugate: Option<usize>,
}

impl ClosingFactor {
    fn new(factor: &Factor, place: usize, is_spin_sum: bool) -> Self {
        let joint = |label: &Label| match *label {
            Label::Leg(leg) => leg as Joint,
            Label::Conjugate(leg) => CONJUGATE_LEGS + leg as Joint,
            Label::Joint(number) => WITHIN_FACTORS + (place << 8 | number) as Joint,
        };
        Self {
            template: Template::new(&factor.structure),
            joints: factor.labels.iter().map(joint).collect(),
            momenta: factor.momenta[..].into(),
            is_spin_sum,
        }
    }
}

/// The names of all invariants that the result can have.
fn invariants(amplitude: &Amplitude, closing: &[&Factor]) -> Vec<String> {
    let kinematics = &amplitude.setting.kinematics;
    let mut names = BTreeSet::from_iter(kinematics.invariants.iter().map(|(name, _)| name.clone()));
    let coefficients = closing.iter().flat_map(|factor| factor.structure.terms());
    let in_closing = coefficients.flat_map(|(_, coefficient)| coefficient.atoms());
    for symbol in amplitude.tables.symbols.used.keys().chain(in_closing) {
        match symbol.reciprocal_or_self() {
            Symbol::Kinematic(name) => names.extend([name.to_string()]),
            Symbol::Denominator(divisor) => names.extend(divisor.names().map(str::to_owned)),
            _ => {}
        }
    }
    names.into_iter().collect()
}

impl Calculation {
    /// The amplitude's tables must have [absorbed](Tables::absorb) those of all its integrands. `trees`
    /// are its own integrands of the lowest order, and `statements` the factors of a user's projector.
    pub fn new(
        amplitude: &Amplitude,
        trees: Vec<Integrand>,
        statements: &[Factor],
    ) -> Result<Self> {
        let closing: Vec<&Factor> = match &amplitude.closing {
            Closing::Projector(factor) => vec![factor],
            Closing::Square(sums) => sums.iter().map(SpinSum::factor).collect(),
            _ => statements.iter().collect(),
        };
        let symbols = &amplitude.tables.symbols;
        let is_square = matches!(amplitude.closing, Closing::Square(_));
        let factor =
            |(place, factor): (usize, &&Factor)| ClosingFactor::new(factor, place, is_square);
        let mut calculation = Self {
            families: amplitude.families.clone(),
            kinematics: amplitude.setting.kinematics.clone(),
            is_four_dimensional: amplitude.is_four_dimensional(),
            strips_color: amplitude.strips_color() || amplitude.color_basis().elements().eq(["1"]),
            symbolics: Symbolics::new(
                invariants(amplitude, &closing),
                symbols.squares.clone(),
                amplitude.xi_power()?,
            ),
            closing: closing.iter().enumerate().map(factor).collect(),
            leg_joints: (0..amplitude.legs.momenta.len() as Joint).collect(),
            conjugates: Vec::new(),
            conjugate_rules: RuleBook::default(),
        };
        if is_square && amplitude.is_cut() {
            let partners = amplitude.setup.process.forward_partners().unwrap_or_default();
            for (leg, &partner) in (0..).zip(&partners) {
                calculation.leg_joints[partner] = CONJUGATE_LEGS + leg;
            }
            let unchanged = amplitude.color_basis().forward_element(&partners);
            let dual = amplitude.color_dual(
                &unchanged.map(|color| (color, Scalar::number(1))).into_iter().collect(),
            )?;
            calculation.conjugates.push(Conjugate { tree: None, duals: vec![dual] });
        } else if is_square {
            let conjugated = |structure: &Structure| Template::new(&structure.conjugated(symbols));
            calculation.conjugate_rules = RuleBook::with(&amplitude.tables, conjugated)?;
            for tree in trees {
                let duals = tree.prefactors.iter().map(|prefactor| amplitude.color_dual(prefactor));
                calculation
                    .conjugates
                    .push(Conjugate { duals: duals.collect::<Result<_>>()?, tree: Some(tree) });
            }
        }
        Ok(calculation)
    }

    pub fn kinematics(&self) -> &Kinematics {
        &self.kinematics
    }

    /// The tasks whose sum is an integrand's contribution.
    pub fn tasks<'a>(&self, integrand: &'a Integrand, rules: &'a RuleBook) -> Vec<Task<'a>> {
        let mut tasks = Vec::new();
        for measure in &integrand.lines.measure {
            for integral in 0..measure.integrals.len().max(1) {
                for conjugate in 0..self.conjugates.len().max(1) {
                    let conjugate = Some(conjugate).filter(|_| !self.conjugates.is_empty());
                    tasks.push(Task {
                        integrand,
                        rules,
                        measure,
                        integral: measure.integrals.get(integral),
                        conjugate,
                    });
                }
            }
        }
        tasks
    }
}

/// Adds the sites of an integrand's vertices and lines, and gives the choices among them.
fn add_sites<'a>(
    sites: &mut Vec<Site<'a>>,
    integrand: &Integrand,
    rules: &'a RuleBook,
    joint: impl Fn(End) -> Joint,
    integral: Option<&IntegralTerm>,
) -> Vec<Choice> {
    let shift = integral.map_or(Vec::new(), |term| {
        term.integral.shift.iter().map(|(_, image)| image.vector).collect()
    });
    let leaving = |end: End| match integrand.lines.leaving(end) {
        momentum if shift.is_empty() => momentum,
        momentum => momentum.shifted(&shift),
    };
    let choice = |term: &crate::integrand::Term| Choice {
        picks: SmallVec::new(),
        number: term.number.clone(),
        prefactor: term.prefactor,
    };
    let mut choices = Vec::from_iter(integrand.terms.iter().map(choice));
    for (vertex, ends) in integrand.topology.vertices.iter().enumerate() {
        let alternatives = integrand.rules_at(vertex);
        for (choice, term) in choices.iter_mut().zip(&integrand.terms) {
            choice
                .picks
                .push(alternatives.partition_point(|&rule| rule < term.rules[vertex]) as u16);
        }
        sites.push(Site {
            alternatives: alternatives.iter().map(|&rule| &rules.vertices[rule]).collect(),
            joints: ends.iter().map(|&end| joint(end)).collect(),
            momenta: ends.iter().map(|&end| leaving(end)).collect(),
            ..Site::default()
        });
    }
    for line in &integrand.lines.internal {
        let mut gauge_terms = integral.iter().flat_map(|term| &term.gauge_denominators);
        let inverse_square =
            match gauge_terms.find(|gauge| gauge.line == usize::from(line.start / 2)) {
                Some(gauge) => InverseSquare::InFamily { place: gauge.place, sign: gauge.sign },
                None => InverseSquare::OfBridge,
            };
        sites.push(Site {
            alternatives: vec![&rules.propagators[line.propagator]],
            joints: smallvec![joint(line.start), joint(line.start ^ 1)],
            momenta: smallvec![leaving(line.start)],
            inverse_square,
            is_spin_sum: false,
        });
        for choice in &mut choices {
            choice.picks.push(0);
        }
    }
    choices
}

/// One thread's share of a [`Calculation`], with all that it remembers from one task to the next.
pub(crate) struct Calculator<'a> {
    calculation: &'a Calculation,
    pub algebra: Algebra<'a>,
    contractor: Contractor,
    scales: ScaleTest,
    variables: FxHashMap<Variable, u32>,
    /// The values of products of those variables.
    monomials: FxHashMap<SmallVec<[(u32, i16); 6]>, Arc<Value>>,
    /// By the address of a prefactor, and by that of what it is multiplied with in a square.
    prefactors: FxHashMap<[usize; 2], Arc<Value>>,
    /// One over q² − m², by q and the address of m².
    bridges: FxHashMap<(Sum, usize), Arc<Value>>,
    divisors: FxHashMap<String, Arc<Value>>,
}

/// The value under this key, which `make` works out if it is not known.
fn remembered<K: std::hash::Hash + Eq>(
    known: &mut FxHashMap<K, Arc<Value>>,
    key: K,
    make: impl FnOnce() -> Result<Value>,
) -> Result<Arc<Value>> {
    if let Some(value) = known.get(&key) {
        return Ok(value.clone());
    }
    if known.len() == MOST_KNOWN {
        known.clear();
    }
    let value = Arc::new(make()?);
    known.insert(key, value.clone());
    Ok(value)
}

impl<'a> Calculator<'a> {
    pub fn new(calculation: &'a Calculation) -> Self {
        Self {
            calculation,
            algebra: Algebra::new(&calculation.symbolics),
            contractor: Contractor::default(),
            scales: ScaleTest::default(),
            variables: FxHashMap::default(),
            monomials: FxHashMap::default(),
            prefactors: FxHashMap::default(),
            bridges: FxHashMap::default(),
            divisors: FxHashMap::default(),
        }
    }

    /// Adds a task to the rows of its family, and returns by how many bytes those have grown. `watch`
    /// is told now and then how many bytes the task itself takes, and may end it.
    pub fn add(
        &mut self,
        task: &Task<'a>,
        routing: &Routing,
        rows: &Rows,
        watch: &dyn Fn(usize) -> Result<()>,
    ) -> Result<usize> {
        let calculation = self.calculation;
        let context = Context {
            kinematics: &calculation.kinematics,
            routing,
            is_four_dimensional: calculation.is_four_dimensional,
            xi_power: calculation.symbolics.xi_power,
            squares: &calculation.symbolics.squares,
            watch,
        };
        let (sites, choices) = self.sites(task);
        let mut bytes = 0;
        for network in networks(&sites, choices) {
            let contracted = self.contractor.contract(&network, &context)?;
            bytes += self.accumulate(task, &contracted, routing, rows)?;
        }
        Ok(bytes)
    }

    fn conjugate_tree(&self, task: &Task) -> Option<&'a Integrand> {
        self.calculation.conjugates[task.conjugate?].tree.as_ref()
    }

    /// In a square, the prefactor of a choice counts the amplitude's prefactors for each of the tree's.
    fn sites(&self, task: &Task<'a>) -> (Vec<Site<'a>>, Vec<Choice>) {
        let calculation = self.calculation;
        let is_leg = |end: End| task.integrand.topology.is_leg(end);
        let own_joint = |end: End| {
            if is_leg(end) {
                calculation.leg_joints[usize::from(end / 2)]
            } else {
                OWN_ENDS + Joint::from(end)
            }
        };
        let mut sites = Vec::new();
        let mut choices =
            add_sites(&mut sites, task.integrand, task.rules, own_joint, task.integral);
        if let Some(tree) = self.conjugate_tree(task) {
            let joint = |end: End| {
                if is_leg(end) {
                    CONJUGATE_LEGS + Joint::from(end / 2)
                } else {
                    CONJUGATE_ENDS + Joint::from(end)
                }
            };
            let of_tree = add_sites(&mut sites, tree, &calculation.conjugate_rules, joint, None);
            let both = |own: &Choice, theirs: &Choice| Choice {
                picks: own.picks.iter().chain(&theirs.picks).copied().collect(),
                number: own.number.times(&theirs.number.conj()),
                prefactor: own.prefactor + theirs.prefactor * task.integrand.prefactors.len(),
            };
            choices = choices
                .iter()
                .flat_map(|own| of_tree.iter().map(|theirs| both(own, theirs)))
                .collect();
        }
        for factor in &calculation.closing {
            sites.push(Site {
                alternatives: vec![&factor.template],
                joints: factor.joints.clone(),
                momenta: factor.momenta.clone(),
                inverse_square: InverseSquare::OfBridge,
                is_spin_sum: factor.is_spin_sum,
            });
            for choice in &mut choices {
                choice.picks.push(0);
            }
        }
        (sites, choices)
    }

    /// The couplings and the colour of a choice.
    fn prefactor(&mut self, task: &Task, number: usize) -> Result<Arc<Value>> {
        let Self { calculation, algebra, prefactors, .. } = self;
        let count = task.integrand.prefactors.len();
        let own: &Prefactor = &task.integrand.prefactors[number % count];
        let dual = task.conjugate.map(|place| &calculation.conjugates[place].duals[number / count]);
        let addresses = [Some(own), dual]
            .map(|prefactor| prefactor.map_or(0, |it| std::ptr::from_ref(it).addr()));
        remembered(prefactors, addresses, || {
            let mut sum = Value::ZERO;
            for (&color, coefficient) in own {
                let factor = match dual {
                    Some(dual) => dual
                        .get(&color)
                        .map_or(Ok(Value::ZERO), |overlap| algebra.scalar(overlap))?,
                    None if calculation.strips_color => Value::one(),
                    None => algebra.object(Object::Color(color), 1),
                };
                let coefficient = algebra.scalar(coefficient)?;
                sum.add(algebra.times(&coefficient, &factor)?);
            }
            Ok(sum.collected())
        })
    }

    fn bridge_denominator(
        &self,
        momentum: Vector,
        squared_mass: &family::Polynomial,
    ) -> family::Polynomial {
        &self.calculation.kinematics.square(momentum.external) - squared_mass
    }

    fn times_bridge(
        &mut self,
        value: &Value,
        momentum: Vector,
        squared_mass: &family::Polynomial,
    ) -> Result<Value> {
        let Self { calculation, algebra, bridges, .. } = self;
        let key = (momentum.external.abs(), std::ptr::from_ref(squared_mass).addr());
        let bridge = remembered(bridges, key, || {
            algebra.over(&(&calculation.kinematics.square(momentum.external) - squared_mass))
        })?;
        algebra.times(value, &bridge)
    }

    /// All of a task's factors and denominators that are outside its family.
    fn measure(&mut self, task: &Task) -> Result<Value> {
        let mut value = self.algebra.number(&task.measure.factor);
        let tree = self.conjugate_tree(task).map(|tree| (tree, &self.calculation.conjugate_rules));
        for (integrand, rules) in [(task.integrand, task.rules)].into_iter().chain(tree) {
            for line in &integrand.lines.internal {
                if let Some(mass) = line.own_denominator {
                    value = self.times_bridge(
                        &value,
                        integrand.lines.leaving(line.start),
                        &rules.squared_masses[mass],
                    )?;
                }
            }
        }
        for bridge in &task.measure.bridges {
            let momentum = task.integrand.lines.momenta[bridge.line];
            let squared_mass = &task.rules.squared_masses[bridge.squared_mass];
            value = match bridge.cut_power {
                None => self.times_bridge(&value, momentum, squared_mass)?,
                Some(power) => {
                    let denominator = self.bridge_denominator(momentum, squared_mass);
                    let delta = self.algebra.object(Object::Delta(denominator.into(), power), 1);
                    self.algebra.times(&value, &delta)?
                }
            };
        }
        let Some(IntegralTerm { integral, .. }) = task.integral else { return Ok(value) };
        for (text, power) in &integral.divisors {
            let divisor = remembered(&mut self.divisors, text.clone(), || {
                self.algebra.over(&family::value(text)?)
            })?;
            for _ in 0..*power {
                value = self.algebra.times(&value, &divisor)?;
            }
        }
        for (_, coefficient) in &mut value.terms {
            *coefficient = coefficient.times(&Integer::Small(integral.coefficient));
        }
        Ok(value)
    }

    /// The value of a product of a network's variables. `numbers` has this thread's number for each.
    fn monomial(
        &mut self,
        variables: &[Variable],
        numbers: &[u32],
        powers: &[(u16, i16)],
    ) -> Result<Arc<Value>> {
        let algebra = &mut self.algebra;
        let key = powers.iter().map(|&(variable, power)| (numbers[usize::from(variable)], power));
        remembered(&mut self.monomials, key.collect(), || {
            let mut product = Value::one();
            for &(variable, power) in powers {
                let factor = match &variables[usize::from(variable)] {
                    Variable::Kinematic(value) => algebra.kinematic(value)?,
                    Variable::Dimension => algebra.dimension()?,
                    Variable::Scalar(value) => algebra.scalar(value)?,
                    Variable::Epsilon(momenta) => {
                        algebra.object(Object::Epsilon(momenta.clone()), 1)
                    }
                };
                for _ in 0..power {
                    product = algebra.times(&product, &factor)?.collected();
                }
            }
            Ok(product)
        })
    }

    /// The integral that a product of denominators in the numerator leaves. `None` if it vanishes.
    fn integral(
        &mut self,
        task: &Task,
        family: Option<usize>,
        in_numerator: &[i16],
    ) -> Option<Integral> {
        let cut = task.measure.cut.map(|cut| cut.loops);
        let Some((term, family)) = task.integral.zip(family) else {
            return Some(Integral { powers: SmallVec::new(), cut });
        };
        let powers =
            term.integral.powers.iter().zip(in_numerator).map(|(&own, above)| own as i16 - above);
        let powers = SmallVec::<[i16; 16]>::from_iter(powers);
        let sector =
            powers.iter().rev().fold(0, |sector, &power| sector << 1 | u128::from(power > 0));
        let Calculation { families, kinematics, .. } = self.calculation;
        self.scales
            .has_scale(families, family, sector, kinematics)
            .then_some(Integral { powers, cut })
    }

    /// What each rest of a numerator is multiplied out to, if it is needed, all over one denominator.
    fn values_of_rests(
        &mut self,
        task: &Task,
        contracted: &Contracted,
        is_needed: &[bool],
    ) -> Result<(Vec<Value>, Integer)> {
        let mut numbers = Vec::new();
        for variable in &contracted.variables {
            let next = self.variables.len() as u32;
            let known = self.variables.get(variable).copied();
            numbers.push(
                known.unwrap_or_else(|| *self.variables.entry(variable.clone()).or_insert(next)),
            );
        }
        let measure = self.measure(task)?;
        let mut values = vec![Value::ZERO; is_needed.len()];
        let mut common = Integer::ONE;
        let mut of_outcome = (usize::MAX, Value::ZERO);
        for (place, rest) in
            contracted.numerator.rests.iter().enumerate().filter(|&(place, _)| is_needed[place])
        {
            if of_outcome.0 != rest.outcome {
                let outcome = &contracted.outcomes[rest.outcome];
                let number = self.algebra.number(&outcome.number);
                let factor = self.algebra.times(&number, &measure)?;
                let prefactor = self.prefactor(task, outcome.prefactor)?;
                of_outcome = (rest.outcome, self.algebra.times(&prefactor, &factor)?);
            }
            let monomial = self.monomial(&contracted.variables, &numbers, &rest.powers)?;
            values[place] = self.algebra.times(&monomial, &of_outcome.1)?;
            common = common.lcm(&values[place].denominator);
        }
        for value in &mut values {
            value.expand_to(&common);
        }
        Ok((values, common))
    }

    fn accumulate(
        &mut self,
        task: &Task,
        contracted: &Contracted,
        routing: &Routing,
        rows: &Rows,
    ) -> Result<usize> {
        let numerator = &contracted.numerator;
        let name = task.integral.and_then(|term| term.integral.family.as_deref());
        let family = self.calculation.families.names().position(|own| Some(own) == name);
        let mut is_needed = vec![false; numerator.rests.len()];
        let mut with_scale = Vec::new();
        for group in &numerator.denominators {
            if let Some(integral) = self.integral(task, family, &group.powers) {
                for &(rest, _) in &group.terms {
                    is_needed[rest as usize] = true;
                }
                with_scale.push((integral, group));
            }
        }
        if with_scale.is_empty() {
            return Ok(0);
        }
        let (values, common) = self.values_of_rests(task, contracted, &is_needed)?;
        let mut bytes = 0;
        for (integral, group) in with_scale {
            // Each variable stands for its denominator over the routing's scale.
            let degree: i32 = group.powers.iter().map(|&power| i32::from(power)).sum();
            let factor = routing.scale.power(degree.min(0).unsigned_abs());
            let denominator = common.times(&routing.scale.power(degree.max(0).unsigned_abs()));
            let terms = group
                .terms
                .iter()
                .map(|(rest, coefficient)| (coefficient, &values[*rest as usize]));
            bytes += rows.add(integral, [&factor, &denominator], terms);
        }
        Ok(bytes)
    }
}
