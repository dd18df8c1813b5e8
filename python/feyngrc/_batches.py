"""Many graphs as NumPy arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from . import _core

if TYPE_CHECKING:
    from numpy import int8, int16, int64
    from numpy.typing import NDArray


class Batch(NamedTuple):
    """Graphs as arrays, whose first index is the graph and whose second is the line.

    A graph with fewer lines than the longest is filled up: with -1, and with momenta of 0.
    """

    process: NDArray[int64]
    number: NDArray[int64]
    topology: NDArray[int64]
    sfactor: NDArray[int64]
    multiplicity: NDArray[int64]
    line_count: NDArray[int64]
    source: NDArray[int16]
    target: NDArray[int16]
    particle: NDArray[int16]
    """An index into `particle_names`, or -1 in a topology."""
    momentum: NDArray[int8]
    """Its third index is one into `momentum_names`."""
    particle_names: tuple[str, ...]
    momentum_names: tuple[str, ...]


def batch(graphs: list[_core.Graph]) -> Batch:
    # It takes longer to import than a small run does.
    import numpy as np

    found = _core.arrays(graphs)
    process, number, topology, sfactor, multiplicity, counts = (
        np.frombuffer(found["numbers"], np.int64).reshape(-1, 6).T.copy()
    )
    is_line = np.arange(counts.max()) < counts[:, None]
    lines = np.full((3, *is_line.shape), -1, np.int16)
    lines[:, is_line] = np.frombuffer(found["lines"], np.int16).reshape(-1, 3).T
    names = sorted(found["symbols"], key=lambda name: (name.rstrip("0123456789"), len(name), name))
    columns = np.array([names.index(name) for name in found["symbols"]], int)
    line, symbol, factor = np.frombuffer(found["terms"], np.int32).reshape(-1, 3).T
    momentum = np.zeros((*is_line.shape, len(names)), np.int8)
    graph_of, place_of = np.nonzero(is_line)
    momentum[graph_of[line], place_of[line], columns[symbol]] = factor
    source, target, particle = lines
    return Batch(
        process,
        number,
        topology,
        sfactor,
        multiplicity,
        counts,
        source,
        target,
        particle,
        momentum,
        tuple(found["particles"]),
        tuple(names),
    )
