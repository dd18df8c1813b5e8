"""The rules of the built-in `sm` and `heft`, against MadGraph's squares and gauge invariance."""

import re
import shlex
from fractions import Fraction
from pathlib import Path

import numpy
import pytest
import sympy
from test_amplitudes import MODELS, SHARED, TREES, amplitude, needs_shared, one_loop, total

D, S, T, EE, SW, CW, MW = sympy.symbols("D s t ee sw cw MW")
P1, P2 = sympy.symbols("p1 p2")
PHYSICAL = "(p1.p2*d_(lor1,lor2) - p1(lor1)*p2(lor2) - p2(lor1)*p1(lor2))"
MASSES = {"W": 80.419002445756163, "Z": 91.188, "H": 125, "t": 173, "b": 4.7, "ta": 1.777}


def square(sh, flags, momenta):
    point = shlex.quote(momenta)
    sh(f"grc amplitudes {flags} --square --at {point} -o a --overwrite")
    return total(sh("cd a && form run.frm"))


@pytest.mark.parametrize("gauge", ["unitary", "feynman"])
@pytest.mark.parametrize(
    "name",
    [name for name, row in TREES.items() if row["model"] == "sm" and int(row["graphs"]) < 20],
)
def test_trees_have_madgraphs_squares(sh, name, gauge):
    row = TREES[name]
    if row["also_in_feynman_gauge"] != "yes":
        pytest.skip("MadGraph truncates this card's mixing matrix, and `sm` keeps it unitary")
    flags = row["flags"].replace("unitary", gauge).replace("exclude Z", "exclude Z,G0")
    found = square(
        sh, f"--model sm --restrict {SHARED}/amplitudes/{row['card']} {flags}", row["momenta"]
    )
    assert found == pytest.approx(float(row["value"]), rel=1e-9)


def point(reaction):
    """Momenta of a 2 → 2 process at 900 GeV."""
    momenta = []
    for side, direction in zip(reaction.split("->"), ([0, 0, 1], [0.48, 0.64, 0.6])):
        first, second = (MASSES.get(name.rstrip("+-~"), 0) ** 2 for name in side.split())
        energy = (900**2 + first - second) / 1800
        flight = numpy.array(direction) * numpy.sqrt(energy**2 - first)
        momenta += [[energy, *flight], [900 - energy, *-flight]]
    return ";".join(" ".join(f"{it:.17g}" for it in leg) for leg in momenta)


@needs_shared
@pytest.mark.parametrize(
    "reaction",
    [
        "W+ W- -> Z Z",
        "W+ a -> W+ Z",
        "W+ W- -> H H",
        "W+ Z -> W+ H",
        "Z Z -> H H",
        "H H -> H H",
        "t b~ -> W+ H",
        "t t~ -> Z H",
        "ta- vt~ -> W- Z",
        "b b~ -> W+ W-",
    ],
)
def test_the_higgs_sector_is_madgraphs_in_either_gauge(sh, reaction):
    flags, momenta = f'--process "{reaction}" --loops 0', point(reaction)
    expected = square(
        sh, f"--model {MODELS}/sm --restrict default {flags} --gauge unitary", momenta
    )
    assert square(sh, f"--model sm {flags}", momenta) == pytest.approx(expected, rel=1e-8)


@needs_shared
@pytest.mark.parametrize(
    "flags",
    [
        '"e+ e- -> mu+ mu-" --loops 2',
        '"g g -> t t~ H" --loops 1',
        '"W+ W- -> Z Z" --loops 1',
        '"u d~ -> ta+ vt b b~" --loops 0',
        '"H -> H" --loops 3 --opi',
    ],
)
def test_it_has_as_many_graphs_as_madgraphs(sh, flags):
    own, other = (
        sh(f"grc -c --model {it} --process {flags}") for it in ["sm", f"{MODELS}/sm-default"]
    )
    assert own == other


def contracted(sh, flags, tensor):
    Path("p.h").write_text(f"Multiply {tensor};\n")
    return amplitude(sh, f"{flags} --project p.h").subs(CW, sympy.sqrt(1 - SW**2))


def self_energy(sh, reaction, tensor):
    """The bosonic one-loop graphs with their tadpoles, by the scalar integrals A and B."""
    flags = f'--model sm --process "{reaction}" --loops 1 --legs s,s --fermion-loops t,b,ta-=0'
    # A photon's tadpole vanishes, but its bridge would be a pole.
    found = contracted(sh, f"{flags} --select 'bridges[a]=0'", tensor)
    text = Path("a/config/integralfamilies.yaml").read_text()
    masses = {
        name: [sympy.sympify(it) for it in re.findall(r'", "?(\w+)"?\]', body)]
        for name, body in re.findall(r'(?s)name: "(\w+)"(.*?)(?=- name|\Z)', text)
    }

    def scalar(family, *powers):
        (low, gone), (high, kept) = sorted(zip(powers, masses[family.name]), key=lambda it: it[0])
        assert high <= 1 and low >= -2
        if low == 1:
            return sympy.Function("B")(*sorted([gone, kept], key=str))
        if high < 1 or kept == 0:
            return 0
        averages = [1, S + kept - gone, (S + kept - gone) ** 2 + 4 * S * kept / D]
        return sympy.Function("A")(kept) * averages[-low]

    found = found.replace(sympy.Function("family"), scalar)
    return found.subs(
        {"mw2": MW**2, "mz2": MW**2 / (1 - SW**2), "MH": sympy.sqrt(sympy.Symbol("mh2"))}
    )


@pytest.mark.parametrize(
    ("first", "second", "phase"),
    [("W+", "W+", -1), ("Z", "Z", -sympy.I), ("a", "Z", -sympy.I), ("a", "a", 0)],
)
def test_self_energies_obey_the_slavnov_taylor_identity(sh, first, second, phase):
    """The gauge-fixing function, the divergence minus M times the Goldstone, gets no correction."""
    partners = {"W+": ("G+", MW), "Z": ("G0", MW / sympy.sqrt(1 - SW**2))}

    def parts(vector, leg, own_phase):
        yield vector, f"p1(lor{leg})", 1
        if vector in partners:
            yield partners[vector][0], "1", own_phase * partners[vector][1]

    terms = [
        factor * other_factor * self_energy(sh, f"{one} -> {other}", f"{tensor}*{other_tensor}")
        for one, tensor, factor in parts(first, 1, phase)
        for other, other_tensor, other_factor in parts(second, 2, sympy.conjugate(phase))
    ]
    assert len(terms) == 1 or all(sympy.simplify(term) != 0 for term in terms)
    assert sympy.simplify(sympy.expand(sum(terms))) == 0


def higgs_decay(sh, flags, tensor):
    """A series in the Higgs boson's squared mass t, for a loop of mass 1."""
    found = contracted(sh, f"--model sm --loops 1 --opi {flags}", tensor)
    found = found.subs({"mh2": T, "mw2": 1, "mt2": 1, "MT": 1, "N": 3})
    return one_loop(found, {P1**2: 0, P2**2: 0, P1 * P2: T / 2}, 4)


def leading(series):
    """iM = C (g p1.p2 - p2 p1) gives C t^2 / 2. This is C / i: the loop has i / (4 pi)^2."""
    assert [sympy.cancel(series.diff(T, n).subs(T, 0)) for n in range(2)] == [0, 0]
    return sympy.cancel(series.diff(T, 2).subs(T, 0)).subs(D, 4) / (4 * sympy.pi) ** 2


@pytest.mark.parametrize(
    ("loop", "limit"),
    [("--exclude t,b,ta-", -7), ("--fermion-loops t=1", Fraction(4, 3) * 3 * Fraction(4, 9))],
)
def test_higgs_to_photons_is_transverse_and_has_its_heavy_limits(sh, loop, limit):
    flags = f'--process "a a -> H" {loop}'
    heavy = {MW: 1} if limit < 0 else {}
    series = higgs_decay(sh, flags, "p1(lor1)*p2(lor2)").subs(heavy)
    assert all(sympy.cancel(series.diff(T, n).subs(T, 0)) == 0 for n in range(4))
    found = leading(sympy.cancel(higgs_decay(sh, flags, PHYSICAL).subs(heavy)))
    # The Lagrangian has F alpha / (8 pi v) H F^2, whose vertex is -4 i times that coefficient.
    alpha, v = EE**2 / (4 * sympy.pi), 2 * MW * SW / EE
    assert sympy.cancel(found + (4 * limit * alpha / (8 * sympy.pi * v)).subs(heavy)) == 0


def test_heft_is_the_limit_of_the_top_loop(sh):
    flags, trace = '--process "g g -> H"', PHYSICAL
    loop = higgs_decay(sh, f"{flags} --fermion-loops t=1", trace).subs("TF", Fraction(1, 2))
    tree = contracted(sh, f"--model heft {flags} --loops 0", trace).subs({"mh2": T, D: 4})
    tree = tree.subs(
        {"GH": -(sympy.Symbol("gs") ** 2) * EE / (24 * sympy.pi**2 * MW * SW), "pi": sympy.pi}
    )
    assert sympy.cancel(sympy.I * leading(loop) * T**2 / 2 - tree.subs("TF", Fraction(1, 2))) == 0


def test_higgs_with_a_jet_has_the_published_square(sh):
    reaction = "g g -> g H"
    flags, momenta = f'--process "{reaction}" --loops 0', point(reaction)
    own = square(sh, f"--model heft {flags}", momenta)
    s, t = 900**2, -(900**2 - 125**2) * (1 - 0.6) / 2
    u = 125**2 - s - t
    gs2, v = 4 * numpy.pi * 0.118, (numpy.sqrt(2) * 1.16639e-5) ** -0.5
    coupling = gs2 / (12 * numpy.pi**2 * v)
    assert own == pytest.approx(
        24 * gs2 * coupling**2 * (125**8 + s**4 + t**4 + u**4) / (s * t * u)
    )
