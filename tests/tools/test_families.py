"""The routing in families, checked by FORM, by pySecDec and in exact numbers."""

import json
import math
import random
import runpy
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

GLUONS = '--model qcd --process "g g -> g g" --loops 2 --filter onshell,notadpole --mass all=0'
# The photon and the Z share momenta, and so do their Goldstone bosons and the Higgs boson.
MIXING = '--model all-light --process "t -> t" --loops 2 --opi --legs s,s'
MASSES = {"t": "mt2", "Z": "mz2", "photon": "ma2", "Higgs": "mh2"}
# A vector shares its mass with its Goldstone boson and its ghosts.
MASSES |= {"chi-3": "mz2", "c-z": "mz2", "c-a": "ma2"}


def records(sh, flags):
    sh(f"grc families {flags} --export form,pysecdec,fire,litered")
    header, *graphs, _ = sh(f"grc {flags} --families config --format jsonl -o -").splitlines()
    return json.loads(header), [json.loads(graph) for graph in graphs]


def expression(momentum):
    return sum((factor * sympy.Symbol(name) for name, factor in momentum.items()), sympy.S(0))


def crossing(header, integral):
    """What each external momentum of the family becomes."""
    legs = [expression(leg) for leg in header["family_legs"]]
    images = [legs[leg - 1] for leg in integral["crossing"]]
    pairs = [(leg, image) for leg, image in zip(legs[:-1], images)]
    return {(leg if leg.is_Symbol else -leg): (it if leg.is_Symbol else -it) for leg, it in pairs}


@pytest.mark.parametrize(
    ("flags", "heavy", "mass"),
    [
        (f"{GLUONS} --opi --crossings", "blob", "0"),
        ('--model qcd --process "g g -> q q-bar" --loops 2 --opi --crossings', "q,qbar", "amq2"),
        (
            '--model qed --process "A e- -> e-" --loops 3 --opi --legs soft,amel2,amel2',
            "electron,positron",
            "amel2",
        ),
        ('--model phi3 --process "->" --loops 4 --opi', "phi", "amphi2"),
    ],
)
def test_form_finds_momentum_conserved_and_each_propagator_in_its_family(sh, flags, heavy, mass):
    sh(f"grc families {flags} --export form")
    sh(f"grc {flags} --families config --drop-scaleless --format form2 -o graphs.frm")
    Path("check.frm").write_text(f"""#-
Off statistics;
#include- config/families.h
#include- graphs.frm
Symbols x, n, m;
Vectors v, w;
CFunctions flow, corner;
* The momenta that enter a vertex add up to nothing.
id vertex(x?, n?, m?, ?a) = flow(p0, ?a);
repeat id flow(w?, leg(x?, n?, v?), ?a) = flow(v + w, ?a);
id flow(p0) = 1;
id flow(2*p0) = 1;
id flow?{{incoming, outgoing, floop, fchain, topology}}(?a) = 1;
.sort
* Times its own denominators, one by one, a graph is the integral that has no powers.
#do line = 1, 12
  id once prop(x?, n?, m?, v?) = v.v - corner(x);
  id corner(x?{{undef, {heavy}}}) = {mass};
  id corner(x?) = 0;
  #call families
#enddo
repeat id family(x?, 0, ?a) = family(x, ?a);
id family(x?) * crossing(?a) = 1;
Print;
.end
""")
    values = sh("form -q check.frm").split(";")[:-1]
    factors = [Fraction("".join(value.split("=")[1].split())) for value in values]
    graphs = sh(f"grc {flags} --families config --drop-scaleless --format jsonl -o -")
    assert factors == [Fraction(1, json.loads(it)["sfactor"]) for it in graphs.splitlines()[1:-1]]
    assert len(factors) > 4


def test_partial_fractions_recombine_at_random_points(sh):
    given = " ".join(f"--mass {name}={mass}" for name, mass in MASSES.items())
    header, graphs = records(sh, f"{MIXING} --mass all=m2 {given}")
    families = {family["name"]: family for family in header["families"]}
    dice = random.Random(1)
    number = lambda: sympy.Rational(dice.randrange(1, 10**6), dice.randrange(1, 10**3))  # noqa: E731
    masses = {sympy.Symbol(name): number() for name in ["m2", *MASSES.values()]}
    loops = sympy.symbols("k1 k2")
    # Each component of the momenta is one substitution.
    point = [{it: number() for it in (*loops, sympy.Symbol("p1"))} for _ in range(3)]

    def denominator(momentum, mass, components):
        square = sum(momentum.xreplace(component) ** 2 for component in components)
        return square - sympy.sympify(mass).xreplace(masses)

    def value(integral):
        components = point
        if "shift" in integral:
            shift = [expression(integral["shift"][str(loop)]) for loop in loops]
            olds = sympy.symbols("a b")
            news = sympy.solve([it - old for it, old in zip(shift, olds)], loops)
            at = [it | dict(zip(olds, (it[loop] for loop in loops))) for it in point]
            components = [it | {loop: news[loop].xreplace(it) for loop in loops} for it in at]
        result = sympy.S(integral["coefficient"])
        for difference, power in integral.get("divisors", []):
            result /= sympy.sympify(difference).xreplace(masses) ** power
        for entry, power in zip(families[integral["family"]]["propagators"], integral["powers"]):
            result /= denominator(expression(entry["momentum"]), entry["mass"], components) ** power
        return result

    sums = [graph for graph in graphs if len(graph["integrals"]) > 1]
    assert len(sums) > 50 and any("shift" in term for it in sums for term in it["integrals"])
    for graph in sums:
        mass = lambda line: MASSES.get(line["particle"].removesuffix("-bar"), "m2")  # noqa: E731
        lines = [
            denominator(expression(it["momentum"]), mass(it), point) for it in graph["lines"][2:]
        ]
        assert sum(map(value, graph["integrals"])) == 1 / math.prod(lines), graph


def test_pysecdec_gives_a_graph_and_its_image_the_same_symanzik_polynomials(sh):
    from pySecDec import LoopIntegralFromGraph, LoopIntegralFromPropagators

    header, graphs = records(sh, f"{GLUONS} --opi --crossings --mass q=m^2")
    exported = runpy.run_path("config/families.py")
    rules = exported["REPLACEMENT_RULES"]
    # One graph of each family, with a crossing and with as many lines as there can be.
    chosen = {
        graph["integrals"][0]["family"]: graph
        for graph in graphs
        if [term["powers"].count(1) for term in graph["integrals"]] == [7]
        and graph["integrals"][0]["crossing"] != [1, 2, 3, 4]
    }
    assert len(chosen) > 2
    for name, graph in chosen.items():
        (integral,), lines = graph["integrals"], graph["lines"]
        loops, propagators = exported["FAMILIES"][name]
        crossed = [sympy.sympify(it).xreplace(crossing(header, integral)) for it in propagators]
        used = [it for it, power in zip(crossed, integral["powers"]) if power]
        masses = [sympy.S("m" if line["particle"] in ("q", "q-bar") else 0) for line in lines[4:]]
        own = [expression(line["momentum"]) ** 2 - m**2 for line, m in zip(lines[4:], masses)]
        image = LoopIntegralFromPropagators(
            [str(next(it for it in used if sympy.expand(it - line) == 0)) for line in own],
            loop_momenta=loops,
            external_momenta=exported["EXTERNAL_MOMENTA"],
            replacement_rules=rules,
        )
        # This one knows nothing of the routing: only the vertices, and what enters by each leg.
        entering = ["p1", "p2", "-p3", "p3-p1-p2"]
        direct = LoopIntegralFromGraph(
            [[str(m), [line["from"], line["to"]]] for line, m in zip(lines[4:], masses)],
            [[f"e{leg}", max(line["from"], line["to"])] for leg, line in enumerate(lines[:4])],
        )
        values = {sympy.Symbol(f"e{leg}"): sympy.sympify(it) for leg, it in enumerate(entering)}
        products = [tuple(map(sympy.sympify, rule)) for rule in rules]
        second = sympy.expand(sympy.sympify(str(direct.F)).xreplace(values)).subs(products)
        assert sympy.expand(sympy.sympify(str(direct.U)) - sympy.sympify(str(image.U))) == 0
        assert sympy.expand(second - sympy.sympify(str(image.F))) == 0
    assert exported["integral"](name, integral["powers"]).L == 2
