"""Form factors against open amplitudes, MadGraph's squares, FORM and known loops."""

import json
import random
import re
import shlex
import sys
from functools import cache
from pathlib import Path

import explicit
import mpmath
import numpy as np
import open_amplitude
import pytest
from loop_integrals import form_factors, terms_of
from precise_point import PrecisePoint
from test_amplitudes import SHARED, TREES, card, needs_shared, tree_flags
from test_compute import write_random_model

ON_SHELL = "--filter onshell,notadpole"
LOOP = f"--loops 1 {ON_SHELL}"
LIGHT = "--exclude s,c,b,t"
MASSLESS = "--mass f=0"

# Each has its flags, and for each leg its mass, or "-" if it is off its shell.
RANDOM_REQUESTS = [
    ("f F -> V A", "", "MF MF MV 0"),
    ("f F -> A A", MASSLESS, "0 0 0 0"),
    ("f f -> f f", "", "MF MF MF MF"),
    ("f F -> f F", MASSLESS, "0 0 0 0"),
    ("f F -> X X", "", "MF MF MX MX"),
    ("f X -> f X", MASSLESS, "0 MX 0 MX"),
    ("S -> f X", "", "MS MF MX"),
    ("V -> f F", "", "MV MF MF"),
    ("V -> f F", f"{MASSLESS} --legs s,0,0", "- 0 0"),
    ("V -> f F", f"{MASSLESS} --legs s,t,0", "- - 0"),
    ("V -> f F", f"{MASSLESS} --legs mv2,0,t", "MV 0 -"),
    ("A -> f F", "--legs s,mf2,t", "- MF -"),
    ("A -> f F", "--legs s,t,u", "- - -"),
    ("f A -> f", "--legs mf2,soft,mf2", "MF - MF"),
    ("f A -> f", "--legs s,soft,s", "- - -"),
    ("S -> V A", "", "MS MV 0"),
    ("V A -> V A", "", "MV 0 MV 0"),
    ("V S -> V S", "--legs s1,ms2,0,ms2", "- MS - MS"),
    ("f F -> A A S", MASSLESS, "0 0 0 0 MS"),
    ("S -> f F X X", "--exclude V,A --mass S=0 --mass X=0", "0 MF MF 0 0"),
    ("f X -> S S S", "--exclude V,A --mass S=0", "MF MX 0 0 0"),
    ("f F -> f F A", f"{MASSLESS} --exclude V,S,X", "0 0 0 0 0"),
]


def tensors_of(folder):
    return json.loads(Path(folder, "tensors.json").read_text())


def add_abbreviations(names, basis):
    names["abbreviation"] = cache(lambda number: names.tensor(basis["abbreviations"][number - 1]))


def entering_momenta(reaction, flags):
    """For each leg, what gives its momentum from the independent ones."""
    initial, final = (len(side.split()) for side in reaction.split("->"))
    signs = [1] * initial + [-1] * final

    def own(leg):
        def momentum(names):
            if f"p{leg + 1}" in names:
                return signs[leg] * names[f"p{leg + 1}"].vector
            if "soft" in flags:
                return -names["p1"].vector
            return -sum(own(other)(names) for other in range(len(signs)) if other != leg)

        return momentum

    return [own(leg) for leg in range(len(signs))]


@pytest.mark.parametrize("seed", range(3 * len(RANDOM_REQUESTS)))
def test_the_tensors_times_their_form_factors_are_the_open_amplitude(sh, seed):
    reaction, flags, masses = RANDOM_REQUESTS[seed % len(RANDOM_REQUESTS)]
    write_random_model(random.Random(seed), keeps_parity=seed // len(RANDOM_REQUESTS) == 2)
    if seed // len(RANDOM_REQUESTS) == 1:
        # With vector couplings alone, massless lines conserve helicity.
        text = re.sub(
            r"Vertex=\{(F,f,S|X,f,S|F,X,S)\}.*\n" if "X" not in reaction else "^$",
            "",
            Path("random.mdl").read_text(),
        )
        text = re.sub(r"Identity\(1,2\)\*\(P\(3,1\)-P\(3,2\)\)", "Gamma(3,1,-1)*ProjM(-1,2)", text)
        Path("random.mdl").write_text(
            text.replace("Identity(1,2)*Identity(3,4)", "Gamma(-1,1,2)*Gamma(-1,3,4)")
        )
    request = f"--model random.mdl --process '{reaction}' {flags} --xi-power 0"
    sh(f"grc amplitudes {request} -o open && cd open && form -q run.frm")
    dimension = "--dimension 4" if seed % 2 or reaction.count(" ") > 3 else ""
    sh(f"grc compute {request} {dimension} --format jsonl -o parts")

    names = explicit.Names(np.random.default_rng(seed))
    explicit.set_random_momenta(names, "open")
    basis = tensors_of("parts")
    add_abbreviations(names, basis)
    masses = [None if mass == "-" else mass for mass in masses.split()]
    explicit.set_waves(names, zip(entering_momenta(reaction, flags), masses), basis["references"])
    terms = [
        names.value(term["coefficient"]) * names.value(basis["tensors"][term["formfactor"] - 1])
        for term in terms_of("parts")
    ]
    expected = names.value(explicit.result_text("open"))
    assert abs(sum(terms) - expected) <= 1e-8 * sum(map(abs, terms)) + 1e-12


def has_form_factors(row):
    legs = shlex.split(row["flags"])[1].split()
    return len(legs) <= 6 and "y" not in legs


@pytest.mark.parametrize("name", [name for name, row in TREES.items() if has_form_factors(row)])
def test_form_factors_and_overlaps_give_madgraphs_square(sh, name):
    row = TREES[name]
    sh(f"grc compute {tree_flags(row)} --dimension 4 --format jsonl -o parts")
    sh(f"grc amplitudes {tree_flags(row)} -o open")
    momenta = np.array([leg.split() for leg in row["momenta"].split(";")], dtype=float)
    basis = tensors_of("parts")
    point = PrecisePoint(card(sh, row)[1], momenta, explicit.product_rules("open"), basis)

    amplitudes = mpmath.zeros(len(basis["tensors"]), len(basis["colors"]))
    for term in terms_of("parts"):
        for color, value in point.by_color(term["coefficient"]).items():
            amplitudes[term["formfactor"] - 1, color] = value
    spins = point.matrix(basis["spin_sums"], amplitudes.rows)
    colors = point.matrix(basis["color_sums"], amplitudes.cols)
    products = amplitudes.T * spins * amplitudes.conjugate()
    square = sum(
        products[a, b] * colors[a, b] for a in range(colors.rows) for b in range(colors.rows)
    )
    assert complex(square) == pytest.approx(float(row["value"]), rel=1e-8)


FORM_REQUESTS = [
    f"--model sm --process 'g g -> H' --loops 2 {ON_SHELL} --order QED=1 --exclude b",
    f"--model qcd --process 'g g -> g g' {LOOP} --mass all=0 --crossings",
    f"--model sm --process 'u u~ -> t t~' {LOOP} --order QED=0 --exclude b",
    f"--model sm --process 'u u -> u u' {LOOP} --order QED=0 --exclude b,t --crossings",
    "--model sm --process 'u u -> u u' --order QED=2 --exclude a",
    f"--model sm --process 'u d~ -> W+ a' {LOOP} --order QED=2 --opi",
    f"--model sm --process 'Z -> g g' {LOOP} --legs s,t,u --exclude b --gamma5 larin-loops",
    f"--model sm --process 'Z -> t t~' {LOOP} --order QED=1 --gamma5 larin",
    f"--model sm --process 'Z -> Z' --loops 2 --opi --order QED=2 --legs s,s {LIGHT}"
    " --gamma5 larin",
    "--model sm --process 't -> t' --loops 1 --opi --legs s,s",
    "--model qed --process 'e- A -> e-' --loops 1 --opi --legs s,soft,s",
    "--model random.mdl --process 'f F -> X X' --no-symmetries",
    "--model random.mdl --process 'f f -> f f' --dimension 4",
    "--model sm --process 'u d~ -> e+ ve g' --order QED=2",
]


@needs_shared
@pytest.mark.parametrize("flags", FORM_REQUESTS)
def test_form_finds_the_same_form_factors(sh, flags):
    sys.path.insert(0, str(SHARED / "tools"))
    from computecheck import value_of

    write_random_model(random.Random(3), keeps_parity=True)
    sh(f"grc amplitudes {flags} --form-factors -o form && cd form && form -q run.frm")
    sh(f"grc compute {flags} -o ours")
    expected, _ = value_of(Path("form"))
    assert expected != 0
    assert value_of(Path("ours")) == (expected, 0)
    assert Path("form/tensors.h").read_text() == Path("ours/tensors.h").read_text()


def test_form_reads_the_tensors_and_squares_with_them(sh):
    flags = "--model sm --process 'u u~ -> g g' --order QED=0"
    sh(f"grc compute {flags} --dimension 4 -o parts && grc compute {flags} --square -o square")
    sh(f"grc amplitudes {flags} --xi-power 0 -o open && cd open && form -q run.frm")
    head = "#-\n#include- process.h\n#include- tensors.h\n#include- result.h\n"
    tail = '.sort\n#write <../{}/result.h> "Local result = %e", {}\n.end\n'
    Path("parts/open.frm").write_text(head + "#call tensors\n" + tail.format("a", "result"))
    square = """#call numbercolors
        Bracket formfactor,color;
        .sort
        Local square = 0
        #do i = 1,`FORMFACTORS'
        #do a = 1,`COLORS'
          + result*conjugate(`i',`a')*result[formfactor(`i')*color(`a')]*(-1)
        #enddo
        #enddo
        ;
        id formfactor(fgx1?)*color(fgx2?)*conjugate(fgx3?,fgx4?) =
          spinsum(fgx1,fgx3)*colorsum(fgx2,fgx4);
        #call spinsums
        #call colorsums
        """
    Path("parts/square.frm").write_text(
        f"CFunction conjugate;\n{head}{square}{tail.format('b', 'square')}"
    )
    sh("mkdir a b && cd parts && form -q open.frm && form -q square.frm")

    names = explicit.Names(np.random.default_rng(1))
    explicit.set_random_momenta(names, "open")
    legs = zip(entering_momenta("u u~ -> g g", ""), "0000")
    explicit.set_waves(names, legs, tensors_of("parts")["references"])
    for found, expected in [("a", "open"), ("b", "square")]:
        found, expected = (names.value(explicit.result_text(own)) for own in (found, expected))
        assert found == pytest.approx(expected, rel=1e-9)


def near_four():
    return 4 - 2 * mpmath.mpf(10) ** -9


def test_gluon_fusion_has_its_known_function(sh):
    sh(f"grc compute --model sm --process 'g g -> H' {LOOP} --exclude b --format jsonl -o higgs")
    assert tensors_of("higgs")["tensors"] == ["-metric(lor1,lor2)"]
    for tau in [mpmath.mpf(1) / 8, mpmath.mpf(1) / 2]:
        invariants = {"mh2": str(4 * float(tau)), "mt2": 1, "mw2": 1}
        value = form_factors("higgs", invariants, near_four(), TF=0.5)[1]
        function = 2 * (tau + (tau - 1) * mpmath.asin(mpmath.sqrt(tau)) ** 2) / tau**2
        # The vertex is α_s m_H² A(τ) / 8πv, with v = 2 and in units of α_s / 4π.
        assert abs(value) == pytest.approx(tau * function, rel=1e-6)


def all_plus_amplitude(folder, color):
    """At one point, in units of the coupling to the fourth over 16π², and up to a phase."""
    momenta = np.array([[25, 0, 0, 25], [25, 0, 0, -25], [25, 24, 0, 7], [25, -24, 0, -7]], float)
    basis = tensors_of(folder)
    names = explicit.Names(random=None)
    names.update(
        {f"p{leg}": explicit.Vector(own) for leg, own in enumerate(momenta, 1)}, s=2500, t=-900
    )
    for (leg, reference), momentum in zip(basis["references"], momenta):
        in_plane = np.array([0, momentum[3], 0, -momentum[1]]) / 25
        vector = (in_plane + np.array([0, 0, 1j, 0])) / 2**0.5
        lowered = open_amplitude.METRIC @ names[reference].vector
        names[f"lor{leg}"] = explicit.Vector(
            vector - momentum * (vector @ lowered) / (momentum @ lowered)
        )
    # The form factors' double poles cancel in the sum, which has only the digits of the vectors.
    dimension = 4 - 2 * mpmath.mpf(10) ** -5
    values = form_factors(folder, {"s": 2500, "t": -900}, dimension, **color)
    terms = (value * names.value(basis["tensors"][number - 1]) for number, value in values.items())
    return abs(sum(terms))


def test_light_by_light_scattering_has_its_all_plus_amplitude(sh):
    sh(f"grc compute --model qed --process 'A A -> A A' {LOOP} --mass all=0 --format jsonl -o a")
    # It is 8α².
    assert all_plus_amplitude("a", {}) == pytest.approx(8, rel=1e-3)


def test_gluon_scattering_has_its_all_plus_amplitude(sh):
    flags = f"--model qcd --process 'g g -> g g' {LOOP} --mass all=0 --crossings"
    sh(f"grc compute {flags} --format jsonl -o a")
    one_order = {"Tr": lambda *legs: int(legs == (1, 2, 3, 4)), "Identity": lambda *_: 0}
    # The ordered amplitude is (N − n_f) / 3 for the coupling g / √2, and the model has one quark.
    found = all_plus_amplitude("a", {**one_order, "N": mpmath.mpf(5)})
    assert found == pytest.approx((5 - 1) / 3 * 4, rel=1e-3)


@pytest.mark.parametrize(
    ("flags", "invariants"),
    [
        ("--model qcd --process 'g g -> g g' --crossings", {"s": 7, "t": -2}),
        ("--model qcd --process 'q g -> q g' --crossings", {"s": 7, "t": -2}),
        ("--model qcd --process 'q q -> q q'", {"s": 7, "t": -2}),
    ],
)
def test_form_factors_do_not_depend_on_the_gauge(sh, flags, invariants):
    sh(f"grc compute {flags} {LOOP} --mass all=0 --xi-power 9 --format jsonl -o a")
    assert "xi" in Path("a/result.jsonl").read_text()
    colors = {name: lambda *legs: 1 + hash(legs) % 11 for name in ["T", "Tr", "Identity"]}
    feynman, other = (
        form_factors(
            "a", invariants, mpmath.mpf(43) / 10, xi=mpmath.mpf(xi), N=mpmath.mpf(3), **colors
        )
        for xi in [1, 3]
    )
    assert all(abs(other[number] / value - 1) < 1e-15 for number, value in feynman.items())
