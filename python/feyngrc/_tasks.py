"""Waits for native work, and shows how far it has come."""

from __future__ import annotations

import logging
import sys
import time
import warnings
from collections.abc import Callable, Generator
from typing import Any, TypeAlias

from . import _core
from ._errors import RunWarning, in_keywords

Progress: TypeAlias = bool | Callable[[int, float | None], object]

_LOG = logging.getLogger("feyngrc")
# A run that is cancelled gets so long to save its checkpoint.
_PATIENCE = 0.7


class _Bar:
    """A progress bar in a notebook. It appears after a second, and goes when the work ends."""

    def __init__(self) -> None:
        self._due = time.monotonic() + 1
        self._handle: Any = None

    def __call__(self, graphs: int, fraction: float | None) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + 0.2
        value = "" if fraction is None else f' value="{fraction:.3f}"'
        self._show(f"<progress{value}></progress> {graphs:,} graphs")

    def _show(self, html: str) -> None:
        if self._handle is None:
            self._handle = sys.modules["IPython.display"].display(
                {"text/html": html}, raw=True, display_id=True
            )
        else:
            self._handle.update({"text/html": html}, raw=True)

    def close(self) -> None:
        if self._handle is not None:
            self._show("")


def check_progress(progress: object) -> None:
    if not (progress is None or callable(progress) or progress in (True, False)):
        raise TypeError(f"`progress` must be True, False or a function, and not {progress!r}")


def _is_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return hasattr(shell, "kernel")


def batches(
    task: _core.Task, progress: Progress = False
) -> Generator[list[_core.Graph], None, Any]:
    """The graphs that the task sends, and then its result. However this ends, the task ends."""
    bar = _Bar() if progress is True and _is_notebook() else None
    report = progress if callable(progress) else bar
    seen = 0
    try:
        while True:
            match task.poll():
                case ("done", result):
                    return result
                case ("graphs", graphs):
                    yield graphs
                    seen += len(graphs)
                    if report:
                        report(seen, None)
                case ("progress", (graphs, fraction)) if report:
                    report(graphs, fraction)
                case ("warning", text):
                    warnings.warn(in_keywords(text), RunWarning, stacklevel=4)
                case ("note", text):
                    note(text)
    finally:
        task.cancel(_PATIENCE)
        if bar:
            bar.close()


def wait(task: _core.Task, progress: Progress = False) -> Any:
    """The result of a task."""
    messages = batches(task, progress)
    try:
        while True:
            next(messages)
    except StopIteration as end:
        return end.value
    finally:
        messages.close()


def note(text: str) -> None:
    _LOG.info("%s", in_keywords(text))
