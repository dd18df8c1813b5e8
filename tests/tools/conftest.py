"""These tests give the release binaries' output to other programs. `.ci/run` installs those."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

# Names that mean something to HTML, PostScript, TeX, FORM or Graphviz.
AWKWARD_MODEL = r"""Order={G};
Particle=a<b>&c["<i>&(\_%"]; Antiparticle=Particle; PType=Vector; Pend;
Particle=f(\n_%`x'["</svg>$#^{"]; Antiparticle=p1["\end{"]; PType=Fermion; Pend;
Vertex={p1, f(\n_%`x', a<b>&c}; G=1; FName="*--#] x; leg"; Vend;
Mend;
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{ROOT}/target/release{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def sh():
    """Runs a shell command that must succeed, and returns its standard output."""

    def run(command):
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", command],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=900,
            check=False,
            stdin=subprocess.DEVNULL,
        )
        assert done.returncode == 0, f"{command}\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
        return done.stdout

    return run


@pytest.fixture
def awkward():
    """Arguments of `grc` for a process in which every name is awkward."""
    Path("awkward.mdl").write_text(AWKWARD_MODEL)
    Path("awkward.prc").write_text(
        'Model="awkward.mdl"; Process; Initial=p1; Final={p1, a<b>&c}; Loop=1; Pend;'
    )
    return "awkward.prc"
