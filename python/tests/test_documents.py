"""The manual's examples, the docstrings and the notebook."""

import doctest
import inspect
import re
from xml.etree import ElementTree

import feyngrc
import nbformat
import pytest
from conftest import ENDLESS, ROOT
from nbclient import NotebookClient


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_give_what_they_show(page):
    blocks = re.findall(r"(?ms)^```pycon\n(.*?)^```", (ROOT / page).read_text())
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, None, None)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert failed == 0 < attempted


def test_all_that_is_public_has_a_docstring():
    assert doctest.testmod(feyngrc) == (0, 4)
    for name in set(feyngrc.__all__) - {"__version__"}:
        value = getattr(feyngrc, name)
        members = [
            it
            for key, it in vars(value).items()
            if not key.startswith("_") and (inspect.isroutine(it) or inspect.isdatadescriptor(it))
        ]
        assert all(map(inspect.getdoc, [value, *members])), name


def test_the_notebook_runs_and_shows_pictures():
    notebook = nbformat.read(ROOT / "python/examples/tour.ipynb", 4)
    NotebookClient(notebook, timeout=300).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    pictures = [data["image/svg+xml"] for data in shown if "image/svg+xml" in data]
    assert pictures and all(
        ElementTree.fromstring(picture).tag.endswith("svg") for picture in pictures
    )
    assert any(data.get("text/html", "").count("<svg") >= 8 for data in shown)


def test_long_work_shows_a_bar_in_a_notebook():
    source = f"""
import feyngrc, IPython.display
def stop(*arguments, **_):
    raise LookupError(*arguments)
IPython.display.display = stop
try:
    feyngrc.generate(**{ENDLESS}).count()
except LookupError as shown:
    print(shown)
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    NotebookClient(notebook, timeout=60).execute()
    assert "<progress" in notebook.cells[0].outputs[0].text
