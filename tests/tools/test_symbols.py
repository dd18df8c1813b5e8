"""The symbols of a result: colour in one basis, masses in couplings, and rules that users write."""

import re
from pathlib import Path

import pytest
import sympy
from conftest import ROOT
from test_amplitudes import amplitude, result

SELF_ENERGY = "--model qcd --loops 3 --opi --legs s,s --mass all=0 --xi-power 0"
DIFFERENCE = """#-
#include- process.h
#include- ../n/result.h
.sort
Local other = result;
.sort
Drop result;
.sort
#include- result.h
if (expression(result) && (count(TF,1) != count(nf,1))) exit "TF does not count the quark loops.";
.sort
Local difference = result - other;
#call sun
Print difference;
.end
"""


def symbols(folder):
    return set(re.findall(r"[A-Za-z]\w*", Path(folder, "result.h").read_text()))


@pytest.mark.parametrize("part", ["'q -> q' --project vector", "'g -> g' --project transverse"])
def test_three_loops_are_in_casimirs_alone_and_equal_the_result_in_n(sh, part):
    run = f"grc amplitudes {SELF_ENERGY} --process {part} --flavors nf=q"
    sh(f"{run} -o a && cd a && form run.frm")
    sh(f"{run} --color-basis N -o n && cd n && form run.frm")
    assert {"CF", "CA"} <= symbols("a") and "N" not in symbols("a")
    assert "N" in symbols("n") and not {"CF", "CA", "NA"} & symbols("n")
    Path("a/check.frm").write_text(DIFFERENCE)
    assert "difference = 0;" in sh("cd a && form -q check.frm")


def test_four_loops_have_the_quartic_invariants(sh):
    flags = SELF_ENERGY.replace("--loops 3", "--loops 4")
    for name, reaction in [("gluon", "g -> g"), ("quark", "q -> q")]:
        sh(f"grc amplitudes {flags} --process '{reaction}' --color-basis casimirs -o {name}")
    found = set(re.findall(r"d44\w\w", Path("gluon/graphs.1.h").read_text()))
    assert found == {"d44RR", "d44RA", "d44AA"}


def test_a_quark_loop_with_a_gluon_has_the_factor_tf(sh):
    flags = "--model sm --process 'H -> H' --loops 2 --opi --order QCD=2 --exclude b --legs s,s"
    found = amplitude(sh, f"{flags} --project scalar --xi-power 0")
    assert {"TF", "NA"} <= {it.name for it in found.free_symbols} and "CF" not in symbols("a")


def test_a_new_symbol_for_a_mass_is_the_one_in_the_couplings(sh):
    decay = "--model sm --process 'H -> t t~' --square"
    usual = amplitude(sh, decay)
    assert amplitude(sh, f"{decay} --mass t=m2") == usual.subs("mt2", "m2")


def test_a_mass_is_not_taken_for_a_coupling_of_its_name(sh):
    flags = "--model qed --process 'A -> A' --loops 1 --opi --legs s,s --project transverse"
    sh(f"grc amplitudes {flags} --mass electron=e^2 -o a && cd a && form run.frm")
    text = re.sub(r"\s", "", Path("a/result.h").read_text())
    assert "[e~]^2" in text and "e^4" not in text


@pytest.mark.parametrize(
    ("structure", "sign"),
    [
        ("Gamma(-1,1,2)*IdentityL(-1,3)", 1),
        ("C(1,-1)*Gamma(3,-2,-1)*C(-2,2)", 1),
        ("C(-1,1)*Gamma(3,-2,-1)*C(-2,2)", -1),
        ("C(1,-1)*C(-1,-2)*Gamma(3,-2,2)", -1),
    ],
)
def test_identityl_is_the_metric_and_c_transposes(sh, structure, sign):
    Path("m.mdl").write_text(
        (ROOT / "models/qed.mdl").read_text().replace("Gamma(3,1,2)", structure)
    )
    vertex = "--process 'e- A -> e-'"
    assert amplitude(sh, f"--model m.mdl {vertex}") == sign * amplitude(sh, f"--model qed {vertex}")


def test_a_counter_term_takes_a_plain_chain_or_its_other_name(sh):
    """A counter term i p̸ on a massless line is a factor −1, in either direction."""
    Path("m.mdl").write_text(
        """Order={G};
        Particle=S; Antiparticle=Particle; PType=Scalar; Color=1; Mass=M; Pend;
        Particle=n; Antiparticle=Particle; PType=Majorana; Massless; Pend;
        Vertex={n,n,S}; G=1; Lorentz="Identity(1,2)"; Coupling="1j*g"; Vend;
        Vertex={S,S,S}; G=1; Lorentz="1"; Coupling="1j*g"; Vend;
        Mend;"""
    )
    flags = "--model m.mdl --process 'S -> S' --opi --legs s,s --project scalar"
    flags += " --fermion-loops 1 --lines S=0"
    one_loop = amplitude(sh, f"{flags} --loops 1")
    for chain in ["chain", "`C0'"]:
        sh(f"grc amplitudes {flags} --loops 2 --countert -o a --overwrite")
        rules = re.sub(r"(?m)^\* id", "id", Path("a/counterterms.h").read_text())
        rule = f"= i_*{chain}(spinw1,spinw2,fgq2);"
        Path("a/counterterms.h").write_text(re.sub(r"(\[CT_n\].*)= 0;", rf"\1{rule}", rules))
        sh("cd a && form run.frm")
        assert sympy.expand(massless_bubbles(result()) + 2 * massless_bubbles(one_loop)) == 0
    assert massless_bubbles(one_loop) != 0


def massless_bubbles(expression):
    """The coefficient of the bubble, where all other integrals have no scale."""

    def value(_, *powers):
        assert max(powers) <= 1
        return int(min(powers) == 1)

    return expression.replace(sympy.Function("family"), value)
