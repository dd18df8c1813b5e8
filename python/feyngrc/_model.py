"""Models: loaded, built and changed."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, Self, Unpack

from . import _core, _stored
from ._errors import InputError, ModelWarning, in_keywords
from ._keywords import Keywords, ModelOptions, Path, is_on, spelt_out
from ._tasks import note, wait
from ._values import Frozen, Kind, Particle, particle


class Vertex(NamedTuple):
    """A tree vertex, or a counter term if it has loops. Its particles are incoming."""

    name: str
    particles: tuple[str, ...]
    orders: Mapping[str, int]
    loops: int


def _names(particles: str | Iterable[str | int]) -> list[str]:
    """Particles by their names or their PDG codes."""
    return particles.split() if isinstance(particles, str) else list(map(str, particles))


def _formulas(given: str | Iterable[str] | None) -> list[str]:
    """One formula or several. A coupling may also be a number."""
    if given is None:
        return []
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    return [str(given)] if is_one else list(map(str, given))


def announce(model: _core.Model, known: frozenset[str] = frozenset()) -> frozenset[str]:
    """Gives the model's warnings and notes that are not `known`, and returns all that are now."""
    for warning in model.warnings():
        if warning not in known:
            warnings.warn(in_keywords(warning), ModelWarning, stacklevel=3)
    for text in model.notes():
        if text not in known:
            note(text)
    return known.union(model.warnings(), model.notes())


def files_to_repeat(files: _core.Files | None) -> _core.Files:
    """The files for loading something exactly as it was. None means that it is yet to be read."""
    return _core.Files({}) if files is None else files.alone()


class Model:
    """Particles and vertices. A model never changes: each `with_…` and `without_…` gives a new one.

    `Model(name)` loads a built-in model, a `.mdl` or QGRAF model file, or a UFO folder. It holds
    the texts of its files, so it stays the same when they are rewritten.
    """

    # How the model is made, which is what a pickle has.
    _name: str
    _text: str | None = None
    _keywords: Mapping[str, Any] = {}
    _groups: tuple[str, ...] = ()
    _edits: tuple[tuple[str, dict[str, Any]], ...] = ()
    """Each has a method of the native editor, and its arguments."""
    _files: _core.Files | None = None
    _announced: frozenset[str] = frozenset()

    # What has been made of that. An unpickled model makes it when it is first used.
    _unedited: _core.Model | None = None
    _groups_in_unedited = 0
    _loaded: _core.Model | None = None

    @spelt_out
    def __init__(self, name: Path, **options: Unpack[ModelOptions]) -> None:
        self._name = os.fspath(name)
        self._add_keywords(options)
        self._announced = announce(self._native())

    @classmethod
    def parse(cls, text: str, name: str = "model") -> Self:
        """The model in the text of a `.mdl` or QGRAF model file."""
        model = cls.empty(name)
        model._text = text or " "
        model._announced = announce(model._native())
        return model

    @classmethod
    def empty(cls, name: str = "model") -> Self:
        """A model to build on, with no particles."""
        model = cls.__new__(cls)
        model._name = name
        model._text = ""
        return model

    @staticmethod
    def built_in() -> dict[str, str]:
        """The name and a description of each built-in model."""
        return dict(_core.built_in_models())

    def _native(self) -> _core.Model:
        if self._loaded is None:
            self._loaded = self._load(files_to_repeat(self._files))
        return self._loaded

    def _load(self, files: _core.Files) -> _core.Model:
        # The groups of an edited model may name its new particles, so the editor adds them.
        needs_editor = bool(self._edits) or self._text is not None
        groups = () if needs_editor else self._groups
        keywords = Keywords(self._keywords, ModelOptions)
        task = _core.load_model(self._name, self._text, keywords, groups, files)
        loaded: tuple[_core.Model | None, _core.Files] = wait(task)
        unedited, self._files = loaded
        self._unedited = unedited
        self._groups_in_unedited = len(groups)
        if unedited is not None and not self._edits and groups == self._groups:
            return unedited
        return self._apply_edits()

    def _apply_edits(self) -> _core.Model:
        editor = _core.Editor(self._name, self._unedited)
        for method, arguments in self._edits:
            getattr(editor, method)(**arguments)
        return editor.finish(self._groups[self._groups_in_unedited :])

    def _add_keywords(self, options: Mapping[str, Any]) -> None:
        keywords = Keywords(options, ModelOptions)
        self._groups += tuple(keywords.texts("define"))
        added = {name: value for name, value in keywords.values.items() if name != "define"}
        for name, value in added.items():
            if str(self._keywords.get(name, value)) != str(value):
                raise InputError(f"the model has `{name}={self._keywords[name]!r}` already")
        self._keywords = {**self._keywords, **added}

    def _copy(self) -> Self:
        model = type(self).__new__(type(self))
        model.__dict__.update(self.__dict__)
        return model

    def _with_keywords(self, options: Mapping[str, Any]) -> Self:
        """Loaded again with more keywords, from the files that it holds and any that those name."""
        model = self._copy()
        model._add_keywords(options)
        if (model._keywords, model._groups) != (self._keywords, self._groups):
            model._loaded = model._load(self._files or _core.Files({}))
            # An edited model does not have the warnings of the files that it began from.
            if model._unedited is not None:
                model._announced = announce(model._unedited, model._announced)
        return model

    def _with_rules(self) -> Self:
        model = self._copy()
        model._keywords = {**self._keywords, "rules": True}
        model._loaded = model._load(self._files or _core.Files({}))
        return model

    def _edited(self, method: str, **arguments: Any) -> Self:
        model = self._copy()
        model._edits += ((method, arguments),)
        if self._unedited is None:
            model._loaded = model._load(files_to_repeat(self._files))
        else:
            model._loaded = model._apply_edits()
        return model

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_unedited": None, "_loaded": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(_stored.model_state(state))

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
        return self._edited(
            "add_particle",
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
        particles: str | Iterable[str | int],
        orders: Mapping[str, int] | None = None,
        *,
        loops: int = 0,
        name: str | None = None,
        color: str | Iterable[str] | None = None,
        lorentz: str | Iterable[str] | None = None,
        coupling: str | Iterable[str] | None = None,
    ) -> Self:
        """With one more vertex of these incoming particles: a counter term if it has loops.

        A coupling that the model lacks is added. With one coupling the order may be left out.
        `color` has its colour tensors, such as "f(1,2,3)", where the legs do not fix them.

        `lorentz` and `coupling` are its Feynman rule, as a `.mdl` writes it: "Gamma(3,1,2)" and
        "-complex(0,1)*e". For a sum of terms, each of the three is one formula for all terms, or a
        list with one for each.
        """
        model = self._edited(
            "add_vertex",
            legs=_names(particles),
            orders=list((orders or {}).items()),
            loops=loops,
            name=name,
        )
        colors = _formulas(color)
        if lorentz is not None or coupling is not None:
            return model._edited(
                "set_rule", lorentz=_formulas(lorentz), couplings=_formulas(coupling), colors=colors
            )
        return model if color is None else model._edited("set_colors", tensors=colors)

    def without_particles(self, particles: str | Iterable[str | int]) -> Self:
        """Without these particles, their antiparticles and their vertices."""
        return self._edited("remove_particles", particles=_names(particles))

    def without_vertex(self, particles: str | Iterable[str | int]) -> Self:
        """Without each vertex that has these incoming particles, in any order."""
        return self._edited("remove_vertices", removed_legs=_names(particles))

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
