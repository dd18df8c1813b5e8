"""Cuts as values."""

import pickle

import feyngrc
import pytest

JETS = {"model": "qed", "loops": 3, "tadpole": False, "extself": False, "cut": "e- e+ A*"}


def test_cut_momenta_add_up_to_the_initial_one():
    run = feyngrc.generate("A -> A", **JETS)
    pairs = [(graph, cut) for graph in run for cut in graph.cuts]
    assert len(pairs) == run.count_cuts() > run.count()
    for graph, cut in pairs:
        lines = zip(cut.lines, cut.directions, strict=True)
        flows = (sign * graph.momenta[line] for line, sign in lines)
        assert str(sum(flows)) in ("p1", "p2")
        assert sum(cut.loops) + len(cut.lines) - 1 == graph.loops
        assert cut.particles.count("electron") == cut.particles.count("positron") == 1


def test_cuts_survive_files_and_pickles_and_share_out_the_integrals():
    options = {**JETS, "legs": ["s", "s"], "mass": {"all": 0}}
    plain = feyngrc.generate("A -> A", **options)
    plain.write("jets.grf")
    assert [it.cuts for it in feyngrc.read("jets.grf")] == [it.cuts for it in plain]
    assert feyngrc.read("jets.grf").count_cuts() == plain.count_cuts()
    for graph in feyngrc.generate("A -> A", **options, families=plain.find_families()):
        assert pickle.loads(pickle.dumps(graph)).cuts == graph.cuts
        assert sum((cut.integrals for cut in graph.cuts), ()) == graph.integrals != ()


def test_a_choice_that_loses_real_emission_is_refused():
    with pytest.raises(feyngrc.InputError, match="real emission"):
        list(feyngrc.generate("A -> A", **JETS, selfe=False))
