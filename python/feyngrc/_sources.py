"""What all streams of graphs have in common, and the stored ones."""

from __future__ import annotations

import operator
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, SupportsIndex, Unpack, overload

from . import _core
from ._amplitude import Amplitude, compute_graphs
from ._batches import Batch, batch
from ._core import Graph
from ._drawing import Numbers, chosen, draw, grid
from ._errors import InputError
from ._families import Families
from ._keywords import DrawOptions, ExcerptOptions, GraphSumOptions, Path, is_on, spelt_out
from ._model import Model
from ._reports import Report
from ._selection import Selection, write
from ._tasks import Progress, batches, check_progress, wait


def streamed(task: _core.Task, progress: Progress) -> Generator[Graph, None, None]:
    with closing(batches(task, progress)) as messages:
        for graphs in messages:
            yield from graphs


class Graphs(ABC):
    """Graphs in a fixed order, of which none is held in memory. Each loop begins afresh."""

    @abstractmethod
    def _stream(self, skipped: int, most: int | None) -> Generator[Graph, None, None]: ...

    @abstractmethod
    def count(self) -> int:
        """The number of graphs, in all processes together."""

    def count_cuts(self) -> int:
        """The number of pairs of a graph and one of its cuts."""
        return sum(len(graph.cuts) for graph in self)

    def __iter__(self) -> Iterator[Graph]:
        return self._stream(0, None)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Graph: ...
    @overload
    def __getitem__(self, index: slice) -> Selection: ...
    def __getitem__(self, index: Any) -> Any:
        """One graph or a selection, counted from 0 through all processes."""
        if not isinstance(index, slice):
            place = operator.index(index)
            for graph in self[place : place + 1 or None]:
                return graph
            raise IndexError(f"there is no graph at {place}")
        start = 0 if index.start is None else operator.index(index.start)
        stop = None if index.stop is None else operator.index(index.stop)
        step = 1 if index.step is None else operator.index(index.step)
        if min(start, stop or 0) < 0 or step <= 0:
            places = range(self.count())[index]
            start, stop = min(places, default=0), max(places, default=-1) + 1
            return self[start : stop : abs(step)][:: 1 if step > 0 else -1]
        most = None if stop is None else min(max(stop - start, 0), 2**63)
        return Selection(
            islice(self._stream(min(start, 2**63), most), 0, None, step) if most != 0 else ()
        )

    def where(self, keep: Callable[[Graph], object]) -> Graphs:
        """Those for which the function is true. They keep their numbers."""
        return _Kept(self, keep)

    def batches(self, size: int = 16384) -> Iterator[Batch]:
        """The graphs as NumPy arrays, so many at a time."""
        size = operator.index(size)
        if size < 1:
            raise InputError("a batch needs at least one graph")
        with closing(self._stream(0, None)) as stream:
            while graphs := list(islice(stream, size)):
                yield batch(graphs)

    def _last_process(self) -> int | None:
        """The number of the last process, if that is known without reading."""
        return None

    @spelt_out
    def write(self, path: Path, **options: Unpack[ExcerptOptions]) -> list[Report]:
        """Writes them in any format or style. Processes of which there is no graph are left out."""
        with closing(self._stream(0, None)) as stream:
            return write(stream, path, options)

    @spelt_out
    def draw(
        self,
        path: Path,
        *,
        graphs: Numbers = None,
        process: int | None = None,
        **options: Unpack[DrawOptions],
    ) -> None:
        """Draws them into a `.pdf`, `.svg`, `.ps`, `.tex` or `.html` file.

        `graphs`, as in "1-20,35", and `process` choose some by their numbers, which count from 1.
        """
        with closing(self._stream(0, None)) as stream:
            draw(chosen(stream, graphs, process, self._last_process()), path, **options)

    @spelt_out
    def compute(
        self,
        *,
        families: Families | Path | None = None,
        progress: Progress = True,
        **options: Unpack[GraphSumOptions],
    ) -> Amplitude:
        """The sum of their amplitudes, with the keywords of `Run.compute`.

        They must be of one process, and a UFO must have been loaded with `rules=True`. The result
        is in the families of their run, or else in those that the whole process needs.
        """
        with closing(self._stream(0, None)) as stream:
            return compute_graphs(stream, families=families, progress=progress, **options)

    def _repr_html_(self) -> str:
        return grid(self[:17], 16)


class _Kept(Graphs):
    def __init__(self, source: Graphs, keep: Callable[[Graph], object]) -> None:
        self._source, self._keep = source, keep

    def _stream(self, skipped: int, most: int | None) -> Generator[Graph, None, None]:
        with closing(self._source._stream(0, None)) as stream:
            kept = (graph for graph in stream if self._keep(graph))
            yield from islice(islice(kept, skipped, None), most)

    def count(self) -> int:
        return sum(1 for _ in self)


class _Stored(Graphs):
    # A pickle need not have this attribute.
    _as_stored = False

    def __init__(
        self, paths: list[str], model: Model | None, progress: Progress, as_stored: bool
    ) -> None:
        self._paths, self._model, self._progress = paths, model, progress
        self._as_stored = as_stored

    def _start(self, skipped: int, most: int | None) -> _core.Task:
        return _core.read(
            self._paths,
            self._model._native() if self._model else None,
            skipped,
            most,
            self._as_stored,
        )

    def _stream(self, skipped: int, most: int | None) -> Generator[Graph, None, None]:
        yield from streamed(self._start(skipped, most), self._progress)

    def count(self) -> int:
        return int(wait(self._start(0, 0), self._progress))

    def __repr__(self) -> str:
        return f"<Graphs in {', '.join(self._paths)}>"


def paths_of(paths: Path | Iterable[Path]) -> list[str]:
    return [
        os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)
    ]


def read(
    paths: Path | Iterable[Path],
    *,
    model: Model | Path | None = None,
    progress: Progress = True,
    as_stored: bool = False,
) -> Graphs:
    """The graphs of a `.grf` or `jsonl`, or of the parts of a sharded run, or of their folder.

    A file needs its model, which by default is the one that it names. Parts have theirs, and
    give any slice at once.

    It is an error if the graphs may not be the right ones: if parts have a known fault, or if a
    `.grf` lacks its card or does not say which vertex it means. `as_stored` takes them anyway.
    """
    check_progress(progress)
    stored = _Stored(
        paths_of(paths),
        model if model is None or isinstance(model, Model) else Model(model),
        progress,
        is_on("as_stored", as_stored),
    )
    # A missing or foreign file is an error here, and not at the first loop.
    stored[:1]
    return stored
