"""What becomes of a finished result: reduction tables go in, or it goes to another program."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from . import _core
from ._keywords import Path, is_on
from ._tasks import wait

Programs: TypeAlias = str | Iterable[Literal["fire", "forcer", "pysecdec"]]


class Reduced(NamedTuple):
    """What `grc apply` prints for one process. `masters` are the lines of `masters.txt`."""

    integrals: int
    rules: int
    masters: list[str]


def _paths(paths: Path | Iterable[Path]) -> list[Path]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _names(programs: Programs) -> list[str]:
    return programs.split(",") if isinstance(programs, str) else list(programs)


def apply(
    folder: Path,
    output: Path,
    *,
    tables: Path | Iterable[Path] = (),
    masters: Path | Iterable[Path] = (),
    unit: str | None = None,
    at: str | Mapping[str, int | float | Fraction | str] | None = None,
    eps_order: int | None = None,
    export: Programs = (),
    overwrite: bool = False,
    threads: int | None = None,
) -> tuple[Reduced, ...]:
    """Puts the tables of Kira or FIRE into the result in `folder`, as `grc apply` does.

    The folder `output` gets the result in terms of master integrals. With values for the
    invariants, as in `at={"s": 1, "t": Fraction(-1, 4)}`, each coefficient is a series in ε.
    """
    if isinstance(at, Mapping):
        at = ",".join(f"{name}={value}" for name, value in at.items())
    settings = {
        "tables": _paths(tables),
        "masters": _paths(masters),
        "unit": unit,
        "at": at,
        "eps_order": eps_order,
        "export": _names(export),
        "overwrite": is_on("overwrite", overwrite),
        "threads": threads,
    }
    return tuple(Reduced(**row) for row in wait(_core.apply(folder, output, settings)))


def export(
    folder: Path, programs: Programs, *, overwrite: bool = False, threads: int | None = None
) -> None:
    """Writes the result in `folder` for FIRE, Forcer or pySecDec, as `grc export` does.

    Each program gets a subfolder of its name. A file that you wrote or edited needs `overwrite`.
    """
    wait(_core.export(folder, _names(programs), is_on("overwrite", overwrite), threads))
