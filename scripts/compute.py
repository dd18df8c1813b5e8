"""`grc compute` against FORM on the folder of `grc amplitudes`, and on two threads."""

from __future__ import annotations

import csv
import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rounds import Row, Settings, cpu_time, figure, ratio
from workloads import FOLDER, GRC, Run, children_cpu_seconds, run

# FORM would take hours for some workloads. Of one with a stride above 1, it gets only pieces that
# far apart. They are large enough for FORM's start not to count for much.
INTEGRANDS_IN_PIECE = 10

ON_SHELL = "--model sm --filter onshell,notadpole --crossings --form-factors"
FORM_FACTORS = {
    "gg → gg, 2 loops": "--process 'g g -> g g' --loops 2 --order QED=0 --mass all=0",
    "gg → tt̄, 2 loops": "--process 'g g -> t t~' --loops 2 --order QED=0 --mass b=0",
    "uū → γγγ, 2 loops": "--process 'u u~ -> a a a' --loops 2 --order QED=3 --exclude b,t",
    "gg → gg, 3 loops": "--process 'g g -> g g' --loops 3 --order QED=0 --mass all=0",
}


def workloads(folder: Path) -> Iterator[tuple[str, list[str], int]]:
    """The name, flags and stride of each row of `amplitudes.tsv`. Projectors go into the folder."""
    with open(FOLDER / "amplitudes.tsv", encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
            flags = shlex.split(row["flags"])
            if row["projector"] != "-":
                projector = folder / f"{row['name']}.h"
                projector.write_text(row["projector"] + "\n")
                flags.append(f"--project={projector}")
            yield row["name"], flags, int(row["stride"])


def form_on_sample(folder: Path, stride: int) -> Run:
    """FORM's time for the whole folder, or for evenly spaced pieces, scaled to all of them."""
    runs: list[list[str]] = [[]]
    scale = 1.0
    if stride > 1:
        pieces = len(list(folder.glob("graphs.*.h")))
        runs = [["-d", f"PIECE={piece}"] for piece in range(1 + stride // 2, pieces + 1, stride)]
        scale = pieces / len(runs)
    spent = children_cpu_seconds()
    for flags in runs:
        subprocess.check_output(["form", "-q", *flags, "run.frm"], cwd=folder)
    return Run("", 0, (children_cpu_seconds() - spent) * scale, 0)


def against_form(settings: Settings) -> Iterator[Row]:
    yield ["workload", "terms", "FORM", "`grc compute`", "ratio", "peak memory"]
    with tempfile.TemporaryDirectory() as scratch:
        for name, flags, stride in workloads(Path(scratch)):
            folder = Path(scratch, name)
            split = [f"--split={INTEGRANDS_IN_PIECE}"] if stride > 1 else []
            run("amplitudes", *flags, *split, f"--output={folder}")
            forms, ours = settings.interleaved(
                partial(form_on_sample, folder, stride), partial(run, "compute", *flags)
            )
            terms = int(re.findall(r"(\d+) terms", ours[0].text)[0])
            memory = figure((one.megabytes for one in ours), " MB")
            times = [cpu_time(forms), cpu_time(ours), ratio(forms, ours)]
            yield [f"`{name}`", f"{terms:,}", *times, memory]


def side_by_side(flags: list[str], processes: int, threads: int) -> float:
    """The seconds on the wall clock that so many runs take together."""
    with tempfile.TemporaryDirectory() as folder:
        command = [GRC, "compute", "--quiet", *flags, f"--threads={threads}"]
        began = time.perf_counter()
        runs = [
            subprocess.Popen([*command, f"--output={folder}/{number}"], stdout=subprocess.DEVNULL)
            for number in range(processes)
        ]
        if any([one.wait() for one in runs]):
            raise RuntimeError("a run has failed")
        return time.perf_counter() - began


def two_threads(settings: Settings) -> Iterator[Row]:
    yield ["workload", "throughput of two threads over that of two processes"]
    with tempfile.TemporaryDirectory() as scratch:
        for name, flags, _ in workloads(Path(scratch)):
            if name in ("gg_gg_3", "gluon_4"):
                apart, together = settings.interleaved(
                    partial(side_by_side, flags, 2, 1), partial(side_by_side, flags, 1, 2)
                )
                shares = (50 * one / other for one, other in zip(apart, together))
                yield [f"`{name}`", figure(shares, "%")]


def form_factors(settings: Settings) -> Iterator[Row]:
    """One run each, since the largest takes many minutes."""
    yield ["workload", "form factors", "terms", "time", "peak memory"]
    for name, flags in FORM_FACTORS.items():
        done = run("compute", *shlex.split(f"{ON_SHELL} {flags}"), "--output=/dev/null")
        terms, count = re.findall(r"(\d+) terms, (\d+) form factors", done.text)[0]
        yield [name, count, f"{int(terms):,}", cpu_time([done]), figure([done.megabytes], " MB")]
