//! What one thread does with a task: it contracts the network, and adds the result to the rows.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calculation::{Calculation, Task};
use super::contraction::{Context, Contracted, Contractor};
use super::network::networks;
use super::routing::{Routing, Variable};
use super::sum::{Algebra, Fraction, Integral, Object, Row, RowSum, Rows, Value};
use crate::algebra::Integer;
use crate::cache::BoundedCache;
use crate::error::Result;
use crate::family::{self, ScaleTest, Sum, Vector};
use crate::integrand::{IntegralTerm, Prefactor};

/// Values that a thread has worked out before.
type Known<K> = BoundedCache<K, Arc<Value>, { 1 << 16 }>;

/// One thread's share of a [`Calculation`], with all that it remembers from one task to the next.
pub(crate) struct Calculator<'a> {
    calculation: &'a Calculation,
    pub algebra: Algebra<'a>,
    contractor: Contractor,
    row_sum: RowSum,
    scales: ScaleTest,
    variables: FxHashMap<Variable, u32>,
    /// The values of products of those variables.
    monomials: Known<SmallVec<[(u32, i16); 6]>>,
    /// By the address of a prefactor, and by that of what it is multiplied with in a square.
    prefactors: Known<[usize; 2]>,
    /// One over q² − m², by q and the address of m².
    bridges: Known<(Sum, usize)>,
    divisors: Known<String>,
}

/// The value under this key, which `make` works out if it is not known.
fn remembered<K: std::hash::Hash + Eq>(
    known: &mut Known<K>,
    key: K,
    make: impl FnOnce() -> Result<Value>,
) -> Result<Arc<Value>> {
    if let Some(value) = known.get(&key) {
        return Ok(value.clone());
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
            row_sum: RowSum::default(),
            scales: ScaleTest::default(),
            variables: FxHashMap::default(),
            monomials: Known::default(),
            prefactors: Known::default(),
            bridges: Known::default(),
            divisors: Known::default(),
        }
    }

    /// Adds a task to the rows of its family. `watch` is told now and then how many bytes the task
    /// itself takes, and may end it.
    pub fn add(
        &mut self,
        task: &Task<'a>,
        routing: &Routing,
        rows: &Rows,
        watch: &dyn Fn(usize) -> Result<()>,
    ) -> Result<()> {
        let calculation = self.calculation;
        let context = Context {
            kinematics: &calculation.kinematics,
            routing,
            is_four_dimensional: calculation.is_four_dimensional,
            frame: calculation.frame(),
            is_odd: calculation.closings[task.closing].is_odd,
            xi_power: calculation.symbolics.xi_power,
            squares: &calculation.symbolics.squares,
            watch,
        };
        let (sites, choices) = calculation.sites(task);
        let name = task.integral.and_then(|term| term.integral.family.as_deref());
        let family = calculation.families.names().position(|own| Some(own) == name);
        for network in networks(&sites, choices) {
            let mut finder = Integrals { calculation, task, family, scales: &mut self.scales };
            let contracted =
                self.contractor.contract(&network, &context, &mut |above| finder.find(above))?;
            if !contracted.numerator.groups.is_empty() {
                let values = self.values_of_rests(task, &contracted)?;
                rows.add(contracted.numerator, values, &routing.scale, &mut self.row_sum);
            }
        }
        Ok(())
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
        for factor in &self.calculation.closings[task.closing].factors {
            let common_factor = self.algebra.scalar(&factor.common_factor)?;
            value = self.algebra.times(&value, &common_factor)?;
        }
        let tree = self
            .calculation
            .conjugate_tree(task)
            .map(|tree| (tree, &self.calculation.conjugate_rules));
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

    /// What each rest of a numerator is multiplied out to.
    fn values_of_rests(&mut self, task: &Task, contracted: &Contracted) -> Result<Vec<Value>> {
        let mut numbers = Vec::new();
        for variable in &contracted.variables {
            let next = self.variables.len() as u32;
            let known = self.variables.get(variable).copied();
            numbers.push(
                known.unwrap_or_else(|| *self.variables.entry(variable.clone()).or_insert(next)),
            );
        }
        let measure = self.measure(task)?;
        let mut values = Vec::new();
        let mut of_outcome = (usize::MAX, Value::ZERO);
        for rest in &contracted.numerator.rests {
            if of_outcome.0 != rest.outcome {
                let outcome = &contracted.outcomes[rest.outcome];
                let number = self.algebra.number(&outcome.number);
                let factor = self.algebra.times(&number, &measure)?;
                let prefactor = self.prefactor(task, outcome.prefactor)?;
                of_outcome = (rest.outcome, self.algebra.times(&prefactor, &factor)?);
            }
            let monomial = self.monomial(&contracted.variables, &numbers, &rest.powers)?;
            values.push(self.algebra.times(&monomial, &of_outcome.1)?);
        }
        Ok(values)
    }

    /// Adds up a row, and brings it to lowest terms. With `is_alone`, it is the whole result.
    pub fn finish(&mut self, row: Row, is_alone: bool) -> Fraction {
        self.algebra.simplify(row.into_value(&mut self.row_sum), is_alone)
    }
}

/// Finds the integrals of one task.
struct Integrals<'a> {
    calculation: &'a Calculation,
    task: &'a Task<'a>,
    /// The place of its family. A tree has none.
    family: Option<usize>,
    scales: &'a mut ScaleTest,
}

impl Integrals<'_> {
    /// The integral that a product of denominators in the numerator leaves. `None` if it vanishes.
    fn find(&mut self, in_numerator: &[i16]) -> Option<Integral> {
        let cut = self.task.measure.cut.map(|cut| cut.loops);
        let Some((term, family)) = self.task.integral.zip(self.family) else {
            return Some(Integral { powers: SmallVec::new(), cut });
        };
        let mut powers = SmallVec::<[i16; 16]>::from_slice(in_numerator);
        let mut sector = 0;
        for (power, &below) in powers.iter_mut().zip(&term.integral.powers).rev() {
            *power = below as i16 - *power;
            sector = sector << 1 | u128::from(*power > 0);
        }
        let Calculation { families, kinematics, .. } = self.calculation;
        let has_scale = self.scales.has_scale(families, family, sector, kinematics);
        has_scale.then_some(Integral { powers, cut })
    }
}
