"""Ghostscript, Poppler and pdflatex on the exports of `grcdraw`."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest


def ink(sh, pdf):
    """The share of dark pixels on each page."""
    sh(f"pdftoppm -gray -r 60 {pdf} page")
    pages = [page.read_bytes() for page in sorted(Path().glob("page*.pgm"))]
    sh("rm page*.pgm")
    return [sum(pixel < 160 for pixel in page) / len(page) for page in pages]


def test_postscript_and_pdf_show_the_same_pages(sh):
    sh("grc init; grc; grcdraw -w 6 -o a.ps; grcdraw -w 6 -o b.pdf; ps2pdf a.ps a.pdf")
    assert sh("gs -q -dBATCH -dNOPAUSE -dPDFSTOPONERROR -sDEVICE=nullpage b.pdf 2>&1") == ""
    from_postscript, direct = ink(sh, "a.pdf"), ink(sh, "b.pdf")
    assert len(from_postscript) == len(direct) == 11
    assert min(direct) > 0.002
    assert from_postscript[0] == pytest.approx(direct[0], rel=0.2)
    assert "Graph 316" in sh("pdftotext b.pdf -")


def test_tikz_compiles(sh):
    sh('grc --model all --process "u ~u -> g Z" --loops 1 --countert')
    sh("grcdraw --graphs 1-12,400-420 -o a.tex; pdflatex -halt-on-error a.tex")
    assert min(ink(sh, "a.pdf")) > 0.001
    assert "Graph 420" in sh("pdftotext a.pdf -")


def test_in_tikz_a_vertex_moves_with_its_lines_and_labels(sh):
    sh('grc --model qed --process "e- -> e- A" --loops 1 --opi; grcdraw --momenta -o a.tex')
    text = Path("a.tex").read_text()
    assert "(v3)" in text and not re.search(r"\\draw\[\w+ line\] \(\d", text)
    moved, count = re.subn(r"(\\coordinate \(v2\) at \()", r"\g<1>30+", text)
    Path("b.tex").write_text(moved)
    sh("pdflatex -halt-on-error a.tex; pdflatex -halt-on-error b.tex")
    before, after = (
        re.findall(r'xMin="([\d.]+)"', sh(f"pdftotext -bbox {it}.pdf -")) for it in "ab"
    )
    assert count == 1 and 0 < len(set(before) - set(after)) < len(before) / 2


def test_tikz_compiles_for_loops_on_loops_and_for_families(sh):
    sh('grc --model qcd --process "q -> q g" --loops 2 --countert; grcdraw -a -o a.tex')
    kinematics = "--legs m2,m2,s --mass e-=m2"
    sh(f'grc families --model qed --process "e- -> e- A" --loops 2 --opi {kinematics}')
    sh("grcdraw config -o b.tex; pdflatex -halt-on-error a.tex; pdflatex -halt-on-error b.tex")
    assert min(ink(sh, "a.pdf")) > 0.0005 and "sector" in sh("pdftotext b.pdf -")


def test_awkward_names_stay_text(sh, awkward):
    sh(f"grc {awkward}; for kind in ps pdf svg tex; do grcdraw -o $kind.$kind; done")
    sh("ps2pdf ps.ps ps.pdf; pdflatex -halt-on-error tex.tex")
    texts = [sh(f"pdftotext -raw {kind}.pdf -") for kind in ("ps", "pdf", "tex")]
    texts.append("".join(ElementTree.parse("svg.svg").getroot().itertext()))
    for text in texts:
        assert r"<i>&(\_%" in "".join(text.split())
        assert "\\end{" in "".join(text.split())
