"""`grc amplitudes` through FORM, against MadGraph's squares and known loops."""

import csv
import json
import os
import re
import runpy
import shlex
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy
import open_amplitude
import pytest
import sympy
from conftest import ROOT

SHARED = ROOT.parent / "shared"
MODELS = SHARED / "ufo" / "models"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data are not here")


def table(name):
    path = SHARED / "amplitudes" / name
    return (
        list(csv.DictReader(path.open(), delimiter="\t", quoting=csv.QUOTE_NONE))
        if path.exists()
        else []
    )


DELTA = sympy.Symbol("delta")
TREES = {row["name"]: row for row in table("trees.tsv")}
SELF_ENERGIES = {
    "gluon": ("g -> g", "transverse", -1),
    "ghost": ("c-g -> c-g", "scalar", -1),
    "quark": ("q -> q", "vector", 1),
    "photon": ("A -> A", "transverse", -1),
    "electron": ("e- -> e-", "vector", 1),
    "phi": ("phi -> phi", "scalar", -1),
}


def result(folder="a"):
    """`result.h` for SymPy. A name in square brackets loses them, and `[1-xi]` is `x`."""
    text = re.sub(r"\s|\\", "", Path(folder, "result.h").read_text()).partition("=")[2].rstrip(";")
    text = text.replace("[1-xi]", "x").replace("^", "**").replace("i_", "I").replace("pi_", "pi")
    text = re.sub(r"\[(\w+)\]", r"\1", re.sub(r"\[sqrt\((\w+)\)\]", r"sqrt(\1)", text))
    names = {name: sympy.Symbol(name) for name in ["N", "D", "S"]}
    ones = dict.fromkeys(["crossing", "Identity"], lambda *_: 1)
    return sympy.parse_expr(text, {**names, **ones, "den": lambda it: 1 / it})


def amplitude(sh, flags, form="form"):
    sh(f"grc amplitudes {flags} -o a --overwrite && cd a && {form} run.frm")
    return result()


def tree_flags(row):
    card = SHARED / "amplitudes" / row["card"]
    return f"--model {MODELS / row['model']} --restrict {card} {row['flags']}"


def point_flags(row):
    return f"{tree_flags(row)} --square --at {shlex.quote(row['momenta'])}"


def total(text):
    return float(Fraction(re.sub(r"[\s\\]", "", re.findall(r"\btotal\s*=([^;]*);", text)[-1])))


def card(sh, row):
    """The header of the row's `jsonl`, and the values of the symbols."""
    header = json.loads(sh(f"grc {tree_flags(row)} --rules --format jsonl -o -").splitlines()[0])
    values = {it["name"]: complex(*it["number"]) for it in header["parameters"] if it.get("number")}
    values |= {f"{name.lower()}2": value**2 for name, value in values.items() if name[0] in "Mm"}
    terms = (term for it in header["vertices"] for term in it["terms"])
    return header, values | {it["coupling"]: complex(*it["number"]) for it in terms}


@pytest.mark.parametrize("name", [name for name, row in TREES.items() if int(row["graphs"]) > 30])
def test_open_amplitudes_of_large_trees_have_madgraphs_squares(sh, name):
    row = TREES[name]
    sh(f"grc amplitudes {tree_flags(row)} --dimension 4 --xi-power 0 --split 100 -o a")
    sh("cd a && form run.frm")
    header, values = card(sh, row)
    initial, final = (side.split() for side in shlex.split(row["flags"])[1].split("->"))
    mass = {it["name"]: values.get(it["mass"]["symbol"], 0).real for it in header["particles"]}
    masses = [mass[leg] for leg in initial + final]
    momenta = numpy.array([leg.split() for leg in row["momenta"].split(";")], dtype=float)
    gluons = [number for number, leg in enumerate(initial + final, 1) if leg == "g"]
    text = Path("a/result.h").read_text()
    found = open_amplitude.square(text, momenta, masses, gluons, len(initial), values)
    assert found == pytest.approx(float(row["value"]), rel=1e-8)


@needs_shared
def test_a_point_in_pieces_has_madgraphs_square(sh):
    row = TREES["heft_hgg"]
    sh(f"grc amplitudes {point_flags(row)} --split 7 -o a")
    sh("make -j2 -C a")
    assert total(Path("a/sum.log").read_text()) == pytest.approx(float(row["value"]), rel=1e-9)


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, row in TREES.items()
        if row["also_in_feynman_gauge"] == "yes" and int(row["graphs"]) < 8
    ],
)
def test_feynman_gauge_gives_the_same_squares(sh, name):
    row = TREES[name]
    flags = point_flags(row).replace("unitary", "feynman")
    text = sh(f"grc amplitudes {flags} -o a && cd a && form run.frm")
    assert total(text) == pytest.approx(float(row["value"]), rel=1e-9)


def test_squares_are_the_textbook_ones(sh):
    s, t, e, g, n, tf = sympy.symbols("s t e g N TF")
    u = -s - t
    bhabha = amplitude(sh, '--model qed --process "e- e+ -> e- e+" --mass all=0 --square')
    expected = 8 * e**4 * ((s**2 + u**2) / t**2 + 2 * u**2 / (s * t) + (t**2 + u**2) / s**2)
    assert sympy.cancel(bhabha - expected) == 0
    gluons = amplitude(sh, '--model qcd --process "g g -> g g" --square --xi-power 2').subs(
        {n: 3, tf: Fraction(1, 2)}
    )
    assert (
        sympy.cancel(gluons - 256 * g**4 * 9 / 2 * (3 - t * u / s**2 - s * u / t**2 - s * t / u**2))
        == 0
    )
    flags = '--model qcd --process "q q-bar -> g g" --mass all=0 --square'
    quarks = amplitude(sh, flags, "tform -w2").subs({n: 3, tf: Fraction(1, 2)})
    assert (
        sympy.cancel(quarks - 36 * g**4 * (t**2 + u**2) * (32 / (27 * t * u) - 8 / (3 * s**2))) == 0
    )


@needs_shared
@pytest.mark.parametrize(
    "name",
    ["mssm_n1n3", "mssm_gogo", "ew_eeww", "f4_uuuu", "mssm_uususu", "rs_ggtt", "qed_compton"],
)
def test_symbolic_squares_have_madgraphs_values(sh, name):
    """With the card's numbers in the result."""
    row = TREES[name]
    sh(f"grc amplitudes {tree_flags(row)} --square -o a && cd a && form run.frm")
    values = card(sh, row)[1]
    p1, p2, p3, _ = (
        sympy.Matrix([float(x) for x in leg.split()]) for leg in row["momenta"].split(";")
    )
    values |= {
        key: float((q.T * sympy.diag(1, -1, -1, -1) * q)[0])
        for key, q in [("s", p1 + p2), ("t", p1 - p3)]
    }
    values |= {
        "N": 3,
        "TF": 0.5,
        "i_": 1j,
        "pi_": float(sympy.pi),
        "den": lambda x: 1 / x,
        "root": lambda x: x**0.5,
    }
    text = re.sub(r"\s|\\", "", Path("a/result.h").read_text()).partition("=")[2].rstrip(";")
    text = re.sub(
        r"\[(\w+)~?\*\]", r"\1.conjugate()", re.sub(r"\[sqrt\((\w+)\)\]", r"root(\1)", text)
    )
    terms = re.split(
        r"(?<=[\w)])(?=[+-](?![^(]*\)))", re.sub(r"\[(\w+)~?\]", r"\1", text).replace("^", "**")
    )
    assert sum(eval(term, values) for term in terms) == pytest.approx(float(row["value"]), rel=1e-7)


SELF_ENERGY_CASES = sorted({(it["field"], it["model"], it["loops"]) for it in table("loops.tsv")})


def check_self_energy(sh, case, command):
    """The command gets the flags in place of `{}`, and must leave its result in the folder `a`."""
    field, model, loops = case
    sh(re.search(r"(?ms)^cat > massless.py.*?^EOF$", (ROOT / "docs" / "beta.md").read_text())[0])
    reaction, projector, sign = SELF_ENERGIES[field]
    flags = f'--model {model} --process "{reaction}" --loops {loops} --opi --legs s,s --mass all=0'
    sh(command.format(f"{flags} --project {projector} -o a"))
    difference = runpy.run_path("massless.py")["self_energy"]("a")
    for row in (it for it in table("loops.tsv") if (it["field"], it["model"], it["loops"]) == case):
        expected = f"{row['colour']}*({row['coefficient']})".replace("^", "**")
        difference[row["master"]] -= sign * sympy.parse_expr(expected)
    assert all(sympy.cancel(it) == 0 for it in difference.values())


@needs_shared
@pytest.mark.parametrize("case", SELF_ENERGY_CASES, ids="-".join)
def test_self_energies_are_exact_in_the_dimension_and_the_gauge(sh, case):
    check_self_energy(sh, case, "grc amplitudes {} && cd a && form run.frm")
    listed = set(Path("a/integrals.txt").read_text().split())
    assert listed == {
        f"F1[{it}]"
        for it in re.findall(
            r"family\(F1,([^)]*)\)", "".join(Path("a/result.h").read_text().split())
        )
    }


def one_loop(expression, products, order):
    """Does the integrals of a family of three lines, as a series in t, with a mass of 1.

    `products` are those of p1 and p2. It leaves out i Gamma(3 - D/2) / (4 pi)^(D/2).
    """
    d, t, k, *x = sympy.symbols("D t k1 x:3")
    lines = re.findall(r'\["([^"]*)", "?(\w+)', Path("a/config/integralfamilies.yaml").read_text())
    shifts = [sympy.sympify(line) * sympy.sympify(line).coeff(k) - k for line, _ in lines]
    heavy = sum(own for own, (_, mass) in zip(x, lines) if mass != "0")
    pairs = (
        x[i] * x[j] * sympy.expand((shifts[i] - shifts[j]) ** 2).subs(products)
        for i in range(3)
        for j in range(i)
    )
    # F is a square, the heavy lines' parameters or all, plus t times a monomial.
    small = sympy.expand(sum(x) * heavy - sum(pairs) - heavy**2)
    assert small.subs(t, 0) == 0

    def rising(base, n):
        return sympy.Mul(*(base + i for i in range(n))) / sympy.Mul(
            *(base - i for i in range(1, 1 - n))
        )

    def value(_, *powers):
        # A line's power may be negative, so each is moved off the integers by `delta`.
        total, a, result = sum(powers), [power + DELTA for power in powers], 0
        light = sum(own for own, it in zip(a, x) if not heavy.has(it))
        for n in range(order + 1):
            [(raised, number)] = sympy.Poly((-small / t) ** n, *x).terms()
            term = number * t**n / sympy.factorial(n) * rising(3 - d / 2, total - 3 + n)
            term *= sympy.prod(rising(own, more) for own, more in zip(a, raised))
            weight = sum(a) - light + 2 * n
            if light == 0:
                term /= rising(1 + 3 * DELTA, total + 2 * n - 1)
            else:
                # The Beta function of the light line's parameter, over Gamma(weight).
                term /= rising(d - 2 * total + weight - 2 * n - 2 * DELTA, light - DELTA)
                term /= rising(1 + 2 * DELTA, weight - 2 * DELTA - 1)
            result += term
        return (-1) ** total * sympy.cancel(result).subs(DELTA, 0)

    return sympy.cancel(expression.replace(sympy.Function("family"), value))


def test_schwingers_term(sh):
    flags = '--model qed --process "e- A -> e-" --loops 1 --opi --legs m2,t,m2 --mass e-=m2'
    d, t, e, p1, p2 = sympy.symbols("D t e p1 p2")
    pauli = amplitude(sh, f"{flags} --project pauli --xi-power 0").subs("m2", 1)
    series = one_loop(pauli, {p1**2: 1, p2**2: t, p1 * p2: -t / 2}, 2)
    # The tree is -i e, so this is 2 e^2 / (4 pi)^2, which is alpha / 2 pi.
    assert sympy.cancel(sympy.I * series / (-sympy.I * e)).subs(t, 0).subs(d, 4) == 2 * e**2


@needs_shared
def test_a_top_loop_couples_the_higgs_to_transverse_photons(sh):
    flags = (
        f'--model {MODELS}/sm --restrict default --process "a a -> H" --loops 1 --opi --legs 0,0,t'
    )
    flags += " --fermion-loops t=1 --mass all=m2 --mass a=0"
    t, p1, p2 = sympy.symbols("t p1 p2")

    def contracted(tensor):
        Path("p.h").write_text(f"Multiply {tensor};\n")
        found = amplitude(sh, f"{flags} --project p.h").subs("m2", 1)
        return one_loop(found, {p1**2: 0, p2**2: 0, p1 * p2: t / 2}, 4)

    def is_small(series):
        return all(series.diff(t, n).subs(t, 0) == 0 for n in range(4))

    assert is_small(contracted("p1(lor1)*p2(lor2)")) and is_small(contracted("p1(lor1)*p1(lor2)"))
    assert not is_small(contracted("d_(lor1,lor2)"))


def test_pieces_are_done_once_and_a_missing_one_is_noticed(sh):
    flags = (
        '--model qcd --process "q -> q" --loops 2 --opi --legs s,s --mass all=0 --project vector'
    )
    whole = amplitude(sh, flags)
    sh(f"grc amplitudes {flags} --split 2 -o b && make -j2 -C b")
    assert sympy.expand(result("b") - whole) == 0
    Path("b/piece.2.h").unlink()
    assert subprocess.run(["form", "sum.frm"], cwd="b", capture_output=True, check=False).returncode
    assert sh("make -C b").count("-d PIECE") == 1
    sh(f"grc amplitudes {flags} --split 2 --xi-power 0 -o b --overwrite")
    assert subprocess.run(["form", "sum.frm"], cwd="b", capture_output=True, check=False).returncode
    sh("make -C b")
    assert sympy.expand(result("b") - whole.subs("x", 0)) == 0


@pytest.mark.skipif("FORM5" not in os.environ, reason="FORM5 does not name that program")
@pytest.mark.parametrize(
    "flags",
    [
        '--process "g -> g" --loops 2 --opi --legs s,s --project transverse --xi-power 1',
        '--process "q q-bar -> g g" --loops 0 --square',
        '--process "q g -> q" --loops 1 --opi --legs m2,t,m2 --mass q=m2 --project pauli',
    ],
)
def test_all_forms_agree(sh, flags):
    programs = ["form", "tform -w2", os.environ["FORM5"]]
    first, *others = (amplitude(sh, f"--model qcd {flags}", form) for form in programs)
    assert first != 0 and others == [first, first]


def test_one_piece_has_a_makefile_that_restores_the_result(sh):
    flags = '--model qed --process "e- -> e-" --loops 1 --opi --legs s,s --project vector'
    whole = amplitude(sh, flags)
    sh(f"grc amplitudes {flags} --split 10 -o b && make -C b && rm b/result.h && make -C b")
    assert result("b") == whole


def test_other_families_in_the_folder_stop_form(sh):
    flags = "--model qed --loops 1 --opi --legs s,s"
    sh(f'grc amplitudes {flags} --process "e- -> e-" -o a')
    sh(f'grc families {flags} --process "A -> A" --overwrite -o a/config')
    assert "other families" in sh("cd a && ! form run.frm")


@needs_shared
@pytest.mark.parametrize(
    ("model", "flags", "phrase"),
    [
        ("sm", '"Z -> Z" --loops 1 --opi --xi-power 1', "no general gauge parameter"),
        ("RS", '"g -> g" --loops 1 --opi --legs s,s', "no ghost vertex for `G`"),
        ("SMEFTsim_U35_MwScheme_UFO", '"e+ e- -> mu+ mu-" --loops 0', "propagator of its own"),
    ],
)
def test_what_cannot_be_right_is_refused(sh, model, flags, phrase):
    assert phrase in sh(f"! grc amplitudes --model {MODELS / model} --process {flags} -o a 2>&1")


def test_form_stops_at_a_pole_whose_numerator_vanishes(sh):
    sh("grc amplitudes --model qed --process 'e- A -> e- A' --mass all=0 --relation p4=p1 -o a")
    assert "A denominator is zero" in sh("cd a && ! form run.frm")
