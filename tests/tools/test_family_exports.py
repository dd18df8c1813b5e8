"""FORM and pySecDec on the exports of a folder: its names, its signs, and graphs of another."""

import runpy
import subprocess
from pathlib import Path

import pytest
import sympy

BUBBLE = '--model phi3 --process "phi -> phi" --loops 1 --opi --legs s,s'
BOXES = '--model all --process "g g -> g g" --loops 1 --opi --mass all=0'


def form(*lines):
    Path("run.frm").write_text("\n".join(["#-", "Off statistics;", *lines, "Print;", ".end", ""]))
    done = subprocess.run(["form", "-q", "run.frm"], capture_output=True, text=True, check=False)
    return done.returncode, "".join(done.stdout.split())


def reduced(*graphs):
    return form(
        "#include- config/families.h",
        *(f"#include- {name}" for name in graphs),
        "id vertex?{vertex,prop,incoming,outgoing,topology,floop}(?a) = 1;",
        "Multiply k1.k1;",
        "#call families",
    )


def test_form_stops_on_graphs_of_other_families(sh):
    sh(f"grc families {BUBBLE} --mass all=0 --export form")
    sh(f"grc {BUBBLE} --mass all=0 --families config -o massless.frm")
    sh(f"grc families {BUBBLE} --mass all=m2")
    sh(f"grc {BUBBLE} --mass all=m2 --families config -o massive.frm")
    status, text = reduced("massive.frm")
    # k^2 = (k^2 - m2) + m2
    assert status == 0 and "family(F1,1,1)*crossing(1,2)*m2" in text
    for names in (["massless.frm"], ["massless.frm", "massive.frm"]):
        status, text = reduced(*names)
        assert status != 0 and "otherfamilies" in text


def test_form_stops_on_crossings_that_the_rules_lack(sh):
    sh(f"grc families {BOXES} --crossings --export form")
    sh(f"grc {BOXES} --families config --crossings -o graphs.frm")
    assert reduced("graphs.frm")[0] == 0
    sh("grc families --families config --crossings=no --export form -o plain")
    sh("cp plain/families.h config")
    status, text = reduced("graphs.frm")
    assert status != 0 and "without--crossings" in text


@pytest.mark.parametrize("output", ["--style form-families", "--format form2"])
@pytest.mark.parametrize("name", ["t", "diagram", "diagrams", "P1G1", "undef", "prop", "QCD", "i_"])
def test_no_invariant_shares_its_name_with_anything_else(sh, output, name):
    flags = f"{BOXES} --mass b={name}"
    sh(f"grc families {flags} --export form")
    sh(f"grc {flags} --families config {output} -o graphs.frm")
    symbols = [
        symbol
        for line in Path("graphs.frm").read_text().splitlines()
        if line.startswith(("Symbols ", "CFunctions ", "Vectors "))
        for symbol in line.split()[1].rstrip(";").split(",")
    ]
    assert len(symbols) == len(set(symbols))
    assert form("#include- config/families.h", "#include- graphs.frm", "#call families")[0] == 0


def test_pysecdec_gets_a_positive_u_and_the_sign_in_front(sh):
    sh(f"grc families {BUBBLE} --mass all=m2 --export pysecdec -o usual")
    sh(r"""cp -r usual turned; sed -i 's/\["k1", "m2"\]/["m2-k1^2", 0]/' turned/integral*""")
    sh("grc families --families turned")
    usual, turned = (runpy.run_path(f"{it}/families.py")["integral"] for it in ("usual", "turned"))
    for powers, sign in [([1, 1], -1), ([2, 1], 1), ([-1, 2], -1)]:
        one, other = usual("F1", powers), turned("F1", powers)
        assert str(other.U) == str(one.U) and "-" not in str(other.U)
        assert str(other.F) == str(one.F)
        ratio = sympy.sympify(str(other.numerator)) / sympy.sympify(str(one.numerator))
        assert sympy.simplify(ratio) == sign
