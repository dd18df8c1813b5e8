"""Pictures of graphs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, SupportsIndex, TypeAlias, Unpack, overload

from . import _core
from ._core import Graph
from ._keywords import DrawOptions, Path, flags, settled
from ._tasks import wait

_MOST_GRAPHS = 5000
# A notebook shows so many graphs of a selection.
_MOST_SHOWN = 200

Numbers: TypeAlias = str | int | Iterable[int] | None


def chosen(
    graphs: Iterable[Graph], numbers: Numbers, process: int | None, last_process: int | None = None
) -> Iterator[Graph]:
    """What `grcdraw` takes with --graphs and --process. It reads no further than it must."""
    if process is not None and (isinstance(process, bool) or not isinstance(process, int)):
        raise TypeError(f"`process` cannot take {process!r}")
    items = settled("1-" if numbers is None else numbers)
    listed = items if isinstance(items, list | frozenset) else [items]
    ranges = _core.graph_numbers(",".join(map(str, listed)))
    end = (last_process if process is None else process, max(last for _, last in ranges))
    for graph in graphs:
        if end[0] is not None and (graph.process, graph.number) > end:
            return
        is_listed = any(first <= graph.number <= last for first, last in ranges)
        if is_listed and process in (None, graph.process):
            yield graph


def _drawn(graphs: Graph | Iterable[Graph], name: str, writes: bool, options: DrawOptions) -> bytes:
    own_flags = [f"--output={name}", *flags(options, DrawOptions.__annotations__), "graphs"]
    # One more than the cap is enough for the error.
    most = options.get("max_graphs") or _MOST_GRAPHS
    first = [graphs] if isinstance(graphs, Graph) else list(islice(graphs, max(most, 0) + 1))
    return bytes(wait(_core.draw(first, own_flags, writes)))


def draw(graphs: Graph | Iterable[Graph], path: Path, **options: Unpack[DrawOptions]) -> None:
    """Draws graphs into a `.pdf`, `.svg`, `.ps`, `.tex` or `.html` file."""
    _drawn(graphs, os.fspath(path), True, options)


def svg(graphs: Graph | Iterable[Graph], **options: Unpack[DrawOptions]) -> str:
    """The picture of a graph, or of several in rows, as the text of an SVG."""
    return _drawn(graphs, "graphs.svg", False, options).decode()


def grid(graphs: Iterable[Graph], most: int) -> str:
    shown = list(islice(graphs, most + 1))
    cells = "".join(f'<div style="width:220px">{svg(graph)}</div>' for graph in shown[:most])
    remark = (
        f"<p>The first {most} graphs.</p>"
        if len(shown) > most
        else ""
        if shown
        else "<p>No graphs.</p>"
    )
    return f'<div style="display:flex;flex-wrap:wrap;background:white">{cells}</div>{remark}'


class Selection(tuple[Graph, ...]):
    """Some graphs, as a tuple that a notebook shows as a grid."""

    @overload
    def __getitem__(self, index: SupportsIndex, /) -> Graph: ...
    @overload
    def __getitem__(self, index: slice, /) -> Selection: ...
    def __getitem__(self, index: Any, /) -> Any:
        found = super().__getitem__(index)
        return Selection(found) if isinstance(index, slice) else found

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
        draw((it for graph in self for it in chosen([graph], numbers, process)), path, **options)

    def _repr_html_(self) -> str:
        return grid(self, _MOST_SHOWN)
