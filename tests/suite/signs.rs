//! Signs against a Wick contraction that moves anticommuting fields one place at a time.

use fastrand::Rng;
use feyngrc::{Graph, Model, Particle, ParticleKind};

use crate::common::{ALL, Case, block, cases, collect, process};

/// A field, as the line that it is contracted by and whether it stands at that line's `to`.
type Field = (usize, bool);

/// The fields at a node, in the model's order. Equal legs take line ends in ascending order.
fn fields_at(graph: &Graph, model: &Model, index: usize) -> Vec<Field> {
    let (node, lines) = (graph.nodes().nth(index).unwrap(), graph.lines().collect::<Vec<_>>());
    let Some(vertex) = node.vertex else {
        return vec![(node.legs[0], lines[node.legs[0]].to == index)];
    };
    let mut fields: Vec<Field> = Vec::new();
    for (&number, leg) in node.legs.iter().zip(model.legs(vertex)) {
        let line = lines[number];
        let leaves = line.from == index
            && model.antiparticle(line.particle.unwrap()).name() == leg.name()
            && !fields.contains(&(number, false));
        assert!(
            leaves || (line.to == index && line.particle.unwrap().name() == leg.name()),
            "a leg has the wrong particle"
        );
        fields.push((number, !leaves));
    }
    fields
}

pub fn wick_sign(graph: &Graph, model: &Model) -> i64 {
    let particles: Vec<&Particle> = graph.lines().map(|line| line.particle.unwrap()).collect();
    let mut product: Vec<Field> =
        (0..graph.externals()).rev().flat_map(|leg| fields_at(graph, model, leg)).collect();
    product.retain(|&(line, _)| particles[line].kind().anticommutes());
    for (index, node) in graph.nodes().enumerate().skip(graph.externals()) {
        let fields = fields_at(graph, model, index);
        product.extend(
            node.vertex
                .unwrap()
                .fermion_pairs()
                .as_flattened()
                .iter()
                .map(|&leg| fields[usize::from(leg)]),
        );
    }
    // ψ is the field that the particle enters.
    contract(
        product
            .into_iter()
            .map(|(line, is_at_end)| (line as u32, is_at_end != particles[line].is_antiparticle()))
            .collect(),
    )
}

/// Contracts fields, each given as its line and whether it is ψ. ⟨ψ ψ̄⟩ is positive.
pub fn contract(mut product: Vec<(u32, bool)>) -> i64 {
    let mut sign = 1;
    while !product.is_empty() {
        let (line, is_psi) = product.remove(0);
        let passed = product.iter().position(|&(other, _)| other == line).unwrap();
        product.remove(passed);
        sign *= if (passed % 2 == 0) == is_psi { 1 } else { -1 };
    }
    sign
}

#[test]
fn signs_are_those_of_the_wick_contraction() {
    let (mut negative, mut with_majorana, mut with_four) = (0, 0, 0);
    for seed in 0..cases(3000) {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::random(rng, 4, 4);
        let extra = rng
            .choice(["countert=No;", "countert=Yes;", "Expand=No;", "Symmetrize={Initial, Final};"])
            .unwrap();
        let process = block(
            &case.model,
            &format!("{} Tadpole=Yes; extself=Yes; selfe=Yes; {extra}", case.statements()),
        )
        .unwrap();
        collect(&process, |graph| {
            assert_eq!(
                graph.sfactor().signum(),
                wick_sign(graph, &case.model),
                "seed {seed}, graph {}",
                graph.number()
            );
            negative += u32::from(graph.sfactor() < 0);
            with_majorana += u32::from(
                graph.lines().any(|line| line.particle.unwrap().kind() == ParticleKind::Majorana),
            );
            with_four +=
                u32::from(graph.nodes().any(|node| {
                    node.vertex.is_some_and(|vertex| vertex.fermion_pairs().len() > 1)
                }));
        });
    }
    assert!(
        negative > 500 && with_majorana > 500 && with_four > 500,
        "{negative} {with_majorana} {with_four}"
    );
}

#[test]
fn dirac_signs_follow_from_the_fermion_lines() {
    for (model, reaction, loops) in
        [("qcd", "q q -> q q", 2), ("all", "e- e+ -> e- e+", 1), ("qcd", "g -> g", 3)]
    {
        collect(&process(model, reaction, loops), |graph| {
            let (closed, open): (Vec<_>, Vec<_>) =
                graph.fermion_lines().into_iter().partition(|line| line.closed);
            let ends: Vec<usize> =
                open.iter().flat_map(|line| [line.nodes[0], *line.nodes.last().unwrap()]).collect();
            let inversions: usize = (0..ends.len())
                .map(|at| ends[..at].iter().filter(|&&earlier| earlier > ends[at]).count())
                .sum();
            assert_eq!(graph.sfactor() < 0, (closed.len() + inversions) % 2 == 1);
        });
    }
}

#[test]
fn the_order_of_a_dirac_vertex_s_legs_does_not_matter() {
    let signs = ["E, e, A", "A, e, E", "e, A, E"].map(|legs| {
        let text = format!("Order=Q; Particle=A; Antiparticle=A; PType=Vector; Pend; Particle=e; Antiparticle=E; PType=Fermion; Pend; Vertex={{{legs}}}; Q=1; Vend; Mend;");
        let model = Model::parse("qed", &text).unwrap();
        collect(&block(&model, &format!("Initial={{e, E}}; Final=A; Loop=2; {ALL}")).unwrap(), |graph| graph.sfactor())
    });
    assert!(signs[0].contains(&-1) && signs[0].contains(&1));
    assert!(signs[0] == signs[1] && signs[0] == signs[2]);
}

/// Exchanging two identical external fermions must turn a graph into minus the other.
#[test]
fn majorana_exchange_graphs_have_opposite_signs() {
    let model = Model::parse("susy", "[e, E, -] [s, S, +] [x, x, -] [E, x, s] [x, e, S]").unwrap();
    let mut signs =
        collect(&block(&model, "Initial={e, E}; Final={x, x}; Loop=0;").unwrap(), |graph| {
            graph.sfactor()
        });
    signs.sort();
    assert_eq!(signs, [-1, 1]);
}

/// Exchanging two neighbouring anticommuting legs of a vertex turns its sign, whatever their types.
#[test]
fn ghosts_between_fermions_keep_the_model_s_order() {
    let sign = |legs: &str, ghost: &str| {
        let text = format!(
            "Order=G; Particle=q; Antiparticle=Q; PType=Fermion; Pend; Particle=c; Antiparticle=C; PType={ghost}; Pend; Vertex={{{legs}}}; G=2; Vend; Mend;"
        );
        let model = Model::parse("m", &text).unwrap();
        collect(&block(&model, "Initial={q, c}; Final={q, c}; Loop=0;").unwrap(), |graph| {
            graph.sfactor()
        })[0]
    };
    for (legs, expected) in
        [("C Q c q", 1), ("C c Q q", -1), ("Q C c q", -1), ("Q C q c", 1), ("q c C Q", -1)]
    {
        assert_eq!([sign(legs, "Ghost"), sign(legs, "Fermion")], [expected; 2], "{legs}");
    }
}
