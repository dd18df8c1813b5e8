"""Styles, read by the programs that they are meant for."""

import os
import sys
from fractions import Fraction
from pathlib import Path

from conftest import ROOT

# Without a `qgraf` on the PATH, importing pyqgraf would download and build QGRAF.
CONSUMER = """
import shutil
assert shutil.which("qgraf")
from feynml.interface.qgraf import generate_fml
from feynmodel.interface.ufo import load_ufo_model
graphs = generate_fml(load_ufo_model("ufo_sm"), [11, -11], [24, -24]).diagrams
print(sorted(abs(line.pdgid) for graph in graphs for line in graph.propagators))
"""


def test_pyqgraf_and_feynml(sh, monkeypatch):
    Path("bin").mkdir()
    Path("bin/qgraf").symlink_to(ROOT / "target/release/grc")
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}{os.pathsep}{os.environ['PATH']}")
    Path("consumer.py").write_text(CONSUMER)
    # A neutrino, a photon, a Z and a Higgs boson.
    assert sh(f"{sys.executable} consumer.py").endswith("[12, 22, 23, 25]\n")


def test_form_reads_the_terse_style(sh):
    run = 'grc --model qcd --process "g g -> g g" --loops 2 --opi --exclude q,cg'
    Path("sum.frm").write_text(
        "#-\nOff statistics;\n#include- graphs.h\nCFunction f;\nSymbols m,n;\n"
        "id diagram(n?,m?) = m;\nid f?(?a) = 1;\nPrint;\n.end\n"
    )
    for more in ("form", "form --symmetrize final", "form-routed"):
        sh(f"{run} --style {more} -o graphs.h")
        total = sh("form -q sum.frm").split("=")[1].strip(" ;\n")
        assert Fraction(total) == Fraction(sh(f"{run} -c --verify").split()[-1])


def test_awkward_names_stay_names(sh, awkward):
    sh(f"grc {awkward} --style form -o graphs.h")
    Path("load.frm").write_text("#-\n#include- graphs.h\n.end\n")
    assert "diagrams" in sh("form -q load.frm")
