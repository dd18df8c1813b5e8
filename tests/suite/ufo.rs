//! UFO folders.

use feyngrc::{Bound, Generator, Model, Process};

use crate::common::{Folder, collect, count};
use crate::inputs::encodings;
use crate::signs::wick_sign;

/// A made-up model with the oddities that real ones have.
pub const FILES: [(&str, &str); 4] = [
    (
        "particles.py",
        r#"# -*- coding: latin-1 -*-  Møller
from __future__ import division
from object_library import all_particles, Particle
try:
    import propagators as Prop
except ImportError, error:
    print "no propagators", `error`
"""A docstring with Particle( in it."""
a = Particle(22, 'a', 'a', 3, 1, Param.ZERO, Param.ZERO, r'\gamma', '\\gamma', 0)
e__minus__ = Particle(pdg_code = 11, name = 'e-', antiname = 'e+', spin = 2, color = 1,
                      mass = Param.Me, texname = u'e^-', antitexname = 'e^+', charge = -3./3., Y = 0,)
e__plus__ = e__minus__.anti()
mu = Particle(name = 'mu' "-", antiname = 'mu' + '+', spin = 2, color = 1, charge = -1)
antimu = Particle(name = 'mu+', antiname = 'mu-', spin = 2, color = 1, charge = 1)
S = Particle(name = 'S', antiname = 'S', spin = 1, color = 1, charge = Param.unknown * 0)
"#,
    ),
    (
        "couplings.py",
        r#"import cmath, os.path as whatever
GC_1 = Coupling(name = 'GC_1', value = '-(ee*complex(0,1))' \
                '*2', order = {'QED':1})
GC_2 = Coupling(name = 'GC_2', value = {-1: 'a', 0: f(x, *y)[1:2]}, order = {'NP':2, 'QED':-1})
GC_3 = Coupling(name = 'GC_3', value = '''two
lines''' % (lambda x: x), order = {"NP": 1,})
GC_4 = Coupling(name = 'GC_4', value = 'unused', order = dict(QED=1))
"#,
    ),
    (
        "lorentz.py",
        r#"FFFF1 = Lorentz(name = 'FFFF1', spins = [2, 2, 2, 2], structure = 'Gamma(-1,2,-2)*Gamma(-1,4,-3)*ProjM(-3,3)*ProjM(-2,1)')
FFFF2 = Lorentz(name = 'FFFF2', spins = [2, 2, 2, 2], structure = 'ProjM(4,1)*ProjP(2,3)')
"#,
    ),
    (
        "vertices.py",
        r#"import particles as P
V_1 = Vertex(name = 'V_1', particles = [ P.e__plus__, P.e__minus__, P.a ], color = [ '1' ],
             lorentz = [ L.FFV1, L.FFV2, L.FFV3 ], couplings = {(0,0):C.GC_1, (0,1):C.GC_2, (0,2):C.GC_1})
V_2 = Vertex(name = 'V_2', particles = [ P.e__plus__, P.e__minus__, P.e__plus__, P.e__minus__ ], color = [ '1' ],
             lorentz = [ L.FFFF1, L.FFFF2 ], couplings = {(0,0):C.GC_3, (0,1):C.GC_3})
V_3 = Vertex(name = 'V_3', particles = [ P.e__plus__, P.e__minus__, P.antimu, P.mu ], color = [ '1' ],
             lorentz = [ L.FFFF1, L.FFFF2 ], couplings = {(0,0):C.GC_3, (0,1):C.GC_3})
V_4 = Vertex(name = 'V_4', particles = [ P.S, P.S, P.S, P.S, P.S, P.S, P.S, P.S ], couplings = {(0,0):C.GC_3})
"#,
    ),
];

pub fn ufo_folder() -> Folder {
    let folder = Folder::new();
    FILES.iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

fn summary(model: &Model) -> Vec<String> {
    let describe = |vertex: &feyngrc::Vertex| {
        format!("{} {:?} {:?}", vertex.name(), vertex.orders(), vertex.fermion_pairs())
    };
    model.vertices().iter().map(describe).collect()
}

#[test]
fn vertices_are_split_by_orders_and_by_pairing() {
    let folder = ufo_folder();
    let model = Model::load(folder.path("")).unwrap();
    assert_eq!(model.couplings(), ["QED", "NP"]);
    let expected = [
        "V_1 [1, 0] [[1, 0]]",
        "V_1 [-1, 2] [[1, 0]]",
        "V_2 [0, 1] [[1, 0], [3, 2]]",
        "V_2 [0, 1] [[3, 0], [1, 2]]",
        "V_3 [0, 1] [[1, 0], [3, 2]]",
        "V_3 [0, 1] [[3, 0], [1, 2]]",
        "V_4 [0, 1] []",
    ];
    assert_eq!(summary(&model), expected);
    assert!(model.warnings().is_empty());
    for (name, text) in FILES {
        for variant in encodings(&text.replace('"', "'")) {
            folder.write(name, variant);
            assert_eq!(summary(&Model::load(folder.path("")).unwrap()), expected, "{name}");
        }
    }
}

#[test]
fn graphs_have_the_right_orders_signs_and_sums() {
    let model = Model::load(ufo_folder().path("")).unwrap();
    let process = |reaction, loops| {
        Process::parse(&model, reaction).unwrap().set_loops(loops).unwrap().clone()
    };
    assert_eq!(count(&process("S S -> S S S S S S", 0)), 1);
    // One vertex of order 1 and one of order −1, either way round, in each of two channels.
    assert_eq!(count(process("e- e+ -> a a", 0).bound_order("QED", Bound::exactly(0)).unwrap()), 4);
    for mut process in [process("e- e+ -> e- e+", 2), process("->", 4), process("mu- -> mu-", 3)] {
        collect(&process, |graph| assert_eq!(graph.sfactor().signum(), wick_sign(graph, &model)));
        assert!(
            Generator::new(process.bound_order("QED", Bound::at_most(0)).unwrap())
                .unwrap()
                .verify()
                .unwrap()
                .passed()
        );
    }
    // Closing two legs of the contact vertex makes a loop with one pairing, and none with the other.
    let mut tadpole = process("e- -> e-", 1);
    tadpole.set_excluded(&["a", "mu-"]).unwrap();
    let mut loops = collect(&tadpole, |graph| graph.fermion_lines().len() - 1);
    loops.sort();
    assert_eq!(loops, [0, 1]);
}

#[test]
fn faults_name_the_file_the_line_and_the_construct() {
    for (file, good, bad, message) in [
        (3, "P.a ]", "P.b ]", "vertices.py:2:69: unknown Particle `b`"),
        (
            3,
            "(0,1):C.GC_2",
            "(0,1):C.GC_4",
            "couplings.py:7:58: the `order` of a Coupling must be a literal dictionary",
        ),
        (
            3,
            "V_4 = ",
            "for n in range(3):\n    V_4 = ",
            "vertices.py:9:5: this statement makes or changes a Vertex by running code",
        ),
        (
            3,
            "[ P.S, P.S, P.S, P.S, P.S, P.S, P.S, P.S ]",
            "[ P.S ] * 8",
            "vertices.py:8:40: the `particles` of a Vertex must be a literal list",
        ),
        (2, "ProjM(4,1)*", "", "lorentz.py:2:9: cannot tell which fermions"),
        (0, "charge = 1)", "charge = 1", "particles.py:14:18: this bracket has no closing `)`"),
    ] {
        let folder = ufo_folder();
        folder.write(FILES[file].0, FILES[file].1.replace(good, bad));
        let error = Model::load(folder.path("")).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
