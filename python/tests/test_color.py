"""Colour factors as Python's values."""

import json
import pickle
from fractions import Fraction

import feyngrc
import pytest
import sympy


def test_a_quark_self_energy_has_cf():
    [graph] = feyngrc.generate("q -> q", model="qcd", loops=1, opi=True)
    for own in (graph, pickle.loads(pickle.dumps(graph))):
        [structure] = own.color
        [term] = structure.terms
        assert own.color_basis == (term.basis,) and structure.tensors == ("T(3,1,2)",) * 2
        assert (term.casimirs, term.at(3), term.imaginary) == ("CF", Fraction(4, 3), False)


def test_graphs_have_what_jsonl_has(tmp_path):
    run = feyngrc.generate(
        "g g -> q q-bar", model="qcd", loops=1, color=True, color_power=1, quark_loop_power=True
    )
    run.write(tmp_path / "a.jsonl")
    _, *records, _ = map(json.loads, (tmp_path / "a.jsonl").read_text().splitlines())
    networks = run.color_networks()
    assert 0 < len(records) < feyngrc.generate("g g -> q q-bar", model="qcd", loops=1).count()
    for graph, record in zip(run, records, strict=True):
        for own, written in zip(graph.color, record["color"], strict=True):
            assert list(own.choice) == written["choice"] and own.network.lstrip("-") in networks
            assert [it.factor for it in own.terms] == [it["factor"] for it in written["terms"]]


def test_an_added_vertex_needs_its_colour():
    def contact(**color):
        model = feyngrc.Model("qcd").with_vertex("q-bar q g g", **color)
        return feyngrc.generate("q g -> q g", model=model, opi=True)[0]

    with pytest.raises(feyngrc.InputError, match="is unknown"):
        _ = contact().color
    assert len(contact(color=["T(3,4,1,2)", "T(4,3,1,2)"]).color) == 2


def test_colour_and_momenta_in_sympy():
    n, tf, k1, p1 = (sympy.Symbol(name) for name in ("N", "TF", "k1", "p1"))
    graphs = feyngrc.generate("q -> q", model="qcd", loops=1, opi=True)[:]
    assert graphs.count() == graphs.count(graphs[0]) == 1 and graphs.count_cuts() == 0
    [structure] = graphs[0].color
    basis = sympy.sympify(structure.terms[0].basis, locals={"Identity": sympy.Function("Identity")})
    assert sympy.simplify(structure.to_sympy() / basis - tf * (n**2 - 1) / n) == 0
    assert {abs(own.to_sympy().coeff(k1)) for own in graphs[0].momenta[2:]} == {1}
    assert graphs[0].momenta[0].to_sympy() == p1
    # The three-gluon vertex gives the commutator of the other two graphs' chains.
    trees = [graph.color[0].to_sympy() for graph in feyngrc.generate("q q-bar -> g g", model="qcd")]
    [commutator] = [own for own in trees if own.has(sympy.I)]
    one, other = (own for own in trees if not own.has(sympy.I))
    assert sympy.simplify(commutator / (one - other)) in (sympy.I, -sympy.I)
