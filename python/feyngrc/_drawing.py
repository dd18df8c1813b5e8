"""Pictures of graphs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from numbers import Integral
from typing import TypeAlias, Unpack

from . import _core
from ._core import Graph
from ._errors import InputError
from ._keywords import DrawOptions, Path, flags, settled, spelt_out
from ._tasks import wait

_MOST_GRAPHS = 5000
_ENDINGS = (".pdf", ".svg", ".ps", ".tex", ".html")

Numbers: TypeAlias = str | int | Iterable[int] | None


def chosen(
    graphs: Iterable[Graph], numbers: Numbers, process: int | None, last_process: int | None = None
) -> Iterator[Graph]:
    """What `grcdraw` takes with --graphs and --process. It reads no further than it must."""
    if process is not None and (isinstance(process, bool) or not isinstance(process, Integral)):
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


def _drawn(graphs: Graph | Iterable[Graph], name: str, target: str, options: DrawOptions) -> bytes:
    own_flags = [f"--output={name}", *flags(options, DrawOptions.__annotations__), "graphs"]
    # One more than the cap is enough for the error.
    most = int(options.get("max_graphs") or _MOST_GRAPHS)
    first = [graphs] if isinstance(graphs, Graph) else list(islice(graphs, max(most, 0) + 1))
    return bytes(wait(_core.draw(first, own_flags, target)))


@spelt_out
def draw(graphs: Graph | Iterable[Graph], path: Path, **options: Unpack[DrawOptions]) -> None:
    """Draws graphs into a `.pdf`, `.svg`, `.ps`, `.tex` or `.html` file."""
    _drawn(graphs, os.fspath(path), "file", options)


@spelt_out
def svg(graphs: Graph | Iterable[Graph], **options: Unpack[DrawOptions]) -> str:
    """The picture of a graph, or of several in rows, as the text of an SVG."""
    return _drawn(graphs, "graphs.svg", "bytes", options).decode()


@spelt_out
def tikz(graphs: Graph | Iterable[Graph], **options: Unpack[DrawOptions]) -> str:
    """The picture of a graph, or of several, for the body of a LaTeX document that uses TikZ."""
    return _drawn(graphs, "graphs.tex", "tikz", options).decode()


def is_drawing(path: Path, options: Mapping[str, object]) -> bool:
    """Whether `write` draws. A format or a style says what to write, whatever the name."""
    given = {name for name, value in options.items() if value is not None and value is not False}
    if not os.fspath(path).lower().endswith(_ENDINGS) or given & {"format", "style"}:
        return False
    for name in sorted(given - {"verify"}):
        raise InputError(f"a drawing does not take `{name}`")
    return True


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


def __getattr__(name: str) -> type:
    """The pickles of release 0.2.0 look for `Selection` here."""
    if name != "Selection":
        raise AttributeError(name)
    from ._selection import Selection

    return Selection
