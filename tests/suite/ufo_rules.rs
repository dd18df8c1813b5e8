//! The directions and signs of UFO vertices, against what physics demands of them.

use feyngrc::{Model, Process};

use crate::common::{Folder, collect};

fn process(folder: &Folder, reaction: &str) -> Process {
    let mut process = Process::parse(&Model::load(folder.path("m")).unwrap(), reaction).unwrap();
    process.set_loops(0).unwrap();
    process
}

/// Each tree's fermion chains, by their external legs, with its sign. Contact graphs come apart.
fn signs(folder: &Folder, reaction: &str) -> [Vec<(Vec<[usize; 2]>, i64)>; 2] {
    let graphs = collect(&process(folder, reaction), |graph| {
        let ends = |line: &feyngrc::FermionLine| [line.nodes[0], *line.nodes.last().unwrap()];
        (
            graph.nodes().len() == 5,
            graph.fermion_lines().iter().map(ends).collect(),
            graph.sfactor(),
        )
    });
    [false, true].map(|contact| {
        let chosen = graphs.iter().filter(|graph| graph.0 == contact);
        let mut signs: Vec<_> = chosen.cloned().map(|(_, chains, sign)| (chains, sign)).collect();
        signs.sort();
        signs
    })
}

/// A contact term is the exchange of a heavy scalar, so the two have one sign for the same chains.
#[test]
fn a_contact_term_has_the_sign_of_the_exchange_that_it_stands_for() {
    const S: &[&str] = &["Identity(2,1)"];
    let (straight, crossed) = ("Identity(2,1)*Identity(4,3)", "Identity(2,3)*Identity(4,1)");
    let folder = Folder::new();
    for (yukawas, legs, structures, reactions) in [
        (
            ["F f s", "H h s"],
            "F f F f",
            &[straight, crossed][..],
            &["f f -> f f", "f F -> f F"][..],
        ),
        (["F f s", "H h s"], "H f F h", &[crossed], &["f h -> f h", "F h -> h F", "f F -> H h"]),
        // Old models write the indices of a unit matrix the other way round.
        (["F f s", "H h s"], "F f H h", &["Identity(1,2)*Identity(4,3)"], &["f h -> f h"]),
        // Majorana fields, on the row of a chain and on its column.
        (["F x s", "y f s"], "F f y x", &[crossed], &["f x -> f y", "f F -> x y", "x y -> f F"]),
        (["x y s", "F f s"], "x f F y", &[crossed], &["f x -> f y", "f F -> y x"]),
        // A charge-conjugated field in each chain.
        (["f h s", "F H s"], "f H F h", &[crossed], &["f h -> f h", "f F -> h H"]),
    ] {
        let vertices = [("A", yukawas[0], S), ("B", yukawas[1], S), ("C", legs, structures)];
        folder.write_ufo("m", "f/F:2 h/H:2 x/x:2 y/y:2 s/s:1", &vertices);
        for reaction in reactions {
            let [exchanges, contacts] = signs(&folder, reaction);
            assert!(!contacts.is_empty() && contacts == exchanges, "{legs}: {reaction}");
        }
    }
}

#[test]
fn identical_fermions_in_a_contact_term_anticommute() {
    let folder = Folder::new();
    let both = ["Gamma(-1,2,1)*Gamma(-1,4,3)", "Gamma(-1,2,3)*Gamma(-1,4,1)"];
    folder.write_ufo("m", "f/F:2", &[("C", "F f F f", &both)]);
    let [_, contacts] = signs(&folder, "f f -> f f");
    assert_eq!(contacts.iter().map(|(_, sign)| sign).collect::<Vec<_>>(), [&-1, &1]);
}

/// χ̄₂ Γ χ₁ is the same operator in whichever order a model lists the two fields.
#[test]
fn the_sign_of_a_majorana_vertex_follows_its_indices() {
    let folder = Folder::new();
    let sign = |legs, structure| {
        folder.write_ufo("m", "x/x:2 y/y:2 v/v:3", &[("V", legs, &[structure])]);
        collect(&process(&folder, "x -> y v"), |graph| graph.sfactor())
    };
    assert_eq!(sign("x y v", "Gamma(3,2,1)"), sign("y x v", "Gamma(3,1,2)"));
    assert_eq!(sign("x y v", "Gamma(3,2,1)")[0], -sign("y x v", "Gamma(3,2,1)")[0]);
    assert!(
        folder
            .run(r#"grc --model m --process "x -> y v" --format jsonl -o -"#)
            .contains(r#""pairs":[[1,0]]"#)
    );
}

/// The barred spinor of a structure belongs to the fermion that leaves.
#[test]
fn the_listed_particles_leave_the_vertex_in_their_order() {
    let folder = Folder::new();
    let vertices: [(_, _, &[_]); 3] = [
        ("Decay", "T b G", &["ProjM(2,1)"]),
        ("Capture", "B t g", &["ProjP(2,1)"]),
        ("Reordered", "G T b", &["ProjP(3,2)"]),
    ];
    folder.write_ufo("m", "t/T:2 b/B:2 G/g:1", &vertices);
    let found = collect(&process(&folder, "t -> b G"), |graph| {
        let node = graph.nodes().last().unwrap();
        (node.vertex.unwrap().name().to_owned(), node.legs)
    });
    assert_eq!(
        found,
        [("Decay".to_owned(), vec![0, 1, 2]), ("Reordered".to_owned(), vec![2, 0, 1])]
    );
}
