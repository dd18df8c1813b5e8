"""FORM's time on the folders of `grc amplitudes`."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rounds import Row, Settings, cpu_time, ratio
from workloads import Run, build_revision, children_cpu_seconds, reaction, run

STRIDE = 97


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


def sample(folder: Path, pieces: range) -> Run:
    """The mean time of `#call families` for a piece, and the results."""
    printed = "".join(form(folder, "-d", f"PIECE={piece}") for piece in pieces)
    seconds = sum(map(int, re.findall(r"took (\d+)", printed))) / 1000 / len(pieces)
    texts = (Path(folder, f"piece.{piece}.new").read_text() for piece in pieces)
    return Run("".join(texts), seconds, seconds, 0)


def call_families(settings: Settings) -> Iterator[Row]:
    """The same numerators, with the baseline's `families.h` and with ours."""
    yield ["gg → gg, 2 loops", "sample", settings.baseline, "ours", "ratio"]
    process = reaction("qcd", "g g -> g g", 2, "--filter=onshell,notadpole", "--mass=all=0")
    call, baseline = "  #call families\n", build_revision(settings.baseline)
    timed = f"  .sort\n  #reset timer\n{call}  #message took `timer_'\n"
    for name, own in [("with `--crossings`", [*process, "--crossings"]), ("without", process)]:
        with tempfile.TemporaryDirectory() as folder:
            config, old, new, tensor = (Path(folder, it) for it in ["config", "old", "new", "p.h"])
            run("families", *own, "--export=form", f"--output={config}", program=baseline)
            tensor.write_text("Multiply p3(lor1)*p1(lor2)*p2(lor3)*p1(lor4);\n")
            flags = [f"--families={config}", f"--project={tensor}", "--xi-power=0", "--split=1"]
            run("amplitudes", *own, *flags, f"--output={new}")
            (new / "process.h").write_text((new / "process.h").read_text().replace(call, timed))
            shutil.copytree(new, old)
            shutil.copy(config / "families.h", old / "config")
            pieces = range(1, len(list(new.glob("graphs.*.h"))) + 1, STRIDE)
            slow, quick = settings.interleaved(*(partial(sample, it, pieces) for it in (old, new)))
        if slow[0].text != quick[0].text:
            sys.exit("the two files give different integrals")
        yield [name, f"{len(pieces)} graphs", cpu_time(slow), cpu_time(quick), ratio(slow, quick)]
