//! `grc models`.

use super::args::ModelsArgs;
use super::console::{Console, print};
use crate::options::LoadingOptions;
use crate::{Mass, Model, Particle, Result, Vertex};

pub fn run(args: &ModelsArgs) -> Result<()> {
    let mut console = Console::new(false);
    let Some(name) = &args.name else {
        let has_flags = args.loading != LoadingOptions::default();
        console.note_idle(&[("a flag for UFO models", has_flags)], "no model is named");
        return print(list_built_in());
    };
    console.note_idle(&[("--rules", args.loading.rules == Some(true))], "only jsonl has the rules");
    let model = Model::load_with(name, &args.loading.model_options(&[])?)?;
    console.show_remarks_of(&model);
    print(describe(&model))
}

fn list_built_in() -> String {
    Model::built_in().map(|(name, description)| format!("{name:10} {description}\n")).collect()
}

/// A table of the particles, and one of the vertices.
fn describe(model: &Model) -> String {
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
    let mass = mass_column(particle.mass());
    let width = mass_column(particle.width());
    let gauge = if particle.is_gauge_artefact() { "  (not in unitary gauge)" } else { "" };
    let kind = format!("{:?}", particle.kind());
    format!(
        "  {:20} {:24} {kind:9} {charge:>6} {:>6} {spin:>4} {code:>8}  {mass:10} {width}{gauge}\n",
        names(particle),
        names(model.antiparticle(particle)),
        particle.color()
    )
}

/// The name of a particle, with its short name in brackets.
fn names(particle: &Particle) -> String {
    match particle.short_name() {
        Some(short) => format!("{} [{short}]", particle.name()),
        None => particle.name().to_owned(),
    }
}

fn mass_column(mass: Option<&Mass>) -> String {
    match mass {
        Some(mass) if mass.is_zero() && !["0", "ZERO"].contains(&mass.symbol()) => {
            format!("{}=0", mass.symbol())
        }
        Some(mass) => mass.symbol().to_owned(),
        None => "-".to_owned(),
    }
}

fn vertex_row(model: &Model, vertex: &Vertex) -> String {
    let legs: Vec<&str> = model.legs(vertex).map(Particle::name).collect();
    let mut notes = Vec::new();
    for (coupling, &order) in model.couplings().iter().zip(vertex.orders()) {
        if order != 0 {
            notes.push(format!("{coupling}={order}"));
        }
    }
    if vertex.loops() > 0 {
        notes.push(format!("({}-loop counter term)", vertex.loops()));
    }
    // With one pair of fermions there is no doubt which legs are joined.
    if vertex.fermion_pairs().len() > 1 {
        for [first, second] in vertex.fermion_pairs() {
            notes.push(format!("({} {})", first + 1, second + 1));
        }
    }
    format!("  {:8} {:44} {}\n", vertex.name(), legs.join(" "), notes.join(" "))
}
