"""Reads each graph's factor and particles of gg → gg at three loops, in a Python loop.

The one argument is `feyngrc`, or a QGRAF model file for FeynGraph.
"""

import os
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction

Read = Iterator[tuple[Fraction, Sequence[object]]]


def ours() -> Read:
    import feyngrc

    for graph in feyngrc.generate("g g -> g g", model="qcd", loops=3, threads=1):
        yield graph.factor, graph.particles


def feyngraphs(model_file: str) -> Read:
    os.environ["RAYON_NUM_THREADS"] = "1"
    import feyngraph

    model, gluons = feyngraph.Model.from_qgraf(model_file), ["g", "g"]
    for graph in feyngraph.DiagramGenerator(gluons, gluons, 3, model).generate():
        lines = [*graph.incoming(), *graph.outgoing(), *graph.propagators()]
        yield (
            Fraction(graph.sign(), graph.symmetry_factor()),
            [it.particle().name() for it in lines],
        )


if __name__ == "__main__":
    read = ours() if sys.argv[1] == "feyngrc" else feyngraphs(sys.argv[1])
    print(f"process 1: {sum(1 for _ in read)} graphs")
