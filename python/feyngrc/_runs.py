"""Runs of the generator, and merges."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable, Mapping
from typing import Any, Unpack, overload

from . import _core, _stored
from ._amplitude import Amplitude, AmplitudeSummary, amplitude
from ._core import Graph
from ._drawing import is_drawing
from ._errors import InputError
from ._families import Families, Summary, loaded_families
from ._keywords import (
    AmplitudeOptions,
    ComputeOptions,
    Keywords,
    ModelOptions,
    Options,
    Path,
    ValueOptions,
    WriteOptions,
    is_on,
    spelt_out,
)
from ._model import Model, announce, files_to_repeat
from ._reports import Estimate, Range, Report, reports
from ._sources import Graphs, paths_of, streamed
from ._tasks import Progress, check_progress, wait

# A control file states its processes, so its run takes only these keywords.
_KEYWORDS_OF_CONTROL_FILES = {
    *("threads", "legs", "mass", "relation", "drop_poles", "crossings", "drop_scaleless"),
    *("color", "drop_zero_color", "color_power", "quark_loop_power"),
}


class Run(Graphs):
    """The graphs of one or more processes. `generate` and `qgraf` make it, and nothing runs yet.

    It holds what was loaded, so it stays the same when its files are rewritten.
    """

    # An unpickled run makes this when it is first used, from the files that it holds.
    _loaded: _core.Run | None = None

    def __init__(
        self,
        source: Mapping[str, Path],
        keywords: dict[str, Any],
        model: Model | None,
        families: Families | Path | None,
        progress: Progress,
    ) -> None:
        check_progress(progress)
        self._source = source
        """The reaction under "process", or else a path under "file" or "control_file"."""
        self._families = loaded_families(families, keywords)
        self._keywords = keywords
        self._model = model
        self._progress = progress
        self._files: _core.Files | None
        # A process file may have the model loaded again, with a card or groups of its own.
        files = model._files if model and "file" in source else None
        native, self._files = self._load(model, keywords, files or _core.Files({}))
        self._loaded = native
        announced = announce(native.model(), model._announced if model else frozenset())
        if model:
            model._announced = announced
        self.processes: tuple[str, ...] = tuple(native.reactions())
        """The reaction of each process."""
        self.options: tuple[str, ...] = tuple(native.options())
        """The options of each process, as a process file would state them."""

    def _load(
        self, model: Model | None, keywords: dict[str, Any], files: _core.Files
    ) -> tuple[_core.Run, _core.Files]:
        task = _core.Run.load(
            Keywords(keywords, Options, **self._source),
            model._native() if model else None,
            self._families._native if self._families else None,
            files,
        )
        native, files = wait(task)
        return native, files

    def _native(self) -> _core.Run:
        if self._loaded is None:
            files = files_to_repeat(self._files)
            self._loaded, self._files = self._load(self._model, self._keywords, files)
        return self._loaded

    def _native_with_rules(self) -> _core.Run:
        """A UFO is loaded without its Feynman rules, until an amplitude needs them."""
        if not self._native().lacks_rules():
            return self._native()
        model = self._model._with_rules() if self._model else None
        keywords = self._keywords | {"rules": True}
        return self._load(model, keywords, self._files or _core.Files({}))[0]

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_loaded": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(_stored.run_state(state))

    def _stream(self, skipped: int, most: int | None) -> Generator[Graph, None, None]:
        yield from streamed(self._native().graphs(skipped, most), self._progress)

    def _last_process(self) -> int | None:
        return len(self.processes)

    def count(self) -> int:
        """The number of graphs, in all processes together. It is much quicker than a loop."""
        return sum(report.graphs for report in self.report())

    def count_cuts(self) -> int:
        """The number of pairs of a graph and one of the cuts that the keyword `cut` asks for."""
        task = self._native().count(verify=False, stats=False, resume=False)
        return sum(row["cuts"] for row in wait(task, self._progress))

    def report(
        self, *, verify: bool = False, stats: bool = False, resume: bool = False
    ) -> list[Report]:
        """Counts each process. `stats` takes no shortcut, and `resume` keeps a checkpoint."""
        task = self._native().count(
            verify=is_on("verify", verify or False),
            stats=is_on("stats", stats),
            resume=is_on("resume", resume or False),
        )
        return reports(wait(task, self._progress))

    def verify(self) -> list[Report]:
        """Compares each process with its sum rule. A mismatch is a RunError."""
        return self.report(verify=True)

    @spelt_out
    def estimate(self, path: Path | None = None, **options: Unpack[WriteOptions]) -> list[Estimate]:
        """Samples each process. The size is that of `write` with these arguments."""
        rows = wait(self._native().estimate(Keywords(options, WriteOptions, output=path)))
        return [Estimate(**{name: Range(*row[name]) for name in row}) for row in rows]

    @spelt_out
    def write(  # type: ignore[override]
        self, path: Path | None = None, **options: Unpack[WriteOptions]
    ) -> list[Report]:
        """Writes a file or a part, as `grc -o` does. After Ctrl-C, the same call goes on."""
        keywords = Keywords(options, WriteOptions, output=path)
        if path is not None and options.get("shard") is None and is_drawing(path, options):
            self.draw(path)
            return self.report(verify=options.get("verify") or False)
        return reports(wait(self._native().write(keywords), self._progress))

    def find_families(
        self, *, crossings: bool | None = None, extend: bool = False, loose: bool = False
    ) -> Families:
        """The integral families that these graphs need, as `grc families` finds them.

        `extend` adds to the run's own `families`, and `loose` makes one for each maximal sector.
        """
        task = self._native().find_families(
            crossings=None if crossings is None else is_on("crossings", crossings),
            extend=is_on("extend", extend or False),
            loose=is_on("loose", loose or False),
        )
        native, rows = wait(task, self._progress)
        families, kinematics = native.texts()
        summaries = [Summary(**row) for row in rows]
        return Families(families, kinematics, native.has_crossings(), summaries, native.record())

    @spelt_out
    def amplitudes(self, folder: Path, **options: Unpack[AmplitudeOptions]) -> list[int]:
        """Writes the folder of `grc amplitudes`, in which `form run.frm` gives the amplitude.

        Returns, for each process, the number of graphs that have a scale and a colour factor.
        """
        keywords = Keywords(options, AmplitudeOptions)
        return list(wait(self._native_with_rules().amplitudes(folder, keywords), self._progress))

    @overload  # type: ignore[override]
    def compute(self, folder: None = None, **options: Unpack[ValueOptions]) -> Amplitude: ...
    @overload
    def compute(
        self, folder: Path, **options: Unpack[ComputeOptions]
    ) -> list[AmplitudeSummary]: ...
    @spelt_out
    def compute(
        self, folder: Path | None = None, **options: Unpack[ComputeOptions]
    ) -> Amplitude | list[AmplitudeSummary]:
        """Works out the form factors, a projection or the square, with the flags of `grc compute`.

        Without a folder it returns the amplitude of the run's one process. With a folder it writes
        what the command does, and returns a summary for each process. After Ctrl-C, the same call
        then goes on from the finished pieces.
        """
        keywords = Keywords(options, ComputeOptions)
        if folder is not None:
            rows = wait(self._native_with_rules().compute_into(folder, keywords), self._progress)
            return [AmplitudeSummary(**row) for row in rows]
        for name, value in keywords.values.items():
            if name not in ValueOptions.__annotations__ and value is not False:
                raise InputError(f"`{name}` is about the files of a result, so it needs a folder")
        if len(self.processes) > 1:
            raise InputError(
                f"the run has {len(self.processes)} processes; use `compute_each`, or a folder"
            )
        return self._computed(keywords)[0]

    @spelt_out
    def compute_each(self, **options: Unpack[ValueOptions]) -> list[Amplitude]:
        """The amplitude of each process, as `compute` gives it for one."""
        return self._computed(Keywords(options, ValueOptions))

    def _computed(self, keywords: Keywords) -> list[Amplitude]:
        rows = wait(self._native_with_rules().compute(keywords), self._progress)
        return [amplitude(row) for row in rows]

    def color_networks(self) -> str:
        """The distinct colour networks, as `grc networks` writes them for FORM's `color.h`."""
        return str(wait(self._native().color_networks()))

    def __repr__(self) -> str:
        return f"<Run {'; '.join(self.processes)}>"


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
    keywords = Keywords(options, Options).values
    loading = {name: keywords[name] for name in ModelOptions.__annotations__ if name in keywords}
    if isinstance(model, Model):
        model = model._with_keywords(loading) if loading else model
    elif model is not None:
        model = Model(model, **loading)
    is_reaction = isinstance(process, str) and any(arrow in process for arrow in ">→")
    source = {"process": process} if is_reaction else {"file": os.fspath(process)}
    return Run(source, keywords, model, families, progress)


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
    keywords = Keywords(options, Options).values
    for name in sorted(keywords.keys() - _KEYWORDS_OF_CONTROL_FILES):
        raise InputError(f"a control file states its own processes, so it does not take `{name}`")
    return Run({"control_file": os.fspath(path)}, keywords, None, families, progress)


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
    keywords = Keywords(
        options,
        WriteOptions,
        output=path,
        graphs=graphs,
        process=process,
        crossings=crossings,
        threads=threads,
        as_stored=as_stored,
    )
    if path is not None and is_drawing(path, options):
        raise InputError("a merge does not draw; use `read(parts).draw(path)`")
    if keywords.switch("verify", False):
        raise InputError("a merge verifies if its shards had `verify`, so it does not take that")
    loaded = loaded_families(families, keywords.values)
    task = _core.merge(paths_of(parts), keywords, loaded._native if loaded else None)
    return reports(wait(task, progress))
