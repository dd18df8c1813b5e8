//! The additive quantum numbers that every vertex of a model conserves.

use super::{Model, ParticleId};

/// A Mersenne prime, the modulus of all numbers here.
const PRIME: u64 = (1 << 61) - 1;

/// One number for each particle: a generic combination of every conserved quantum number.
pub(crate) struct ConservedNumbers(Vec<u64>);

impl ConservedNumbers {
    /// Whether the incoming particles break no conservation law. If they break one, no graph has
    /// them as its legs.
    pub fn balance(&self, legs: impl IntoIterator<Item = ParticleId>) -> bool {
        total(&self.0, legs) == 0
    }
}

fn total(numbers: &[u64], legs: impl IntoIterator<Item = ParticleId>) -> u64 {
    legs.into_iter().fold(0, |sum, leg| (sum + numbers[usize::from(leg)]) % PRIME)
}

fn times(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

/// Finds the conserved numbers by Gaussian elimination. It starts with one law for each particle
/// that has an antiparticle, and each vertex eliminates one law that it breaks.
pub(crate) fn conserved_numbers(model: &Model) -> ConservedNumbers {
    // The elimination is cubic. Particles past this many share laws, which only loses some.
    const MOST_LAWS: usize = 256;
    let count = model.particles().len();
    let mut laws: Vec<Vec<u64>> = Vec::new();
    let antiparticles =
        model.particles().iter().enumerate().filter(|(_, particle)| particle.is_antiparticle);
    for (index, (id, particle)) in antiparticles.enumerate() {
        if index < MOST_LAWS {
            laws.push(vec![0; count]);
        }
        let law = &mut laws[index % MOST_LAWS];
        law[id] = PRIME - 1;
        law[usize::from(particle.anti)] = 1;
    }
    for vertex in model.vertices() {
        let breach = |law: &[u64]| total(law, vertex.legs.iter().copied());
        let Some(broken) = laws.iter().position(|law| breach(law) != 0) else { continue };
        let pivot = laws.swap_remove(broken);
        let scale = breach(&pivot);
        for law in &mut laws {
            let share = breach(law);
            if share != 0 {
                for (number, &other) in law.iter_mut().zip(&pivot) {
                    *number = (times(*number, scale) + PRIME - times(other, share)) % PRIME;
                }
            }
        }
    }
    const GENERIC: u64 = 0x1234_5678_9abc_def1;
    let combined =
        |id: usize| laws.iter().fold(0, |sum, law| (times(sum, GENERIC) + law[id]) % PRIME);
    ConservedNumbers((0..count).map(combined).collect())
}
