"""FORM's time on the folders of `grc amplitudes`."""

from __future__ import annotations

import re
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rounds import Row, Settings, cpu_time, ratio
from workloads import Run, children_cpu_seconds, reaction, run


def form(folder: Path, *arguments: str) -> str:
    return subprocess.check_output(["form", *arguments, "run.frm"], cwd=folder, text=True)


def self_energy(settings: Settings) -> Iterator[Row]:
    yield ["gluon self-energy", "graphs", "to its integrals"]
    for loops, power in [(2, "8"), (3, "0")]:
        process = reaction("qcd", "g -> g", loops, "--opi", "--legs=s,s", "--mass=all=0")
        with tempfile.TemporaryDirectory() as folder:
            flags = ["--project=transverse", f"--xi-power={power}", f"--output={folder}"]
            written = run("amplitudes", *process, *flags)

            def whole(folder: str = folder, written: Run = written) -> Run:
                spent = children_cpu_seconds()
                form(Path(folder))
                seconds = written.cpu_seconds + children_cpu_seconds() - spent
                return Run("", seconds, seconds, 0)

            [runs] = settings.interleaved(whole)
        gauge = "Feynman gauge" if power == "0" else "any ξ"
        yield [f"{loops} loops, {gauge}", str(written.graphs), cpu_time(runs)]


def integrands(settings: Settings) -> Iterator[Row]:
    """Two-loop gg → gg in `sm`, with one projector, merged and graph by graph."""
    yield ["graphs", "integrands", "`--no-merge`", "merged", "ratio"]
    process = reaction("sm", "g g -> g g", 2, "--filter=onshell,notadpole", "--order=QED=0")
    for name, more in [("with quark loops", ["--fermion-loops=>=1"]), ("all", [])]:
        with tempfile.TemporaryDirectory() as folder:
            tensor = Path(folder, "p.h")
            tensor.write_text("Multiply d_(lor1,lor2)*d_(lor3,lor4);\n")
            flags = [*process, *more, "--mass=all=0", f"--project={tensor}", "--xi-power=0"]
            run("amplitudes", *flags, "--no-merge", f"--output={folder}/apart")
            merged = run("amplitudes", *flags, f"--output={folder}/merged")

            def timed(path: Path) -> Run:
                spent = children_cpu_seconds()
                form(path, "-q")
                return Run("", 0, children_cpu_seconds() - spent, 0)

            slow, quick = settings.interleaved(
                *(partial(timed, Path(folder, it)) for it in ("apart", "merged"))
            )
        count = re.findall(r"(\d+) integrands", merged.text)[0]
        yield [
            f"{merged.graphs:,} {name}",
            count,
            cpu_time(slow),
            cpu_time(quick),
            ratio(slow, quick),
        ]
