"""`Run.amplitudes` writes what the command writes."""

import subprocess

import feyngrc
import pytest


def test_the_folder_is_that_of_the_command(tmp_path):
    run = feyngrc.generate("g -> g", model="qcd", loops=1, opi=True, legs=["s", "s"])
    assert run.amplitudes(tmp_path / "ours", project="transverse", xi_power=0, split=2) == [3]
    flags = "--model qcd --loops 1 --opi --legs s,s --project transverse --xi-power 0 --split 2"
    command = ["grc", "amplitudes", "--process", "g -> g", *flags.split(), "-o", "theirs"]
    subprocess.run(command, cwd=tmp_path, check=True)
    ours, theirs = ((tmp_path / it / "feyngrc.json").read_text() for it in ["ours", "theirs"])
    assert ours == theirs


def test_keywords_are_honoured_or_refused(tmp_path):
    run = feyngrc.generate("e- e+ -> A A", model="qed", loops=0)
    with pytest.raises(TypeError):
        run.amplitudes(tmp_path, projector="scalar")
    with pytest.raises(feyngrc.InputError, match="needs values"):
        run.amplitudes(tmp_path, square=True, at=[(1, 0, 0, 1)] * 4)
    assert not list(tmp_path.iterdir())
