//! Larin's replacement of γ₅ by an ε tensor and antisymmetrised γ matrices, Phys. Lett. B303 (1993) 113.
//!
//! With our ε, which has a factor i, γ₅ = ε_μνρσ γ^μ γ^ν γ^ρ γ^σ / 24 and γ_μ γ₅ = ε_μνρσ γ^ν γ^ρ γ^σ / 6.

use super::structure::{Structure, chain, rational};
use crate::model::rules::{Gamma, Index, Tensor, move_gamma_five_to_end, summed_indices};

/// A rule without γ₅ in the chains whose rows are these legs, as bits.
pub(crate) fn in_larins_scheme(rule: &Structure, rows: u32) -> Structure {
    let mut sum = Structure::default();
    for (tensors, coefficient) in rule.terms() {
        let mut next_index = summed_indices(tensors) as u8;
        let mut product = Structure::from(coefficient.clone());
        for tensor in tensors {
            let factor = match tensor {
                Tensor::Chain(legs, gammas) if rows >> legs[0] & 1 == 1 => {
                    replaced_chain(*legs, gammas.clone(), &mut next_index)
                }
                _ => Structure::atom(tensor.clone()),
            };
            product = product * factor;
        }
        sum += &product;
    }
    sum
}

/// The rule is four-dimensional as the model states it, so γ₅ is first anticommuted to its end.
fn replaced_chain(legs: [u8; 2], mut gammas: Vec<Gamma>, next_index: &mut u8) -> Structure {
    let sign = rational(if move_gamma_five_to_end(&mut gammas) { -1 } else { 1 }, 1);
    let Some((Gamma::Five, before)) = gammas.split_last() else {
        return sign * chain(legs, &gammas);
    };
    let mut new_index = || {
        *next_index += 1;
        Index::Summed(*next_index - 1)
    };
    if let [Gamma::Vector(mu)] = *before {
        let [nu, rho, sigma] = [(); 3].map(|()| new_index());
        let epsilon = Structure::atom(Tensor::Epsilon([mu, nu, rho, sigma]));
        return sign * rational(1, 6) * epsilon * chain(legs, &[nu, rho, sigma].map(Gamma::Vector));
    }
    // Any other product is taken with γ₅ on both of its sides, which keeps the vertex Hermitian.
    let indices = [(); 4].map(|()| new_index());
    let five = indices.map(Gamma::Vector);
    let on_right = chain(legs, &[before, &five].concat());
    let on_left = chain(legs, &[&five, before].concat());
    let both = if before.len() % 2 == 1 { on_right - on_left } else { on_right + on_left };
    sign * rational(1, 48) * Structure::atom(Tensor::Epsilon(indices)) * both
}
