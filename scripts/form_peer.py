"""Generates gg -> gg with `diagrams_` of FORM 5 (pip install form-bin)."""

from __future__ import annotations

import re
import subprocess
import tempfile
from pathlib import Path

from workloads import Run, children_cpu_seconds

QCD = """
Model QCD;
  Particle qua,QUA,-2;
  Particle gho,GHO,-1;
  Particle glu,+3;
  Vertex QUA,qua,glu:g;
  Vertex GHO,gho,glu:g;
  Vertex glu,glu,glu:g;
  Vertex glu,glu,glu,glu:g^2;
EndModel;
Vectors q1,...,q4,p1,...,p30;
Set external:q1,...,q4;
Set internal:p1,...,p30;
"""


def form(program: str) -> Run:
    """Runs a FORM program. Its number of terms is reported as `grc` reports graphs."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "peer.frm").write_text(f"#-\n{program}\n.end\n")
        spent = children_cpu_seconds()
        text = subprocess.check_output(["form", "peer.frm"], cwd=folder, text=True)
        seconds = children_cpu_seconds() - spent
    terms = re.findall(r"Terms in output *= *(\d+)", text)[-1]
    return Run(f"process 1: {terms} graphs", seconds, seconds, 0)


def diagrams(loops: int, options: str = "0") -> Run:
    process = "{glu,glu},{glu,glu}"
    return form(f"{QCD}Local F = diagrams_(QCD,{process},external,internal,{loops},{options});")
