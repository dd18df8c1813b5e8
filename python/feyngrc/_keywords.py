"""The keywords, and the shapes that their values may have. The library gives them their meaning."""

from __future__ import annotations

import difflib
import inspect
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

from ._errors import InputError

Path: TypeAlias = str | os.PathLike[str]
Function = TypeVar("Function", bound=Callable[..., Any])
Words: TypeAlias = str | Iterable[str]
Bounds: TypeAlias = int | str | Iterable[str] | Mapping[str, int | str]


class ModelOptions(TypedDict, total=False):
    """How a model is loaded. Each key is the flag of that name."""

    restrict: Path
    split_vertices: bool
    counter_terms: Literal["uv", "r2", "both", "automatic"]
    rules: bool
    define: Words | Mapping[str, Words]


class Options(ModelOptions, total=False):
    """Which graphs are wanted. Each key is the flag of that name."""

    loops: int
    order: Bounds
    filter: Words
    exclude: Words
    lines: Bounds
    fermion_loops: Bounds
    select: Words
    cut: str
    symmetrize: Words
    gauge: Literal["feynman", "unitary"]
    without_ghosts: bool
    topologies: bool
    opi: bool
    tadpole: bool
    extself: bool
    selfe: bool
    countert: bool
    expand: bool
    color: bool
    drop_zero_color: bool
    color_power: int | Literal["leading"]
    quark_loop_power: bool
    legs: str | Iterable[str | int]
    mass: Words | Mapping[str, str | int]
    relation: Words
    drop_poles: bool
    crossings: bool
    drop_scaleless: bool
    threads: int


class WriteOptions(TypedDict, total=False):
    """How graphs are written. Each key is the flag of that name."""

    format: Literal["grf", "jsonl", "form", "form2", "dot"]
    style: Path
    split: int
    ids: bool
    verify: bool
    shard: str | tuple[int, int]
    resume: bool
    restart: bool
    checkpoint_interval: float


class ExcerptOptions(TypedDict, total=False):
    """How chosen graphs are written. They keep their numbers, unless `renumber` counts from 1."""

    format: Literal["grf", "jsonl", "form", "form2", "dot"]
    style: Path
    ids: bool
    renumber: bool


class IntegrandOptions(TypedDict, total=False):
    """What is made of an amplitude, whichever program then works it out."""

    form_factors: bool
    symmetries: bool
    gamma5: Literal["anticommuting", "larin", "larin-loops", "manual"]
    project: Path
    square: bool
    at: str | Iterable[Iterable[float]]
    xi_power: int
    dimension: Literal[4, "D"]
    sigma: Literal[2, 4]
    flavors: Words | Mapping[str, Words]
    color_basis: Literal["casimirs", "N"]
    merge: bool


class AmplitudeOptions(IntegrandOptions, total=False):
    """What is made of an amplitude for FORM. Each key is the flag of `grc amplitudes`."""

    split: int
    overwrite: bool


class ValueOptions(IntegrandOptions, total=False):
    """How an amplitude is computed as a value. `memory` is in bytes, or a text such as "64G"."""

    memory: int | str


class ComputeOptions(ValueOptions, total=False):
    """How an amplitude is computed into a folder. Each key is the flag of `grc compute`."""

    format: Literal["form", "mathematica", "jsonl"]
    pieces: bool
    shard: str | tuple[int, int]
    overwrite: bool


class GraphSumOptions(ValueOptions, total=False):
    """How chosen graphs are computed. They do not have these two keywords of their run."""

    crossings: bool
    threads: int


class DrawOptions(TypedDict, total=False):
    """How graphs are drawn. Each key is the flag of `grcdraw`; `labels=False` is `--no-labels`."""

    width: int
    labels: bool
    titles: bool
    momenta: bool
    fixed_sides: bool
    topologies: bool
    each_cut: bool
    max_graphs: int
    threads: int


_CLASSES: dict[str, Any] = {
    group.__name__: group
    for group in (
        ModelOptions,
        Options,
        WriteOptions,
        ExcerptOptions,
        AmplitudeOptions,
        ValueOptions,
        ComputeOptions,
        GraphSumOptions,
        DrawOptions,
    )
}
_YES = {"y", "yes", "t", "true", "on", "1"}
_NO = {"n", "no", "f", "false", "off", "0"}
# The order of their items matters, and a set has none.
_ORDERED = {"legs", "mass", "define", "shard"}
# These take a pair of numbers, or a text with this sign between the two.
_PAIRS = {"shard": "/", "graphs": "-"}


def settled(value: Any) -> Any:
    """The value with each iterable as a list, which can be read twice and no longer changes."""
    if isinstance(value, Mapping):
        return {key: settled(item) for key, item in value.items()}
    if isinstance(value, str | bytes | os.PathLike | Set) or not isinstance(value, Iterable):
        return frozenset(value) if isinstance(value, Set) else value
    return [settled(item) for item in value]


def is_on(name: str, value: object) -> bool:
    """The value of a keyword that is True or False."""
    if not isinstance(value, Hashable) or value not in (True, False):
        raise TypeError(f"`{name}` must be True or False, and not {value!r}")
    return bool(value)


def _text(name: str, value: object) -> str:
    if isinstance(value, os.PathLike | bytes):
        return os.fsdecode(value)
    if value is None or isinstance(value, bool | list | frozenset | dict):
        raise TypeError(f"`{name}` cannot take {value!r}")
    return str(value)


def _items(name: str, value: object) -> list[str]:
    if isinstance(value, frozenset):
        return sorted(_text(name, item) for item in value)
    return [_text(name, item) for item in (value if isinstance(value, list) else [value])]


def _statement(name: str, key: object, value: object) -> str:
    subject = ",".join(_items(name, settled(key)))
    text = " ".join(_items(name, value))
    return subject + text if text.startswith(("<", ">", "=")) else f"{subject}={text}"


class Keywords:
    """The keywords of one call, from which the native part fills the library's options.

    A keyword that is None is left out. An unknown one, or a value that means nothing for its
    keyword, is a TypeError. `arguments` are further values that the caller has under other names.
    """

    def __init__(self, given: Mapping[str, object], group: Any, **arguments: object) -> None:
        known = list(group.__annotations__)
        for name in given.keys() - known:
            meant = difflib.get_close_matches(name, known, 1)
            hint = f"; did you mean `{meant[0]}`?" if meant else ""
            raise TypeError(f"unexpected keyword `{name}`{hint}")
        values = {**given, **arguments}
        self.values = {name: settled(value) for name, value in values.items() if value is not None}

    def switch(self, name: str, default: bool) -> bool:
        """A keyword that is True or False."""
        return is_on(name, self.values.get(name, default))

    def answer(self, name: str) -> bool | None:
        """A keyword that is True or False, or a word such as "yes", or else left to the process."""
        value = self.values.get(name)
        if not isinstance(value, str):
            return None if value is None else is_on(name, value)
        if value.lower() not in _YES | _NO:
            raise InputError(f"`{name}` must be True or False, and not {value!r}")
        return value.lower() in _YES

    def texts(self, name: str) -> list[str]:
        """A keyword with any number of values. `{"QCD": 2}` gives the text "QCD=2"."""
        value = self.values.get(name, [])
        if name in _ORDERED and isinstance(value, frozenset) and len(value) > 1:
            raise TypeError(f"`{name}` depends on the order of its items, so it cannot take a set")
        if isinstance(value, dict):
            return [_statement(name, key, item) for key, item in value.items()]
        return _items(name, value)

    def text(self, name: str) -> str | None:
        """A keyword with one value."""
        value = self.values.get(name)
        if value is None:
            return None
        if name == "at" and not isinstance(value, str):
            if not isinstance(value, list) or not all(isinstance(leg, list) for leg in value):
                raise TypeError("`at` takes a list of momenta, each a list of four numbers")
            return ";".join(" ".join(_items(name, leg)) for leg in value)
        if name in _PAIRS:
            return _PAIRS[name].join(self.texts(name))
        return _text(name, value)


def spelt_out(function: Function) -> Function:
    """Gives a function a signature that lists its `**options`, for `help` and for completion."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    types = _CLASSES[rest.annotation.removeprefix("Unpack[").removesuffix("]")].__annotations__
    own += [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=None, annotation=kind.__forward_arg__)
        for name, kind in types.items()
        if name not in signature.parameters
    ]
    function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
    return function
