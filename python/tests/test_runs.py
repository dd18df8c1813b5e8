"""Keywords, models, families and errors, against the commands."""

import pickle
import re
from pathlib import Path

import feyngrc
import pytest
import ufo_sm
from conftest import command, output

UFO = Path(ufo_sm.__file__).parent


def long_flags(line):
    return {
        flag.replace("-", "_") for flag in re.findall(r"(?m)^ +(?:-\w, )?--([\w-]+)", output(line))
    }


def test_every_flag_is_a_keyword():
    keywords = {*feyngrc.Options.__annotations__, *feyngrc.WriteOptions.__annotations__}
    arguments = {"process", "model", "families", "output"}
    methods = {"count", "estimate", "stats"}
    assert long_flags("grc --help") - {"help", "version", "quiet"} == keywords | arguments | methods
    of_the_command = {
        "help",
        "version",
        "output",
        "graphs",
        "process",
        "port",
        "no_open",
        "completions",
        "man",
    }
    drawing = {flag.removeprefix("no_") for flag in long_flags("grcdraw --help") - of_the_command}
    # Graphs are read before they are drawn, so `as_stored` is a keyword of `read`.
    assert drawing - {"as_stored"} == set(feyngrc.DrawOptions.__annotations__)


@pytest.mark.parametrize(
    "flags, reaction, keywords",
    [
        (
            "--loops 1 --order 'QCD<=2' --order ELWK=2",
            "u u-bar -> e- e+",
            {"loops": 1, "order": {"QCD": "<=2", "ELWK": 2}},
        ),
        (
            "--loops 1 --tadpole=no --exclude t,b --gauge unitary",
            "Z -> Z",
            {"loops": 1, "tadpole": False, "exclude": ["t", "b"], "gauge": "unitary"},
        ),
        (
            "--loops 2 --filter onepi,nosnail --fermion-loops 1 --lines 't>=1'",
            "g -> g",
            {"loops": 2, "filter": "onepi,nosnail", "fermion_loops": 1, "lines": {"t": ">=1"}},
        ),
        (
            "--define 'p = g u u-bar' --select 'Bridges[t]=0'",
            "p p -> t t-bar",
            {"define": {"p": ["g", "u", "u-bar"]}, "select": "Bridges[t]=0"},
        ),
    ],
)
def test_keywords_write_what_flags_do(flags, reaction, keywords):
    output(f"grc --model all --process '{reaction}' {flags} --style text -o flags.txt")
    reports = feyngrc.generate(reaction, model="all", **keywords).write(
        "keywords.txt", style="text"
    )
    assert all(report.graphs > 0 for report in reports)
    assert Path("keywords.txt").read_bytes() == Path("flags.txt").read_bytes()


@pytest.mark.filterwarnings("ignore::feyngrc.ModelWarning")
def test_a_card_gives_madgraphs_count():
    graphs = feyngrc.generate(
        "g g > b b~ e+ e- ve~ ve", model=UFO, restrict="default", gauge="unitary"
    )
    assert graphs.count() == 203
    assert feyngrc.Model(UFO, restrict="default").particles[0].pdg is not None


def test_a_control_file():
    Path("qed").write_text("[e, E, -] [A, A, +] [E, e, A]")
    Path("list.sty").write_text("<prologue>\n<diagram>\n<diagram_index>\n<epilogue>\n<exit>\n")
    Path("qgraf.dat").write_text(
        "output='list'; style='list.sty'; model='qed';"
        "in=e; out=e,A; loops=3; loop_momentum=k; options=onepi;"
    )
    run = feyngrc.qgraf()
    run.write()
    assert Path("list").read_text().split() == [str(graph.number) for graph in run]
    assert run.count() == 100


def test_a_model_built_in_python_is_the_one_in_a_file():
    built = (
        feyngrc.Model.empty()
        .with_particle("electron", "fermion", "positron", charge=-1)
        .with_particle("photon", "vector", charge=0)
        .with_vertex("positron electron photon", {"QED": 1})
    )
    own, stated = (
        {
            (graph.id, graph.factor)
            for graph in feyngrc.generate("electron -> electron photon", model=model, loops=3)
        }
        for model in (pickle.loads(pickle.dumps(built)), "qed")
    )
    assert own == stated and len(own) > 100
    with pytest.raises(feyngrc.InputError, match="charge"):
        built.with_vertex("electron electron photon", {"QED": 1})
    with pytest.raises(feyngrc.InputError, match="photon"):
        built.with_vertex("positron electron foton", {"QED": 1})


def test_changing_a_model_leaves_the_old_one():
    full = feyngrc.Model("phi34")
    cubic = full.without_vertex("phi phi phi phi")
    counts = [
        feyngrc.generate("phi -> phi", model=it, loops=3).count()
        for it in (cubic, "phi3", full, "phi34")
    ]
    assert counts[0] == counts[1] < counts[2] == counts[3]


def test_families_are_those_of_the_command():
    flags = (
        "--model qcd --process 'g g -> g g' --loops 2 --opi --legs 0,0,0,0 --mass all=0 --crossings"
    )
    output(f"grc families {flags} -o config && grc {flags} --families config -o flags.frm")
    keywords = {"model": "qcd", "loops": 2, "opi": True, "legs": [0] * 4, "mass": {"all": 0}}
    families = feyngrc.generate("g g -> g g", **keywords).find_families(crossings=True)
    assert families.texts == feyngrc.Families.read("config").texts
    run = pickle.loads(pickle.dumps(feyngrc.generate("g g -> g g", **keywords, families=families)))
    run.write("keywords.frm")
    assert Path("keywords.frm").read_bytes() == Path("flags.frm").read_bytes()
    for graph in pickle.loads(pickle.dumps(run[:300])):
        with_loops = sum(
            any(name.startswith("k") for name in momentum) for momentum in graph.momenta
        )
        assert graph.scaleless or sum(graph.integrals[0].powers) == with_loops


def test_verifying_and_estimating():
    run = feyngrc.generate("e- e+ -> W+ W-", model="all", loops=2, opi=True)
    assert run.verify()[0].sum_rule == sum(abs(graph.factor) for graph in run)
    assert run.estimate("a.grf")[0].graphs.value == pytest.approx(29051, rel=0.3)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    "name, text, line",
    [("in.prc", 'Model="qcd";\nProcess;\n Initial={gloun};', 3), ("in.prc", 'Model="bad.mdl";', 2)],
)
def test_bad_input_has_the_commands_message_and_place(name, text, line):
    Path("bad.mdl").write_text("Order={G};\nParticle=;\n")
    Path(name).write_text(
        text + " Final={g}; Loop=1; Pend;" if line == 3 else text + "Process; Pend;"
    )
    with pytest.raises(feyngrc.InputError) as caught:
        feyngrc.generate(name)
    done, error = command(f"grc {name}"), pickle.loads(pickle.dumps(caught.value))
    assert done.returncode == 2 and error.line == line
    assert f"{error.file}:{error.line}:{error.column}" in done.stderr
    assert done.stderr.splitlines()[0].removeprefix("error: ") in str(error)


@pytest.mark.parametrize(
    "kind, call",
    [
        (TypeError, lambda: feyngrc.generate("g -> g", model="qcd", loop=1)),
        (feyngrc.InputError, lambda: feyngrc.generate("g -> g")),
        (feyngrc.InputError, lambda: feyngrc.generate("g -> g", model="qcd", loops=-1)),
        (feyngrc.InputError, lambda: feyngrc.generate("g -> g", model="qcd", loops=10**30)),
        (
            feyngrc.InputError,
            lambda: feyngrc.generate("g -> g", model="qcd", loops=1, threads=0).count(),
        ),
        (feyngrc.InputError, lambda: feyngrc.generate("g -> g", model="qcd", opi="perhaps")),
        (feyngrc.InputError, lambda: feyngrc.generate("g -> \0", model="qcd")),
        (feyngrc.InputError, lambda: feyngrc.read("absent.grf")),
        (feyngrc.InputError, lambda: feyngrc.read([])),
        (feyngrc.InputError, lambda: feyngrc.Model.parse("[a, b")),
        (feyngrc.InputError, lambda: feyngrc.Model("qed").with_vertex([], {"QED": 1})),
        (feyngrc.InputError, lambda: feyngrc.Families("a: [", "")),
        (feyngrc.InputError, lambda: feyngrc.svg([])),
        (feyngrc.InputError, lambda: feyngrc._core.restore_graph(b"damaged", b"")),
        (
            feyngrc.RunError,
            lambda: feyngrc.generate("g -> g", model="qcd", loops=3).write("/dev/full"),
        ),
    ],
)
def test_bad_calls_raise(kind, call):
    with pytest.raises(kind):
        call()


def test_a_users_exception_arrives_as_itself():
    mine = ZeroDivisionError("mine")

    def fail(*_):
        raise mine

    endless = {"process": "g g -> g g", "model": "qcd", "loops": 7}
    for call in (
        feyngrc.generate(**endless).where(fail).count,
        feyngrc.generate(**endless, progress=fail).count,
    ):
        with pytest.raises(ZeroDivisionError) as caught:
            call()
        assert caught.value is mine
