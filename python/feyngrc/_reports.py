"""What a run or an estimate comes to."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple


class Statistics(NamedTuple):
    """What the search went through. Only with `stats=True` does it see every topology."""

    orderly_checks: int
    permutation_searches: int
    topologies: int
    units: int
    steps: int


class Report(NamedTuple):
    """The outcome of one process. If it was verified, `sum_rule` is the sum of |factor|."""

    process: str
    graphs: int
    sum_rule: Fraction | None
    statistics: Statistics


class Range(NamedTuple):
    """An estimate, and a range that holds the true value about 19 times in 20."""

    value: float
    low: float
    high: float


class Estimate(NamedTuple):
    """What a run of one process is expected to take, on one thread."""

    graphs: Range
    bytes: Range
    cpu_seconds: Range


def reports(rows: list[Any]) -> list[Report]:
    return [
        Report(process, graphs, None if sums is None else Fraction(sums), Statistics(*statistics))
        for process, graphs, sums, statistics, _ in rows
    ]
