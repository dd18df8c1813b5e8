"""Keywords, and the flags of `grc` that they stand for."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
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
    symmetrize: Words
    gauge: Literal["feynman", "unitary"]
    topologies: bool
    opi: bool
    tadpole: bool
    extself: bool
    selfe: bool
    countert: bool
    expand: bool
    legs: str | Iterable[str | int]
    mass: Words | Mapping[str, str | int]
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
    checkpoint_interval: float


class DrawOptions(TypedDict, total=False):
    """How graphs are drawn. Each key is the flag of `grcdraw`; `labels=False` is `--no-labels`."""

    width: int
    labels: bool
    titles: bool
    momenta: bool
    fixed_sides: bool
    topologies: bool
    max_graphs: int


_ANSWERED = {"opi", "tadpole", "extself", "selfe", "countert", "expand", "split_vertices", "rules"}
_NEGATED = {"labels", "titles"}


def _statement(key: str, value: object) -> str:
    text = " ".join(value) if isinstance(value, list | tuple | set) else str(value)
    return key + text if text.startswith(("<", ">", "=")) else f"{key}={text}"


def _flags(name: str, value: Any) -> Iterator[str]:
    flag = "--" + name.replace("_", "-")
    if name in _ANSWERED:
        yield f"{flag}={({True: 'yes', False: 'no'}).get(value, value)}"
    elif name in _NEGATED:
        yield from [] if value else [f"--no-{name}"]
    elif isinstance(value, bool):
        yield from [flag] if value else []
    elif name == "shard" and isinstance(value, tuple):
        yield f"{flag}={'/'.join(map(str, value))}"
    elif isinstance(value, Mapping):
        yield from (f"{flag}={_statement(*item)}" for item in value.items())
    elif isinstance(value, os.PathLike):
        yield f"{flag}={os.fspath(value)}"
    elif isinstance(value, Iterable) and not isinstance(value, str):
        yield from (f"{flag}={item}" for item in value)
    else:
        yield f"{flag}={value}"


def flags(keywords: Mapping[str, object], known: Iterable[str]) -> list[str]:
    """A keyword that is None is left out, and one that is not known is a TypeError."""
    names = list(known)
    for name in keywords.keys() - names:
        meant = difflib.get_close_matches(name, names, 1)
        raise TypeError(
            f"unexpected keyword `{name}`" + "".join(f"; did you mean `{it}`?" for it in meant)
        )
    given = ((name, value) for name, value in keywords.items() if value is not None)
    return [flag for name, value in given for flag in _flags(name, value)]
