"""The benchmark's sections on threads, shards and merging."""

from __future__ import annotations

import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from rounds import COUNTING, WRITING, Row, Settings, cpu_time, figure, ratio, runner
from workloads import ROOT, Run, reaction, run, workloads

SHARDS, MERGES = 64, 16


def at_once(arguments: list[str], processes: int, threads: int) -> float:
    """The wall-clock time for each of so many equal runs, made at the same time."""
    began = time.perf_counter()
    with ThreadPoolExecutor(processes) as pool:
        list(pool.map(lambda _: run(*arguments, threads=threads), range(processes)))
    return (time.perf_counter() - began) / processes


def two_threads(settings: Settings) -> Iterator[Row]:
    yield ["run", "two threads", "throughput against two processes"]
    cases = {
        "counting": reaction("qcd", "g g -> g g", 5, "--opi", *COUNTING),
        "writing `.grf`": reaction("qcd", "g -> g", 6, "--opi", *WRITING),
    }
    for name, arguments in cases.items():
        one, two = settings.interleaved(
            *(partial(at_once, arguments, *it) for it in [(1, 2), (2, 1)])
        )
        yield [name, figure(one, " s"), figure(100 * apart / own for own, apart in zip(one, two))]


def simulate(kind: str, workers: int) -> list[tuple[str, str, str]]:
    """The name, efficiency and seconds of work of each run that has `kind` in its name."""
    command = ["cargo", "bench", "--quiet", "--bench=scaling", "--", kind, str(workers)]
    text = subprocess.check_output(command, cwd=ROOT, text=True)
    return re.findall(r"(.*), \d+ workers: efficiency ([\d.]+)%, work ([\d.]+)s", text)


def simulated(settings: Settings) -> Iterator[Row]:
    yield ["run", "workers", "work", "efficiency in %"]
    for kind, workers in [("counting", 256), (".zst", 64), ("computing", 64)]:
        [rounds] = settings.interleaved(partial(simulate, kind, workers))
        for results in zip(*rounds):
            names, efficiencies, works = zip(*results)
            work, efficiency = figure(map(float, works), " s"), figure(map(float, efficiencies))
            yield [names[0], str(workers), work, efficiency]


def memory(settings: Settings) -> Iterator[Row]:
    yield ["workload, enlarged", "graphs", "writing", "with a stalled reader"]
    stalling = partial(run, threads=2, reader="sleep 1; head -c 500M >/dev/null")
    for workload in workloads():
        arguments = workload.arguments(workload.enlarged)
        both = settings.interleaved(
            runner(*arguments, *WRITING, threads=2), partial(stalling, *arguments, "-o", "-")
        )
        sizes = (figure((one.megabytes for one in runs), " MB") for runs in both)
        yield [f"`{workload.name}`", f"{both[0][0].graphs:,}", *sizes]


def longest(times: list[float]) -> float:
    return max(times) / statistics.mean(times)


def steps(text: str) -> float:
    return float(re.findall(r"(\d+) steps", text)[0])


def shards(settings: Settings) -> Iterator[Row]:
    yield ["figure", "value"]
    arguments = reaction("qcd", "g -> g", 7, "--opi")
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
        parts = [
            runner(*arguments, "--stats", f"--shard={shard}/{SHARDS}", f"-o={folder}/{shard}.part")
            for shard in range(1, SHARDS + 1)
        ]

        def merge(share: int) -> Run:
            with tempfile.TemporaryDirectory(dir=folder) as pieces:
                output = f"-o={pieces}/all.grf.zst"
                return run("merge", folder, "--split=1000000", f"--shard={share}/{MERGES}", output)

        def unsharded() -> Run:
            with tempfile.TemporaryDirectory(dir=folder) as pieces:
                return run(*arguments, "--split=1000000", f"-o={pieces}/all.grf.zst")

        middle = runner("merge", folder, "--graphs=100000001-100001000", *WRITING)
        shares = [partial(merge, share) for share in range(1, MERGES + 1)]
        whole, *rest, ranges = settings.interleaved(unsharded, *parts, *shares, middle)
        size = sum(path.stat().st_size for path in Path(folder).glob("*.part"))
    sharded, merged = rest[:SHARDS], rest[SHARDS:]
    if {sum(runs[0].graphs for runs in group) for group in (sharded, merged)} != {whole[0].graphs}:
        sys.exit("the shards or the merges do not add up to the unsharded run")
    times = [statistics.median(one.cpu_seconds for one in runs) for runs in sharded]
    slowest = max(merged, key=lambda runs: statistics.median(one.cpu_seconds for one in runs))
    yield ["graphs", f"{whole[0].graphs:,}, in parts of {size / whole[0].graphs:.1f} bytes a graph"]
    yield ["unsharded, to `.zst` pieces", cpu_time(whole)]
    yield [
        "longest shard / mean, in steps",
        f"{longest([steps(it[0].text) for it in sharded]):.2f}",
    ]
    yield ["the same in each shard's median time", f"{longest(times):.2f}"]
    yield [f"longest of {MERGES} merge shares / unsharded", ratio(slowest, whole)]
    yield ["`merge --graphs`, 1,000 from the middle", cpu_time(ranges)]


def balance(_: Settings) -> Iterator[Row]:
    yield ["process, counted", f"longest of {SHARDS} shards / mean, in steps"]
    cases = {
        "e⁺e⁻ → W⁺W⁻, 3 loops": reaction("all", "e- e+ -> W+ W-", 3),
        "gg → gg, 4 loops": reaction("qcd", "g g -> g g", 4),
        "φ³ + φ⁴ two-point topologies, 7 loops": reaction("phi34", "phi -> phi", 7, "-a"),
    }
    for name, arguments in cases.items():
        each = (f"--shard={shard}/{SHARDS}" for shard in range(1, SHARDS + 1))
        found = [steps(run(*arguments, *COUNTING, "--stats", shard).text) for shard in each]
        yield [name, f"{longest(found):.2f}"]
