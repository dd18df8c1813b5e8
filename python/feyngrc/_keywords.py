"""Keywords, and the flags of `grc` that they stand for."""

from __future__ import annotations

import difflib
import inspect
import os
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Set
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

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


class AmplitudeOptions(TypedDict, total=False):
    """What is made of an amplitude. Each key is the flag of `grc amplitudes`."""

    project: Path
    square: bool
    at: str | Iterable[Iterable[float]]
    xi_power: int
    dimension: Literal[4, "D"]
    sigma: Literal[2, 4]
    flavors: Words | Mapping[str, Words]
    color_basis: Literal["casimirs", "N"]
    merge: bool
    split: int
    overwrite: bool


class DrawOptions(TypedDict, total=False):
    """How graphs are drawn. Each key is the flag of `grcdraw`; `labels=False` is `--no-labels`."""

    width: int
    labels: bool
    titles: bool
    momenta: bool
    fixed_sides: bool
    topologies: bool
    max_graphs: int


_CLASSES: dict[str, Any] = {
    it.__name__: it
    for it in (ModelOptions, Options, WriteOptions, ExcerptOptions, AmplitudeOptions, DrawOptions)
}
_KEYWORDS = {name for it in _CLASSES.values() for name in it.__annotations__}
_KEYWORDS |= {"model", "families", "graphs", "process", "export", "extend", "loose", "as_stored"}
_ANSWERED = {"opi", "tadpole", "extself", "selfe", "countert", "expand", "split_vertices", "rules"}
_ANSWERED |= {"color", "drop_zero_color", "quark_loop_power", "crossings"}
_NEGATED = {"labels", "titles", "merge"}
_SWITCHES = {
    "topologies",
    "without_ghosts",
    "drop_poles",
    "extend",
    "loose",
    "drop_scaleless",
    "ids",
    "verify",
    "resume",
    "restart",
    "as_stored",
    "momenta",
    "fixed_sides",
    "square",
    "overwrite",
}
# The order of their items matters, and a set has none.
_ORDERED = {"legs", "mass", "define", "shard"}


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
    subject, text = ",".join(_items(name, settled(key))), " ".join(_items(name, value))
    return subject + text if text.startswith(("<", ">", "=")) else f"{subject}={text}"


def _flags(name: str, value: Any) -> Iterator[str]:
    flag = "--" + name.replace("_", "-")
    if name in _ANSWERED:
        answer = value if isinstance(value, str) else "yes" if is_on(name, value) else "no"
        yield f"{flag}={answer}"
    elif name in _NEGATED:
        yield from [] if is_on(name, value) else [f"--no-{name}"]
    elif name in _SWITCHES:
        yield from [flag] if is_on(name, value) else []
    elif name in _ORDERED and isinstance(value, frozenset) and len(value) > 1:
        raise TypeError(f"`{name}` depends on the order of its items, so it cannot take a set")
    elif name == "at" and not isinstance(value, str):
        if not isinstance(value, list) or not all(isinstance(leg, list) for leg in value):
            raise TypeError("`at` takes a list of momenta, each a list of four numbers")
        yield f"{flag}={';'.join(' '.join(_items(name, leg)) for leg in value)}"
    elif name == "shard":
        yield f"{flag}={'/'.join(_items(name, value))}"
    elif isinstance(value, dict):
        yield from (f"{flag}={_statement(name, *item)}" for item in value.items())
    else:
        yield from (f"{flag}={item}" for item in _items(name, value))


def flags(keywords: Mapping[str, object], known: Iterable[str]) -> list[str]:
    """A keyword that is None is left out. An unknown one, or a value that means nothing for it, is
    a TypeError. An iterator is used up, so whoever keeps a keyword keeps it `settled`."""
    names = list(known)
    for name in keywords.keys() - names:
        meant = difflib.get_close_matches(name, names, 1)
        raise TypeError(
            f"unexpected keyword `{name}`" + "".join(f"; did you mean `{it}`?" for it in meant)
        )
    given = ((name, settled(value)) for name, value in keywords.items() if value is not None)
    return [flag for name, value in given for flag in _flags(name, value)]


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


def in_keywords(message: str) -> str:
    """A message of the command, with keywords for its flags. A quoted command stays as it is."""

    def keyword(found: re.Match[str]) -> str:
        name = (found["name"] or "").replace("-", "_")
        if name not in _KEYWORDS:
            return found[0]
        if found["value"]:
            value = found["value"]
            is_word = value[0].isalpha()
            return f'`{name}="{value}"`' if is_word else f"`{name}={value}`"
        return f"`{name}`"

    value = r'"[^"]*"|\d+(?![\w:=<>/.,-]\S|:)|(?:feynman|unitary)\b'
    flag = rf"(?<![\w/-])(?P<quote>['`]?)--(?P<name>[a-z-]+)(?:\[?[ =]<\w+>]?| (?P<value>{value}))?"
    return re.sub(rf"`grc[^`]*`|{flag}(?P=quote)", keyword, message)
