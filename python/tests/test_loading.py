"""A model or a run holds what was loaded, and means what the command does."""

import pickle
import shutil
from pathlib import Path

import feyngrc
import pytest
import ufo_sm
from conftest import output

PROCESS = "Process; Initial={electron,positron}; Final={photon,photon}; Loop=%d; Pend;"


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_a_model_stays_the_same_when_its_card_is_rewritten():
    def count(model, **keywords):
        return feyngrc.generate("H -> b b~", model=model, **keywords).count()

    models = []
    for mass in (0, 4.7):
        Path("card.dat").write_text(f"Block MASS\n 5 {mass}\n")
        models.append(feyngrc.Model("sm", restrict="card.dat"))
    for model, expected in zip(models, (0, 1), strict=True):
        edited = model.without_particles("t")
        assert [count(one) for one in (model, copied(model), edited, copied(edited))] == [
            expected
        ] * 4
        assert count(model, define={"q": "u d"}) == expected


def test_a_copy_never_takes_another_model_of_the_same_name():
    built_in = feyngrc.Model("qed")
    feyngrc.Model("phi3").save("qed.mdl")
    own = feyngrc.Model("qed")
    with pytest.raises(feyngrc.InputError, match="was not there"):
        copied(built_in).particle("e-")
    Path("qed.mdl").unlink()
    assert feyngrc.generate("phi -> phi phi", model=own).count() == 1
    with pytest.raises(feyngrc.InputError, match="no longer there"):
        copied(own).particle("phi")


def test_a_run_stays_the_same_when_its_process_file_is_rewritten():
    runs = []
    for loops in (0, 1):
        Path("in.prc").write_text('Model="qed";' + PROCESS % loops)
        runs.append(feyngrc.generate("in.prc"))
    assert [run.count() for run in runs + copied(runs)] == [2, 14, 2, 14]


def test_amplitudes_have_the_crossings_of_their_run():
    keywords = {"model": "phi3", "loops": 1, "tadpole": False, "extself": False, "mass": "all=0"}
    feyngrc.generate("phi phi -> phi phi", **keywords, crossings=True).amplitudes("box")
    assert feyngrc.Families.read("box/config").names == ("F1",)


def test_a_model_has_its_warnings_however_it_is_given():
    with pytest.raises(feyngrc.InputError, match="repeats"):
        feyngrc.Model("qed").with_vertex("positron electron photon")
    Path("typo.dat").write_text("Block MASSES\n 5 0\n")
    with pytest.raises(feyngrc.InputError, match="MASSES"):
        feyngrc.generate("H -> b b~", model=feyngrc.Model("sm"), restrict="typo.dat")
    Path("other.dat").write_text("Block MASS\n 5 0\n 999 1\n")
    for model in ("sm", feyngrc.Model("sm"), feyngrc.Model("sm").without_particles("t")):
        with pytest.warns(feyngrc.ModelWarning, match="other.dat"):
            feyngrc.generate("H -> b b~", model=model, restrict="other.dat")
    with pytest.warns(feyngrc.ModelWarning, match="no vertices"):
        feyngrc.generate("phi -> phi", model=feyngrc.Model("phi3").without_vertex("phi phi phi"))


@pytest.mark.filterwarnings("ignore::feyngrc.ModelWarning")
def test_the_amplitudes_of_a_ufo_get_the_rules_that_it_was_loaded_with():
    shutil.copytree(Path(ufo_sm.__file__).parent, "ufo")
    output("grc amplitudes --model ufo --restrict default --process 'e- e+ -> t t~' -o theirs")
    run = feyngrc.generate("e- e+ -> t t~", model="ufo", restrict="default")
    Path("ufo/lorentz.py").write_text("")
    run.amplitudes("ours")
    assert Path("ours/feyngrc.json").read_text() == Path("theirs/feyngrc.json").read_text()


def test_messages_show_nothing_of_the_inside():
    box = feyngrc.generate("g g -> g g", model="qcd", loops=1, relation="p3=p1", drop_poles=True)
    assert box.color_networks()
    sm = feyngrc.Model("sm")
    assert sm.without_particles([6, 5]).particles == sm.without_particles("t b").particles
    gluon = {
        "model": "sm",
        "loops": 2,
        "opi": True,
        "order": "QED=0",
        "legs": "s,s",
        "exclude": "b",
    }
    light = feyngrc.generate("g -> g", **gluon, lines="t=0").find_families()
    with pytest.raises(feyngrc.Error, match=r"fit no family[^?]*\], \[[^?]*$"):
        feyngrc.generate("g -> g", **gluon, families=light).find_families()
    with pytest.raises(feyngrc.InputError, match="^`gauge` cannot be `landau`"):
        feyngrc.generate("g -> g", model="qcd", gauge="landau")


def test_the_states_that_release_0_3_pickled_still_open():
    model = feyngrc.Model.__new__(feyngrc.Model)
    flags = ["--define=j=g", "--split-vertices=no"]
    edits = ({"particles": ["q"]},)
    model.__setstate__({"_name": "qcd", "_text": None, "_flags": flags, "_edits": edits})
    run = feyngrc.Run.__new__(feyngrc.Run)
    state = {"_keywords": {"loops": 1, "opi": True}, "_families": None, "_progress": True}
    run.__setstate__(state | {"_command": ["--process=j -> j", "--model=given"], "_model": model})
    assert run.count() == 3
