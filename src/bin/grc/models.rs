//! `grc models`.

use feyngrc::{Model, Particle, Vertex};

pub fn list() -> String {
    Model::built_in().map(|(name, description)| format!("{name:10} {description}\n")).collect()
}

pub fn describe(model: &Model) -> String {
    let particles: Vec<&Particle> =
        model.particles().iter().filter(|particle| !particle.is_antiparticle()).collect();
    let mut text = format!(
        "model {}\ncouplings: {}\n\n{} particles\n",
        model.name(),
        model.couplings().join(", "),
        particles.len()
    );
    text += &format!(
        "  {:20} {:24} {:9} {:>6} {:>6}\n",
        "particle", "antiparticle", "type", "charge", "colour"
    );
    text.extend(particles.iter().map(|particle| particle_row(model, particle)));
    text += &format!("\n{} vertices, all legs incoming\n", model.vertices().len());
    text.extend(model.vertices().iter().map(|vertex| vertex_row(model, vertex)));
    text
}

fn particle_row(model: &Model, particle: &Particle) -> String {
    let names = |particle: &Particle| {
        particle
            .short_name()
            .map_or(particle.name().to_owned(), |short| format!("{} [{short}]", particle.name()))
    };
    let charge = match particle.charge() {
        Some((whole, 1)) => whole.to_string(),
        Some((top, bottom)) => format!("{top}/{bottom}"),
        None => "-".to_owned(),
    };
    let kind = format!("{:?}", particle.kind());
    format!(
        "  {:20} {:24} {kind:9} {charge:>6} {:>6}\n",
        names(particle),
        names(model.antiparticle(particle)),
        particle.color()
    )
}

fn vertex_row(model: &Model, vertex: &Vertex) -> String {
    let legs: Vec<&str> = model.legs(vertex).map(Particle::name).collect();
    let orders = model.couplings().iter().zip(vertex.orders()).filter(|(_, order)| **order != 0);
    let mut notes: Vec<String> =
        orders.map(|(coupling, order)| format!("{coupling}={order}")).collect();
    notes.extend((vertex.loops() > 0).then(|| format!("({}-loop counter term)", vertex.loops())));
    let pairs = vertex.fermion_pairs();
    notes.extend(
        pairs
            .iter()
            .filter(|_| pairs.len() > 1)
            .map(|[first, second]| format!("({} {})", first + 1, second + 1)),
    );
    format!("  {:8} {:44} {}\n", vertex.name(), legs.join(" "), notes.join(" "))
}
