//! The order of a UFO vertex's anticommuting legs, which defines its sign.
//!
//! A Lorentz structure multiplies a product of chains ψ̄ Γ ψ and has no Fermi sign of its own: in
//! FeynRules' four-quark models, the structures (2,1)(4,3) and (2,3)(4,1) have the same coupling.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::objects::{Class, Object, Objects, selected};
use super::package::Package;
use crate::error::{Error, Result};
use crate::model::loading::builder::Builder;
use crate::model::rules::{pairings, part_with};
use crate::model::{ParticleKind, Vertex};
use crate::syntax::Source;
use crate::syntax::python::Expression;

const LORENTZ: Class = Class("Lorentz", &["name", "spins", "structure"]);

pub(super) type Pairing = Vec<[u8; 2]>;

/// The Lorentz structures of `lorentz.py`. The file is only opened for rules, or for a vertex whose
/// fields do not tell how its fermions are paired.
pub(super) struct Structures<'a> {
    package: &'a Package<'a>,
    source: &'a OnceCell<Result<Source>>,
    objects: Option<Result<Objects<'a>>>,
    chains: FxHashMap<(usize, Vec<u8>), Vec<Pairing>>,
}

impl<'a> Structures<'a> {
    pub fn new(package: &'a Package<'a>, source: &'a OnceCell<Result<Source>>) -> Self {
        Self { package, source, objects: None, chains: FxHashMap::default() }
    }

    /// The pairings of the Lorentz structure that the `(colour, lorentz)` key selects.
    pub fn pairings(
        &mut self,
        builder: &mut Builder,
        object: &Object,
        key: &Expression,
        vertex: &Vertex,
    ) -> Result<Vec<Pairing>> {
        let particles = &builder.contents.particles;
        let at = |leg: u8| &particles[usize::from(vertex.legs[usize::from(leg)])];
        let is_spinor = |leg: &u8| at(*leg).kind != ParticleKind::Ghost;
        let is_dirac = |[a, b]: [u8; 2]| {
            at(a).is_antiparticle != at(b).is_antiparticle
                && [a, b].iter().all(|&leg| at(leg).kind != ParticleKind::Majorana)
        };
        let (chains, ghosts): (Pairing, Pairing) =
            vertex.pairs.iter().partition(|pair| pair.iter().any(is_spinor));
        let mut spinors: Vec<u8> = chains.iter().flatten().copied().filter(is_spinor).collect();
        spinors.sort_unstable();
        let with_ghosts = |chains: &[[u8; 2]]| [chains, &ghosts].concat();
        let mut doubt = None;
        let found = match chains[..] {
            _ if spinors.len() >= 4 => self.chains(object, key, spinors)?,
            [lone] if spinors.len() == 2 && !is_dirac(lone) => {
                let usual = vec![[spinors[1], spinors[0]]];
                self.chains(object, key, spinors).unwrap_or_else(|failure| {
                    doubt = Some(failure);
                    vec![usual]
                })
            }
            _ => vec![chains],
        };
        // A particle and an antiparticle are ψ̄ψ in any case: old models write `Identity(1,2)`.
        let barred_first = |[a, b]: [u8; 2]| {
            if is_dirac([a, b]) && at(b).is_antiparticle { [b, a] } else { [a, b] }
        };
        let ordered =
            |chains: &Pairing| with_ghosts(chains).into_iter().map(barred_first).collect();
        let found = found.iter().map(ordered).collect();
        if let Some(doubt) = doubt {
            builder.warn(|| doubt.with_help("the second fermion is taken as the barred one"));
        }
        Ok(found)
    }

    /// The name and the text of the structure that a key selects, or of its `part` with one pairing.
    pub fn written(
        &mut self,
        object: &Object,
        key: &Expression,
        part: Option<&[[u8; 2]]>,
    ) -> Result<[String; 2]> {
        let (_, structure) = self.find(object, key)?;
        let whole = structure.text("structure")?;
        let text = part.map_or(Some(whole.to_owned()), |pairs| part_with(whole, pairs));
        Ok([structure.text("name")?.to_owned(), text.ok_or_else(|| unpaired(structure))?])
    }

    fn find(&mut self, object: &Object, key: &Expression) -> Result<(usize, &Object<'a>)> {
        let reference = selected(object, "lorentz", key, 1)?;
        let structures = self.objects.get_or_insert_with(|| {
            let source = self.source.get_or_init(|| self.package.source("lorentz.py"));
            Objects::read(self.package, source.as_ref().map_err(Clone::clone)?, &LORENTZ)
        });
        let structures = structures.as_ref().map_err(Clone::clone)?;
        let index = structures.find(object.source, reference)?;
        Ok((index, &structures.all[index]))
    }

    fn chains(
        &mut self,
        object: &Object,
        key: &Expression,
        spinors: Vec<u8>,
    ) -> Result<Vec<Pairing>> {
        let (index, _) = self.find(object, key)?;
        let identity = (index, spinors.clone());
        if let Some(known) = self.chains.get(&identity) {
            return Ok(known.clone());
        }
        let (_, structure) = self.find(object, key)?;
        let found =
            pairings(structure.text("structure")?, &spinors).ok_or_else(|| unpaired(structure))?;
        self.chains.insert(identity, found.clone());
        Ok(found)
    }
}

fn unpaired(structure: &Object) -> Error {
    structure.source.error(structure.at, "cannot tell which fermions this Lorentz structure pairs")
}
