"""Colour factors against FORM, and against the reference table of norms."""

import csv
import json
import re
import shlex
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path

import pytest
from conftest import ROOT

sys.path.insert(0, str(ROOT / "scripts"))
import color_peer  # noqa: E402

SHARED = ROOT.parent / "shared"
TABLE = SHARED / "colour" / "cases.tsv"
ROWS = list(csv.DictReader(TABLE.open(), delimiter="\t")) if TABLE.exists() else []


def times(one, other):
    """Of polynomials in N, as coefficients by power."""
    total = Counter()
    for (a, x), (b, y) in product(one.items(), other.items()):
        total[a + b] += x * y
    return total


def polynomial(text):
    """With T_F = 1/2, and without the factor i, which all terms of a structure share."""
    total = Counter()
    for sign, term in re.findall(r"([+-]?)((?:[^+-]|(?<=\^)-)+)", text):
        number, power = Fraction(sign + "1"), 0
        for base, _, exponent in (factor.partition("^") for factor in term.split("*")):
            if base == "N":
                power = int(exponent or 1)
            elif base != "I":
                number *= Fraction("1/2" if base == "TF" else base) ** int(exponent or 1)
        total[power] += number
    return total


@cache
def overlap(one, other, octets):
    """An element of the basis times the conjugate of another, by the Fierz identity."""
    scale, flows = Fraction(1, 2) ** len(octets), []
    for text in (one, other):
        flow = {}
        for name, listed in re.findall(r"(\w+)\(([^)]*)\)", text):
            legs = [int(leg) for leg in listed.split(",")]
            if name == "Tr" or (name == "Identity" and legs[0] in octets):
                scale *= 2 if name == "Identity" else 1
                path = legs + legs[:1]
            else:
                path = [legs[-2], *legs[:-2], legs[-1]]
            flow.update(zip(path, path[1:]))
        flows.append(flow)
    total = Counter()
    for removed in product([False, True], repeat=len(octets)):
        own, loops = [dict(flow) for flow in flows], 0
        for gluon, flow in product((it for it, is_gone in zip(octets, removed) if is_gone), own):
            after = flow.pop(gluon)
            loops += after == gluon
            flow.update({start: after for start, end in flow.items() if end == gluon})
        back = {end: start for start, end in own[1].items()}
        while own[0]:
            start = next(iter(own[0]))
            loops += 1
            while start in own[0]:
                start = back[own[0].pop(start)]
        total[loops - sum(removed)] += scale * (-1) ** sum(removed)
    return total


@cache
def norm(terms, octets):
    total = Counter()
    for (one, x), (other, y) in product(terms, repeat=2):
        total.update(times(times(polynomial(x), polynomial(y)), overlap(one, other, octets)))
    return {power: number for power, number in total.items() if number}


@pytest.mark.parametrize("row", ROWS, ids=[row["name"] for row in ROWS])
def test_the_tables_norms_follow_from_jsonl(row, sh):
    flags = shlex.split(row["flags"])
    if (folder := SHARED / "ufo" / "models" / flags[1]).is_dir():
        flags[1] = str(folder)
        flags.append("--without-ghosts")
    command = ["grc", "-q", *flags, "--color", "--format", "jsonl", "-o", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        header = json.loads(next(run.stdout))
        process, colors = (
            header["processes"][0],
            {p["name"]: p["color"] for p in header["particles"]},
        )
        legs = enumerate(process["initial"] + process["final"], 1)
        octets = tuple(leg for leg, name in legs if colors[name] == 8)
        norms, uses, tops = {}, Counter(), Counter()
        for graph in (it for it in map(json.loads, run.stdout) if it["type"] == "graph"):
            names = [structure["network"].lstrip("-") for structure in graph["color"]]
            for name, structure in zip(names, graph["color"]):
                if name not in norms:
                    terms = [
                        (process["color_basis"][t["basis"]], t["factor"])
                        for t in structure["terms"]
                    ]
                    norms[name] = norm(tuple(terms), octets)
            uses.update(names)
            tops[max((power for name in names for power in norms[name]), default=None)] += 1
    assert run.returncode == 0
    top = max(power for power in tops if power is not None)
    found = {
        "graphs": sum(tops.values()),
        "zero_graphs": tops[None],
        "structures": sum(uses.values()),
        "zero_structures": sum(count for name, count in uses.items() if not norms[name]),
        "top_power": top,
        "at_top": tops[top],
    }
    for n in (3, 4):
        terms = ((count, *it) for name, count in uses.items() for it in norms[name].items())
        found[f"norm_{n}"] = sum(
            count * number * Fraction(n) ** power for count, power, number in terms
        )
    assert {key: str(value) for key, value in found.items()} == {key: row[key] for key in found}
    leading = sh(f"grc -q -c {shlex.join(flags)} --color-power leading")
    assert leading == f"process 1: {row['at_top']} graphs\n"


@pytest.mark.parametrize(
    "reaction, loops, stride",
    [
        ("g -> g", 4, 37),
        ("g g -> g g", 2, 11),
        ("q g -> q g", 2, 3),
        ("q q -> q q", 2, 1),
        ("->", 4, 3),
    ],
)
def test_a_fierz_program_in_form_agrees(sh, reaction, loops, stride):
    sh(f"grc --model qcd --process='{reaction}' --loops {loops} --opi --color -o a.jsonl")
    found = color_peer.sample(Path("a.jsonl"), stride)
    assert len(found) > 10 and color_peer.fierz(found, compares=True)[1] == []
    product, ours = next(it for it in found if it[1] != "0")
    assert color_peer.fierz([(product, f"-({ours})")], compares=True)[1]


@pytest.mark.parametrize("reaction, loops", [("g -> g", 3), ("q -> q", 3), ("->", 4)])
def test_the_exported_networks_give_the_factors_of_a_style(sh, reaction, loops):
    flags = f"--model qcd --process='{reaction}' --loops {loops} --opi"
    sh(f"grc networks {flags} -o networks.h")
    for name, keyword in [("ours", "color"), ("theirs", "color_networks")]:
        diagram = f"+diagram(<diagram_index>)*<{keyword}>"
        Path("s").write_text(
            f"<prologue>\nLocal {name} =\n<diagram>\n{diagram}\n<epilogue>\n;\n<exit>\n"
        )
        sh(f"grc {flags} --style s -o {name}.h")
    Path("run.frm").write_text(f"""#-
        Off statistics;
        #include- {color_peer.FIERZ}
        Symbols NA,NR;
        CFunctions diagram,structure,Identity;
        #include- networks.h
        #call fierz
        Drop;
        #include- ours.h
        #include- theirs.h
        id Identity(?a) = 1;
        .sort
        Drop;
        Local difference = ours - theirs;
        Multiply NA*NR;
        Multiply replace_(NR,N);
        id NA = N^2-1;
        Print;
        .end
    """)
    assert "".join(sh("form -q run.frm").split()) == "difference=0;"
    assert Path("ours.h").read_text().count("TF") > 10
