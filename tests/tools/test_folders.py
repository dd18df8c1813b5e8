"""What FORM makes of a folder of amplitudes that was edited, renewed, or left by a killed run."""

import re
import shutil
import subprocess
from itertools import count
from pathlib import Path

import pytest
import yaml

PHOTON = "--model qed --process 'A -> A' --loops 2 --opi --legs s,s --project transverse"
SCALAR = """Order={G};
Particle=S; Antiparticle=Particle; PType=Scalar; Color=1; Mass=M; Pend;
Vertex={S,S,S}; G=1; Lorentz="1"; Coupling="COUPLING"; Vend;
Mend;
"""


def form_result(folder):
    """The result of FORM in a copy of the folder, or nothing if FORM stops."""
    shutil.rmtree("copy", ignore_errors=True)
    shutil.copytree(folder, "copy")
    done = subprocess.run(["form", "run.frm"], cwd="copy", capture_output=True, check=False)
    return Path("copy/result.h").read_text() if done.returncode == 0 else None


@pytest.mark.parametrize("calls", ["rename,renameat,renameat2", "unlink,unlinkat,rmdir", "fsync"])
def test_a_kill_at_any_step_leaves_the_old_result_or_the_new_one_or_none(sh, calls):
    Path("old.mdl").write_text(SCALAR.replace("COUPLING", "g"))
    Path("new.mdl").write_text(SCALAR.replace("COUPLING", "-g"))
    flags = "--process 'S -> S S' --loops 1 --filter notadpole --legs x,y,z --split 1 --overwrite"
    renew = f"grc amplitudes --model new.mdl {flags} --mass S=m2 -o"
    sh(f"grc amplitudes --model old.mdl {flags} -o old && make -C old && {renew} new")
    old, new, found = form_result("old"), form_result("new"), set()
    assert None not in (old, new) and old != new
    for step in count(1):
        shutil.rmtree("killed", ignore_errors=True)
        shutil.copytree("old", "killed")
        killer = f"strace -o /dev/null -e trace={calls} -e inject={calls}:signal=KILL:when={step}"
        was_killed = sh(f"{killer} {renew} killed > log 2>&1 || echo killed")
        found.add(form_result("killed"))
        sh(f"{renew} killed && diff -r killed new")
        if not was_killed:
            break
    assert step > 10 and {new, None} <= found <= {old, new, None}


def test_pieces_of_other_graphs_stop_form(sh):
    sh(f"grc amplitudes {PHOTON} --split 1 -o a")
    sh(f"grc amplitudes {PHOTON} --split 1 -o b --xi-power 0")
    shutil.copy("b/graphs.2.h", "a")
    assert form_result("a") is None


def test_statements_after_the_graphs_act_on_pieces_too(sh):
    sh(f"grc amplitudes {PHOTON} -o whole && grc amplitudes {PHOTON} --split 1 -o pieces")
    unchanged = form_result("whole")
    sh(r"sed -i 's/^#call graphs/&\nid e = 2;/' whole/run.frm pieces/run.frm && make -j2 -C pieces")
    assert Path("pieces/result.h").read_text() == form_result("whole") != unchanged
    assert not list(Path("pieces").glob("form.*"))


def test_an_outdated_result_never_passes_for_a_new_one(sh):
    sh(f"grc amplitudes {PHOTON} --split 1 -o a && make -C a")
    first = Path("a/result.h").read_text()
    sh(r"sleep 0.1; sed -i 's/^#procedure families$/&\nMultiply 2;/' a/config/families.h")
    sh("make -C a")
    assert Path("a/result.h").read_text() != first
    sh("cd a && ulimit -f 1 && ! form run.frm > /dev/null")
    assert not any(Path("a", name).exists() for name in ["result.h", "jobs.yaml", "integrals.txt"])
    sh("make -C a")
    sh(r"cd a && sed -i 's/^#call graphs/Multiply oops;\n&/' run.frm && ! form run.frm")
    assert not Path("a/result.h").exists()


def test_a_slurm_array_has_at_most_1000_tasks_and_makes_every_piece(sh):
    sh("grc amplitudes --model phi3 --process 'phi phi -> phi phi phi phi phi phi' --split 9 -o a")
    assert "--array=1-1000\n" in Path("a/array.sh").read_text()
    pieces = len(list(Path("a").glob("graphs.*.h")))
    sh("cd a && for task in 1 155 156; do SLURM_ARRAY_TASK_ID=$task sh array.sh; done")
    made = sorted(int(it.name.split(".")[1]) for it in Path("a").glob("piece.*.h"))
    assert (pieces, made) == (1155, [1, 155, 156, 1001, 1155])


@pytest.mark.parametrize(
    "flags",
    [
        "--model phi3 --process 'phi phi -> phi phi phi' --loops 2 --opi --mass all=0",
        "--model qcd --process 'g g -> g g' --loops 1 --opi --mass all=0 --xi-power 0",
        "--model qed --process 'A -> A' --loops 3 --opi --countert --legs Q2,Q2 --xi-power 0",
    ],
)
def test_every_yaml_file_is_read_back_and_each_job_covers_its_integrals(sh, flags):
    sh(f"grc amplitudes {flags} -o a && cd a && form run.frm > run.log")
    documents = {path: yaml.safe_load(path.read_text()) for path in Path("a").rglob("*.yaml")}
    covered = []
    for path, document in documents.items():
        if path.name != "jobs.yaml":
            continue
        families = documents[path.parent / "config/integralfamilies.yaml"]["integralfamilies"]
        assert len({len(family["propagators"]) for family in families}) == 1
        job = document["jobs"][0]["reduce_sectors"]
        lists = job["select_integrals"]["select_mandatory_list"]
        assert document["jobs"][1]["kira2form"]["target"] == lists
        for seed, (name, file) in zip(job["reduce"], lists):
            assert seed["topologies"] == [name] and name in [it["name"] for it in families]
            for line in (path.parent / file).read_text().splitlines():
                powers = [int(it) for it in re.fullmatch(rf"{name}\[(.*)\]", line)[1].split(",")]
                sector = sum(1 << place for place, power in enumerate(powers) if power > 0)
                assert any(sector & top == sector for top in seed["sectors"])
                assert sum(it for it in powers if it > 0) <= seed["r"]
                assert -sum(it for it in powers if it < 0) <= seed["s"]
                covered.append(line)
    result = re.sub(r"\s", "", Path("a/result.h").read_text())
    occurring = {
        f"{name}[{powers}]" for name, powers in re.findall(r"family\((\w+),(.*?)\)", result)
    }
    assert (
        sorted(covered) == sorted(occurring) == sorted(Path("a/integrals.txt").read_text().split())
    )


def test_pieces_of_two_versions_of_the_program_are_not_added(sh):
    flags = "--model qed --process 'A -> A' --loops 2 --opi --legs s,s --project transverse"
    sh(f"grc amplitudes {flags} --split 1 -o a && make -C a")
    sh("cd a && sed -i 's/^#call finish/Multiply 2;\\n&/' run.frm && form -d PIECE=1 run.frm")
    assert "before run.frm was changed" in sh("cd a && ! form sum.frm 2>&1")
    sh("make -C a")
