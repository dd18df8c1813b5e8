"""Every `sh` block of the manual runs as written, and its examples are what `grc` prints.

Blocks marked `bash` are left out: they install, benchmark, open a browser or need a cluster.
"""

import re
from pathlib import Path

import pytest
from conftest import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=str)
def test_commands_and_examples(sh, page):
    printed = sh("\n".join(blocks(page, "sh")))
    made = printed + "".join(
        file.read_text(errors="replace")
        for file in Path().iterdir()
        if file.is_file() and not file.is_symlink()
    )
    assert " 0 graphs" not in printed
    for example in blocks(page, "text"):
        assert "".join(example.split()) in "".join(made.split())


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
