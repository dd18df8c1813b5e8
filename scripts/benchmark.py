#!/usr/bin/env python3
"""Measure a release build of `grc`, and print Markdown tables.

GNU time must be installed. The section `peer` needs FeynGraph (pip install feyngraph==0.1.0b4),
`python` needs that and this project's wheel, `color`, `amplitudes`, `integrands` and
`compute` need FORM, and `form` FORM 5 (pip install form-bin).
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from pathlib import Path

import amplitudes
import color_peer
import compute
import form_peer
import parallel
import peer
from rounds import COUNTING, WRITING, Row, Settings, cpu_time, figure, ratio, runner
from workloads import (
    GRC,
    ROOT,
    Run,
    build_revision,
    reaction,
    run,
    run_program,
    selections,
    workloads,
)


def check_counts(name: str, expected: int, *groups: list[Run]) -> None:
    counts = {expected, *(one.graphs for runs in groups for one in runs)}
    if len(counts) > 1:
        sys.exit(f"{name}: the counts differ: {counts}")


def against_baseline(settings: Settings, cases: list[tuple[str, list[str], int]]) -> Iterator[Row]:
    yield ["workload", "graphs", "time", f"gain over {settings.baseline}"]
    baseline = build_revision(settings.baseline)
    for name, arguments, count in cases:
        old, new = settings.interleaved(runner(*arguments, program=baseline), runner(*arguments))
        check_counts(name, count, old, new)
        yield [f"`{name}`", f"{count:,}", cpu_time(new), ratio(old, new)]


def selecting(settings: Settings) -> Iterator[Row]:
    return against_baseline(settings, selections())


def plain(settings: Settings) -> Iterator[Row]:
    modes = {"-c": COUNTING, "writing": WRITING}
    return against_baseline(
        settings,
        [
            (f"{workload.name}, {name}", workload.arguments() + mode, workload.count)
            for name, mode in modes.items()
            for workload in workloads()
        ],
    )


def beside_peer(settings: Settings) -> Iterator[Row]:
    yield ["workload", "FeynGraph, counting", "over our `-c`", "over our writing"]
    for workload in workloads():
        ours = (runner(*workload.arguments(), *mode) for mode in (COUNTING, WRITING))
        theirs, *rest = settings.interleaved(partial(peer.measure, workload), *ours)
        check_counts(workload.name, workload.count, theirs, *rest)
        ratios = (ratio(theirs, runs) for runs in rest)
        yield [f"`{workload.name}`", cpu_time(theirs), *ratios]


def beside_form(settings: Settings) -> Iterator[Row]:
    yield ["gg → gg, 3 loops", "FORM 5's `diagrams_`", "ours", "ratio"]
    scattering = reaction("qcd", "g g -> g g", 3)

    def written_and_loaded() -> Run:
        with tempfile.NamedTemporaryFile(suffix=".h") as file:
            own = run(*scattering, "--filter=onshell,notadpole", "--style=form", f"-o={file.name}")
            loaded = form_peer.form(f"#include- {file.name}")
        loaded.cpu_seconds += own.cpu_seconds
        return loaded

    for name, options, ours in [
        ("all graphs, written as `form`", "0", runner(*scattering, "--format=form", *WRITING)),
        ("`onshell,notadpole`, in FORM", "`OnShell_'+`NoTadpole_'", written_and_loaded),
    ]:
        theirs, own = settings.interleaved(partial(form_peer.diagrams, 3, options), ours)
        check_counts(name, own[0].graphs, theirs)
        yield [name, cpu_time(theirs), cpu_time(own), ratio(theirs, own)]


def formats(settings: Settings) -> Iterator[Row]:
    yield ["output", "size", "time", "bytes a second, against `.grf`"]
    scattering = reaction("qcd", "g g -> g g", 3)
    flags = [f"--format={name}" for name in ("grf", "jsonl", "form", "dot")]
    flags += [f"--style={name}" for name in ("form-routed", "mathematica", "text")]
    sizes = [run(*scattering, flag, "-o", "-", reader="wc -c").text.split()[0] for flag in flags]
    runs = settings.interleaved(*(runner(*scattering, flag, *WRITING) for flag in flags))
    for flag, size, own in zip(flags, map(int, sizes), runs):
        rates = (size / int(sizes[0]) * a.cpu_seconds / b.cpu_seconds for a, b in zip(runs[0], own))
        yield [f"`{flag}`", f"{size / 1e6:.0f} MB", cpu_time(own), figure(rates)]


def families(settings: Settings) -> Iterator[Row]:
    yield [
        "process",
        "families",
        "`grc families`",
        "`jsonl` with / without",
        "`form` with / without",
    ]
    on_shell = ["--filter=onshell,notadpole", "--mass=all=0"]
    scattering = reaction("qcd", "g g -> g g", 3, *on_shell)
    off_shell = ["--opi", "--legs=s,s", "--mass=all=0"]
    cases = {
        "gg → gg, 3 loops, `-a`": [*scattering, "-a"],
        "gg → gg, 3 loops": scattering,
        "the same with `--crossings`": [*scattering, "--crossings"],
        "φ³ self-energy, 5 loops": reaction("phi3", "phi -> phi", 5, *off_shell),
        "φ³ self-energy, 6 loops": reaction("phi3", "phi -> phi", 6, *off_shell),
        "φ³ scattering, 3 loops": reaction("phi3", "phi phi -> phi phi", 3, *on_shell),
        "gluon self-energy, 5 loops": reaction("qcd", "g -> g", 5, *off_shell),
    }
    for name, arguments in cases.items():
        bare = [argument for argument in arguments if argument != "--crossings"]
        with tempfile.TemporaryDirectory() as folder:
            writers = (
                runner(*flags, f"--format={output}", *WRITING)
                for output in ("jsonl", "form")
                for flags in ([*arguments, f"--families={folder}"], bare)
            )
            found, *runs = settings.interleaved(
                runner("families", *arguments, "-o", folder), *writers
            )
        count = re.findall(r"(\d+) famil", found[0].text)[0]
        yield [name, count, cpu_time(found), ratio(*runs[:2]), ratio(*runs[2:])]


def cuts(settings: Settings) -> Iterator[Row]:
    yield ["gg → H at N³LO", "counting the cuts", "writing all graphs", "ratio"]
    process = reaction("heft", "g g -> g g", 3, "--order=HIG=2,QED=0", "--tadpole=no")
    partons = "--define=X = g u d s c b u~ d~ s~ c~ b~ ghG ghG~"
    cut, whole = settings.interleaved(
        runner(*process, partons, "--cut=H X*", *COUNTING), runner(*process, *WRITING)
    )
    counts = f"{cut[0].graphs:,} of {whole[0].graphs:,} graphs"
    yield [counts, cpu_time(cut), cpu_time(whole), ratio(cut, whole)]


def python_loop(settings: Settings) -> Iterator[Row]:
    yield ["gg → gg, 3 loops", "time", "peak memory", "FeynGraph's time over it"]
    loop = partial(run_program, sys.executable, str(ROOT / "scripts/python_loops.py"))
    with tempfile.NamedTemporaryFile("w") as model:
        print(
            "[q,Q,-] [c,C,-] [g,g,+] [Q,q,g] [C,c,g] [g,g,g] [g,g,g,g]".replace(" ", "\n"),
            file=model,
            flush=True,
        )
        theirs, own = settings.interleaved(partial(loop, model.name), partial(loop, "feyngrc"))
    check_counts("python", own[0].graphs, theirs)
    for name, runs in [("FeynGraph", theirs), ("feyngrc", own)]:
        yield [
            name,
            cpu_time(runs),
            figure((it.megabytes for it in runs), " MB"),
            ratio(theirs, runs),
        ]


def loading(settings: Settings) -> Iterator[Row]:
    yield ["a QGRAF model's vertices", "time to load it and count a small process"]
    for fields in (100, 320):
        names = [f"s{index}" for index in range(fields)]
        vertices = [f"[{one},{other},x]" for one, other in combinations(names, 2)]
        with tempfile.NamedTemporaryFile("w") as model:
            propagators = [f"[{name},{name},+]" for name in ["x", *names]]
            print(*propagators, *vertices, sep="\n", file=model, flush=True)
            [runs] = settings.interleaved(runner(*reaction(model.name, "s0 x -> s1 x", 0), "-c"))
        yield [f"{len(vertices):,}", cpu_time(runs)]


def drawing(settings: Settings) -> Iterator[Row]:
    yield ["process", "a page of 16 as PDF"]
    cases = {
        "gg → gg, 2 loops, 1PI": reaction("qcd", "g g -> g g", 2, "--opi"),
        "e⁻ → e⁻γ, 4 loops, 1PI": reaction("qed", "e- -> e- A", 4, "--opi"),
        "e⁺e⁻ → e⁺e⁻W⁺W⁻, trees": reaction("all", "e- e+ -> e- e+ W+ W-", 0),
    }
    for name, arguments in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            run(*arguments, f"-o={folder}/all.grf")
            words = [GRC + "draw", f"{folder}/all.grf", "--graphs=101-116", "-o=page.pdf"]
            [runs] = settings.interleaved(partial(run_program, *words))
        yield [name, cpu_time(runs)]


def estimates(settings: Settings) -> Iterator[Row]:
    yield ["workload, enlarged", "graphs", "size", "CPU time"]
    pattern = r"about (\d+) graphs .*?, ([\d.]+) (\w+) of output .*, ([\d.]+) s of CPU"
    for workload in workloads():
        arguments = workload.arguments(workload.enlarged)
        size = int(run(*arguments, "-o", "-", threads=2, reader="wc -c").text.split()[0])
        guesses, runs = settings.interleaved(
            *(runner(*arguments, *it) for it in (["--estimate"], WRITING))
        )
        found = [re.findall(pattern, guess.text)[0] for guess in guesses]
        units = ["B", "KiB", "MiB", "GiB", "TiB"]
        yield [
            f"`{workload.name}`",
            figure(int(it[0]) / runs[0].graphs for it in found),
            figure(float(it[1]) * 1024 ** units.index(it[2]) / size for it in found),
            figure(float(it[3]) / real.cpu_seconds for it, real in zip(found, runs)),
        ]


def color(settings: Settings) -> Iterator[Row]:
    yield ["process", "graphs", "sample", "Fierz in FORM, scaled", "ours", "ratio", "peak memory"]
    cases = {
        "gluon self-energy, 5 loops": (reaction("qcd", "g -> g", 5, "--opi"), 499),
        "gg → gg, 3 loops": (reaction("qcd", "g g -> g g", 3, "--filter=onshell,notadpole"), 199),
    }
    for name, (arguments, stride) in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "graphs.jsonl")
            graphs = run(*arguments, "--color", "-o", str(path)).graphs
            found = color_peer.sample(path, stride)
        if differences := color_peer.fierz(found, compares=True)[1]:
            sys.exit(f"{name}: FORM differs by {differences[0]}")

        def scaled(found: list[tuple[str, str]] = found, stride: int = stride) -> Run:
            seconds = stride * color_peer.fierz(found, compares=False)[0]
            return Run("", seconds, seconds, 0)

        ours = runner(*arguments, "--color", "--format=jsonl", *WRITING)
        slow, quick = settings.interleaved(scaled, ours)
        memory = figure((it.megabytes for it in quick), " MB")
        times = [cpu_time(slow), cpu_time(quick), ratio(slow, quick)]
        yield [name, f"{graphs:,}", f"1 in {stride}", *times, memory]


SECTIONS = {
    "peer": beside_peer,
    "selecting": selecting,
    "plain": plain,
    "form": beside_form,
    "formats": formats,
    "families": families,
    "color": color,
    "amplitudes": amplitudes.self_energy,
    "integrands": amplitudes.integrands,
    "cuts": cuts,
    "compute": compute.against_form,
    "compute-threads": compute.two_threads,
    "form-factors": compute.form_factors,
    "python": python_loop,
    "threads": parallel.two_threads,
    "simulated": parallel.simulated,
    "memory": parallel.memory,
    "shards": parallel.shards,
    "balance": parallel.balance,
    "estimates": estimates,
    "loading": loading,
    "drawing": drawing,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=["peer"], help=", ".join(SECTIONS))
    parser.add_argument("--rounds", type=int, default=5, help="medians are over this many")
    parser.add_argument("--baseline", default="b8888dc", help="the revision to compare with")
    parser.add_argument("--no-build", action="store_true", help="measure the programs as they are")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(sorted(unknown))}")
    if not options.no_build:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    for section in options.sections:
        print(f"\n## {section}\n")
        for index, row in enumerate(SECTIONS[section](Settings(options.rounds, options.baseline))):
            rule = "" if index else "\n" + "|---" * len(row) + "|"
            print(f"| {' | '.join(row)} |{rule}", flush=True)


if __name__ == "__main__":
    main()
