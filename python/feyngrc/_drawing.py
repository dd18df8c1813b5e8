"""Pictures of graphs."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from numbers import Integral
from typing import TypeAlias, Unpack

from . import _core, _stored
from ._core import Graph
from ._errors import InputError
from ._keywords import DrawOptions, Keywords, Path, settled, spelt_out
from ._tasks import wait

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


def _listed(graphs: Graph | Iterable[Graph], drawing: _core.Drawing) -> list[Graph]:
    if isinstance(graphs, Graph):
        return [graphs]
    # The graphs may be endless, and one more than the drawing allows is enough for its error.
    return list(islice(graphs, min(drawing.most_graphs() + 1, sys.maxsize)))


@spelt_out
def draw(graphs: Graph | Iterable[Graph], path: Path, **options: Unpack[DrawOptions]) -> None:
    """Draws graphs into a `.pdf`, `.svg`, `.ps`, `.tex` or `.html` file."""
    drawing = _core.Drawing(path, Keywords(options, DrawOptions))
    wait(drawing.write(_listed(graphs, drawing)))


@spelt_out
def svg(graphs: Graph | Iterable[Graph], **options: Unpack[DrawOptions]) -> str:
    """The picture of a graph, or of several in rows, as the text of an SVG."""
    drawing = _core.Drawing("graphs.svg", Keywords(options, DrawOptions))
    return bytes(wait(drawing.contents(_listed(graphs, drawing)))).decode()


@spelt_out
def tikz(graphs: Graph | Iterable[Graph], **options: Unpack[DrawOptions]) -> str:
    """The picture of a graph, or of several, for the body of a LaTeX document that uses TikZ."""
    drawing = _core.Drawing("graphs.tex", Keywords(options, DrawOptions))
    return str(wait(drawing.tikz(_listed(graphs, drawing))))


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
    if len(shown) > most:
        remark = f"<p>The first {most} graphs.</p>"
    else:
        remark = "" if shown else "<p>No graphs.</p>"
    return f'<div style="display:flex;flex-wrap:wrap;background:white">{cells}</div>{remark}'


__getattr__ = _stored.moved_class
