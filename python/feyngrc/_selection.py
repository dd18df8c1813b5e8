"""Chosen graphs, and how they are written."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, SupportsIndex, Unpack, overload

from . import _core
from ._amplitude import Amplitude, compute_graphs
from ._core import Graph
from ._drawing import Numbers, chosen, draw, grid, is_drawing
from ._families import Families
from ._keywords import (
    DrawOptions,
    ExcerptOptions,
    GraphSumOptions,
    Keywords,
    Path,
    settled,
    spelt_out,
)
from ._reports import Report, reports
from ._tasks import Progress, wait

# A notebook shows so many graphs of a selection.
_MOST_SHOWN = 200


def write(graphs: Iterable[Graph], path: Path, options: ExcerptOptions) -> list[Report]:
    keywords = Keywords(options, ExcerptOptions, output=path)
    if is_drawing(path, options):
        draw(graphs, path)
        return []
    excerpt = _core.Excerpt(keywords)
    for graph in graphs:
        excerpt.push(graph)
    return reports(wait(excerpt.write()))


class Selection(tuple[Graph, ...]):
    """Some graphs, as a tuple that a notebook shows as a grid."""

    @overload
    def __getitem__(self, index: SupportsIndex, /) -> Graph: ...
    @overload
    def __getitem__(self, index: slice, /) -> Selection: ...
    def __getitem__(self, index: Any, /) -> Any:
        found = super().__getitem__(index)
        return Selection(found) if isinstance(index, slice) else found

    def count(self, *graph: Graph) -> int:
        """The number of graphs, or as for any tuple how often one of them occurs."""
        return super().count(*graph) if graph else len(self)

    def count_cuts(self) -> int:
        """The number of pairs of a graph and one of its cuts."""
        return sum(len(graph.cuts) for graph in self)

    def where(self, keep: Callable[[Graph], object]) -> Selection:
        """Those for which the function is true."""
        # With `filter`, a StopIteration in the function would end the selection in silence.
        return Selection(graph for graph in self if keep(graph))

    @spelt_out
    def write(self, path: Path, **options: Unpack[ExcerptOptions]) -> list[Report]:
        """As `Graphs.write`. The file has them in the order of their run."""
        return write(sorted(self, key=lambda graph: (graph.process, graph.number)), path, options)

    @spelt_out
    def draw(
        self,
        path: Path,
        *,
        graphs: Numbers = None,
        process: int | None = None,
        **options: Unpack[DrawOptions],
    ) -> None:
        """As `Graphs.draw`."""
        # A selection may be in any order, so each graph is looked at by itself.
        numbers = settled(graphs)
        kept = (kept for graph in self for kept in chosen([graph], numbers, process))
        draw(kept, path, **options)

    @spelt_out
    def compute(
        self,
        *,
        families: Families | Path | None = None,
        progress: Progress = True,
        **options: Unpack[GraphSumOptions],
    ) -> Amplitude:
        """The sum of their amplitudes, as `Graphs.compute` gives it."""
        return compute_graphs(self, families=families, progress=progress, **options)

    def _repr_html_(self) -> str:
        return grid(self, _MOST_SHOWN)
