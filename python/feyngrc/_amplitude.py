"""Computed amplitudes: scalar integrals with exact coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, overload

from . import _core
from ._core import Graph
from ._families import Families, loaded_families
from ._keywords import GraphSumOptions, Keywords, Path
from ._symbolic import factor_in_sympy, import_sympy
from ._tasks import Progress, check_progress, wait


class Monomial(NamedTuple):
    """An exact number times factors, each with its power.

    A factor is spelt as in `result.jsonl`: "I", a symbol, a call such as "sqrt(2)", a product of
    colour tensors, or a sum in brackets such as "(D-1)".
    """

    number: Fraction
    factors: tuple[tuple[str, int], ...]


class Coefficient:
    """What an integral is multiplied by. `str` gives its text, as in `result.jsonl`."""

    def __init__(self, text: str, monomials: _core.Coefficient | tuple[Monomial, ...]) -> None:
        self._text = text
        # The native form is far smaller, so it is kept until the monomials are asked for.
        self._monomials = monomials

    @property
    def monomials(self) -> tuple[Monomial, ...]:
        """The terms whose sum it is, in a fixed order."""
        if not isinstance(self._monomials, tuple):
            self._monomials = tuple(map(_monomial, self._monomials.monomials()))
        return self._monomials

    def to_sympy(self) -> Any:
        """The coefficient as a SymPy expression.

        `I`, `pi`, `sqrt` and `conjugate` are SymPy's. Any other name is a Symbol, `D` and `N` too,
        and any other call, such as `Tr(1,2,3)`, is an undefined Function.
        """
        sympy = import_sympy()
        terms = []
        for number, factors in self.monomials:
            powers = (factor_in_sympy(text) ** power for text, power in factors)
            terms.append(sympy.Mul(sympy.Rational(number.numerator, number.denominator), *powers))
        return sympy.Add(*terms)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Coefficient {self._text if len(self._text) <= 200 else self._text[:200] + '…'}>"

    def __eq__(self, other: object) -> bool:
        return self._text == other._text if isinstance(other, Coefficient) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._text)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._text, self.monomials)


def _monomial(row: Mapping[str, Any]) -> Monomial:
    number = Fraction(int(row["numerator"], 16), int(row["denominator"], 16))
    return Monomial(number, tuple(row["factors"]))


class Term(NamedTuple):
    """One scalar integral with its coefficient. The term of a tree has no family.

    `powers` are those of the family's denominators, and a negative one is a numerator. `crossing`
    has, for each leg of the family, the leg that takes its place, counted from 1. `cut` has the
    loops on the left and on the right of the cut, if the process has one. `form_factor` is the
    number of the form factor that it is a term of, counted from 1.
    """

    family: str | None
    powers: tuple[int, ...]
    crossing: tuple[int, ...]
    cut: tuple[int, int] | None
    coefficient: Coefficient
    form_factor: int | None = None

    def to_sympy(self) -> Any:
        """The coefficient times undefined Functions: `family`, `crossing`, `cut`, `formfactor`."""
        sympy = import_sympy()
        product = self.coefficient.to_sympy()
        if self.family is not None:
            product *= sympy.Function("family")(sympy.Symbol(self.family), *self.powers)
        if self.crossing:
            product *= sympy.Function("crossing")(*self.crossing)
        if self.cut is not None:
            product *= sympy.Function("cut")(*self.cut)
        if self.form_factor is not None:
            product *= sympy.Function("formfactor")(self.form_factor)
        return product


class AmplitudeSummary(NamedTuple):
    """What `grc compute` prints for one process.

    `trees` are the graphs that a square with loops interferes with, `terms` are the monomials of
    all coefficients, and `total` is the value of a square at a point.
    """

    graphs: int
    integrands: int
    trees: int | None
    pieces: int
    integrals: int
    terms: int
    form_factors: int | None
    total: float | None


class Tensors(NamedTuple):
    """What the form factors multiply, as in `tensors.json`. `to_sympy` reads any of its texts.

    Tensors, legs and colour elements count from 1. An overlap that is not listed vanishes, and
    `spin_sums` is None if a leg has no physical states.
    """

    tensors: list[str]
    symmetries: list[str]
    references: dict[int, str]
    spin_sums: dict[tuple[int, int], str] | None
    colors: list[str]
    color_sums: dict[tuple[int, int], str]
    abbreviations: list[str]

    def to_sympy(self, text: str) -> Any:
        """A tensor or an overlap as a SymPy expression, with its abbreviations written out."""
        return factor_in_sympy(text).replace(
            import_sympy().Function("abbreviation"),
            lambda number: factor_in_sympy(self.abbreviations[number - 1]),
        )


class Amplitude(Sequence[Term]):
    """A computed amplitude, as a sequence of terms whose sum it is. It has none if it vanishes."""

    def __init__(
        self,
        terms: Iterable[Term],
        families: Families,
        summary: AmplitudeSummary,
        tensors: Tensors | None = None,
        gamma5: str | None = None,
    ) -> None:
        self._terms = tuple(terms)
        self.families = families
        """The families that the terms name, with the kinematics that defines the invariants."""
        self.summary = summary
        """The numbers of its graphs, integrands, integrals and monomials."""
        self.tensors = tensors
        """What its form factors multiply, if it has those."""
        self.gamma5 = gamma5
        """The scheme that it is in. None if it has no γ₅, or is in four dimensions."""

    def form_factor(self, number: int) -> tuple[Term, ...]:
        """The terms of one form factor, counted from 1."""
        count = self.summary.form_factors or 0
        if not 1 <= number <= count:
            raise IndexError(f"the amplitude has {count} form factors, which count from 1")
        return tuple(term for term in self if term.form_factor == number)

    @property
    def total(self) -> float | None:
        """The value of a square at the momenta of `at`. The amplitude then has no terms."""
        return self.summary.total

    def to_sympy(self) -> Any:
        """The sum of its terms as a SymPy expression, or else its value at a point."""
        sympy = import_sympy()
        if self.total is not None:
            return sympy.Float(self.total)
        return sympy.Add(*(term.to_sympy() for term in self))

    def _sympy_(self) -> Any:
        return self.to_sympy()

    @overload
    def __getitem__(self, index: int) -> Term: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Term, ...]: ...
    def __getitem__(self, index: int | slice) -> Term | tuple[Term, ...]:
        return self._terms[index]

    def __iter__(self) -> Iterator[Term]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __repr__(self) -> str:
        value = f"terms={len(self)}" if self.total is None else f"total={self.total}"
        return f"<Amplitude graphs={self.summary.graphs} {value}>"


def amplitude(row: Mapping[str, Any]) -> Amplitude:
    """The amplitude in a row of the native part."""
    terms = (
        Term(
            family=term["family"],
            powers=tuple(term["powers"]),
            crossing=tuple(term["crossing"]),
            cut=term["cut"],
            coefficient=Coefficient(term["coefficient"].text(), term["coefficient"]),
            form_factor=term["form_factor"],
        )
        for term in row["terms"]
    )
    summary = AmplitudeSummary(**row["summary"])
    tensors = Tensors(**row["tensors"]) if row["tensors"] else None
    return Amplitude(terms, Families._of(row["families"]), summary, tensors, row["gamma5"])


def compute_graphs(
    graphs: Iterable[Graph],
    /,
    *,
    families: Families | Path | None = None,
    progress: Progress = True,
    **options: object,
) -> Amplitude:
    """The sum of some graphs of one process."""
    check_progress(progress)
    keywords = Keywords(options, GraphSumOptions)
    loaded = loaded_families(families, keywords.values)
    task = _core.compute(list(graphs), keywords, loaded._native if loaded else None)
    return amplitude(wait(task, progress))
