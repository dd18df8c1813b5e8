"""The integrands of cuts against the squares of tree amplitudes, at rational points."""

import json
import re
from itertools import permutations, product
from math import factorial
from pathlib import Path

import pytest
import sympy
from sympy import Matrix, Rational, Symbol

METRIC = sympy.diag(1, -1, -1, -1)
FILTERS = "--tadpole=no --extself=no"
MAJORANA = """Order={G};
Particle=S; Antiparticle=Particle; PType=Scalar; Color=1; Mass=0; Pend;
Particle=n; Antiparticle=Particle; PType=Majorana; Mass=0; Pend;
Particle=f; Antiparticle=F; PType=Fermion; Mass=0; Pend;
Vertex={n, n, S}; G=1; Lorentz="Identity(1,2)"; Coupling="-2*complex(0,1)"; Vend;
Vertex={F, n, S}; G=1; Lorentz="Identity(1,2)"; Coupling="-3*complex(0,1)"; Vend;
Vertex={n, f, S}; G=1; Lorentz="Identity(1,2)"; Coupling="-3*complex(0,1)"; Vend;
Mend;
"""
# Massless momenta, which add up to (24, 0, 0, 0).
FINAL = {
    2: [Matrix([12, 4, 8, 8]), Matrix([12, -4, -8, -8])],
    3: [Matrix([6, 2, 4, 4]), Matrix([8, Rational(16, 3), Rational(8, 3), Rational(-16, 3)])],
}
FINAL[3].append(Matrix([24, 0, 0, 0]) - sum(FINAL[3], sympy.zeros(4, 1)))
INITIAL = {1: [Matrix([24, 0, 0, 0])], 2: [Matrix([12, 0, 0, 12]), Matrix([12, 0, 0, -12])]}


def square(momentum):
    return (momentum.T * METRIC * momentum)[0]


def expression(text, values):
    """A text of FORM's, in which each coupling is some number."""
    text = re.sub(r"\[sqrt\((\d+)\)\]", r"sqrt(\1)", re.sub(r"\s|\\", "", text))
    text = re.sub(r"\[(\w+)\W?\]", r"\1", text).replace("^", "**").replace("i_", "I")
    own = {"I": sympy.I, "sqrt": sympy.sqrt, "den": lambda it: 1 / it, "D": 4, "N": 3, "NA": 8}
    own |= {"TF": Rational(1, 2), "CF": Rational(4, 3), "CA": 3, "pi": 3, **values}
    names = set(re.findall(r"[A-Za-z]\w*", text))
    return sympy.sympify(text, {name: Symbol(name) for name in names} | own)


def result(folder):
    return Path(folder, "result.h").read_text().split("=", 1)[1].rsplit(";", 1)[0]


def invariants(entering):
    legs = range(len(entering))
    pairs = {f"s{a + 1}{b + 1}": square(entering[a] + entering[b]) for a, b in product(legs, legs)}
    return {**pairs, "s": pairs["s12"], "t": pairs.get("s13"), "m2": 24**2}


def family_value(family, powers, initial, final):
    """The uncut denominators, summed over the ways to put the final momenta on the cut ones."""
    loops = {name: Matrix(sympy.symbols(f"{name}_:4")) for name in family["loop_momenta"]}
    vectors = loops | {f"p{leg}": it for leg, it in enumerate(initial, 1)}
    zero = sympy.zeros(4, 1)
    lines = [
        sum((factor * vectors[name] for name, factor in it["momentum"].items()), zero)
        for it in family["propagators"]
    ]
    cuts, total = [it - 1 for it in family["cut_propagators"]], sum(initial, zero)
    (signs,) = (
        signs
        for signs in product([1, -1], repeat=len(cuts))
        if sum((sign * lines[cut] for sign, cut in zip(signs, cuts)), zero) == total
    )
    assert all(powers[cut] == 1 for cut in cuts)
    value = 0
    for order in permutations(final):
        equations = [sign * lines[cut] - it for sign, cut, it in zip(signs, cuts, order)]
        point = sympy.solve([entry for it in equations for entry in it])
        value += sympy.prod(
            square(line.subs(point)) ** -power
            for place, (line, power) in enumerate(zip(lines, powers))
            if place not in cuts
        )
    return value


@pytest.mark.parametrize(
    ("model", "initial", "final", "ghosts", "flags"),
    [
        ("sm", "e+ e-", "u u~ g", "", "--exclude Z,G0,h"),
        ("heft", "h", "g g g", "g|ghG g|ghG~ g", "--exclude u,d,s,c,b,t --mass h=m2"),
        ("qed", "e- e-", "e- e-", "", ""),
        ("qed", "e- e+", "e- e+ A", "", ""),
        ("qed", "e- A", "e- A", "", ""),
        ("qcd", "q q~", "g g", "g|c-g g|c-g-bar", ""),
        ("qcd", "q g", "q g", "", ""),
        ("majorana", "n n", "f F", "", ""),
        ("majorana", "f n", "n n", "", ""),
    ],
)
def test_pairs_of_trees_add_up_to_the_square(sh, model, initial, final, ghosts, flags):
    Path("majorana.mdl").write_text(MAJORANA)
    names = final.split()
    before, after = INITIAL[len(initial.split())], FINAL[len(names)]
    assert all(square(it) == 0 for it in after)
    orders = {"sm": '--order "QED<={}"', "heft": '--order "HIG<={},QED=0"'}.get(model, "")
    common = f"--model {model} --mass all=0 {flags} {FILTERS}"
    power = 1 + (model == "sm")
    plain = f'{common} {orders.format(power)} --process "{initial} -> {final}" --loops 0'
    forward = f'{common} {orders.format(2 * power)} --process "{initial} -> {initial}"'
    forward += f' --loops {len(names) - 1} --cut "{ghosts or final}"'
    sh(f"grc amplitudes {plain} --square -o tree")
    sh(f"grc amplitudes {forward} --square -o cut")
    sh(f"grc {forward} --families cut/config -o cut.jsonl")
    sh("cd tree && form run.frm > log && cd ../cut && form run.frm > log")
    tree = sum(
        expression(result("tree"), invariants([*before, *(-it for it in order)]))
        for order in permutations(after)
    ) / sympy.prod(factorial(names.count(it)) for it in set(names))
    header = json.loads(Path("cut.jsonl").read_text().splitlines()[0])
    families = {it["name"]: it for it in header["families"]}
    values = {
        "family": lambda name, *powers: family_value(families[str(name)], powers, before, after),
        "crossing": lambda *_: 1,
        "cut": lambda left, right: int(left == right == 0),
        "s": 24**2,
        "m2": 24**2,
    }
    assert tree != 0
    assert sympy.expand(expression(result("cut"), values) - tree) == 0


def test_a_cut_bridge_is_a_delta_function(sh):
    common = "--model heft --order QED=0 --mass h=m2 --square --loops 0"
    sh(f'grc amplitudes {common} --order HIG=1 --process "g g -> h" --dimension D -o tree')
    sh(f'grc amplitudes {common} --order HIG=2 --process "g g -> g g" --cut h --dimension D -o cut')
    sh("cd tree && form run.frm > log && cd ../cut && form run.frm > log")
    assert re.search(r"delta\([- +m2s]+,1\)", result("cut"))
    values = {"s": 5, "m2": 5, "cut": lambda *_: 1, "delta": lambda *_: 1}
    assert expression(result("cut"), values) == expression(result("tree"), values) != 0


def test_form_reads_the_cuts_of_each_output(sh):
    run = '--model qed --process "A -> A" --loops 3 --legs s,s --mass all=0 --cut "*" ' + FILTERS
    pairs = int(re.search(r"(\d+) cuts", sh(f"grc {run} -o plain.frm")).group(1))
    sh(f"grc families {run} && grc {run} --style form-cuts -o styled.frm")
    sh(f"grc {run} --families config -o routed.frm")
    sh(f"grc {run} --families config --style form-families -o both.frm")
    for name in ["plain", "styled", "routed", "both"]:
        Path("count.frm").write_text(
            f"#-\n#include- {name}.frm\nif (count(cut,1) != 1) exit;\n.end\n"
        )
        sh("form -q count.frm")
        assert Path(f"{name}.frm").read_text().count("+cut(") == pairs
