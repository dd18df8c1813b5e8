#!/usr/bin/env python3
"""Measure a release build of `grc`, and print Markdown tables.

The default section runs the six workloads beside FeynGraph (pip install feyngraph==0.1.0b4).
GNU time must be installed.
"""

from __future__ import annotations

import argparse
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import peer
from workloads import ROOT, Run, reaction, run, workloads

Row = list[str]
COUNTING, WRITING = ["-c"], ["-o", "/dev/null"]


def interleaved(rounds: int, *runners: Callable[[], Run]) -> list[list[Run]]:
    """Each runner's runs, made in turns so that a slow spell of the machine hits all alike."""
    return list(map(list, zip(*([runner() for runner in runners] for _ in range(rounds)))))


def runner(*arguments: str, threads: int = 1) -> Callable[[], Run]:
    return lambda: run(*arguments, threads=threads)


def median(runs: list[Run]) -> float:
    return statistics.median(one.seconds for one in runs)


def beside_peer(rounds: int) -> Iterator[Row]:
    yield ["workload", "graphs", "FeynGraph", "`-c`", "writing", "`-c` ratio", "writing ratio"]
    for workload in workloads():
        theirs, counted, written = [], [], []
        for _ in range(rounds):
            count, seconds = peer.measure(workload)
            ours = interleaved(3, *(runner(*workload.arguments(), *m) for m in (COUNTING, WRITING)))
            counts = {count, workload.count, *(one.graphs for runs in ours for one in runs)}
            if len(counts) > 1:
                sys.exit(f"{workload.name}: the counts differ: {counts}")
            theirs.append(seconds)
            counted += ours[0]
            written += ours[1]
        slow, times = statistics.median(theirs), [median(counted), median(written)]
        yield [
            workload.name,
            f"{workload.count:,}",
            f"{slow:.1f} s",
            *(f"{1000 * seconds:.0f} ms" for seconds in times),
            *(
                f"{slow / time:.0f} = {slow / time / workload.grcc_lead:.1f} × lead"
                for time in times
            ),
        ]


def two_threads(rounds: int) -> Iterator[Row]:
    yield [
        "workload",
        "`-c`, enlarged by",
        "one thread",
        "gain",
        "writing, enlarged by",
        "one thread",
        "gain",
    ]
    for workload in workloads():
        row = [workload.name]
        for enlargement, mode in zip(workload.long, (COUNTING, WRITING)):
            arguments = workload.arguments(enlargement) + mode
            one, two = interleaved(rounds, runner(*arguments), runner(*arguments, threads=2))
            gain = statistics.median(a.seconds / b.seconds for a, b in zip(one, two))
            row += [f"`{enlargement}`", f"{median(one):.1f} s", f"{gain:.2f}"]
        yield row


def memory(_: int) -> Iterator[Row]:
    yield ["workload", "as it is", "enlarged", "enlarged, stalled reader"]
    for workload in workloads():
        small, large = workload.arguments(), workload.arguments(workload.enlarged)
        runs = [run(*arguments, *WRITING, threads=2) for arguments in (small, large)]
        runs.append(run(*large, "-o", "-", threads=2, reader="sleep 3; head -c 2G >/dev/null"))
        row = [f"{one.megabytes:.0f} MB" for one in runs]
        row[1] += f" for {runs[1].graphs / runs[0].graphs:.0f} × the graphs"
        yield [workload.name, *row]


def formats(rounds: int) -> Iterator[Row]:
    yield ["format", "time", "against `.grf`", "memory"]
    names, scattering = ["grf", "jsonl", "form", "dot"], reaction("qcd", "g g -> g g", 3, *WRITING)
    runs = interleaved(3 * rounds, *(runner(*scattering, "--format", name) for name in names))
    for name, own in zip(names, runs):
        ratio, megabytes = median(own) / median(runs[0]), max(one.megabytes for one in own)
        yield [name, f"{1000 * median(own):.0f} ms", f"{ratio:.2f}", f"{megabytes:.0f} MB"]


def costs(cases: dict[str, list[str]], rounds: int) -> Iterator[Row]:
    yield ["process", "graphs", "time", "for each graph"]
    for name, arguments in cases.items():
        runs = [run(*arguments, *COUNTING)]
        runs += [run(*arguments, *COUNTING) for _ in range(rounds) if runs[0].seconds < 10]
        graphs, seconds = runs[0].graphs, median(runs)
        yield [name, f"{graphs:,}", f"{seconds:.2f} s", f"{1e9 * seconds / graphs:.0f} ns"]


def pruning(rounds: int) -> Iterator[Row]:
    defaults = "--tadpole=no --extself=no --selfe=no --countert"
    options = {"all connected": "", "`OPI=Yes`": "--opi", "process-file defaults": defaults}
    cases = {name: reaction("qcd", "g g -> g g", 4, *on.split()) for name, on in options.items()}
    return costs(cases, rounds)


def growth(rounds: int) -> Iterator[Row]:
    cases = {f"φ³+φ⁴, {n} loops": reaction("phi34", "phi -> phi", n, "-a") for n in (5, 6, 7, 8)}
    cases |= {f"gluon, 1PI, {n} loops": reaction("qcd", "g -> g", n, "--opi") for n in (4, 5, 6)}
    cases |= {f"gg → {n}g": reaction("qcd", "g g ->" + " g" * n, 0) for n in (6, 7, 8)}
    cases |= {f"φ³ vacuum, {n} loops": reaction("phi3", "->", n) for n in (6, 9)}
    return costs(cases, rounds)


def shards(rounds: int) -> Iterator[Row]:
    yield ["process", "graphs", "unsharded CPU", "longest / mean", "sum / unsharded", "merged"]
    cases = {
        "e⁺e⁻ → W⁺W⁻, 3 loops, counted": reaction("all", "e- e+ -> W+ W-", 3, "-c", "--verify"),
        "gluon, 1PI, 7 loops, written": reaction("qcd", "g -> g", 7, "--opi", "--verify"),
    }
    for name, arguments in cases.items():
        with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
            parts = [str(Path(folder, f"{shard}.part")) for shard in range(1, 65)]
            whole = run(*arguments, *WRITING)
            runners = [
                runner(*arguments, "--shard", f"{shard}/64", "-o", part)
                for shard, part in enumerate(parts, 1)
            ]
            # The least of each, or the longest shard would be the one that met a slow spell.
            times = [min(one.cpu_seconds for one in own) for own in interleaved(rounds, *runners)]
            size = sum(Path(part).stat().st_size for part in parts)
            merged = run("merge", *parts, *WRITING, threads=2)
        if merged.text != whole.text:
            sys.exit(f"{name}: merged {merged.text}, but unsharded {whole.text}")
        yield [
            name,
            f"{whole.graphs:,}",
            f"{whole.cpu_seconds:.0f} s",
            f"{max(times) / statistics.mean(times):.2f}",
            f"{sum(times) / whole.cpu_seconds:.2f}",
            f"{size / 1e6:.1f} MB in {merged.seconds:.1f} s",
        ]


def estimates(_: int) -> Iterator[Row]:
    yield ["workload, enlarged", "graphs", "size", "CPU time"]
    pattern = r"about (\d+) graphs .*?, ([\d.]+) (\w+) of output .*, ([\d.]+) s of CPU"
    for workload in workloads():
        arguments = workload.arguments(workload.enlarged)
        graphs, size, unit, seconds = re.findall(pattern, run(*arguments, "--estimate").text)[0]
        real = run(*arguments, *WRITING)
        real_size = int(run(*arguments, "-o", "-", threads=2, reader="wc -c").text.split()[0])
        size = float(size) * 1024 ** ["B", "KiB", "MiB", "GiB", "TiB"].index(unit)
        ratios = [int(graphs) / real.graphs, size / real_size, float(seconds) / real.cpu_seconds]
        yield [workload.name, *(f"{ratio:.2f}" for ratio in ratios)]


SECTIONS = {
    "peer": beside_peer,
    "threads": two_threads,
    "memory": memory,
    "formats": formats,
    "pruning": pruning,
    "growth": growth,
    "shards": shards,
    "estimates": estimates,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=["peer"], help=", ".join(SECTIONS))
    parser.add_argument("--rounds", type=int, default=3, help="medians are over this many")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(sorted(unknown))}")
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    for section in options.sections:
        print(f"\n## {section}\n")
        for index, row in enumerate(SECTIONS[section](options.rounds)):
            print(
                f"| {' | '.join(row)} |" + ("" if index else "\n" + "|---" * len(row) + "|"),
                flush=True,
            )


if __name__ == "__main__":
    main()
