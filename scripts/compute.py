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

# FORM would take hours for some workloads, so it gets evenly spaced pieces of each.
INTEGRANDS_IN_PIECE, PIECES_IN_SAMPLE = 3, 12


def workloads(folder: Path) -> Iterator[tuple[str, list[str]]]:
    """The name and the flags of each row of `amplitudes.tsv`. Projectors go into the folder."""
    with open(FOLDER / "amplitudes.tsv", encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
            flags = shlex.split(row["flags"])
            if row["projector"] != "-":
                projector = folder / f"{row['name']}.h"
                projector.write_text(row["projector"] + "\n")
                flags.append(f"--project={projector}")
            yield row["name"], flags


def form_on_sample(folder: Path) -> Run:
    """FORM's time for a sample of the pieces, scaled to all of them."""
    pieces = len(list(folder.glob("graphs.*.h")))
    step = max(1, pieces // PIECES_IN_SAMPLE)
    sample = range(1 + step // 2, pieces + 1, step)
    spent = children_cpu_seconds()
    for piece in sample:
        subprocess.check_output(["form", "-q", "-d", f"PIECE={piece}", "run.frm"], cwd=folder)
    return Run("", 0, (children_cpu_seconds() - spent) * pieces / len(sample), 0)


def against_form(settings: Settings) -> Iterator[Row]:
    yield ["workload", "terms", "FORM", "`grc compute`", "ratio", "peak memory"]
    with tempfile.TemporaryDirectory() as scratch:
        for name, flags in workloads(Path(scratch)):
            folder = Path(scratch, name)
            run("amplitudes", *flags, f"--split={INTEGRANDS_IN_PIECE}", f"--output={folder}")
            forms, ours = settings.interleaved(
                partial(form_on_sample, folder), partial(run, "compute", *flags)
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
        for name, flags in workloads(Path(scratch)):
            if name in ("gg_gg_3", "gluon_4"):
                apart, together = settings.interleaved(
                    partial(side_by_side, flags, 2, 1), partial(side_by_side, flags, 1, 2)
                )
                shares = (50 * one / other for one, other in zip(apart, together))
                yield [f"`{name}`", figure(shares, "%")]
