"""The parts of a graph."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from numbers import Integral as Whole
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, TypeVar

from ._symbolic import import_sympy

if TYPE_CHECKING:
    from ._core import Graph

T = TypeVar("T")
Kind: TypeAlias = Literal["scalar", "vector", "fermion", "majorana", "ghost"]


class Particle(NamedTuple):
    """What the model does not say is None. A mass or a width is a symbol, or "0"."""

    name: str
    antiparticle: str
    kind: Kind
    mass: str | None
    width: str | None
    charge: Fraction | None
    color: int
    spin: Fraction | None
    pdg: int | None


def particle(row: dict[str, Any]) -> Particle:
    """The particle in what the native part gives."""
    fields = dict(row)
    charge = fields.pop("charge")
    twice_spin = fields.pop("twice_spin")
    return Particle(
        charge=None if charge is None else Fraction(*charge),
        spin=None if twice_spin is None else Fraction(twice_spin, 2),
        **fields,
    )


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
        # A momentum with no terms equals 0, so it must have the hash of 0.
        return hash(frozenset(self._items.items()) or 0)

    def __repr__(self) -> str:
        return repr(self._items)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self._items.items()),)


def _is_zero(value: object) -> bool:
    return isinstance(value, Whole) and int(value) == 0


def _rank(name: str) -> tuple[bool, int, str]:
    """Sorts external momenta before loop momenta, and p2 before p10."""
    return name.startswith("k"), len(name), name


class Momentum(Frozen[int]):
    """The coefficient of each momentum that occurs. As a string it is like `p1-k2`.

    Momenta can be added, subtracted, summed and multiplied by whole numbers. One that vanishes
    equals 0.
    """

    __slots__ = ()
    # NumPy's integers then leave their arithmetic to this class, and do not take it for a sequence.
    __array_ufunc__ = None

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Whole):
            return not self and _is_zero(other)
        return super().__eq__(other)

    __hash__ = Frozen.__hash__

    def __str__(self) -> str:
        terms = (
            f"{factor:+}*{name}".replace("1*", "", abs(factor) == 1)
            for name, factor in self.items()
        )
        return "".join(terms).removeprefix("+") or "0"

    def to_sympy(self) -> Any:
        """The sum, with a Symbol for each momentum."""
        sympy = import_sympy()
        return sympy.Add(*(factor * sympy.Symbol(name) for name, factor in self.items()))

    def __add__(self, other: Momentum | Literal[0]) -> Momentum:
        if not isinstance(other, Momentum):
            return self if _is_zero(other) else NotImplemented
        terms = ((name, self.get(name, 0) + other.get(name, 0)) for name in {**self, **other})
        # External momenta stand first, as they do in a graph.
        ordered = sorted(terms, key=lambda term: _rank(term[0]))
        return Momentum(term for term in ordered if term[1])

    __radd__ = __add__

    def __mul__(self, times: int) -> Momentum:
        if not isinstance(times, Whole):
            return NotImplemented
        return Momentum((name, own * int(times)) for name, own in self.items() if times)

    __rmul__ = __mul__

    def __neg__(self) -> Momentum:
        return self * -1

    def __sub__(self, other: Momentum | Literal[0]) -> Momentum:
        return self + (-other if isinstance(other, Momentum) else other)

    def __rsub__(self, other: Literal[0]) -> Momentum:
        return -self + other


class _Line(NamedTuple):
    source: int
    target: int
    particle: str | None
    momentum: Momentum


class Line(_Line):
    """The particle and the momentum flow from the node `source` to the node `target` of `graph`."""

    graph: Graph

    @property
    def place(self) -> int:
        """Its index among the graph's lines."""
        return self.graph.lines.index(self)

    @property
    def nodes(self) -> tuple[Node, Node]:
        """The source and the target themselves."""
        nodes = self.graph.nodes
        return nodes[self.source], nodes[self.target]

    @property
    def properties(self) -> Particle | None:
        """What the model says of its particle, with the mass of this run. None in a topology."""
        if self.particle is None:
            return None
        stated = particle(self.graph._model().particle(self.particle))
        return stated._replace(mass=self.graph.masses[self.place])

    @property
    def is_external(self) -> bool:
        """Whether it is the line of an external leg."""
        return min(self.source, self.target) < self.graph.externals


class _Node(NamedTuple):
    side: Literal["initial", "final"] | None
    vertex: str | None
    loops: int
    orders: Mapping[str, int]
    legs: tuple[int, ...]


class Node(_Node):
    """An external leg of `graph`, which has a `side`, or a vertex.

    `legs` are the indices of its lines, in the model's order. `loops` are those inside a counter
    term or a blob, and `orders` leaves out zeros.
    """

    graph: Graph
    _place: int | None = None

    @property
    def place(self) -> int:
        """Its index among the graph's nodes."""
        # Nodes can be equal as tuples, so only a pickle that lacks the place has to search for it.
        return self.graph.nodes.index(self) if self._place is None else self._place

    @property
    def lines(self) -> tuple[Line, ...]:
        """The line on each leg. A self-loop is there twice."""
        lines = self.graph.lines
        return tuple(lines[leg] for leg in self.legs)

    @property
    def neighbours(self) -> tuple[Node, ...]:
        """The node at the other end of each leg."""
        return _neighbours(self.graph)[self.place]


# A loop asks for the neighbours of one node after another, so those of the latest graph are kept.
_latest_neighbours: tuple[Graph, list[tuple[Node, ...]]] | None = None


def _neighbours(graph: Graph) -> list[tuple[Node, ...]]:
    """Those of each node."""
    global _latest_neighbours
    latest = _latest_neighbours
    if latest is not None and latest[0] is graph:
        return latest[1]
    nodes = graph.nodes
    sums_of_ends: dict[int, int] = {}
    for place, own in enumerate(nodes):
        for line in own.legs:
            sums_of_ends[line] = sums_of_ends.get(line, 0) + place
    found = [
        tuple([nodes[sums_of_ends[line] - place] for line in own.legs])
        for place, own in enumerate(nodes)
    ]
    _latest_neighbours = graph, found
    return found


class FermionLine(NamedTuple):
    """A chain or a loop, along the arrow. `lines[i]` leads on from `nodes[i]`."""

    closed: bool
    nodes: tuple[int, ...]
    lines: tuple[int, ...]


class Cut(NamedTuple):
    """One cut of a forward graph, as in `jsonl`, with its share of the graph's `integrals`.

    `directions` are 1 for the lines that run from left to right, and `particles` flow that way.
    `raised` has a line once for each self-energy beside it, and `left` the nodes on the left.
    """

    lines: tuple[int, ...]
    directions: tuple[int, ...]
    particles: tuple[str | None, ...]
    raised: tuple[int, ...]
    loops: tuple[int, int]
    left: tuple[int, ...]
    integrals: tuple[Integral, ...]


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
    graph: Graph,
    place: int,
    side: Literal["initial", "final"] | None,
    vertex: str | None,
    loops: int,
    orders: list[tuple[str, int]],
    legs: list[int],
) -> Node:
    result = Node(side, vertex, loops, Frozen(orders), tuple(legs))
    result.graph = graph
    result._place = place
    return result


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


def cut(
    lines: list[tuple[int, int, str | None, int]],
    loops: tuple[int, int],
    left: list[int],
    integrals: list[Integral],
) -> Cut:
    places, directions, particles, _ = zip(*lines, strict=True)
    raised = tuple(line for line, *_, count in lines for _ in range(count))
    return Cut(places, directions, particles, raised, loops, tuple(left), tuple(integrals))


def lines_of(graph: Graph, name: str | int) -> tuple[Line, ...]:
    row = graph._model().particle(str(name))
    names = (row["name"], row["antiparticle"])
    return tuple(line for line in graph.lines if line.particle in names)


def _is_of_ghosts(graph: Graph, chain: FermionLine) -> bool:
    model, names = graph._model(), graph.particles
    kinds = (particle(model.particle(str(names[line]))).kind for line in chain.lines)
    return all(kind == "ghost" for kind in kinds)


def to_dict(graph: Graph) -> dict[str, Any]:
    inner = slice(graph.externals, None)
    loops = [chain for chain in graph.fermion_lines if chain.closed]
    ghost_loops = sum(_is_of_ghosts(graph, loop) for loop in loops)
    row: dict[str, Any] = {
        "process": graph.process,
        "number": graph.number,
        "topology": graph.topology,
        "id": graph.id,
        "sfactor": graph.sfactor,
        "multiplicity": graph.multiplicity,
        "loops": graph.loops,
        **{f"order_{name}": order for name, order in graph.orders.items()},
        "fermion_loops": len(loops) - ghost_loops,
        "ghost_loops": ghost_loops,
        "bridges": len(graph.bridges),
        "vertices": tuple(node.vertex for node in graph.vertices),
        "particles": graph.particles[inner],
        "momenta": tuple(map(str, graph.momenta[inner])),
        "masses": graph.masses[inner],
    }
    if graph.cuts:
        row["cuts"] = len(graph.cuts)
    if graph.scaleless is not None:
        row |= {"family": graph.family, "scaleless": graph.scaleless}
    return row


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
