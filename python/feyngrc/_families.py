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
        _record: str = "",
    ) -> None:
        self._native = _core.Families(families, kinematics, _record)
        self.crossings = is_on("crossings", crossings)
        """Whether a run with these families allows crossings, unless it says otherwise."""
        self.summaries = tuple(summaries)
        """One for each process that they were found for."""

    @classmethod
    def read(cls, folder: Path, crossings: bool | None = None) -> Self:
        """The families in a folder with `integralfamilies.yaml` and `kinematics.yaml`.

        They have the crossings and the kinematics that the folder was made with.
        """
        return cls._of(wait(_core.Families.read(folder)), crossings)

    @classmethod
    def _of(cls, native: _core.Families, crossings: bool | None = None) -> Self:
        families, kinematics = native.texts()
        crossings = native.has_crossings() if crossings is None else crossings
        return cls(families, kinematics, crossings, (), native.record())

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
        return type(self), (*self.texts, self.crossings, self.summaries, self._native.record())

    def __repr__(self) -> str:
        return f"<Families {', '.join(self.names)}>"


def loaded_families(families: Families | Path | None, keywords: dict[str, Any]) -> Families | None:
    """The families of a keyword, which may name a folder.

    It also gives `keywords` the families' own choice of crossings, unless it has one.
    """
    if families is None:
        return None
    loaded = families if isinstance(families, Families) else Families.read(families)
    keywords.setdefault("crossings", loaded.crossings)
    return loaded
