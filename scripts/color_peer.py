"""Works out the colour structures of a `jsonl` file with the Fierz program in `fierz.h`."""

from __future__ import annotations

import json
import re
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from workloads import children_cpu_seconds

FIERZ = Path(__file__).with_name("fierz.h")
Record = dict[str, Any]


def in_form(tensor: str, lines: list[int], summed: str) -> str:
    """A product of `T`, `f`, `Tr` and `Identity`, whose legs are on these lines."""

    def index(label: str) -> str:
        return f"col{summed}x{label[1:]}" if label[0] == "-" else f"colL{lines[int(label) - 1]}"

    def factor(found: re.Match[str]) -> str:
        name, indices = found[1], [index(label) for label in found[2].split(",")]
        if name in ("T", "Identity"):
            name, indices = "T", indices[-2:] + indices[:-2]
        return f"{name}({','.join(indices)})"

    return re.sub(r"(\w+)\(([^)]*)\)", factor, tensor)


def structures(header: Record, graph: Record) -> Iterator[tuple[str, str]]:
    """Each structure's product of tensors, and our factor, in the names of `fierz.h`."""
    process = header["processes"][graph["process"] - 1]
    legs = process["initial"] + process["final"]
    octets = {it["name"] for it in header["particles"] if it["color"] == 8}

    def element(text: str) -> str:
        def octet_delta(found: re.Match[str]) -> str:
            return (
                f"Tr({found[1]},{found[2]})/TF" if legs[int(found[1]) - 1] in octets else found[0]
            )

        text = re.sub(r"Identity\((\d+),(\d+)\)", octet_delta, text)
        return in_form(text, list(range(len(legs))), "")

    for structure in graph["color"]:
        vertices = enumerate(zip(graph["nodes"][len(legs) :], structure["choice"]))
        tensors = (in_form(it["tensors"][own], it["legs"], f"V{at}") for at, (it, own) in vertices)
        terms = (
            f"+({it['factor'].replace('I', 'i_')})*{element(process['color_basis'][it['basis']])}"
            for it in structure["terms"]
        )
        yield "*".join(tensors), "0" + "".join(terms)


def sample(path: Path, stride: int) -> list[tuple[str, str]]:
    """The structures of evenly spaced graphs."""
    with path.open(encoding="utf-8") as lines:
        header = json.loads(next(lines))
        records = map(json.loads, islice(lines, stride // 2, None, stride))
        return [it for one in records if one["type"] == "graph" for it in structures(header, one)]


def fierz(found: list[tuple[str, str]], compares: bool) -> tuple[float, list[str]]:
    """FORM's CPU seconds and, if it compares, each of its results that is not ours."""
    lines = ["#-", "Off statistics;", f"#include- {FIERZ}", "CFunction tag;", "Local all = 0"]
    lines += [f"+tag({number})*{product}" for number, (product, _) in enumerate(found)]
    lines += [";", "#call fierz"]
    if compares:
        lines += ["Local all = all"]
        lines += [f"-tag({number})*({ours})" for number, (_, ours) in enumerate(found)]
        lines += [";", ".sort", 'Print "DIFFERS %t";']
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "peer.frm").write_text("\n".join(lines) + "\n.end\n")
        spent = children_cpu_seconds()
        text = subprocess.check_output(["form", "-q", "peer.frm"], cwd=folder, text=True)
    return children_cpu_seconds() - spent, re.findall("DIFFERS (.*)", text)
