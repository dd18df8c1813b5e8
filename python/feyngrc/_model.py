"""Models: loaded, built and changed."""

from __future__ import annotations

import copy
import os
import warnings
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, Self, Unpack

from . import _core
from ._errors import ModelWarning
from ._keywords import ModelOptions, Path, flags, in_keywords, is_on, spelt_out
from ._tasks import note, wait
from ._values import Frozen, Kind, Particle, particle


class Vertex(NamedTuple):
    """A tree vertex, or a counter term if it has loops. Its particles are incoming."""

    name: str
    particles: tuple[str, ...]
    orders: Mapping[str, int]
    loops: int


def _names(names: str | Iterable[str]) -> list[str]:
    return names.split() if isinstance(names, str) else list(names)


def announce(model: _core.Model) -> None:
    for warning in model.warnings():
        warnings.warn(in_keywords(warning), ModelWarning, stacklevel=3)
    for text in model.notes():
        note(text)


class Model:
    """Particles and vertices. A model never changes: each `with_…` and `without_…` gives a new one.

    `Model(name)` loads a built-in model, a `.mdl` or QGRAF model file, or a UFO folder.
    """

    @spelt_out
    def __init__(self, name: Path, **options: Unpack[ModelOptions]) -> None:
        self._begin(os.fspath(name), None, flags(options, ModelOptions.__annotations__))
        announce(self._native())

    def _begin(self, name: str, text: str | None, own_flags: list[str]) -> None:
        self._name, self._text, self._flags = name, text, own_flags
        self._edits: tuple[dict[str, Any], ...] = ()
        self._loaded: _core.Model | None = None

    @classmethod
    def parse(cls, text: str, name: str = "model") -> Self:
        """The model in the text of a `.mdl` or QGRAF model file."""
        model = cls.__new__(cls)
        model._begin(name, text or " ", [])
        announce(model._native())
        return model

    @classmethod
    def empty(cls, name: str = "model") -> Self:
        """A model to build on, with no particles."""
        model = cls.__new__(cls)
        model._begin(name, "", [])
        return model

    @staticmethod
    def built_in() -> dict[str, str]:
        """The name and a description of each built-in model."""
        return dict(_core.built_in_models())

    def _native(self) -> _core.Model:
        if self._loaded is None:
            self._loaded = wait(_core.load_model(self._name, self._text, self._flags, self._edits))
        return self._loaded

    def _changed(self, more_flags: Iterable[str] = (), **edit: Any) -> Self:
        model = copy.copy(self)
        model._flags = [*self._flags, *more_flags]
        model._edits += (edit,) if edit else ()
        model._native()
        return model

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_loaded": None}

    def with_particle(
        self,
        name: str,
        kind: Kind,
        antiparticle: str | None = None,
        *,
        mass: str | int | None = None,
        charge: Fraction | int | str | None = None,
        color: int | None = None,
        goldstone: bool | None = None,
    ) -> Self:
        """With one more particle. It is its own antiparticle unless another name is given.

        `goldstone` says whether a scalar with the mass of a vector is its Goldstone boson.
        """
        mass, charge = (None if value is None else str(value) for value in (mass, charge))
        return self._changed(
            name=name,
            kind=kind,
            antiparticle=antiparticle,
            mass=mass,
            charge=charge,
            color=color,
            goldstone=goldstone,
        )

    def with_vertex(
        self,
        particles: str | Iterable[str],
        orders: Mapping[str, int] | None = None,
        *,
        loops: int = 0,
        name: str | None = None,
        color: str | Iterable[str] | None = None,
    ) -> Self:
        """With one more vertex of these incoming particles: a counter term if it has loops.

        A coupling that the model lacks is added. With one coupling the order may be left out.
        `color` has its colour tensors, such as "f(1,2,3)", where the legs do not fix them.
        """
        model = self._changed(
            legs=_names(particles), orders=list((orders or {}).items()), loops=loops, name=name
        )
        if color is None:
            return model
        return model._changed(tensors=[color] if isinstance(color, str) else list(color))

    def without_particles(self, particles: str | Iterable[str]) -> Self:
        """Without these particles, their antiparticles and their vertices."""
        return self._changed(particles=_names(particles))

    def without_vertex(self, particles: str | Iterable[str]) -> Self:
        """Without each vertex that has these incoming particles, in any order."""
        return self._changed(removed_legs=_names(particles))

    @property
    def name(self) -> str:
        """The name that outputs give it."""
        return self._native().name()

    @property
    def couplings(self) -> tuple[str, ...]:
        """The names of the coupling constants."""
        return tuple(self._native().couplings())

    @property
    def particles(self) -> tuple[Particle, ...]:
        """Every particle, each followed by its antiparticle if that is another one."""
        return tuple(map(particle, self._native().particles()))

    def particle(self, name: str | int) -> Particle:
        """The particle of this name, usual spelling or PDG code."""
        return particle(self._native().particle(str(name)))

    def to_mdl(self) -> str:
        """The text of a `.mdl` that gives the same graphs, or an error if there is no such text."""
        return self._native().to_mdl()

    def save(self, path: Path, *, overwrite: bool = False) -> None:
        """Writes it as a `.mdl`. A file with other contents is replaced only with `overwrite`."""
        wait(self._native().save(path, is_on("overwrite", overwrite)))

    @property
    def vertices(self) -> tuple[Vertex, ...]:
        """The tree vertices and the declared counter terms."""
        rows = self._native().vertices()
        return tuple(
            Vertex(name, tuple(legs), Frozen(orders), loops) for name, legs, orders, loops in rows
        )

    def __repr__(self) -> str:
        return f"<Model {self._name}{' (edited)' if self._edits and self._text != '' else ''}>"
