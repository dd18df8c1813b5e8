"""With default flags, squares of trees equal those in unitary gauge, and cuts equal squares."""

import json
import random
import re
import shlex
from pathlib import Path

import numpy
import pytest
import sympy
from test_amplitudes import MODELS, needs_shared, total

# The abelian Higgs model with a chiral fermion, and a second fermion of the opposite charge.
PARTICLES = {"Z": (3, "MZ"), "H": (1, "MH"), "G": (1, "MG"), "f": (2, "MF"), "h": (2, "ML")}
INPUTS = {"MZ": 3.0, "MH": 7.0, "MF": 1.25, "ML": 0.5, "g": 0.75}
AXIAL, PSEUDOSCALAR = "Gamma(3,2,-1)*Gamma5(-1,1)", "Gamma5(2,1)"
VERTICES = [
    ("Z Z H", "Metric(1,2)", "2j*g*MZ"),
    ("Z Z H H", "Metric(1,2)", "2j*g**2"),
    ("Z Z G G", "Metric(1,2)", "2j*g**2"),
    ("Z G H", "P(1,2) - P(1,3)", "g"),
    ("H H H", "1", "-3j*g*MH**2/MZ"),
    ("H G G", "1", "-1j*g*MH**2/MZ"),
    ("H H H H", "1", "-3j*g**2*MH**2/MZ**2"),
    ("H H G G", "1", "-1j*g**2*MH**2/MZ**2"),
    ("G G G G", "1", "-3j*g**2*MH**2/MZ**2"),
    ("C c H", "1", "-1j*g*MZ"),
    ("F f Z", AXIAL, "0.5j*g"),
    ("F f H", "Identity(2,1)", "-1j*g*MF/MZ"),
    ("F f G", PSEUDOSCALAR, "-g*MF/MZ"),
    ("L h Z", AXIAL, "-0.5j*g"),
    ("L h H", "Identity(2,1)", "-1j*g*ML/MZ"),
    ("L h G", PSEUDOSCALAR, "g*ML/MZ"),
]
MIXING = "Block WOLFENSTEIN\n 1 0.23\n 2 0.8\n 3 0.13\n 4 0.34\nBlock MASS\n 4 1.3\n 13 0.1\n"

# The published models whose two gauges differ by their own fault, each with that fault.
NOT_GAUGE_INVARIANT = {"heft": "its card has other Yukawa couplings than masses"}
# The first has no electroweak ghosts, so in Feynman gauge a cut through two vectors is refused.
# The ghosts of the second lack the corrections of dimension six that their vectors have.
# The third has vertices that stand for top loops, so it must be told whether to keep those.
CUT_FLAGS = {
    "loop_sm": "--gauge unitary",
    "SMEFTatNLO_running": "--gauge unitary",
    "EWdim6": "--fermion-loops 't>=0'",
}
# These particles only stand for corrections to propagators, which have no rule.
FLAGS = {"SMEFTsim_U35_MwScheme_UFO": "--restrict massless --exclude Z1,W1+,t1,H1"}


def write_ufo(folder, is_for_trees=False):
    """A UFO for trees keeps its Goldstone boson, but has no vertex for it."""
    antinames = {"f": "F", "h": "L", "c": "C"}
    files = dict.fromkeys(["particles", "parameters", "vertices", "lorentz", "couplings"], "")
    for name, (spin, mass) in {**PARTICLES, "c": (-1, "MZ")}.items():
        anti = antinames.get(name, name)
        files["particles"] += (
            f"{name} = Particle(name='{name}', antiname='{anti}', spin={spin}, color=1, charge=0,"
            f" mass=Param.{mass}, goldstone={name == 'G'})\n"
        )
        if anti != name:
            files["particles"] += f"{anti} = {name}.anti()\n"
    for code, (name, value) in enumerate({**INPUTS, "MG": INPUTS["MZ"]}.items()):
        files["parameters"] += (
            f"{name} = Parameter(name='{name}', nature='external', type='real', value={value},"
            f" lhablock='INPUTS', lhacode=[{code}])\n"
        )
    for number, (legs, structure, coupling) in enumerate(VERTICES):
        if is_for_trees and {"G", "c"} & set(legs.split()):
            continue
        listed = ", ".join(f"P.{leg}" for leg in legs.split())
        files["lorentz"] += f"L{number} = Lorentz(name='L{number}', structure='{structure}')\n"
        files["couplings"] += (
            f"C{number} = Coupling(name='C{number}', value='{coupling}',"
            f" order={{'QED': {len(legs.split()) - 2}}})\n"
        )
        files["vertices"] += (
            f"V{number} = Vertex(name='V{number}', particles=[{listed}], color=['1'],"
            f" lorentz=[L.L{number}], couplings={{(0,0): C.C{number}}})\n"
        )
    Path(folder).mkdir()
    for name, text in files.items():
        Path(folder, f"{name}.py").write_text(text)


class Theory:
    """What the header of `jsonl` says of a model."""

    def __init__(self, sh, flags):
        self.flags = flags
        listing = sh(f"grc {flags} --process '->' --rules --format jsonl -o -")
        header = json.loads(listing.splitlines()[0])
        self.particles = {it["name"]: it for it in header["particles"]}
        numbered = [it for it in header["parameters"] if it.get("number")]
        self.values = {it["name"]: complex(*it["number"]) for it in numbered}
        for term in (term for vertex in header["vertices"] for term in vertex["terms"]):
            if term.get("coupling") and term.get("number"):
                self.values[term["coupling"]] = complex(*term["number"])
        self.triples = [
            vertex["particles"]
            for vertex in header["vertices"]
            if len(vertex["particles"]) == 3 and all(map(self.is_physical, vertex["particles"]))
        ]

    def is_physical(self, name):
        return not any(self.particles[name][key] for key in ["ghost", "goldstone", "propagator"])

    def anti(self, name):
        return self.particles[name]["antiparticle"]

    def mass(self, name):
        mass = self.particles[name]["mass"]
        return 0 if mass["zero"] else abs(self.values[mass["symbol"]])

    def is_massive_vector(self, name):
        return self.particles[name]["spin"] == 1 and self.mass(name) > 0

    def scattering(self, rng):
        """The entering particles of two vertices that a massive vector joins, or else any line."""
        ends = [
            (legs[place], legs[:place] + legs[place + 1 :])
            for legs in self.triples
            for place in range(3)
        ]
        massive = [end for end in ends if all(map(self.mass, end[1]))] or ends
        massive = [end for end in massive if self.is_massive_vector(end[0])] or massive
        line, initial = rng.choice(massive)
        partners = [others for own, others in massive if own == self.anti(line)]
        return initial, [self.anti(name) for name in rng.choice(partners)] if partners else initial

    def decays(self):
        """Each massive particle with two others, among which is a massive vector if possible."""
        decays = [
            (legs[place], [self.anti(name) for name in legs[:place] + legs[place + 1 :]])
            for legs in self.triples
            for place in range(3)
        ]
        decays = [
            (parent, final)
            for parent, final in decays
            if self.mass(parent) and {*map(self.mass, final)} != {0, self.mass(parent)}
        ]
        return [it for it in decays if any(map(self.is_massive_vector, it[1]))] or decays

    def point(self, initial, final):
        energy = 1.5 * sum(map(self.mass, initial + final)) + 10
        momenta = []
        for side, direction in ((initial, [0, 0, 1]), (final, [0.48, 0.64, 0.6])):
            first, second = (self.mass(name) ** 2 for name in side)
            own = (energy**2 + first - second) / (2 * energy)
            flight = numpy.array(direction) * numpy.sqrt(own**2 - first)
            momenta += [[own, *flight], [energy - own, *-flight]]
        return ";".join(" ".join(f"{it:.17g}" for it in leg) for leg in momenta)

    def value(self, folder):
        """A result in four dimensions, with 1 for the phase space of two particles."""
        text = re.sub(r"[\s\\]", "", Path(folder, "result.h").read_text()).partition("=")[2]
        text = re.sub(r"\[sqrt\((\w+)\)\]", r"sqrt(\1)", text.rstrip(";"))
        text = re.sub(r"\[(\w+)~?\*\]", r"conjugate(\1)", text)
        text = re.sub(r"\[(\w+)~?\]", r"\1", text).replace("^", "**")
        names = {f"{name.lower()}2": value**2 for name, value in self.values.items()}
        names |= {f"{name}2": value**2 for name, value in self.values.items()} | self.values
        names |= {"i_": 1j, "pi_": numpy.pi, "D": 4, "N": 3, "TF": 0.5, "den": lambda it: 1 / it}
        names |= {"crossing": lambda *_: 1, "cut": lambda *_: 1}
        names["family"] = lambda _, *powers: {(1, 1): 1}[powers]
        return complex(sympy.parse_expr(text, names))


def run(sh, theory, flags, folder):
    return sh(f"grc amplitudes {theory.flags} {flags} -o {folder} && cd {folder} && form run.frm")


def check(sh, flags, cases, cut_flags=""):
    theory, rng, nonzero = Theory(sh, flags), random.Random(1), 0
    for case in range(cases):
        initial, final = theory.scattering(rng)
        reaction = f"{' '.join(initial)} -> {' '.join(final)}"
        square = f"--process '{reaction}' --square --at {shlex.quote(theory.point(initial, final))}"
        expected = total(run(sh, theory, f"{square} --gauge unitary", f"unitary{case}"))
        found = total(run(sh, theory, square, f"default{case}"))
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-25), reaction

        nonzero += expected != 0

    for case in range(cases if theory.decays() else 0):
        parent, final = rng.choice(theory.decays())
        products = " ".join(final)
        run(sh, theory, f"--process '{parent} -> {products}' --square", f"tree{case}")
        forward = f"--process '{parent} -> {parent}' --loops 1 --filter onshell,notadpole"
        run(sh, theory, f"{forward} --cut '{products}' --square {cut_flags}", f"cut{case}")
        rate = theory.value(f"tree{case}") / (2 if final[0] == final[1] else 1)
        assert theory.value(f"cut{case}") == pytest.approx(rate, rel=1e-6, abs=1e-18), (
            parent,
            final,
        )
        nonzero += rate != 0
    assert nonzero > cases / 2


@pytest.mark.parametrize("card", ["", "--restrict mixing.dat"])
def test_the_standard_model(sh, card):
    Path("mixing.dat").write_text(MIXING)
    check(sh, f"--model sm {card}", 12)


@pytest.mark.parametrize("is_for_trees", [False, True])
def test_a_ufo(sh, is_for_trees):
    write_ufo("higgs", is_for_trees)
    check(sh, "--model higgs", 10)


@needs_shared
@pytest.mark.parametrize("name", sorted(it.name for it in MODELS.glob("*") if it.is_dir()))
def test_a_published_ufo(sh, name):
    if name in NOT_GAUGE_INVARIANT:
        pytest.skip(NOT_GAUGE_INVARIANT[name])
    has_card = (MODELS / name / "restrict_default.dat").exists()
    flags = FLAGS.get(name, "--restrict default" * has_card)
    check(sh, f"--model {MODELS / name} {flags}", 4, CUT_FLAGS.get(name, ""))


def test_a_ufo_for_trees_refuses_feynman_gauge_also_when_its_list_allows_it(sh):
    write_ufo("higgs", is_for_trees=True)
    Path("higgs/__init__.py").write_text("gauge = [0, 1]\n")
    refused = "! grc amplitudes --model higgs --process 'f F -> f F' --gauge feynman 2>&1"
    assert "unitary gauge alone" in sh(refused)


def test_quark_mixing_drops_out_between_massless_quarks(sh):
    Path("angle.dat").write_text("Block WOLFENSTEIN\n 1 0.3\n")
    theory = Theory(sh, "--model sm")
    point = theory.point(["d", "d~"], ["W+", "W-"])
    flags = f"--process 'd d~ -> W+ W-' --square --at {shlex.quote(point)}"
    mixed = total(run(sh, theory, f"{flags} --restrict angle.dat", "mixed"))
    assert mixed == pytest.approx(total(run(sh, theory, flags, "plain")), rel=1e-10)
