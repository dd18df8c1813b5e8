#!/usr/bin/env python3
"""Runs `grc` on typical work, for a profile-guided build. No process here is a benchmark's."""

import os
import shlex
import subprocess
import sys
import tempfile

LISTED = [
    "--model qcd --process 'q g -> q g' --loops 3",
    "--model qcd --process 'g -> g g' --loops 4 --opi",
    "--model qcd --process 'q q-bar -> g g g g g g'",
    "--model sm --process 'e+ e- -> mu+ mu-' --loops 2 --filter onshell,notadpole",
    "--model phi4 --process 'phi -> phi' --loops 8",
    "-a --model phi34 --process 'phi phi -> phi' --loops 5",
]
OUTPUTS = [
    f"-o {os.devnull}",
    f"--format form -o {os.devnull}",
    f"--style form-routed -o {os.devnull}",
    f"--style text -o {os.devnull}",
    "-o graphs.grf.zst",
    "-o graphs.jsonl.zst",
    "--shard 1/2 -o graphs.part",
    "-c",
]
FAMILIES = "--model qcd --process 'q g -> q g' --loops 3 --filter onshell,notadpole --mass all=0"
OTHERS = [
    "-c --model qcd --process 'q -> q' --loops 6 --opi",
    "-c --model qed --process 'A -> A' --loops 7 --opi --fermion-loops 1",
    "-c --model qed --process 'e- -> e-' --loops 7 --opi --fermion-loops 0",
    "-c --model sm --process 'u u~ -> Z Z' --loops 3 --opi",
    f"--model qcd --process 'q -> q g' --loops 3 --ids --color --format jsonl -o {os.devnull}",
    f"families {FAMILIES} -o config",
    f"{FAMILIES} --families config --format form -o {os.devnull}",
]


def main() -> None:
    program = sys.argv[1] if len(sys.argv) > 1 else "grc"
    runs = [f"{process} {output}" for process in LISTED for output in OUTPUTS] + OTHERS
    with tempfile.TemporaryDirectory() as folder:
        for flags in runs:
            # The profile's counters are not atomic.
            command = [program, *shlex.split(flags), "--quiet", "--threads=1"]
            subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True)


if __name__ == "__main__":
    main()
