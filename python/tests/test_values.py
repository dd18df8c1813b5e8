"""The parts of a graph say what the run says, whatever kind of integer they are given."""

import pickle
from collections import Counter
from fractions import Fraction

import feyngrc
import numpy as np
import pytest


@pytest.mark.parametrize(("reaction", "model"), [("g -> g", "qcd"), ("Z -> Z", "sm")])
def test_a_row_counts_fermion_loops_as_the_keyword_does(reaction, model):
    options = {"model": model, "loops": 2, "opi": True}
    graphs = list(feyngrc.generate(reaction, **options))
    rows = [graph.to_dict() for graph in graphs]
    for loops, count in Counter(row["fermion_loops"] for row in rows).items():
        assert feyngrc.generate(reaction, **options, fermion_loops=loops).count() == count
    for graph, row in zip(graphs, rows, strict=True):
        closed = sum(chain.closed for chain in graph.fermion_lines)
        assert row["fermion_loops"] + row["ghost_loops"] == closed
    assert any(row["ghost_loops"] for row in rows)


@pytest.mark.parametrize(
    ("square", "mass"), [(0, "0"), ("m^2", "m"), ("m2", "sqrt(m2)"), ("4*m^2", "sqrt(4*m^2)")]
)
def test_masses_are_those_of_the_run(square, mass):
    graph = feyngrc.generate("A -> A", model="qed", loops=1, opi=True, mass={"e-": square})[0]
    assert graph.masses == pickle.loads(pickle.dumps(graph)).masses == ("0", "0", mass, mass)
    assert graph.to_dict()["masses"] == (mass, mass) and graph.lines[2].properties.mass == mass


@pytest.mark.parametrize(("model", "loops"), [("phi3", 2), ("phi4", 3), ("qcd", 3)])
def test_nodes_and_lines_of_vacuum_graphs_know_their_places(model, loops):
    for graph in feyngrc.generate(" -> ", model=model, loops=loops):
        nodes = pickle.loads(pickle.dumps(graph.nodes))
        assert [node.place for node in nodes] == list(range(len(nodes)))
        assert [line.place for line in graph.lines] == list(range(len(graph.lines)))
        for node in nodes:
            for line, other in zip(node.lines, node.neighbours, strict=True):
                assert sorted([node.place, other.place]) == sorted([line.source, line.target])


def test_a_stop_iteration_in_a_function_is_an_error():
    graphs = feyngrc.generate("g -> g", model="qcd", loops=1)
    with pytest.raises(RuntimeError, match="StopIteration"):
        graphs[:].where(lambda graph: next(iter(())))
    with pytest.raises(RuntimeError, match="StopIteration"):
        graphs.where(lambda graph: next(iter(()))).count()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("whole", [np.int8, np.uint8, np.int64])
def test_numpy_integers_act_as_those_of_python(whole):
    graphs = feyngrc.generate("g -> g", model="qcd", loops=whole(3), opi=True)
    graph = graphs[whole(5)]
    p, term = graph.momenta[0], graph.color[0].terms[0]
    assert whole(100) * p == p * whole(100) == 100 * p and str(whole(100) * (2 * p)) == "200*p1"
    assert whole(0) + p == p + whole(0) == p - whole(0) == p and whole(0) - p == -p
    assert whole(2) * (p - p) == 0 == p - p and whole(0) == p - p and p != 0 and p - p != 1
    assert {0: "none"}[p - p] == "none"
    assert term.at(whole(7), whole(100)) == term.at(7, 100) and term.at(whole(7)) == Fraction(
        -343, 2
    )
    assert graphs[whole(100) : whole(127) : whole(9)] == graphs[100:127:9]
    graphs.draw(
        "a.svg", process=whole(1), graphs=np.arange(1, 4, dtype=whole), max_graphs=whole(127)
    )
