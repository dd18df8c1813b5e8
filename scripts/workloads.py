"""The benchmark's workloads, and a way to run and measure `grc` on them."""

from __future__ import annotations

import csv
import re
import resource
import shlex
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
GRC = str(ROOT / "target" / "release" / "grc")
FOLDER = ROOT / "benches" / "workloads"


@dataclass
class Run:
    """What one run of `grc` printed and took."""

    text: str
    seconds: float
    cpu_seconds: float
    megabytes: float

    @property
    def graphs(self) -> int:
        return int(re.findall(r"process 1: (\d+) graphs", self.text)[0])


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def build_revision(revision: str) -> str:
    """The path of that revision's `grc`, which is built once."""
    commit = subprocess.check_output(["git", "rev-parse", revision], cwd=ROOT, text=True).strip()
    folder = ROOT / "target" / "baselines" / commit
    program = folder / "target" / "release" / "grc"
    if not program.exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        subprocess.run(
            ["cargo", "build", "--release", "--target-dir=target"], cwd=folder, check=True
        )
    return str(program)


def selections() -> list[tuple[str, list[str], int]]:
    """The name, the flags and the count of each row of `selections.tsv`."""
    with open(FOLDER / "selections.tsv", encoding="utf-8") as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [(row["name"], shlex.split(row["flags"]), int(row["count"])) for row in rows]


def run(*arguments: str, threads: int = 1, reader: str = "", program: str = GRC) -> Run:
    """Run `grc`, with its standard output piped through the shell command `reader` if given."""
    return run_program(program, *arguments, "--quiet", "--threads", str(threads), reader=reader)


def run_program(*words: str, reader: str = "") -> Run:
    with tempfile.TemporaryDirectory() as folder:
        usage = Path(folder, "usage")
        # GNU time, because a child of Python starts out as large as Python.
        timed = ["time", "-o", str(usage), "-f", "%M", *words]
        command = ["sh", "-c", f'"$@" | ({reader})', "sh", *timed] if reader else timed
        began, spent = time.perf_counter(), children_cpu_seconds()
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        seconds = time.perf_counter() - began
        cpu_seconds, kilobytes = children_cpu_seconds() - spent, float(usage.read_text())
    return Run(done.stdout + done.stderr, seconds, cpu_seconds, kilobytes / 1024)


def reaction(model: str, text: str, loops: int, *flags: str) -> list[str]:
    return ["--model", model, "--process", text, "--loops", str(loops), *flags]


@dataclass
class Workload:
    """A row of `workloads.tsv`, with its process file."""

    name: str
    flags: list[str]
    count: int
    # Flags that enlarge it by one step; `+name` adds a final particle.
    enlarged: str

    @property
    def path(self) -> Path:
        return FOLDER / f"{self.name}.prc"

    def value(self, keyword: str) -> str:
        return str(re.findall(rf'\b{keyword}=[{{"]?([^;}}"]*)', self.path.read_text())[0])

    def side(self, keyword: str) -> list[str]:
        return self.value(keyword).split(", ")

    def arguments(self, enlargement: str = "") -> list[str]:
        added = [word[1:] for word in enlargement.split() if word[0] == "+"]
        flags = self.flags + [word for word in enlargement.split() if word[0] != "+"]
        if not added:
            return [str(self.path), *flags]
        text = " ".join([*self.side("Initial"), "->", *self.side("Final"), *added])
        if "--loops" not in enlargement:
            flags.append(f"--loops={self.value('Loop')}")
        return [
            "--model",
            self.value("Model"),
            "--process",
            text,
            f"--opi={self.value('OPI')}",
            *flags,
        ]


def workloads() -> list[Workload]:
    with open(FOLDER / "workloads.tsv", encoding="utf-8") as table:
        return [
            Workload(row["name"], row["flags"].split(), int(row["count"]), row["enlarged"])
            for row in csv.DictReader(table, delimiter="\t")
        ]
