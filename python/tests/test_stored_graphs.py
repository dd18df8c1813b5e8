"""What is read back from a file is what the run had, or else an error."""

import json
import re
import shutil
from pathlib import Path

import feyngrc
import pytest
from conftest import ROOT

RUNS = {
    "counter terms": ("A -> A", {"model": "qed", "loops": 2, "countert": True}),
    "blobs": ("g g -> q q-bar", {"model": "qcd", "loops": 2, "expand": False, "tadpole": False}),
    "gauge": (
        "e- e+ -> W+ W-",
        {
            "model": "sm",
            "loops": 1,
            "opi": True,
            "gauge": "unitary",
            "exclude": "H",
            "order": "QCD=0",
        },
    ),
    "orders": ("u u~ -> d d~", {"model": "sm", "order": {"QCD": 2}}),
    "selections": (
        "g g -> g g",
        {
            "model": "qcd",
            "loops": 1,
            "filter": "nosnail",
            "symmetrize": "final",
            "lines": "q<=3",
            "fermion_loops": "<=1",
            "select": ["Bridges[g]=1..2", "Channel[{1,2}]!=0"],
            "drop_zero_color": True,
            "legs": "0,0,0,s",
            "mass": {"q": "m^2"},
        },
    ),
    "mass of a vector": ("H -> W+ W-", {"model": "sm", "mass": {"all": 0, "W+": "m2"}}),
    "replaced loops": ("H -> g g", {"model": "heft", "loops": 1, "fermion_loops": "b=0"}),
    "wanted loops": ("H -> g g", {"model": "heft", "loops": 1, "fermion_loops": "t>=0"}),
    "no card": ("b b~ -> H", {"model": "sm", "restrict": "full", "loops": 1, "opi": True}),
    "split": ("e e -> e e", {"model": "toy", "split_vertices": True, "loops": 1}),
    "pairings": ("e -> e", {"model": "toy", "loops": 2, "countert": True}),
}


@pytest.fixture(autouse=True)
def toy(in_empty_folder):
    """A UFO with two vertices that have the same legs, and one with four identical fermions."""
    Path("toy").mkdir()
    files = {
        "particles": "e = Particle(name='e', antiname='E', spin=2)\nE = e.anti()\n"
        "s = Particle(name='s', antiname='s', spin=1)",
        "couplings": "G = Coupling(name='G', order={'G':1})",
        "lorentz": "S = Lorentz(name='S', structure='Identity(2,1)')\n"
        "P = Lorentz(name='P', structure='Gamma5(2,1)')\n"
        "D = Lorentz(name='D', structure='Identity(2,1)*Identity(4,3)')\n"
        "X = Lorentz(name='X', structure='Identity(2,3)*Identity(4,1)')",
        "vertices": "A = Vertex(name='A', particles=[E,e,s], lorentz=[L.S],"
        " couplings={(0,0):C.G})\n"
        "B = Vertex(name='B', particles=[E,e,s], lorentz=[L.P], couplings={(0,0):C.G})\n"
        "F = Vertex(name='F', particles=[E,e,E,e], lorentz=[L.D,L.X],"
        " couplings={(0,0):C.G, (0,1):C.G})",
    }
    for name, text in files.items():
        Path(f"toy/{name}.py").write_text(text + "\n")


@pytest.mark.parametrize("name", RUNS)
def test_a_grf_is_written_again_as_its_run_is(name):
    reaction, options = RUNS[name]
    run = feyngrc.generate(reaction, **options)
    run.write("a.grf")
    for stored in (feyngrc.read("a.grf"), feyngrc.read("a.grf", model=options["model"])):
        assert [it.to_dict() for it in stored] == [it.to_dict() for it in run] != []
        for ending in ("grf", "jsonl", "frm"):
            run[:].write(f"run.{ending}")
            stored.write(f"copy.{ending}")
            assert Path(f"copy.{ending}").read_text() == Path(f"run.{ending}").read_text()
    assert len(set(run)) == run.count()


@pytest.mark.parametrize("name", RUNS)
def test_jsonl_gives_the_graphs_of_its_run(name):
    reaction, options = RUNS[name]
    run = feyngrc.generate(reaction, **options)
    run.write("a.jsonl")
    model = feyngrc.Model("toy", split_vertices=True) if name == "split" else None
    stored = feyngrc.read("a.jsonl", model=model)
    assert [it.to_dict() for it in stored] == [it.to_dict() for it in run] != []


def test_jsonl_is_refused_if_its_card_now_gives_other_masses():
    Path("card.dat").write_text("Block MASS\n 5 0\n")
    feyngrc.generate("b b~ -> g g", model="sm", restrict="card.dat").write("b.jsonl")
    assert set(feyngrc.read("b.jsonl")[1].masses) == {"0"}
    Path("card.dat").write_text("Block MASS\n 5 4.5\n")
    with pytest.raises(feyngrc.InputError, match="another mass of b"):
        feyngrc.read("b.jsonl")


def test_statements_of_another_program_are_passed_on():
    feyngrc.generate("A -> A", model="qed", loops=1).write("a.grf")
    Path("b.grf").write_text(Path("a.grf").read_text().replace("Loop=1;", "Loop=1;Novelty=7;"))
    feyngrc.read("b.grf").write("b.jsonl")
    header = json.loads(Path("b.jsonl").read_text().splitlines()[0])
    assert header["processes"][0]["options"].endswith("Novelty=7;")


def test_the_card_of_a_grf_is_applied_and_never_contradicted():
    Path("light.dat").write_text("Block MASS\n 5 0\n")
    Path("heavy.dat").write_text("Block MASS\n 5 4.5\n")
    feyngrc.generate("b b~ -> g g", model="sm", restrict="light.dat").write("b.grf")
    assert set(feyngrc.read("b.grf", model="sm")[1].masses) == {"0"}
    with pytest.raises(feyngrc.InputError, match="card light.dat"):
        feyngrc.read("b.grf", model=feyngrc.Model("sm", restrict="heavy.dat"))
    Path("light.dat").unlink()
    with pytest.raises(feyngrc.InputError, match="card light.dat(.|\n)*as_stored"):
        feyngrc.read("b.grf")
    with pytest.warns(feyngrc.RunWarning, match="card light.dat"):
        feyngrc.read("b.grf", as_stored=True).write("c.grf")
    with pytest.raises(feyngrc.InputError, match="unchecked-grf"):
        feyngrc.read("c.grf")


def test_a_grf_that_does_not_say_which_vertex_it_means_is_an_error():
    feyngrc.generate("e -> e s", model="toy", split_vertices=True).write("a.grf")
    with pytest.raises(feyngrc.InputError, match="contradicts"):
        feyngrc.read("a.grf", model=feyngrc.Model("toy", split_vertices=False))
    bare = re.sub(r"(SplitVertices|Choice)=.*\n", "", Path("a.grf").read_text())
    Path("bare.grf").write_text(bare)
    with pytest.raises(feyngrc.InputError, match="repeats a graph"):
        feyngrc.read("bare.grf")
    split = feyngrc.Model("toy", split_vertices=True)
    with pytest.raises(feyngrc.InputError, match="does not tell the model's vertex A"):
        feyngrc.read("bare.grf", model=split)
    with pytest.warns(feyngrc.RunWarning, match="cannot tell the vertex A"):
        assert len(list(feyngrc.read("bare.grf", model=split, as_stored=True))) == 2


def test_parts_with_a_known_fault_open_only_as_stored():
    parts = [
        shutil.copy(ROOT / f"tests/suite/fixtures/release-0.2/twice.{shard}.part", ".")
        for shard in (1, 2)
    ]
    for call in (feyngrc.read, feyngrc.merge):
        with pytest.raises(feyngrc.InputError, match="line-counted-twice(.|\n)*`as_stored`"):
            call(parts)
    with pytest.warns(feyngrc.RunWarning, match="line-counted-twice"):
        feyngrc.read(parts, as_stored=True).write("read.frm")
        feyngrc.merge(parts, "merged.frm", as_stored=True)
    for name in ("read.frm", "merged.frm"):
        assert "KnownFault=line-counted-twice" in Path(name).read_text()


def test_earlier_work_is_discarded_only_on_request():
    small = feyngrc.generate("A -> A", model="qed", loops=1)
    Path("out.grf").write_text("mine")
    with pytest.raises(feyngrc.InputError, match="out.grf exists"):
        small.write()
    for keywords in ({"restart": True}, {"resume": False}):
        for ending in ("partial", "resume"):
            shutil.copy(ROOT / f"tests/suite/fixtures/format-1.grf.zst.{ending}", ".")
        with pytest.raises(feyngrc.InputError, match="another model(.|\n)*`restart`"):
            small.write("format-1.grf.zst")
        small.write("format-1.grf.zst", **keywords)
        assert not Path("format-1.grf.zst.resume").exists()
