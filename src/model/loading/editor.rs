//! Builds a model, or changes one, from a program.

use super::builder::Builder;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::particle::parse_charge;
use crate::model::{
    Dialect, Mass, Model, ModelOptions, Particle, ParticleId, ParticleKind, Vertex,
};
use crate::syntax::{Source, expression};

/// A particle for a [`ModelEditor`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewParticle {
    /// The name of the particle.
    pub name: String,
    /// The type of its field.
    pub kind: ParticleKind,
    /// The name of its antiparticle, if that is another one.
    pub antiparticle: Option<String>,
    /// The symbol of its mass, or `0`.
    pub mass: Option<String>,
    /// Its electric charge, as in `-1/3`. Vertices must conserve it if all their legs have one.
    pub charge: Option<String>,
    /// The dimension of its colour representation.
    pub color: Option<u32>,
    /// Whether it is a Goldstone boson. A scalar with the mass of a vector that has none must say.
    pub is_goldstone: Option<bool>,
}

impl NewParticle {
    /// A particle that is its own antiparticle, and of which nothing else is known.
    pub fn new(name: &str, kind: ParticleKind) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            antiparticle: None,
            mass: None,
            charge: None,
            color: None,
            is_goldstone: None,
        }
    }
}

/// Builds a model, or changes a copy of one. It makes the same checks as the readers of model files.
///
/// ```
/// use feyngrc::{Generator, Model, NewParticle, ParticleKind, Process};
///
/// let mut editor = Model::load("qed")?.edit()?;
/// editor.add_particle(&NewParticle::new("axion", ParticleKind::Scalar))?;
/// editor.add_vertex(&["e+", "e-", "axion"], &[("Y", 1)], 0, None)?;
/// let mut process = Process::parse(&editor.finish()?, "e- e+ -> e- e+")?;
/// assert_eq!(Generator::new(process.set_loops(0)?)?.count()?, 4);
/// # Ok::<(), feyngrc::Error>(())
/// ```
pub struct ModelEditor {
    builder: Builder,
    dialect: Dialect,
}

impl Model {
    /// An editor that begins with a copy of this model.
    pub fn edit(&self) -> Result<ModelEditor> {
        let mut editor =
            ModelEditor::new(&format!("{} (edited)", self.name().trim_end_matches(" (edited)")));
        let contents = &mut editor.builder.contents;
        contents.couplings = self.couplings().to_vec();
        contents.attributes = self.0.attributes.clone();
        contents.ufo = self.0.ufo.clone();
        contents.built_ins.clone_from(&self.0.built_ins);
        editor.builder.options = self.0.options.clone();
        editor.dialect = self.dialect().unwrap_or(Dialect::Mdl);
        editor.fill(self.particles(), self.vertices(), |_| true)?;
        Ok(editor)
    }
}

impl ModelEditor {
    /// An editor for a new model, which has no particles yet.
    pub fn new(name: &str) -> Self {
        let mut builder = Builder::default();
        builder.contents.name = name.to_owned();
        Self { builder, dialect: Dialect::Mdl }
    }

    /// Adds the particles that are kept, and the vertices that have only those.
    fn fill(
        &mut self,
        particles: &[Particle],
        vertices: &[Vertex],
        is_kept: impl Fn(ParticleId) -> bool,
    ) -> Result<()> {
        let mut ids = vec![None; particles.len()];
        for (id, particle) in
            (0..).zip(particles).filter(|&(id, particle)| id <= particle.anti && is_kept(id))
        {
            let anti = (particle.anti != id).then(|| particles[usize::from(particle.anti)].clone());
            let new = self.builder.add_particle(particle.clone(), anti)?;
            ids[usize::from(particle.anti)] = Some(new + particle.anti - id);
            ids[usize::from(id)] = Some(new);
        }
        for vertex in vertices {
            if let Some(legs) = vertex.legs.iter().map(|&leg| ids[usize::from(leg)]).collect() {
                self.builder.push_vertex(Vertex { legs, ..vertex.clone() })?;
            }
        }
        Ok(())
    }

    fn ids(&self, names: &[&str]) -> Result<Vec<ParticleId>> {
        names.iter().map(|name| self.builder.particle_id(name)).collect()
    }

    /// Adds a particle with its antiparticle.
    pub fn add_particle(&mut self, new: &NewParticle) -> Result<&mut Self> {
        let mut particle = Particle::new(&new.name, new.kind);
        let charge = |text: &String| {
            parse_charge(text)
                .ok_or_else(|| Error::input(format!("`{text}` is not a charge, such as -1/3")))
        };
        let details = &mut particle.details;
        details.charge = new.charge.as_ref().map(charge).transpose()?;
        details.color = new.color;
        details.mass = new.mass.as_deref().map(Mass::named);
        details.twice_spin = Some(new.kind.twice_spin());
        if let Some(is_goldstone) = new.is_goldstone {
            particle.declare_goldstone(is_goldstone)?;
            let answer = if is_goldstone { "Yes" } else { "No" };
            particle.details.attributes.push(("Goldstone".to_owned(), answer.to_owned()));
        }
        let anti = new
            .antiparticle
            .as_ref()
            .filter(|name| **name != new.name)
            .map(|name| particle.conjugate(name));
        self.builder.add_particle(particle, anti)?;
        Ok(self)
    }

    /// Adds a vertex with these incoming particles, or a counter term if it has `loops`. A coupling
    /// that the model lacks is added. With no orders and one coupling, it has the usual order in that.
    pub fn add_vertex(
        &mut self,
        legs: &[&str],
        orders: &[(&str, i32)],
        loops: u32,
        name: Option<&str>,
    ) -> Result<&mut Self> {
        let legs = self.ids(legs)?;
        let couplings = &self.builder.contents.couplings;
        if loops as usize > limits::LOOPS
            || orders.iter().any(|&(_, order)| i64::from(order).abs() > limits::VERTEX_ORDER)
        {
            let loops = limits::LOOPS;
            let order = limits::VERTEX_ORDER;
            return Err(Error::input(format!(
                "a vertex has at most {loops} loops, and an order of at most {order}"
            )));
        } else if orders.is_empty() && couplings.len() > 1 {
            return Err(Error::input(format!(
                "give the vertex its orders in {}",
                couplings.join(", ")
            )));
        }
        let usual = if orders.is_empty() { legs.len() as i16 - 2 + 2 * loops as i16 } else { 0 };
        let mut own = vec![usual; couplings.len()];
        for &(coupling, order) in orders {
            let index = self
                .builder
                .contents
                .couplings
                .iter()
                .position(|known| known == coupling)
                .unwrap_or(own.len());
            if index == own.len() {
                self.builder.add_coupling(coupling)?;
                own.push(0);
            }
            own[index] = order as i16;
        }
        let vertices = &self.builder.contents.vertices;
        let free = (vertices.len() + 1..)
            .map(|number| format!("V{number}"))
            .find(|name| vertices.iter().all(|vertex| vertex.name != *name));
        let vertex = self.builder.vertex(name.or(free.as_deref()), legs, own, loops as u8)?;
        if name.is_none() && self.builder.has_vertex_like(&vertex) {
            return Err(Error::input("this vertex repeats one of the model")
                .with_help("if both are meant, give the new one a name"));
        }
        self.builder.push_vertex(vertex)?;
        Ok(self)
    }

    /// States the colour tensors of the vertex that was added last, as a UFO writes them.
    pub fn set_colors(&mut self, tensors: &[&str]) -> Result<&mut Self> {
        let last = self.builder.contents.vertices.last_mut();
        let vertex = last.ok_or_else(|| Error::input("there is no vertex to give a colour"))?;
        vertex.colors.clear();
        for tensor in tensors {
            vertex.add_color(tensor);
        }
        Ok(self)
    }

    /// Gives the vertex that was added last its Feynman rule, so that amplitudes can be made with it.
    ///
    /// The rule is a sum of terms, each a Lorentz structure times a coupling times a colour tensor.
    /// They are written as in a `.mdl`, with the legs counted from 1. Each list has one entry for
    /// each term, or one for all. `colors` may be empty if the legs fix the tensor.
    ///
    /// ```
    /// use feyngrc::{Model, NewParticle, ParticleKind};
    ///
    /// let mut editor = Model::load("qed")?.edit()?;
    /// editor.add_particle(&NewParticle::new("axion", ParticleKind::Scalar))?;
    /// editor.add_vertex(&["e+", "e-", "axion"], &[("Y", 1)], 0, None)?;
    /// editor.set_rule(&["Gamma5(1,2)"], &["y"], &[])?;
    /// assert!(editor.finish()?.to_mdl()?.contains("Gamma5(1,2)"));
    /// # Ok::<(), feyngrc::Error>(())
    /// ```
    pub fn set_rule(
        &mut self,
        lorentz: &[&str],
        couplings: &[&str],
        colors: &[&str],
    ) -> Result<&mut Self> {
        let last = self.builder.contents.vertices.last_mut();
        let vertex = last.ok_or_else(|| Error::input("there is no vertex to give a rule"))?;
        if lorentz.is_empty() || couplings.is_empty() {
            return Err(Error::input("a rule needs both a Lorentz structure and a coupling"));
        }
        let mut lists = vec![("Lorentz", lorentz), ("Coupling", couplings)];
        if !colors.is_empty() {
            lists.push(("Color", colors));
        }
        let terms = lorentz.len().max(couplings.len()).max(colors.len());
        for &(_, formulas) in &lists {
            if ![1, terms].contains(&formulas.len()) {
                return Err(Error::input(
                    "a rule's Lorentz structures, couplings and colours must each have one entry, or one for each term",
                ));
            }
            for formula in formulas {
                if let Err(cause) = expression::parse(formula) {
                    return Err(Error::input(format!(
                        "cannot read `{formula}` in a rule: {cause}"
                    )));
                }
            }
        }
        vertex.terms.clear();
        if !colors.is_empty() {
            vertex.colors.clear();
        }
        for (keyword, formulas) in lists {
            vertex.attributes.retain(|(own, _)| !own.eq_ignore_ascii_case(keyword));
            vertex.attributes.push((keyword.to_owned(), format!("{{{}}}", formulas.join(","))));
        }
        Ok(self)
    }

    /// Removes particles, with their antiparticles and their vertices.
    pub fn remove_particles(&mut self, names: &[&str]) -> Result<&mut Self> {
        let ids = self.ids(names)?;
        let (particles, vertices) = self.builder.take_all();
        self.fill(&particles, &vertices, |id| {
            !ids.contains(&id) && !ids.contains(&particles[usize::from(id)].anti)
        })?;
        Ok(self)
    }

    /// Removes each vertex that has these incoming particles, in any order. There must be one.
    pub fn remove_vertices(&mut self, legs: &[&str]) -> Result<&mut Self> {
        let mut ids = self.ids(legs)?;
        ids.sort_unstable();
        let vertices = &mut self.builder.contents.vertices;
        if vertices.extract_if(.., |vertex| vertex.sorted_legs() == ids).count() == 0 {
            return Err(Error::input(format!(
                "the model has no vertex with the legs {}",
                legs.join(", ")
            )));
        }
        Ok(self)
    }

    /// Adds a group of particles, as [`ModelOptions::define`] does.
    pub fn define(&mut self, definition: &str) -> Result<&mut Self> {
        ModelOptions::define(&mut self.builder.options, definition)?;
        Ok(self)
    }

    /// The model. It must have a particle.
    pub fn finish(self) -> Result<Model> {
        if self.builder.contents.particles.is_empty() {
            return Err(Error::input("the model has no particles"));
        }
        self.builder.finish(&Source::new("", ""), self.dialect)
    }
}
