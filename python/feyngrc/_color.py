"""A graph's colour factors."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from ._symbolic import factor_in_sympy, import_sympy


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

    def to_sympy(self) -> Any:
        """The `factor` times the `basis`, in the Symbols `N` and `TF`."""
        sympy = import_sympy()
        n, tf = sympy.Symbol("N"), sympy.Symbol("TF")
        terms = (sympy.Rational(number) * n**power for power, number in self.coefficients)
        phase = sympy.I if self.imaginary else 1
        return phase * tf**self.power_of_tf * sympy.Add(*terms) * factor_in_sympy(self.basis)


class ColorStructure(NamedTuple):
    """One colour tensor for each vertex, and their product as a sum of `terms`.

    `choice` has their places among the vertices' tensors, and `network` is as in `jsonl`.
    """

    choice: tuple[int, ...]
    tensors: tuple[str, ...]
    network: str
    terms: tuple[ColorTerm, ...]

    def to_sympy(self) -> Any:
        """The sum of the terms."""
        return import_sympy().Add(*(term.to_sympy() for term in self.terms))


def _term(row: dict[str, Any]) -> ColorTerm:
    exact = tuple((power, Fraction(top, bottom)) for power, top, bottom in row["coefficients"])
    fields: dict[str, Any] = {**row, "coefficients": exact}
    return ColorTerm(**fields)


def _structure(row: dict[str, Any]) -> ColorStructure:
    terms = tuple(map(_term, row["terms"]))
    return ColorStructure(tuple(row["choice"]), tuple(row["tensors"]), row["network"], terms)


def structures(rows: list[dict[str, Any]]) -> tuple[ColorStructure, ...]:
    """The structures in what the native part gives."""
    return tuple(map(_structure, rows))
