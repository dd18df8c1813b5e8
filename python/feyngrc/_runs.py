"""Runs of the generator, and merges."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable
from typing import Any, Unpack

from . import _core
from ._core import Graph
from ._drawing import is_drawing
from ._errors import InputError
from ._families import Families, Summary
from ._keywords import (
    AmplitudeOptions,
    ModelOptions,
    Options,
    Path,
    WriteOptions,
    flags,
    is_on,
    settled,
    spelt_out,
)
from ._model import Model, announce
from ._reports import Estimate, Range, Report, reports
from ._sources import Graphs, paths_of, streamed
from ._tasks import Progress, check_progress, wait


def _with_families(
    families: Families | Path | None, keywords: dict[str, Any]
) -> tuple[Families | None, list[str]]:
    """Also gives `keywords` the families' own choice of crossings, unless it has one."""
    if families is None:
        return None, []
    loaded = families if isinstance(families, Families) else Families.read(families)
    if keywords.get("crossings") is None:
        keywords["crossings"] = loaded.crossings
    return loaded, ["--families=given"]


class Run(Graphs):
    """The graphs of one or more processes. `generate` and `qgraf` make it, and nothing runs yet."""

    def __init__(
        self,
        command: list[str],
        keywords: dict[str, Any],
        model: Model | None,
        families: Families | None,
        progress: Progress,
    ) -> None:
        check_progress(progress)
        self._command, self._keywords = command, keywords
        self._model, self._families, self._progress = model, families, progress
        described, native = wait(self._start("describe"))
        if model is None:
            announce(native)
        self.processes: tuple[str, ...] = tuple(reaction for reaction, _ in described)
        """The reaction of each process."""
        self.options: tuple[str, ...] = tuple(options for _, options in described)
        """The options of each process, as a process file would state them."""

    def _natives(self) -> tuple[_core.Model | None, _core.Families | None]:
        return (
            self._model._native() if self._model else None,
            self._families._native if self._families else None,
        )

    def _flags(self, **changes: object) -> list[str]:
        keywords = self._keywords | changes
        if not self._families and "crossings" not in changes:
            # Without families it only waits for `find_families`.
            keywords["crossings"] = None
        return [*self._command, "--quiet", *flags(keywords, Options.__annotations__)]

    def _start(
        self, action: str, *more: str, skipped: int = 0, most: int | None = None
    ) -> _core.Task:
        return _core.start(action, [*self._flags(), *more], *self._natives(), skipped, most)

    def _stream(self, skipped: int, most: int | None) -> Generator[Graph, None, None]:
        yield from streamed(self._start("graphs", skipped=skipped, most=most), self._progress)

    def _last_process(self) -> int | None:
        return len(self.processes)

    def count(self) -> int:
        """The number of graphs, in all processes together. It is much quicker than a loop."""
        return sum(report.graphs for report in self.report())

    def count_cuts(self) -> int:
        """The number of pairs of a graph and one of the cuts that the keyword `cut` asks for."""
        return sum(row[-1] for row in wait(self._start("run", "--count"), self._progress))

    def report(
        self, *, verify: bool = False, stats: bool = False, resume: bool = False
    ) -> list[Report]:
        """Counts each process. `stats` takes no shortcut, and `resume` keeps a checkpoint."""
        more = flags({"verify": verify, "resume": resume}, WriteOptions.__annotations__)
        return reports(
            wait(
                self._start("exhaust" if is_on("stats", stats) else "run", "--count", *more),
                self._progress,
            )
        )

    def verify(self) -> list[Report]:
        """Compares each process with its sum rule. A mismatch is a RunError."""
        return self.report(verify=True)

    @spelt_out
    def estimate(self, path: Path | None = None, **options: Unpack[WriteOptions]) -> list[Estimate]:
        """Samples each process. The size is that of `write` with these arguments."""
        rows = wait(self._start("estimate", *_output(path, options)))
        return [Estimate(*(Range(*numbers) for numbers in row)) for row in rows]

    @spelt_out
    def write(  # type: ignore[override]
        self, path: Path | None = None, **options: Unpack[WriteOptions]
    ) -> list[Report]:
        """Writes a file or a part, as `grc -o` does. After Ctrl-C, the same call goes on."""
        if path is not None and options.get("shard") is None and _is_drawing(path, options):
            self.draw(path)
            return self.report(verify=options.get("verify") or False)
        return reports(wait(self._start("run", *_output(path, options)), self._progress))

    def find_families(
        self, *, crossings: bool | None = None, extend: bool = False, loose: bool = False
    ) -> Families:
        """The integral families that these graphs need, as `grc families` finds them.

        `extend` adds to the run's own `families`, and `loose` makes one for each maximal sector.
        """
        if self._command[0] == "qgraf":
            raise InputError(
                "families are found for a reaction or a process file, and not for a control file"
            )
        crossings = self._keywords.get("crossings") if crossings is None else crossings
        crossings = is_on("crossings", False if crossings is None else crossings)
        own_flags = ["families", *self._flags(crossings=crossings, drop_scaleless=None)]
        own_flags += flags({"extend": extend, "loose": loose}, ["extend", "loose"])
        native, rows = wait(_core.survey(own_flags, *self._natives()), self._progress)
        families, kinematics = native.texts()
        return Families(
            families, kinematics, crossings, [Summary(*row) for row in rows], native.record()
        )

    @spelt_out
    def amplitudes(self, folder: Path, **options: Unpack[AmplitudeOptions]) -> list[int]:
        """Writes the folder of `grc amplitudes`, in which `form run.frm` gives the amplitude.

        Returns, for each process, the number of graphs that have a scale and a colour factor.
        """
        if self._command[0] == "qgraf":
            raise InputError(
                "amplitudes are made for a reaction or a process file, and not for a control file"
            )
        more = flags(options, AmplitudeOptions.__annotations__)
        own_flags = ["amplitudes", *self._flags(drop_scaleless=None), *more]
        own_flags.append(f"--output={os.fspath(folder)}")
        rows = wait(_core.amplitudes(own_flags, *self._natives()), self._progress)
        return [written for _, written, _ in rows]

    def color_networks(self) -> str:
        """The distinct colour networks, as `grc networks` writes them for FORM's `color.h`."""
        if self._command[0] == "qgraf":
            raise InputError(
                "networks are found for a reaction or a process file, and not for a control file"
            )
        if self._keywords.get("drop_scaleless"):
            raise InputError("networks are found for all graphs, so leave out `drop_scaleless`")
        own_flags = self._flags(
            legs=None, mass=None, relation=None, crossings=None, drop_scaleless=None
        )
        own_flags = [flag for flag in own_flags if flag != "--families=given"]
        return str(wait(_core.networks(["networks", *own_flags], self._natives()[0])))

    def __repr__(self) -> str:
        return f"<Run {'; '.join(self.processes)}>"


def _is_drawing(path: Path, options: WriteOptions) -> bool:
    flags(options, WriteOptions.__annotations__)
    return is_drawing(path, options)


def _output(path: Path | None, options: WriteOptions) -> list[str]:
    keywords = {"output": path, **options}
    resume = options.get("resume")
    if resume is not None and not is_on("resume", resume):
        # Resuming is the default, so leaving the flag out would ignore this keyword.
        keywords["restart"] = True
    return flags(keywords, ["output", *WriteOptions.__annotations__])


def _as_argument(path: Path) -> str:
    name = os.fspath(path)
    return os.path.join(".", name) if name.startswith("-") or name.isalpha() else name


@spelt_out
def generate(
    process: Path,
    *,
    model: Model | Path | None = None,
    families: Families | Path | None = None,
    progress: Progress = True,
    **options: Unpack[Options],
) -> Run:
    """The graphs of a reaction such as "e- e+ -> W+ W-", or of the processes in a process file.

    A reaction needs a `model`, and asks for all connected graphs with no counter terms. Each other
    keyword is the flag of `grc` of that name. One that is None has its default.

    `progress` is called with the graphs so far and the share of the work that is done, if that is
    known. With True, a notebook shows a bar.
    """
    keywords: dict[str, Any] = settled(options)
    flags(keywords, Options.__annotations__)
    is_reaction = isinstance(process, str) and any(arrow in process for arrow in ">→")
    command = [f"--process={process}"] if is_reaction else [_as_argument(process)]
    loading: Any = {
        name: keywords[name] for name in ModelOptions.__annotations__ if name in keywords
    }
    if isinstance(model, Model):
        model = model._changed(flags(loading, loading)) if loading else model
    elif model is not None:
        model = Model(model, **loading)
    command += ["--model=given"] if model else []
    loaded, more = _with_families(families, keywords)
    return Run(command + more, keywords, model, loaded, progress)


@spelt_out
def qgraf(
    path: Path = "qgraf.dat",
    *,
    families: Families | Path | None = None,
    progress: Progress = True,
    **options: Unpack[Options],
) -> Run:
    """The graphs of a QGRAF control file. `write()` writes the outputs that it names.

    It takes `threads` and the keywords of families and of colour.
    """
    keywords: dict[str, Any] = settled(options)
    loaded, more = _with_families(families, keywords)
    return Run(["qgraf", _as_argument(path), *more], keywords, None, loaded, progress)


@spelt_out
def merge(
    parts: Path | Iterable[Path],
    path: Path | None = None,
    *,
    graphs: tuple[int, int] | None = None,
    process: int | None = None,
    families: Families | Path | None = None,
    crossings: bool | None = None,
    threads: int | None = None,
    as_stored: bool = False,
    progress: Progress = True,
    **options: Unpack[WriteOptions],
) -> list[Report]:
    """Joins the parts of a sharded run, as `grc merge` does. `graphs` is the first and the last."""
    check_progress(progress)
    numbers = graphs if graphs is None or isinstance(graphs, str) else "-".join(map(str, graphs))
    if path is not None and _is_drawing(path, options):
        raise InputError("a merge does not draw; use `read(parts).draw(path)`")
    keywords = {
        "graphs": numbers,
        "process": process,
        "crossings": crossings,
        "threads": threads,
        "as_stored": as_stored,
    }
    loaded, more = _with_families(families, keywords)
    own_flags = [
        "merge",
        *_output(path, options),
        *more,
        *flags(keywords, keywords),
        "--",
        *paths_of(parts),
    ]
    return reports(wait(_core.merge(own_flags, loaded._native if loaded else None), progress))
