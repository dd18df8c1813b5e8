//! The usual spellings of particles, for a name that a model does not have.

use super::Particle;
use super::names::Names;
use crate::error::Result;

/// The particles of the Standard Model: the PDG code, twice the spin, and the spellings in lower
/// case.
const USUAL: [(i64, u32, &str); 21] = [
    (1, 1, "d down"),
    (2, 1, "u up"),
    (3, 1, "s strange"),
    (4, 1, "c charm"),
    (5, 1, "b bottom"),
    (6, 1, "t top"),
    (11, 1, "e- e electron em eminus e⁻"),
    (-11, 1, "e+ positron ep eplus e⁺"),
    (12, 1, "ve nue nu_e nu-e νe ν_e"),
    (13, 1, "mu- mu muon muminus μ- μ μ⁻ µ- µ µ⁻"),
    (-13, 1, "mu+ muplus μ+ μ⁺ µ+ µ⁺"),
    (14, 1, "vm vmu numu nu_mu nu-mu νμ ν_μ"),
    (15, 1, "ta- tau- tau tauminus τ- τ τ⁻"),
    (-15, 1, "ta+ tau+ tauplus τ+ τ⁺"),
    (16, 1, "vt vtau nutau nu_tau nu-tau ντ ν_τ"),
    (21, 2, "g gluon"),
    (22, 2, "a photon gamma γ"),
    (23, 2, "z z0 z⁰"),
    (24, 2, "w+ wp wplus w-plus w⁺"),
    (-24, 2, "w- wm wminus w-minus w⁻"),
    (25, 0, "h higgs"),
];

/// With two Higgs doublets, `H` and `A` may mean the heavy scalar and the pseudoscalar.
const RIVALS: [(&str, i64); 2] = [("h", 35), ("a", 36)];
/// Superpartners have codes above this, and `~u` is then a squark.
const SUPERPARTNERS: i64 = 1_000_000;

const ANTI_ENDINGS: [&str; 5] = ["~", "-bar", "_bar", "bar", "\u{304}"];
const ANTI_BEGINNINGS: [&str; 4] = ["~", "anti-", "anti_", "anti"];

/// Finds a particle by the model's own names, or else by a usual spelling that only one can have.
pub(super) fn find(particles: &[Particle], names: &Names, name: &str) -> Result<usize> {
    let finder = ParticleFinder { particles, names };
    if !names.has(name)
        && let Some(found) = finder.usual(name).or_else(|| finder.conjugate(name))
    {
        return Ok(found);
    }
    names.find("particle", name)
}

struct ParticleFinder<'a> {
    particles: &'a [Particle],
    names: &'a Names,
}

/// The one particle that was found, or `None` if there are none or several.
fn only(mut found: impl Iterator<Item = usize>) -> Option<usize> {
    let first = found.next()?;
    found.all(|other| other == first).then_some(first)
}

impl ParticleFinder<'_> {
    fn places(&self, is_such: impl Fn(&Particle) -> bool) -> impl Iterator<Item = usize> {
        (0..self.particles.len()).filter(move |&place| is_such(&self.particles[place]))
    }

    fn anti(&self, place: usize) -> Option<usize> {
        Some(usize::from(self.particles[place].anti)).filter(|&anti| anti != place)
    }

    fn has_code(&self, is_such: impl Fn(i64) -> bool) -> bool {
        self.particles.iter().filter_map(Particle::pdg_code).any(is_such)
    }

    /// The particle that a usual spelling or a PDG code means.
    fn usual(&self, name: &str) -> Option<usize> {
        let name = name.to_lowercase();
        if RIVALS.iter().any(|&(letter, code)| name == letter && self.has_code(|own| own == code)) {
            return None;
        }
        let listed = || {
            let is_spelt_so =
                |spellings: &str| spellings.split(' ').any(|spelling| spelling == name);
            USUAL.iter().find(|(.., spellings)| is_spelt_so(spellings)).map(|&(code, ..)| code)
        };
        let code: i64 = name.parse().ok().or_else(listed)?;
        if self.has_code(|own| own == code) {
            return only(self.places(|particle| particle.pdg_code() == Some(code)));
        }
        let conjugates = self.spelt_as(code.wrapping_neg()).filter_map(|place| self.anti(place));
        only(self.spelt_as(code).chain(conjugates))
    }

    /// The particles with no code that are named as the one with this code is.
    fn spelt_as(&self, code: i64) -> impl Iterator<Item = usize> {
        let row = USUAL.iter().find(|&&(listed, ..)| listed == code);
        self.places(move |particle| {
            let Some(&(_, twice_spin, spellings)) = row else { return false };
            let is_coloured = (1..=6).contains(&code) || code == 21;
            let fits = particle.twice_spin().is_none_or(|own| own == twice_spin)
                && particle.kind.anticommutes() == (twice_spin == 1)
                && particle.details.color.is_none_or(|color| (color > 1) == is_coloured);
            // A single letter could be anything, unless the spin bears it out. A capital may be a bar.
            let is_telling = |name: &&str| {
                name.chars().count() > 1
                    || (particle.twice_spin().is_some() && !particle.is_antiparticle)
            };
            let is_listed =
                |name: &str| spellings.split(' ').any(|spelling| spelling == name.to_lowercase());
            particle.pdg_code().is_none()
                && fits
                && particle.names().filter(is_telling).any(is_listed)
        })
    }

    /// The antiparticle that a name such as `u~` or `anti-top` means.
    fn conjugate(&self, name: &str) -> Option<usize> {
        let has_superpartners =
            self.has_code(|code| (SUPERPARTNERS..3 * SUPERPARTNERS).contains(&code));
        let beginnings =
            ANTI_BEGINNINGS.iter().filter(|&&beginning| beginning != "~" || !has_superpartners);
        let stems = ANTI_ENDINGS
            .iter()
            .filter_map(|ending| name.strip_suffix(ending))
            .chain(beginnings.filter_map(|beginning| name.strip_prefix(beginning)));
        let particle = |stem: &str| {
            if self.names.has(stem) {
                self.names.find("particle", stem).ok()
            } else {
                self.usual(stem).filter(|_| stem.parse::<i64>().is_err())
            }
        };
        let found =
            stems.filter_map(particle).filter(|&place| !self.particles[place].is_antiparticle);
        only(found.filter_map(|place| self.anti(place)))
    }
}
