"""A graph as a value, against `jsonl`, physics and networkx."""

import copy
import hashlib
import json
import pickle
from collections import Counter
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import feyngrc
import networkx
import numpy as np
import pytest
from conftest import output

CASES = [
    ("e- e+ -> W+ W-", "all", {"loops": 1, "countert": True}),
    ("g g -> q q-bar", "qcd", {"loops": 2, "opi": True}),
    ("g g -> g g", "qcd", {"loops": 1, "symmetrize": "final"}),
    ("->", "qcd", {"loops": 3}),
    ("e- -> e- A", "qed", {"loops": 2, "expand": False}),
    ("phi -> phi", "phi34", {"loops": 2, "topologies": True}),
]


@pytest.fixture(params=CASES, ids=lambda case: case[0])
def run(request):
    reaction, model, options = request.param
    return feyngrc.generate(reaction, model=model, **options)


def test_graphs_say_what_jsonl_says(run):
    run.write("a.jsonl", ids=True)
    records = [json.loads(line) for line in Path("a.jsonl").read_text().splitlines()[1:-1]]
    assert len(records) == run.count() > 0
    for graph, record in zip(run, records, strict=True):
        assert (graph.number, graph.topology, graph.id) == (
            record["graph"],
            record["topology"],
            record["id"],
        )
        assert (graph.factor, graph.multiplicity) == (
            Fraction(1, record["sfactor"]),
            record.get("multiplicity", 1),
        )
        assert graph.lines == tuple(
            (it["from"], it["to"], it["particle"], it["momentum"]) for it in record["lines"]
        )
        for node, stated in zip(graph.nodes, record["nodes"], strict=True):
            assert (node.side, node.vertex, list(node.legs)) == (
                stated.get("external"),
                stated.get("vertex"),
                stated["legs"],
            )
        chains = [
            {"closed": it.closed, "nodes": [*it.nodes], "lines": [*it.lines]}
            for it in graph.fermion_lines
        ]
        assert chains == record["fermion_lines"]


def test_stored_graphs_are_the_generated_ones(run):
    run.write("a.grf.gz")
    for shard in (1, 2, 3):
        run.write(f"{shard}.part", shard=(shard, 3))
    graphs, parts = list(run), feyngrc.read(".")
    assert (
        list(parts) == graphs and parts[-2:] == tuple(graphs[-2:]) and parts.count() == len(graphs)
    )
    stored = list(feyngrc.read("a.grf.gz"))
    assert [(it.id, it.factor, it.momenta) for it in stored] == [
        (it.id, it.factor, it.momenta) for it in graphs
    ]


def test_batches_hold_the_same_graphs(run):
    graphs = iter(run)
    for batch in run.batches(100):
        for row, graph in zip(range(len(batch.number)), graphs, strict=False):
            assert (batch.number[row], batch.sfactor[row]) == (graph.number, graph.sfactor)
            assert np.all(batch.source[row, len(graph.lines) :] == -1)
            for place, line in enumerate(graph.lines):
                particle = batch.particle[row, place]
                terms = zip(batch.momentum_names, batch.momentum[row, place], strict=True)
                assert line == (
                    batch.source[row, place],
                    batch.target[row, place],
                    batch.particle_names[particle] if particle >= 0 else None,
                    {name: factor for name, factor in terms if factor},
                )
    assert next(graphs, None) is None


def test_graphs_are_plain_values(run):
    graphs = run[:50]
    copies = pickle.loads(pickle.dumps(graphs))
    assert copies == graphs == run[:50] and copy.deepcopy(graphs[0]) == graphs[0]
    assert len({*graphs, *copies}) == len(graphs)
    assert [(it.nodes, it.masses, it.id) for it in copies] == [
        (it.nodes, it.masses, it.id) for it in graphs
    ]
    assert graphs[0] != graphs[1] and graphs[0] != "a graph"
    with pytest.raises(AttributeError):
        graphs[0].number = 2


def test_momentum_is_conserved_in_networkx(run):
    for graph in run[:200]:
        network = graph.to_networkx()
        assert networkx.is_weakly_connected(network)
        for vertex in range(graph.externals, len(network)):
            entering, leaving = Counter(), Counter()
            for total, edges in [(entering, network.in_edges), (leaving, network.out_edges)]:
                for *_, momentum in edges(vertex, data="momentum"):
                    total.update(dict(momentum))
            assert entering == leaving


def labelled(graph, model):
    """The nodes' labels and the rays, as the manual defines them."""
    anti = {it.name: it.antiparticle for it in model.particles}
    labels = [
        f"leg {index + 1}"
        if node.side
        else f"vertex {node.loops}"
        + "".join(f" {name}={order}" for name, order in sorted(node.orders.items()))
        for index, node in enumerate(graph.nodes)
    ]
    rays = [(it.source, it.particle, it.target) for it in graph.lines]
    return labels, rays + [(to, anti[particle], start) for start, particle, to in rays]


def least_rays(keys, rays):
    while True:
        ranks = [sum(other < key for other in keys) for key in keys]
        keys = [
            (rank, sorted((name, ranks[to]) for start, name, to in rays if start == node))
            for node, rank in enumerate(ranks)
        ]
        if len({str(key) for key in keys}) == len(set(ranks)):
            break
    shared = min((rank for rank in ranks if ranks.count(rank) > 1), default=None)
    if shared is None:
        return sorted((ranks[start], name, ranks[to]) for start, name, to in rays)
    choices = [node for node, rank in enumerate(ranks) if rank == shared]
    return min(
        least_rays([(rank, node != chosen) for node, rank in enumerate(ranks)], rays)
        for chosen in choices
    )


@pytest.mark.parametrize(
    "reaction, name, loops", [("g -> g", "qcd", 2), ("->", "qcd", 3), ("e- -> e-", "all", 1)]
)
def test_ids_follow_the_manual_and_tell_graphs_apart(reaction, name, loops):
    model = feyngrc.Model(name)
    graphs, networks = list(feyngrc.generate(reaction, model=model, loops=loops)), []
    for graph in graphs:
        labels, rays = labelled(graph, model)
        lines = [*sorted(labels), *(" ".join(map(str, ray)) for ray in least_rays(labels, rays))]
        assert (
            graph.id
            == hashlib.sha256("".join(f"{line}\n" for line in lines).encode()).hexdigest()[:32]
        )
        networks.append(
            networkx.MultiDiGraph((start, to, {"name": name}) for start, name, to in rays)
        )
        networkx.set_node_attributes(networks[-1], dict(enumerate(labels)), "label")

    def names(edges):
        return sorted(edge["name"] for edge in edges.values())

    assert len({graph.id for graph in graphs}) == len(graphs)
    for pair in combinations(networks[:40], 2):
        assert not networkx.is_isomorphic(
            *pair, node_match=dict.__eq__, edge_match=lambda a, b: names(a) == names(b)
        )


def test_slices_are_those_of_a_list():
    output("grc init")
    run = feyngrc.generate("in.prc")
    graphs = list(run)
    assert [report.graphs for report in run.report()] == [316, 4, 28]
    for part in [
        slice(310, 325),
        slice(-5, None),
        slice(None, 9, 4),
        slice(20, 3, -7),
        slice(9, 3),
        slice(400, 500),
    ]:
        assert list(run[part]) == graphs[part]
    assert run[-1] == graphs[-1] and run[316].process == 2
    with pytest.raises(IndexError):
        run[348]
    kept = run.where(lambda graph: "photon" in graph.particles)
    assert list(kept[3:9]) == [graph for graph in graphs if "photon" in graph.particles][3:9]
