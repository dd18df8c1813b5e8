"""The one method of every figure: runs in turns, their median, and their spread."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from workloads import GRC, Run, run

T = TypeVar("T")
Row = list[str]
COUNTING, WRITING = ["-c"], ["-o", "/dev/null"]


@dataclass
class Settings:
    rounds: int
    baseline: str

    def interleaved(self, *runners: Callable[[], T]) -> list[list[T]]:
        """Each runner's results, made in turns so that a slow spell hits all alike."""
        rounds = ([runner() for runner in runners] for _ in range(self.rounds))
        return [list(results) for results in zip(*rounds)]


def runner(*arguments: str, threads: int = 1, program: str = GRC) -> Callable[[], Run]:
    return lambda: run(*arguments, threads=threads, program=program)


def figure(values: Iterable[float], unit: str = "") -> str:
    """The median to three digits, and half the range as a share of it."""
    found = list(values)
    middle = statistics.median(found)
    return f"{float(f'{middle:.3g}'):g}{unit} ±{50 * (max(found) - min(found)) / middle:.0f}%"


def cpu_time(runs: list[Run]) -> str:
    return figure((one.cpu_seconds for one in runs), " s")


def ratio(slow: list[Run], quick: list[Run]) -> str:
    """Of the CPU times, round by round."""
    return figure(one.cpu_seconds / other.cpu_seconds for one, other in zip(slow, quick))
