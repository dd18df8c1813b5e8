"""Merged integrands against the graphs one by one, in FORM."""

import re
from pathlib import Path

import pytest
import sympy
from test_amplitudes import MODELS, amplitude, needs_shared

ON_SHELL = "--filter onshell,notadpole"
MAJORANA = """Order={G};
Particle=V; Antiparticle=Particle; PType=Vector; Color=1; Mass=MV; Pend;
Particle=S; Antiparticle=Particle; PType=Scalar; Mass=MS; Pend;
Particle=n1; Antiparticle=Particle; PType=Majorana; Mass=M; Pend;
Particle=n2; Antiparticle=Particle; PType=Majorana; Mass=M; Pend;
Particle=f; Antiparticle=F; PType=Fermion; Mass=M; Pend;
Vertex={n1, n1, V}; G=1; Lorentz="Gamma(3,1,-1)*Gamma5(-1,2)"; Coupling=a; Vend;
Vertex={n1, n2, V}; G=1; Lorentz={"Gamma(3,1,2)", "Gamma(3,1,-1)*Gamma5(-1,2)"};
  Coupling={b, c}; Vend;
Vertex={F, f, V}; G=1; Lorentz="Gamma(3,1,-1)*ProjM(-1,2)"; Coupling=g; Vend;
Vertex={F, n2, S}; G=1; Lorentz={"ProjM(1,2)", "ProjP(1,2)"}; Coupling={x, y}; Vend;
Vertex={n2, f, S}; G=1; Lorentz={"ProjP(1,2)", "ProjM(1,2)"}; Coupling={x, y}; Vend;
Mend;
"""
DIFFERENCE = """#include- process.h
#include- one/result.h
Local first = result;
.sort
Drop result;
.sort
#include- other/result.h
.sort
Local difference = result - first;
id CF = TF*(N - 1/N);
id CA = 2*N*TF;
id NA = N^2 - 1;
Print difference;
.sort
#if termsin(first) == 0
#terminate 1
#endif
.end
"""


def numbers(text):
    return [
        int(it)
        for it in re.match(r"process 1: (\d+) graphs, (\d+) .*?, (\d+) integ", text).groups()
    ]


@pytest.mark.parametrize(
    "flags",
    [
        f'--model sm --process "g g -> g" --loops 1 --order QED=0 --legs s,s,s {ON_SHELL}',
        '--model sm --process "g -> g" --loops 2 --order QED=0 --opi --legs s,s '
        "--project transverse",
        '--model qcd --process "q -> q" --loops 3 --opi --legs s,s '
        "--project vector --xi-power 0 --fermion-loops 1",
        '--model qed --process "A -> A" --loops 3 --opi --legs s,s '
        "--project transverse --xi-power 0",
        '--model sm --process "Z -> Z" --loops 1 --opi --project transverse',
        '--model sm --process "Z -> Z" --loops 2 --opi --order QCD=2 --project transverse',
        '--model sm --process "W+ -> W+" --loops 2 --opi --order QCD=2 --project longitudinal',
        '--model sm --process "e+ e- -> mu+ mu- a" --loops 0 --mass a,Z=m2 --legs 0,0,0,0,0',
        '--model majorana --process "n2 -> n2" --loops 2 --opi --legs s,s '
        "--project scalar --exclude V",
        '--model majorana --process "V -> V" --loops 2 --opi --project transverse --exclude V',
        '--model majorana --process "n1 V -> n2" --loops 1 --opi',
        '--model majorana --process "n1 n1 -> V V" --loops 0 --square',
        pytest.param(
            f"--model {MODELS}/MSSM_SLHA2 --restrict default "
            '--process "g -> go go" --loops 1 --opi '
            "--order QED=0 --mass all=m2 --mass g=0 --legs s,m2,m2",
            marks=needs_shared,
        ),
    ],
)
def test_the_merged_sum_is_that_of_the_graphs(sh, flags):
    Path("majorana.mdl").write_text(MAJORANA)
    graphs, vanishing, apart = numbers(sh(f"grc amplitudes {flags} --no-merge -o one"))
    merged = numbers(sh(f"grc amplitudes {flags} -o other"))[2]
    assert merged < apart == graphs - vanishing
    listed = Path("other/integrands.txt").read_text().splitlines()
    assert sum(len(line.split()) - 1 for line in listed) == apart
    sh("(cd one && form run.frm) && (cd other && form run.frm)")
    Path("compare.frm").write_text(DIFFERENCE)
    printed = sh("form -I one compare.frm")
    assert "difference = 0;" in printed


@pytest.mark.parametrize(
    "flags",
    [
        '--model qed --process "A -> A A" --loops 1 --legs s,s,s',
        '--model sm --process "a -> g g" --loops 1 --legs s,s,s',
        '--model sm --process "H -> a a a" --loops 1 --exclude W+,G+,ghWp,ghWm',
    ],
)
def test_furrys_theorem_leaves_no_integrand(sh, flags):
    graphs, vanishing, integrands = numbers(sh(f"grc amplitudes {flags} --opi -o a"))
    assert graphs > vanishing and integrands == 0
    assert amplitude(sh, f"{flags} --opi") == amplitude(sh, f"{flags} --opi --no-merge") == 0


def test_a_symbol_counts_the_loops_of_its_flavours(sh):
    flags = '--model sm --process "g -> g" --loops 3 --opi --order QED=0 --legs s,s --mass all=0'
    flags += " --fermion-loops 2 --project transverse --xi-power 0"
    nf, nh = sympy.symbols("nf nh")
    one = amplitude(sh, f"{flags} --exclude d,s,c,b,t")
    six = amplitude(sh, f"{flags} --flavors nf=u,d,s,c --flavors nh=t,b")
    assert one != 0 and sympy.expand(six - (nf + nh) ** 2 * one) == 0


def test_flavours_of_one_charge_are_counted_in_a_loop_with_photons(sh):
    flags = '--model sm --process "a -> a" --loops 1 --opi --legs s,s --project transverse'
    plain = amplitude(sh, flags)
    assert amplitude(sh, f"{flags} --flavors nu=u,c").subs("nu", 2).expand() == plain.expand()


def test_flavours_that_a_selection_or_a_vertex_tells_apart_are_not_passed_over_in_silence(sh):
    run = "grc amplitudes --model sm --loops 1 --opi --legs s,s --flavors nf=u,d -o a --process"
    for selection in ["--lines u=0", "--fermion-loops d=1"]:
        assert "name them alike" in sh(f"! {run} 'g -> g' {selection} 2>&1")
    assert "note:" not in sh(f"{run} 'g -> g' --fermion-loops u,d=1 2>&1")
    assert "tells them apart" in sh(f"! {run} 'a -> a' 2>&1")
    assert "`nf` does not occur" in sh(f"{run} 'g -> g' --fermion-loops 0 2>&1")


def test_a_projector_file_acts_on_colour_and_couplings(sh):
    flags = '--model sm --process "g -> g" --loops 1 --opi --legs s,s --project mine.h'
    closing = "Multiply d_(lor1,lor2);\nid Identity(1,2) = 1;\n"
    Path("mine.h").write_text(closing)
    plain = amplitude(sh, flags)
    Path("mine.h").write_text(closing + "if (count(gs,1) != 2) Discard;\nid gs = 3;\n")
    assert plain != 0 and (amplitude(sh, flags) - plain.subs("gs", 3)).expand() == 0


def test_other_integrands_take_the_old_pieces_away(sh):
    run = "grc amplitudes --model sm --process 'g -> g' --loops 1 --opi --legs s,s -o a"
    sh(f"{run} --split 1 && make -C a && {run} --split 1")
    assert Path("a/piece.2.h").exists()
    sh(f"{run} --split 2 --overwrite")
    assert not list(Path("a").glob("piece.*"))
