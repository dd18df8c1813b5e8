"""Every value of every keyword is either honoured or refused."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import feyngrc
import pytest


def gluons(**keywords):
    return feyngrc.generate("g g -> g g", **{"model": "qcd", "loops": 1, **keywords})


@pytest.mark.parametrize(
    "wrap", [iter, tuple, set, lambda it: map(str, it), lambda it: dict.fromkeys(it).keys()]
)
def test_any_iterable_acts_as_a_list_however_often_the_run_is_used(wrap):
    for name, items, count in [("exclude", ["q"], 161), ("filter", ["onepi"], 24)]:
        run = gluons(**{name: wrap(items)})
        assert (run.count(), run.count(), len(list(run))) == (count,) * 3
    assert gluons(define={"j": wrap(["q"])}, exclude="j").count() == 161


def test_a_list_that_changes_later_does_not_change_the_run():
    excluded = ["q"]
    run = gluons(exclude=excluded)
    excluded.clear()
    assert run.count() == 161


@pytest.mark.parametrize(
    "keywords",
    [
        {"fermion_loops": False},
        {"loops": True},
        {"exclude": [None]},
        {"order": {"QCD": False}},
        {"topologies": "no"},
        {"opi": []},
        {"legs": {"0", "s"}},
        {"progress": "yes"},
    ],
)
def test_a_value_that_means_nothing_is_refused_by_name(keywords):
    with pytest.raises(TypeError, match=next(iter(keywords))):
        gluons(**keywords)


def test_a_drawing_takes_graph_numbers_and_never_becomes_a_grf():
    run = gluons()
    feyngrc.draw(run[:2], "expected.svg")
    for draw in (
        lambda: run.draw("a.svg", graphs="1-2"),
        lambda: run.draw("a.svg", graphs=iter([2, 1]), process=1),
        lambda: run[:2].draw("a.svg"),
        lambda: run[:9].draw("a.svg", graphs="1,2"),
    ):
        draw()
        assert Path("a.svg").read_text() == Path("expected.svg").read_text()
        os.remove("a.svg")
    gluons(loops=8).draw("endless.svg", graphs=1)
    assert gluons(loops=0).write("a.svg", verify=True)[0].graphs == 4
    assert "<svg" in Path("a.svg").read_text()
    with pytest.raises(feyngrc.InputError, match="split"):
        run.write("a.svg", split=2)
    with pytest.raises(TypeError, match="labels"):
        run.draw("a.svg", labels="no")


def test_families_replace_an_edited_file_only_on_request():
    families = gluons(mass={"all": 0}).find_families()
    families.write("config")
    Path("config/kinematics.yaml").write_text("# mine")
    with pytest.raises(feyngrc.InputError, match="kinematics.yaml"):
        families.write("config")
    families.write("config", overwrite=True)
    assert feyngrc.Families.read("config").texts == families.texts


@pytest.mark.parametrize(
    "call",
    [
        'generate("g g -> g g", model="qcd", loops=4, opi=True, topologies=True, mass={"all": 0})'
        ".find_families()",
        'generate("g -> g", model="qcd", loops=5, opi=True).draw("a.pdf", graphs="1-5000")',
    ],
)
def test_no_work_goes_on_after_ctrl_c(call):
    script = f"""
import feyngrc, os, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(1, os.kill, [os.getpid(), {int(signal.SIGINT)}]).start()
try:
    while True:
        feyngrc.{call}
except KeyboardInterrupt:
    time.sleep(0.5)
    print(len(os.listdir("/proc/self/task")))
"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=120) == b"1\n"
