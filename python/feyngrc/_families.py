"""Integral families."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple, Self

from . import _core
from ._keywords import Path, is_on
from ._tasks import wait


class Summary(NamedTuple):
    """What `grc families` prints for one process."""

    graphs: int
    scaleless: int
    sectors: int
    maximal: int
    families: int


class Families:
    """Integral families with their kinematics, from the texts of Kira's two files.

    `Run.find_families` makes them for a process, and `Families.read` reads a folder.
    """

    def __init__(
        self,
        families: str,
        kinematics: str,
        crossings: bool = False,
        summaries: Sequence[Summary] = (),
    ) -> None:
        self._native = _core.Families(families, kinematics)
        self.crossings = is_on("crossings", crossings)
        """Whether a run with these families allows crossings, unless it says otherwise."""
        self.summaries = tuple(summaries)
        """One for each process that they were found for."""

    @classmethod
    def read(cls, folder: Path, crossings: bool = False) -> Self:
        """The families in a folder with `integralfamilies.yaml` and `kinematics.yaml`."""
        families, kinematics = wait(_core.Families.read(folder)).texts()
        return cls(families, kinematics, crossings)

    @property
    def names(self) -> tuple[str, ...]:
        """The families' names, in their order."""
        return tuple(self._native.names())

    @property
    def texts(self) -> tuple[str, str]:
        """Those of `integralfamilies.yaml` and `kinematics.yaml`."""
        return self._native.texts()

    def write(
        self,
        folder: Path,
        export: str | Iterable[Literal["fire", "litered", "pysecdec", "form"]] = (),
        *,
        overwrite: bool = False,
    ) -> None:
        """Writes Kira's files into a folder, and those of the other programs that are named.

        Earlier exports there are renewed. A file that you wrote or edited needs `overwrite`.
        """
        overwrite = is_on("overwrite", overwrite)
        programs = export.split(",") if isinstance(export, str) else export
        wait(self._native.write(folder, ["kira", *programs], self.crossings, overwrite))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (*self.texts, self.crossings, self.summaries)

    def __repr__(self) -> str:
        return f"<Families {', '.join(self.names)}>"
