"""The submitter, on a real one-node Slurm."""

import os
from pathlib import Path

import pytest
from conftest import ROOT

RUN = '--model qcd --process "g g -> g g" --loops 4 --fermion-loops 4'

# Sends the first shard the warning that Slurm gives before a time limit, as soon as it runs.
SCENARIO = f"""
{ROOT}/scripts/slurm-submit.sh -n 2 -o "a b.grf.zst" --cpus-per-task=1 -- {RUN}
until grep -qs options "a b.grf.zst.parts/1.log"; do sleep 0.05; done
scancel --batch --signal=USR1 "$(squeue -h -n grc -o %F | head -n 1)_1"
for _ in $(seq 400); do [ -n "$(squeue -h)" ] || break; sleep 1; done
"""


@pytest.mark.skipif(os.geteuid() != 0, reason="Slurm's daemons need root")
def test_shards_are_requeued_resumed_and_merged(sh):
    Path("scenario.sh").write_text(SCENARIO)
    sh(f"{ROOT}/scripts/with-local-slurm.sh timeout 500 bash -e scenario.sh")
    sh(f"grc {RUN} -o whole.grf.zst")
    log = Path("a b.grf.zst.parts/1.log").read_text()
    assert "interrupted" in log and "resuming from" in log
    assert Path("a b.grf.zst").read_bytes() == Path("whole.grf.zst").read_bytes()
