"""`grc slurm`, on a real Slurm of two nodes that allows only small arrays."""

import os
from pathlib import Path

import pytest
from conftest import ROOT

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="Slurm's daemons need root")

LONG = '--model qcd --process "g g -> g g" --loops 5 --opi --fermion-loops 2'
SHORT = '--model qcd --process "g g -> g g" --loops 2'
HELPERS = """
drain() { for _ in $(seq 1500); do [ -n "$(squeue -h)" ] || return 0; sleep 0.2; done; false; }
field() { scontrol show job "$1" | grep -o " $2=[^ ]*" | sort -u; }
"""


@pytest.fixture
def on_slurm(sh, monkeypatch):
    monkeypatch.setenv("LOCAL_SLURM_SETTINGS", "MaxArraySize=4")

    def run(scenario):
        Path("scenario.sh").write_text(HELPERS + scenario)
        return sh(f"{ROOT}/scripts/with-local-slurm.sh timeout 400 bash -e scenario.sh")

    return run


def test_the_script_submits_shards_that_are_requeued_resumed_and_merged(sh, on_slurm):
    on_slurm(f"""
        {ROOT}/scripts/slurm-submit.sh -n 2 -o 'a $b%j.grf.zst' --cpus-per-task=1 -- {LONG}
        until grep -qs options 'a $b%j.grf.zst.parts/1.log'; do sleep 0.05; done
        scancel --batch --signal=USR1 "$(squeue -h -n grc -o %F | head -n 1)_1"
        drain
    """)
    sh(f"grc {LONG} -o whole.grf.zst")
    log = Path("a $b%j.grf.zst.parts/1.log").read_text()
    assert "interrupted" in log and "resuming from" in log
    assert Path("a $b%j.grf.zst").read_bytes() == Path("whole.grf.zst").read_bytes()


def test_options_for_the_shards_stay_with_them_however_many_arrays_they_need(sh, on_slurm):
    printed = on_slurm(f"""
        if grc slurm -n 2 -- --model qcd --process "g -> gloun"; then exit 1; fi
        [ -z "$(squeue -h)" ]
        gate=$(sbatch --parsable --hold --wrap true)
        grc slurm -n 5 -o a.frm --dependency=afterok:$gate --array=1-5%2 --time=30 -- {SHORT}
        merge=$(squeue -h -r -n grc-merge -o %i)
        echo "merge $merge:" $(field $merge TimeLimit) $(field $merge Dependency)
        echo "shards:" $(field 2 TimeLimit) $(field 2 ArrayTaskThrottle)
        scontrol release $gate
        drain
        grc slurm -n 2 -o b.frm --merges 2 -- {SHORT} --split 1000
        drain
        echo "nodes:" $(scontrol show job | grep -o ' NodeList=[a-z]\\+' | sort -u)
    """)
    assert "merge 4: TimeLimit=UNLIMITED Dependency=afterok:2_*(unfulfilled),afterok:3_*" in printed
    assert "shards: TimeLimit=00:30:00 ArrayTaskThrottle=2" in printed
    assert "nodes: NodeList=one NodeList=two" in printed
    sh(f"grc {SHORT} -o whole.frm && cmp a.frm whole.frm")
    sh(f"grc {SHORT} -o c.frm --split 1000 && cmp <(cat b.0*.frm) <(cat c.0*.frm)")


def test_a_shard_that_makes_no_progress_is_not_requeued_for_ever(on_slurm):
    # The shard waits for its process file, which has become a pipe since it was checked.
    printed = on_slurm("""
        grc init
        grc slurm -n 1 -o a.grf --hold -- in.prc
        rm in.prc && mkfifo in.prc
        scontrol release 1 2
        for _ in $(seq 200); do
          [ -n "$(squeue -h)" ] || { field 1_1 Restarts && exit 0; }
          if pgrep -f 'in.prc --shard' >/dev/null; then
            scancel --batch --signal=USR1 1_1 || true
          fi
          sleep 0.5
        done
        false
    """)
    log = Path("a.grf.parts/1.log").read_text()
    assert "Restarts=1" in printed and "no progress in two attempts" in log
    assert not Path("a.grf").exists()
