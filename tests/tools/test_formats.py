"""FORM, Graphviz, gzip and zstd on the output of `grc`."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest
from conftest import ROOT

RUNS = [
    "",
    "--expand=no",
    '--model qcd --process "g g -> g g" --loops 2 --symmetrize final',
    '--model qcd --process "->" --loops 3 --countert',
    '--model qcd --process "->" --loops 3 --expand=no',
    '--model phi34 --process "phi ->" --loops 3 -a',
    "awkward.prc",
]


def records():
    return [json.loads(line) for line in Path("out.jsonl").read_text().splitlines()[1:-1]]


def form(sh, program):
    """The expression `total` after the program has run on the sum of all graphs."""
    Path("check.frm").write_text(f"""#-
Off statistics;
#include out.frm
Symbols SA, SB, SC; Vectors VP, VQ; CFunctions flow, any;
.sort
Drop;
Local total = 0
#do p = 1, `PROCESSES'
#do g = 1, `GRAPHS`p''
  + P`p'G`g'
#enddo
#enddo
;
{program}
id any?(?a) = 1;
Print;
.end
""")
    return re.sub(r"\s", "", sh("form -q check.frm")).removeprefix("total=").removesuffix(";")


# Adds up the momenta of each vertex's legs, and keeps a graph only if every sum is 0.
CONSERVING = """
id vertex(SA?, SB?, SC?, ?legs) = flow(0, ?legs);
repeat;
  id flow(?sum, leg(SA?, SB?, 0)) = flow(?sum);
  id flow(0, ?legs, leg(SA?, SB?, VP?)) = flow(VP, ?legs);
  id flow(VQ?, ?legs, leg(SA?, SB?, VP?)) = flow(VQ + VP, ?legs);
endrepeat;
id flow(0) = 1;
id flow(?other) = 0;
"""


@pytest.mark.parametrize("arguments", RUNS)
def test_form_sums_the_factors_and_conserves_momentum(sh, awkward, arguments):
    sh(f"grc init; grc {arguments} -o out.frm; grc {arguments} -o out.jsonl")
    expected = sum(Fraction(1, graph["sfactor"]) for graph in records())
    assert Fraction(form(sh, "")) == expected
    assert Fraction(form(sh, CONSERVING)) == expected


def test_the_conservation_check_notices_a_wrong_momentum(sh):
    sh('grc --model qcd --process "g g -> g g" -o out.frm')
    Path("out.frm").write_text(Path("out.frm").read_text().replace(",+p1)", ",-p1)", 1))
    assert form(sh, CONSERVING) == "3"


def test_form_includes_one_fold(sh):
    sh("grc init; grc -o out.frm")
    Path("one.frm").write_text(
        "#include- out.frm # declarations\n#include- out.frm # P3G28\nPrint;\n.end\n"
    )
    printed = sh("form -q one.frm")
    assert printed.count("vertex(") == 2 and "outgoing(photon,9,p5)" in re.sub(r"\s", "", printed)


@pytest.mark.parametrize("arguments", RUNS)
def test_graphviz_reads_the_same_graphs(sh, awkward, arguments):
    sh(f"grc init; grc {arguments} -o out.dot; grc {arguments} -o out.jsonl")
    drawn = sh("dot -Tplain out.dot").split("stop\n")[:-1]
    edges = [sorted(re.findall(r"(?m)^edge (\d+) (\d+)", graph)) for graph in drawn]
    lines = [sorted((str(ln["from"]), str(ln["to"])) for ln in g["lines"]) for g in records()]
    assert edges == lines


def test_graphviz_shows_names_as_text(sh, awkward):
    assert "a&lt;b&gt;&amp;c" in sh(f"grc {awkward} -o out.dot; dot -Tsvg out.dot")


def test_the_standard_tools_decompress(sh):
    run = 'grc --model qcd --process "g g -> g g" --loops 2'
    sh(f"{run} -o a.grf; {run} -o a.grf.gz; {run} -o a.grf.zst")
    sh("gzip -dc a.grf.gz | cmp - a.grf; zstd -dc a.grf.zst | cmp - a.grf")


TADPOLE = 'grc --model qed --process "A -> A" --loops 2'


@pytest.mark.parametrize(("name", "unmatched"), [("form", True), ("form2", False)])
def test_a_vector_wildcard_matches_every_momentum_of_format_2(sh, name, unmatched):
    sh(f"{TADPOLE} --format {name} -o out.frm")
    program = "id prop(SA?, SB?, SC?, VP?) = 1; if (count(prop, 1) == 0) Discard;"
    assert (form(sh, program) != "0") == unmatched
    assert (",0)" in Path("out.frm").read_text()) == unmatched


def test_the_manual_s_example_stops_at_a_factor_without_a_rule(sh):
    page = (ROOT / "docs/outputs.md").read_text()
    Path("trace.frm").write_text(re.search(r"(?s)cat > trace.frm <<'EOF'\n(.*?)EOF", page)[1])
    sh(f"{TADPOLE} --format form2 -o graphs.frm")
    assert "met no rule" in sh("! form trace.frm")
