"""Counts a workload with FeynGraph, on one thread."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable

from workloads import GRC, Run, Workload

os.environ["RAYON_NUM_THREADS"] = "1"


def symbol(name: str) -> str:
    return "x" + name.replace("-", "_")


def counter(workload: Workload) -> Callable[[], int]:
    """Translate the workload, from what `grc models` prints, and return what counts it."""
    import feyngraph
    from feyngraph.topology import TopologyGenerator, TopologyModel

    listing = subprocess.check_output([GRC, "models", workload.value("Model")], text=True)
    _, particles, *_, vertices = re.sub(r"\[\S+\]", "", listing).split("\n\n")
    trees = [
        [word for word in line.split()[1:] if "=" not in word]
        for line in vertices.splitlines()[1:]
        if "counter term" not in line
    ]
    initial, final = (list(map(symbol, workload.side(side))) for side in ("Initial", "Final"))
    loops = int(workload.value("Loop"))
    if "-a" in workload.flags:
        degrees = TopologyModel(sorted(set(map(len, trees))))
        return lambda: len(TopologyGenerator(len(initial + final), loops, degrees).generate())
    with tempfile.NamedTemporaryFile("w") as file:
        for name, anti, kind, *_ in map(str.split, particles.splitlines()[2:]):
            sign = "+" if kind in ("Scalar", "Vector") else "-"
            print(f"[{symbol(name)}, {symbol(anti)}, {sign}]", file=file)
        for legs in trees:
            print(f"[{', '.join(map(symbol, legs))}]", file=file, flush=True)
        model = feyngraph.Model.from_qgraf(file.name)
    selector = feyngraph.DiagramSelector()
    if workload.value("OPI") == "Yes":
        selector.select_opi_components(1)
    return lambda: int(feyngraph.DiagramGenerator(initial, final, loops, model, selector).count())


def measure(workload: Workload) -> Run:
    """The time is that for counting alone: starting Python is not included."""
    count = counter(workload)
    began = time.process_time()
    graphs, seconds = count(), time.process_time() - began
    return Run(f"process 1: {graphs} graphs", seconds, seconds, 0)
