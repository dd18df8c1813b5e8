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


def _report(row: dict[str, Any]) -> Report:
    sum_rule = None if row["sum_rule"] is None else Fraction(row["sum_rule"])
    return Report(row["process"], row["graphs"], sum_rule, Statistics(**row["statistics"]))


def reports(rows: list[dict[str, Any]]) -> list[Report]:
    """The reports in what the native part gives."""
    return [_report(row) for row in rows]
