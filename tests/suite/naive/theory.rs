//! Random small models.

use fastrand::Rng;

use super::Label;

#[derive(Clone, Debug, PartialEq)]
pub struct Interaction {
    pub name: String,
    pub legs: Vec<usize>,
    pub orders: Vec<i16>,
    pub loops: u32,
}

impl Interaction {
    pub fn weight(&self) -> i32 {
        self.legs.len() as i32 - 2 + 2 * self.loops as i32
    }

    pub fn sorted_legs(&self) -> Vec<usize> {
        let mut legs = self.legs.clone();
        legs.sort();
        legs
    }

    pub fn label(&self) -> Label {
        let name = if self.loops == 0 { self.name.clone() } else { String::new() };
        Label::Vertex { name, loops: self.loops, orders: self.orders.clone() }
    }
}

/// Particle n is named `fn`.
#[derive(Clone, Debug)]
pub struct Theory {
    /// Each particle's `PType` and antiparticle.
    pub particles: Vec<(&'static str, usize)>,
    pub vertices: Vec<Interaction>,
    /// Unused particles that make the model too large for dense tables.
    pub padding: usize,
}

impl Theory {
    pub fn anti(&self, particle: usize) -> usize {
        self.particles[particle].1
    }

    pub fn anticommutes(&self, particle: usize) -> bool {
        !["Scalar", "Vector"].contains(&self.particles[particle].0)
    }

    /// A real scalar and up to two more fields, with up to `most_fermions` at a vertex.
    pub fn random(rng: &mut Rng, most_fermions: usize) -> Self {
        let mut theory = Self {
            particles: vec![("Scalar", 0)],
            vertices: Vec::new(),
            padding: if rng.u8(..4) == 0 { 63 } else { 0 },
        };
        for _ in 0..rng.usize(..3) {
            let kinds = [
                ("Vector", false),
                ("Scalar", true),
                ("Fermion", true),
                ("Fermion", true),
                ("Ghost", true),
                ("Majorana", false),
            ];
            let ((kind, has_anti), id) = (rng.choice(kinds).unwrap(), theory.particles.len());
            theory.particles.push((kind, id + usize::from(has_anti)));
            theory.particles.extend(has_anti.then_some((kind, id)));
        }
        let wanted = rng.usize(2..=5);
        while theory.vertices.len() < wanted {
            let (count, loops) = rng
                .choice([
                    (3, 0),
                    (3, 0),
                    (3, 0),
                    (3, 0),
                    (4, 0),
                    (4, 0),
                    (5, 0),
                    (1, 1),
                    (2, 1),
                    (3, 1),
                ])
                .unwrap();
            let mut legs: Vec<usize> =
                (0..count).map(|_| rng.usize(..theory.particles.len())).collect();
            // Mostly conserved flavours, or few processes would have any graph.
            for pair in (1..count).step_by(2).filter(|_| rng.u8(..4) > 0).collect::<Vec<_>>() {
                legs[pair] = theory.anti(legs[pair - 1]);
            }
            rng.shuffle(&mut legs);
            let total = count as i16 - 2 + 2 * loops as i16;
            let first = if rng.bool() { total } else { rng.i16(0..=total) };
            let vertex = Interaction {
                name: format!("V{}", theory.vertices.len() + 1),
                legs,
                orders: vec![first, total - first],
                loops,
            };
            let fermions = vertex.legs.iter().filter(|&&leg| theory.anticommutes(leg)).count();
            let repeats = theory.vertices.iter().any(|known| {
                loops > 0
                    && known.sorted_legs() == vertex.sorted_legs()
                    && known.orders == vertex.orders
            });
            if fermions % 2 == 0 && fermions <= most_fermions && !repeats {
                theory.vertices.push(vertex);
            }
        }
        theory
    }

    /// One real scalar with one vertex of each kind among `vertices`.
    pub fn of_kinds(vertices: &[Interaction]) -> Self {
        let kinds: std::collections::BTreeSet<_> =
            vertices.iter().map(|vertex| (vertex.legs.len(), vertex.loops)).collect();
        let vertex = |(legs, loops)| Interaction {
            name: String::new(),
            legs: vec![0; legs],
            orders: Vec::new(),
            loops,
        };
        Self {
            particles: vec![("Scalar", 0)],
            vertices: kinds.into_iter().map(vertex).collect(),
            padding: 0,
        }
    }

    pub fn mdl(&self) -> String {
        let mut text = "Order={A, B};\n".to_owned();
        text.extend((0..self.padding).map(|index| {
            format!("Particle=unused{index}; Antiparticle=Particle; PType=Scalar; Pend;\n")
        }));
        for (id, (kind, anti)) in
            self.particles.iter().enumerate().filter(|&(id, &(_, anti))| id <= anti)
        {
            text += &format!("Particle=f{id}; Antiparticle=f{anti}; PType={kind}; Pend;\n");
        }
        let mut seen = std::collections::BTreeSet::new();
        for (place, Interaction { legs, orders, .. }) in self.vertices.iter().enumerate() {
            text += &format!("Vertex={{{}}}; A={}; B={}; ", names(legs), orders[0], orders[1]);
            // A vertex that may repeat another needs a name.
            let mut sorted = legs.clone();
            sorted.sort_unstable();
            if !seen.insert((sorted, *orders)) {
                text += &format!("FName=V{}; ", place + 1);
            }
            text += "Vend;\n";
        }
        text + "Mend;\n"
    }

    /// Up to `most` external particles, as (initial, final).
    pub fn random_externals(&self, rng: &mut Rng, most: usize) -> (Vec<usize>, Vec<usize>) {
        let mut incoming: Vec<usize> = Vec::new();
        let count = rng.usize(..=most);
        while incoming.len() < count {
            let vertex = &self.vertices[rng.usize(..self.vertices.len())];
            let particle = vertex.legs[rng.usize(..vertex.legs.len())];
            incoming.push(particle);
            incoming
                .extend((incoming.len() < count && rng.u8(..3) > 0).then(|| self.anti(particle)));
        }
        rng.shuffle(&mut incoming);
        let outgoing = incoming.split_off(rng.usize(..=count));
        (incoming, outgoing.into_iter().map(|particle| self.anti(particle)).collect())
    }
}

pub fn names(particles: &[usize]) -> String {
    particles.iter().map(|particle| format!("f{particle}")).collect::<Vec<_>>().join(", ")
}
