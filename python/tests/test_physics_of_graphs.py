"""What a graph knows of itself, chosen graphs in files, and keywords in place of flags."""

import inspect
import json
import pickle
import re
from pathlib import Path

import feyngrc
import networkx
import pandas
import pytest
from conftest import output
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell

FUSION = {"process": "g g -> H", "model": "sm", "loops": 2, "order": {"QED": 1}}


def test_bridges_and_loops_are_those_of_networkx():
    for graph in feyngrc.generate(**FUSION)[::11]:
        plain = networkx.MultiGraph([line[:2] for line in graph.lines])
        ends = {frozenset(it) for it in networkx.bridges(plain) if min(it) >= graph.externals}
        assert {frozenset(graph.lines[it][:2]) for it in graph.bridges} == ends
        assert graph.loops == len(graph.cycles) == 2
        assert graph.orders == {"QCD": 4, "QED": 1}


def test_lines_and_nodes_lead_to_each_other_and_conserve_momentum():
    for graph in feyngrc.generate(**FUSION)[::37]:
        for place, line in enumerate(graph.lines):
            assert (line.place, line.is_external) == (place, place < 3)
            assert all(line in node.lines for node in line.nodes)
            assert line in graph.lines_of(line.properties.pdg)
            assert line.nodes[1] in line.nodes[0].neighbours
        for node in graph.vertices:
            inflow = sum(it.momentum for it in graph.lines if it.target == node.place)
            assert not inflow - sum(it.momentum for it in graph.lines if it.source == node.place)
    assert pickle.loads(pickle.dumps(line)).nodes == line.nodes


def test_momenta_have_arithmetic():
    p1, k1 = feyngrc.Momentum([("p1", 1)]), feyngrc.Momentum([("k1", 1)])
    assert [str(it) for it in (k1 - 2 * p1, -k1, k1 - k1, 0 * p1)] == ["-2*p1+k1", "-k1", "0", "0"]
    for other in (1, 0.5, "p1"):
        with pytest.raises(TypeError):
            p1 + other


def test_graphs_make_a_table():
    graphs = feyngrc.generate("g -> g", model="qcd", loops=1, opi=True)
    table = pandas.DataFrame(graph.to_dict() for graph in graphs)
    assert table.groupby("fermion_loops").size().to_dict() == {0: 3, 1: 1}
    assert json.loads(json.dumps(graphs[0].to_dict()))["order_QCD"] == 2


def test_chosen_graphs_are_written_with_their_families():
    box = {"model": "qcd", "loops": 1, "filter": "onshell,notadpole"}
    families = feyngrc.generate("g g -> g g", **box).find_families()
    graphs = feyngrc.generate("g g -> g g", **box, families=families)
    graphs.write("all.jsonl", ids=True)
    whole = Path("all.jsonl").read_text().splitlines()
    negative = graphs.where(lambda graph: graph.sfactor < 0)
    assert negative.write("some.jsonl", ids=True)[0].graphs == negative.count()
    expected = [line for line in whole[1:-1] if json.loads(line)["sfactor"] < 0]
    assert Path("some.jsonl").read_text().splitlines()[:-1] == [whole[0], *expected]
    graphs[9:2:-2].write("back.grf", renumber=True)
    assert list(feyngrc.read("back.grf")) == list(graphs[3:10:2])
    assert [graph.number for graph in feyngrc.read("back.grf")] == [1, 2, 3, 4]
    with pytest.raises(feyngrc.InputError, match="also the output"):
        feyngrc.read("back.grf")[:2].write("back.grf")
    negative.write("some.svg")
    assert "<svg" in Path("some.svg").read_text()
    with pytest.raises(feyngrc.InputError, match="no graphs"):
        graphs[:0].write("some.jsonl")


def test_a_saved_model_serves_the_command():
    pure = feyngrc.Model("qcd").without_particles("q")
    pure.save("pure.mdl")
    pure.save("pure.mdl")
    assert "3 graphs" in output('grc -c --model pure --process "g -> g" --loops 1 --opi')
    with pytest.raises(feyngrc.InputError, match="`overwrite`"):
        feyngrc.Model("sm").save("pure.mdl")
    feyngrc.Model("sm").save("pure.mdl", overwrite=True)
    assert feyngrc.Model("pure").particles == feyngrc.Model("sm").particles
    assert feyngrc.Model("pure").particle("gamma").pdg == 22


def test_one_graph_has_its_tikz():
    text = feyngrc.generate(**FUSION)[0].to_tikz()
    assert text.count("\\begin{tikzpicture}") == 1 and "\\documentclass" not in text


@pytest.mark.parametrize(
    "keywords",
    [
        {"loops": "x"},
        {"order": "QCD"},
        {"gauge": "axial"},
        {"fermion_loops": "x"},
        {"mass": "t"},
        {"opi": "perhaps"},
        {"threads": -1},
    ],
)
def test_errors_name_the_keyword(keywords):
    with pytest.raises(feyngrc.InputError) as caught:
        feyngrc.generate("g g -> g g", model="sm", **keywords).count()
    assert f"`{next(iter(keywords))}" in str(caught.value)
    assert not re.search(r"--\w", str(caught.value))


def test_keywords_are_completed():
    assert "fermion_loops" in inspect.signature(feyngrc.generate).parameters
    shell = InteractiveShell.instance()
    shell.user_ns["feyngrc"] = feyngrc
    text = "feyngrc.generate('g -> g', ferm"
    with provisionalcompleter():
        assert "fermion_loops=" in [it.text for it in shell.Completer.completions(text, len(text))]


def test_a_slice_that_an_earlier_release_pickled_opens():
    assert pickle.loads(b"cfeyngrc._drawing\nSelection\n.") is feyngrc.Selection
