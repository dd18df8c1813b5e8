"""γ₅ along open lines, in closed loops, and in Larin's scheme."""

import json
import sys
from pathlib import Path

import mpmath
import pytest
from loop_integrals import form_factors, terms_of
from test_amplitudes import SHARED, needs_shared
from test_form_factors import LIGHT, LOOP, ON_SHELL
from two_loop_vertices import integrals_of

EPSILON = mpmath.mpf(10) ** -12
NEAR_FOUR = 4 - 2 * EPSILON
WEAK = {"sw": mpmath.mpf(3) / 5, "cw": mpmath.mpf(4) / 5}
AXION = """Order={Q,Y};
Particle=P; Antiparticle=Particle; PType=Scalar; Color=1; Massless; Pend;
Particle=A; Antiparticle=Particle; PType=Vector; Color=1; Massless; Pend;
Particle=f; Antiparticle=F; PType=Fermion; Color=1; Massless; Pend;
Vertex={F,f,A}; Q=1; Lorentz="Gamma(3,1,2)"; Coupling="1j*e"; Vend;
Vertex={F,f,P}; Y=1; Lorentz="Gamma5(1,2)"; Coupling="y"; Vend;
Mend;
"""


def computed(sh, flags, folder):
    sh(f"grc compute --model sm {flags} --format jsonl -o {folder}")
    return folder


def quark_form_factor(dimension):
    """At s = −1, in units of C_F g² / (4π)^(D/2)."""
    eps, gamma = 2 - dimension / 2, mpmath.gamma
    common = gamma(1 + eps) * gamma(1 - eps) ** 2 / gamma(1 - 2 * eps)
    return -common * (2 - eps + 2 * eps**2) / (eps**2 * (1 - 2 * eps))


def corrections(sh, flags, invariants, dimension):
    """Each form factor at one loop of QCD over that of the tree."""
    tree = form_factors(computed(sh, flags, "tree"), invariants, dimension, **WEAK)
    loop = form_factors(computed(sh, f"{flags} {LOOP}", "loop"), invariants, dimension, **WEAK)
    assert {number for number, value in loop.items() if abs(value) > 1e-20} == set(tree)
    return [1j * loop[number] / value for number, value in sorted(tree.items())]


def test_drell_yan_through_a_w_is_the_tree_times_the_quark_form_factor(sh):
    dimension = mpmath.mpf(43) / 10
    flags = "--process 'u d~ -> e+ ve' --order QED=2"
    ratios = corrections(sh, flags, {"s": -1, "t": 3, "mw2": 5}, dimension)
    assert len(ratios) == 4
    assert all(abs(ratio / quark_form_factor(dimension) - 1) < 1e-30 for ratio in ratios)


def test_in_larins_scheme_the_axial_form_factor_needs_a_finite_factor(sh):
    flags = "--process 'Z -> u u~' --order QED=1 --legs s,0,0 --gamma5 larin"
    vector, axial = corrections(sh, flags, {"s": -1}, NEAR_FOUR)
    assert abs(vector / quark_form_factor(NEAR_FOUR) - 1) < 1e-30
    # Z₅ = 1 − 4 C_F α_s / 4π makes the two equal.
    assert abs(axial - 4 - vector) < 1e-9
    header = json.loads(Path("loop/result.jsonl").read_text().splitlines()[0])
    assert header["gamma5"] == "larin"


def test_in_larins_scheme_a_pseudoscalar_vertex_needs_a_finite_factor(sh):
    Path("axion.mdl").write_text(AXION)
    flags = "--model axion.mdl --process 'P -> f F' --legs s,0,0 --xi-power 0 --format jsonl"
    flags += " --opi --order Y=1"
    ratios = []
    for scheme in ["anticommuting", "larin"]:
        for loops in [0, 1]:
            sh(f"grc compute {flags} --gamma5 {scheme} --loops {loops} -o a{loops} --overwrite")
        (tree,), (loop,) = (
            form_factors(f"a{loops}", {"s": -1}, NEAR_FOUR).values() for loops in [0, 1]
        )
        ratios.append(1j * loop / tree)
    assert abs(ratios[1] - 8 - ratios[0]) < 1e-9


def test_a_z_on_its_shell_does_not_decay_to_two_photons(sh):
    flags = f"--process 'Z -> a a' {LOOP} --fermion-loops t=1 --exclude b"
    assert "--gamma5 larin" in sh(f"! grc compute --model sm {flags} 2>&1")
    invariants = {"mz2": 2, "mt2": 1}
    on_shell = computed(sh, f"{flags} --gamma5 larin-loops", "on")
    assert all(
        abs(own) < 1e-8 for own in form_factors(on_shell, invariants, NEAR_FOUR, **WEAK).values()
    )
    off_shell = computed(sh, f"{flags} --gamma5 larin-loops --legs s,0,0", "off")
    values = form_factors(off_shell, {"s": 2, "mt2": 1}, NEAR_FOUR, **WEAK)
    assert sum(abs(own) > 1e-3 for own in values.values()) == 1


def test_the_anomaly_has_no_two_loop_correction(sh):
    flags = "--process 'Z -> a a' --opi --order QED=3 --fermion-loops u=1 --legs s,0,0 --xi-power 0"
    flags += " --gamma5 larin"
    one = form_factors(computed(sh, f"{flags} --loops 1", "one"), {"s": -1}, NEAR_FOUR, **WEAK)
    ((number, anomaly),) = [(number, own) for number, own in one.items() if abs(own) > 1e-6]
    computed(sh, f"{flags} --loops 2", "two")
    two = form_factors("two", {"s": -1}, NEAR_FOUR, integrals_of(terms_of("two")), **WEAK)
    assert abs(1j * two[number] / anomaly - 4) < 1e-8


FORWARD = "--loops 2 --tadpole=no --extself=no --square"
TAU_DECAY = f"--process 'ta- -> ta-' {FORWARD} --cut 'vt e- ve~' --gauge unitary"
NO_SCHEME_NEEDED = [
    f"--process 'W+ -> W+' --loops 2 --order QED=2 --opi {LIGHT} --legs s,s --project transverse",
    f"--process 'Z -> u u~' --loops 2 --order QED=1 {ON_SHELL} --exclude d,s,c,b,t --legs s,0,0"
    " --project dirac --xi-power 0",
    f"--process 'u d~ -> e+ ve' {LOOP} --order QED=2 --square",
    f"--process 'u u~ -> u u~' {LOOP} --order QED=2 --exclude a,W+ --filter onepi --square",
    f"--process 'u d~ -> t b~' {LOOP} --order QED=2 --square",
    "--process 'u d~ -> W+ g g' --order QED=1 --xi-power 0 --project five.h",
    f"--process 'u d~ -> W+ g g' {LOOP} --order QED=1 --opi --lines g=1 --mass all=0 --mass W+=m2"
    " --project five.h",
    f"--process 'u d~ -> u d~' {FORWARD} --order QED=2 {LIGHT} --cut 'W+ g g'",
    TAU_DECAY,
    f"{TAU_DECAY} --dimension 4",
    f"--process 'g g -> Z Z' {LOOP} --exclude H,b,t,d,s --opi --form-factors",
    f"--process 'u u -> u u' {LOOP} --order QED=2 --exclude a --project mine.h",
]


@needs_shared
@pytest.mark.parametrize("flags", NO_SCHEME_NEEDED)
def test_ordinary_processes_need_no_flag_and_form_agrees(sh, flags):
    sys.path.insert(0, str(SHARED / "tools"))
    from computecheck import value_of

    Path("mine.h").write_text(
        "Multiply chain(spin1,spin3,g5,lora,p1,p2)*chain(spin2,spin4,lorb)*e_(lora,lorb,p3,p2);\n"
    )
    Path("five.h").write_text("Multiply chain(spin1,spin2,p3)*p4(lor3)*p1(lor4)*p2(lor5);\n")
    sh(f"grc amplitudes --model sm {flags} -o form && cd form && form -q run.frm")
    sh(f"grc compute --model sm {flags} -o ours")
    expected, _ = value_of(Path("form"))
    assert expected != 0
    assert value_of(Path("ours")) == (expected, 0)
    has_header = [
        Path(own, "result.h").read_text().startswith("* gamma5: anticommuting\n")
        for own in ["form", "ours"]
    ]
    assert has_header == ["--dimension 4" not in flags] * 2


def test_with_a_scheme_of_ones_own_form_stops_at_the_triangle(sh):
    flags = "--model sm --process 'Z -> g g' --loops 1 --opi --fermion-loops t=1"
    assert "needs a scheme" in sh(f"! grc amplitudes {flags} -o a 2>&1")
    sh(f"grc amplitudes {flags} --gamma5 manual -o a")
    assert "needs a scheme" in sh("cd a && ! form run.frm")
