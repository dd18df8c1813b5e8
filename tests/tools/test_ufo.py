"""Real UFO models, from `pip install ufo-sm ufo-mssm`."""

from importlib.util import find_spec

import pytest


@pytest.mark.parametrize(
    ("model", "process", "loops", "count"),
    [
        ("ufo_sm", "e- e+ -> W+ W- a", 0, 28),
        ("ufo_sm", "g g -> t t~ H", 0, 8),
        ("ufo_sm", "g g -> H", 1, 9),
        ("ufo_mssm", "g g -> go go g", 0, 16),
        ("ufo_mssm", "u u -> su1 su1", 0, 10),
        ("ufo_mssm", "e- e+ -> n1 n1", 0, 5),
    ],
)
def test_counts(sh, model, process, loops, count):
    folder = find_spec(model).submodule_search_locations[0]
    run = f'grc -c --verify --model "{folder}" --process "{process}" --loops'
    assert sh(f"{run} {loops}").startswith(f"process 1: {count} graphs, verified")
    assert "verified" in sh(f"{run} {loops + 1}")
