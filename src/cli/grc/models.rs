//! `grc models`.

use crate::{Model, Particle, Vertex};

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
        "  {:20} {:24} {:9} {:>6} {:>6} {:>4} {:>8}  {:10} {}\n",
        "particle", "antiparticle", "type", "charge", "colour", "spin", "PDG", "mass", "width"
    );
    text.extend(particles.iter().map(|particle| particle_row(model, particle)));
    let [constants, of_fields, of_vertices] = model.function_names();
    for (what, names) in [
        ("constants", constants),
        ("properties of particles", of_fields),
        ("properties of vertices", of_vertices),
    ] {
        if !names.is_empty() {
            text += &format!("\n{what}: {}\n", names.join(", "));
        }
    }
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
    let spin = match particle.twice_spin() {
        Some(twice) if twice % 2 == 0 => (twice / 2).to_string(),
        Some(twice) => format!("{twice}/2"),
        None => "-".to_owned(),
    };
    let code = particle.pdg_code().map_or("-".to_owned(), |code| code.to_string());
    let [mass, width] = [particle.mass(), particle.width()].map(|mass| match mass {
        Some(mass) if mass.is_zero() && !["0", "ZERO"].contains(&mass.symbol()) => {
            format!("{}=0", mass.symbol())
        }
        Some(mass) => mass.symbol().to_owned(),
        None => "-".to_owned(),
    });
    let gauge = if particle.is_gauge_artefact() { "  (not in unitary gauge)" } else { "" };
    let kind = format!("{:?}", particle.kind());
    format!(
        "  {:20} {:24} {kind:9} {charge:>6} {:>6} {spin:>4} {code:>8}  {mass:10} {width}{gauge}\n",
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
