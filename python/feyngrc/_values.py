"""The parts of a graph."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar

if TYPE_CHECKING:
    from ._core import Graph

T = TypeVar("T")


class Frozen(Mapping[str, T]):
    """A dictionary that never changes, and so can be hashed."""

    __slots__ = ("_items",)

    def __init__(self, items: Iterable[tuple[str, T]] = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> T:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self._items.items()),)


class Momentum(Frozen[int]):
    """The coefficient of each momentum that occurs. As a string it is like `p1-k2`."""

    __slots__ = ()

    def __str__(self) -> str:
        terms = (
            f"{factor:+}*{name}".replace("1*", "", abs(factor) == 1)
            for name, factor in self.items()
        )
        return "".join(terms).removeprefix("+") or "0"


class Line(NamedTuple):
    """The particle and the momentum flow from the node `source` to the node `target`."""

    source: int
    target: int
    particle: str | None
    momentum: Momentum


class Node(NamedTuple):
    """An external leg, which has a `side`, or a vertex. `legs` are its lines, in the model's order.

    `loops` are those inside a counter term or a blob, and `orders` leaves out zeros.
    """

    side: Literal["initial", "final"] | None
    vertex: str | None
    loops: int
    orders: Mapping[str, int]
    legs: tuple[int, ...]


class FermionLine(NamedTuple):
    """A chain or a loop, along the arrow. `lines[i]` leads on from `nodes[i]`."""

    closed: bool
    nodes: tuple[int, ...]
    lines: tuple[int, ...]


class Integral(NamedTuple):
    """One term of a graph's denominators, as in `jsonl`. A scaleless term has no family."""

    family: str | None
    powers: tuple[int, ...]
    crossing: tuple[int, ...]
    coefficient: int
    divisors: Mapping[str, int]
    shift: Mapping[str, Momentum]


@lru_cache(maxsize=4096)
def factor(sfactor: int) -> Fraction:
    return Fraction(1, sfactor)


def node(
    side: Literal["initial", "final"] | None,
    vertex: str | None,
    loops: int,
    orders: list[tuple[str, int]],
    legs: list[int],
) -> Node:
    return Node(side, vertex, loops, Frozen(orders), tuple(legs))


def integral(
    family: str | None,
    powers: list[int],
    crossing: list[int],
    coefficient: int,
    divisors: list[tuple[str, int]],
    shift: list[tuple[str, Momentum]],
) -> Integral:
    return Integral(
        family, tuple(powers), tuple(crossing), coefficient, Frozen(divisors), Frozen(shift)
    )


def to_networkx(graph: Graph) -> Any:
    import networkx

    result = networkx.MultiDiGraph(number=graph.number, factor=graph.factor, id=graph.id)
    result.add_nodes_from((index, own._asdict()) for index, own in enumerate(graph.nodes))
    for index, (line, mass) in enumerate(zip(graph.lines, graph.masses, strict=True)):
        result.add_edge(
            line.source,
            line.target,
            index,
            particle=line.particle,
            momentum=line.momentum,
            mass=mass,
        )
    return result
