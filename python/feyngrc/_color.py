"""A graph's colour factors."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple, TypeAlias

_TermRow: TypeAlias = tuple[str, str, str | None, list[tuple[int, int, int]], int, bool]


def _exact(number: Fraction | int) -> Fraction:
    """A Fraction keeps NumPy's integers as they are, and those overflow."""
    ratio = Fraction(number)
    return Fraction(int(ratio.numerator), int(ratio.denominator))


class ColorTerm(NamedTuple):
    """An element of the basis, such as `Tr(1,2,3)`, with its coefficient for SU(N).

    `factor` is the text of that. It is T_F to the `power_of_tf`, times i if it is `imaginary`,
    times the `coefficients`, each with its power of N. `casimirs` is the same in C_F and C_A,
    where that holds for any group.
    """

    basis: str
    factor: str
    casimirs: str | None
    coefficients: tuple[tuple[int, Fraction], ...]
    power_of_tf: int
    imaginary: bool

    def at(self, n: int = 3, tf: Fraction | int = Fraction(1, 2)) -> Fraction:
        """The exact value, without the factor i of an `imaginary` term."""
        terms = (number * _exact(n) ** power for power, number in self.coefficients)
        return sum(terms, Fraction(0)) * _exact(tf) ** self.power_of_tf


class ColorStructure(NamedTuple):
    """One colour tensor for each vertex, and their product as a sum of `terms`.

    `choice` has their places among the vertices' tensors, and `network` is as in `jsonl`.
    """

    choice: tuple[int, ...]
    tensors: tuple[str, ...]
    network: str
    terms: tuple[ColorTerm, ...]


def _term(row: _TermRow) -> ColorTerm:
    basis, factor, casimirs, coefficients, power_of_tf, imaginary = row
    exact = tuple((power, Fraction(top, bottom)) for power, top, bottom in coefficients)
    return ColorTerm(basis, factor, casimirs, exact, power_of_tf, imaginary)


def structures(
    rows: list[tuple[list[int], list[str], str, list[_TermRow]]],
) -> tuple[ColorStructure, ...]:
    return tuple(
        ColorStructure(tuple(choice), tuple(tensors), network, tuple(map(_term, terms)))
        for choice, tensors, network, terms in rows
    )
