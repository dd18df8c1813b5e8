"""`compute` against known results, and against the command."""

import json
import pickle
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import feyngrc
import pytest
import sympy
import ufo_sm
from conftest import output

UFO = Path(ufo_sm.__file__).parent
D, N, TF, CA, e, g, m, s, y, z = sympy.symbols("D N TF CA e g m s y z")


def is_same(one, other):
    return sympy.simplify(sympy.sympify(one) - other) == 0


def self_energy(reaction, model, loops=1, **keywords):
    massless = {"legs": ["s", "s"], "mass": {"all": 0}}
    return feyngrc.generate(reaction, model=model, loops=loops, opi=True, **massless, **keywords)


def yukawa(**vertex):
    return (
        feyngrc.Model.empty("yukawa")
        .with_particle("psi", "fermion", "psibar", mass="m", color=3 if "color" in vertex else 1)
        .with_particle("phi", "scalar", mass="M")
        .with_vertex("psibar psi phi", {"Y": 1}, **vertex)
    )


def decay(model):
    masses = {"phi": "s", "psi": "m^2"}
    return feyngrc.generate("phi -> psi psibar", model=model, loops=0, mass=masses)


def test_the_vacuum_polarisation_is_the_textbooks():
    result = self_energy("A -> A", "qed").compute(project="transverse")
    [bubble] = result
    assert bubble[:4] == ("F1", (1, 1), (1, 2), None)
    assert result.families.names == ("F1",) and result.total is None
    assert (result.summary.graphs, result.summary.integrals) == (1, 1)
    assert is_same(bubble.coefficient, 2 * sympy.I * e**2 * s * (D - 2) / (D - 1))
    assert {monomial.number for monomial in bubble.coefficient.monomials} == {2, Fraction(-4)}
    integral = sympy.Function("family")(sympy.Symbol("F1"), 1, 1) * sympy.Function("crossing")(1, 2)
    assert is_same(result, bubble.coefficient.to_sympy() * integral)


@pytest.mark.parametrize(
    ("vertex", "expected"),
    [
        ({"lorentz": "Identity(1,2)", "coupling": "-complex(0,1)*y"}, 2 * y**2 * (s - 4 * m**2)),
        ({"lorentz": "Gamma5(1,2)", "coupling": "y"}, 2 * y**2 * s),
        (
            {"lorentz": ["Identity(1,2)", "Gamma5(1,2)"], "coupling": ["complex(0,1)*y", "z"]},
            2 * y**2 * (s - 4 * m**2) + 2 * z**2 * s,
        ),
        ({"lorentz": "Gamma5(1,2)", "coupling": "y", "color": "Identity(1,2)"}, 2 * N * y**2 * s),
        # Python and SymPy have their own meanings for these names.
        (
            {"lorentz": "Gamma5(1,2)", "coupling": "gamma*E"},
            2 * s * (sympy.Symbol("gamma") * sympy.Symbol("E")) ** 2,
        ),
    ],
)
def test_a_model_that_is_built_by_hand_gives_its_decay_rate(vertex, expected):
    model = yukawa(**vertex)
    model.save("saved.mdl")
    for copy in (model, pickle.loads(pickle.dumps(model)), "saved.mdl"):
        [term] = decay(copy).compute(square=True)
        assert term.family is None and is_same(term.coefficient, expected)


@pytest.mark.parametrize(
    ("vertex", "cause"),
    [
        ({"lorentz": "Gamma5(1,2)"}, "both"),
        ({"lorentz": "Gamma5(1,2", "coupling": "y"}, "cannot read"),
        ({"lorentz": ["Gamma5(1,2)"] * 2, "coupling": ["y"] * 3}, "one for each term"),
    ],
)
def test_a_faulty_rule_is_refused_at_once(vertex, cause):
    with pytest.raises(feyngrc.InputError, match=cause):
        yukawa(**vertex)


def test_a_ufo_takes_a_new_rule_and_saves_it():
    model = (
        feyngrc.Model(UFO, restrict="default", rules=True)
        .with_particle("axion", "scalar", mass="M")
        .with_vertex("e+ e- axion", {"Y": 1}, lorentz="Gamma5(1,2)", coupling="complex(0,1)*ee")
    )
    model.save("saved.mdl")
    for copy in (model, "saved.mdl"):
        run = feyngrc.generate("axion -> e- e+", model=copy, loops=0, mass={"axion": "s"})
        assert is_same(run.compute(square=True), 2 * sympy.Symbol("ee") ** 2 * s)


def test_the_squares_of_single_trees_add_up():
    run = feyngrc.generate("e- A -> e- A", model="qed", loops=0)
    parts = sum(graph.compute(square=True).to_sympy() for graph in run)
    assert sympy.cancel(parts - run.compute(square=True).to_sympy()) == 0


def test_a_number_of_any_size_stays_exact():
    model = yukawa(lorentz="Gamma5(1,2)", coupling="y*77**20/3")
    [term] = decay(model).compute(square=True)
    assert [monomial.number for monomial in term.coefficient.monomials] == [Fraction(2 * 77**40, 9)]


def test_graphs_slices_and_wheres_add_up_to_the_run():
    run = self_energy("g -> g", "qcd")
    options = {"project": "transverse", "xi_power": 0}
    whole = run.compute(**options).to_sympy()
    assert is_same(sum(graph.compute(**options).to_sympy() for graph in run), whole)
    assert is_same(run[:2].compute(**options), whole - run[2:].compute(**options).to_sympy())
    [quarks] = run.where(lambda graph: graph.lines_of("q")).compute(**options)
    assert is_same(quarks.coefficient, 2 * sympy.I * TF * g**2 * s * (D - 2) / (D - 1))
    [glue] = run.where(lambda graph: not graph.lines_of("q")).compute(**options)
    assert is_same(glue.coefficient, -sympy.I * CA * g**2 * s * (3 * D - 2) / (2 * D - 2))


def test_a_graph_keeps_the_families_of_its_run():
    found = self_energy("A -> A", "qed").find_families()
    families = feyngrc.Families(found.texts[0].replace("F1", "bubble"), found.texts[1])
    graph = self_energy("A -> A", "qed", families=families)[0]
    assert graph.compute(project="transverse")[0].family == "bubble"
    sent = pickle.loads(pickle.dumps(graph))
    with pytest.raises(feyngrc.InputError, match="families"):
        sent.compute(project="transverse")
    assert sent.compute(project="transverse", families=families)[0].family == "bubble"


def test_a_graph_from_a_pickle_keeps_what_its_parameters_are():
    for model in ({"model": "sm"}, {"model": UFO, "restrict": "default", "rules": True}):
        graph = feyngrc.generate("t -> b W+", loops=0, **model)[0]
        sent = pickle.loads(pickle.dumps(graph))
        assert list(sent.compute(square=True)) == list(graph.compute(square=True)) != []


def test_the_value_and_the_folder_are_those_of_the_command():
    flags = "--model qcd --process 'g -> g' --loops 2 --opi --legs s,s --mass all=0"
    output(f"grc compute {flags} --project transverse --format jsonl -o theirs")
    run = self_energy("g -> g", "qcd", loops=2)
    [summary] = run.compute("ours", project="transverse", format="jsonl", memory="1G")
    text = Path("theirs/result.jsonl").read_text()
    assert Path("ours/result.jsonl").read_text() == text
    result = run.compute(project="transverse")
    assert result.summary == summary
    assert list(pickle.loads(pickle.dumps(result))) == list(result)
    rows = [json.loads(line) for line in text.splitlines()[1:-1]]
    assert len(rows) == len(result) > 1
    for row, term in zip(rows, result, strict=True):
        assert (row["family"], tuple(row["powers"])) == (term.family, term.powers)
        assert row["coefficient"].lstrip("+") == str(term.coefficient)
        printed = sympy.sympify(row["coefficient"], locals={"N": N})
        assert sympy.cancel(printed - term.coefficient.to_sympy()) == 0


def test_colour_tensors_and_cuts_are_functions():
    run = feyngrc.generate("q -> q g", model="qcd", loops=0, legs=["s", 0, 0], mass={"all": 0})
    Path("vertex.h").write_text("Multiply chain(spin1,spin2,lor3);\n")
    [term] = run.compute(project="vertex.h")
    calls = term.coefficient.to_sympy().atoms(sympy.core.function.AppliedUndef)
    assert [call.func.__name__ for call in calls] == ["T"]
    [cut] = self_energy("A -> A", "qed", cut="e- e+").compute(project="transverse")
    assert cut.cut == (0, 0) and cut.to_sympy().has(sympy.Function("cut")(0, 0))


def test_a_ufo_at_a_point_agrees_with_the_command():
    point = [(500, 0, 0, 500), (500, 0, 0, -500), (500, 300, 0, 400), (500, -300, 0, -400)]
    at = ";".join(" ".join(map(str, leg)) for leg in point)
    flags = f"--model {UFO} --restrict default --process 'e- e+ -> mu- mu+'"
    printed = output(f"grc compute {flags} --square --at '{at}' -o theirs")
    run = feyngrc.generate("e- e+ -> mu- mu+", model=UFO, restrict="default")
    result = run.compute(square=True, at=point)
    with_rules = feyngrc.generate("e- e+ -> mu- mu+", model=UFO, restrict="default", rules=True)
    parts = sum(graph.compute(square=True, at=point).total for graph in with_rules)
    assert parts == pytest.approx(result.total, rel=1e-10)
    assert not result
    assert result.total == pytest.approx(float(printed.split("total = ")[1].strip(";\n")))
    with pytest.raises(feyngrc.InputError, match="rules"):
        run[0].compute(square=True)


def test_each_of_several_processes_has_its_amplitude():
    run = feyngrc.generate("Z -> l l", model="sm", loops=0, define={"l": "e- e+ mu- mu+"})
    with pytest.raises(feyngrc.InputError, match="compute_each"):
        run.compute(square=True)
    assert [len(result) for result in run.compute_each(square=True)] == [1, 1]
    with pytest.raises(feyngrc.InputError, match="one process"):
        run[:].compute(square=True)


def test_keywords_are_honoured_or_refused():
    run = self_energy("A -> A", "qed")
    assert run.compute().summary.form_factors == 2
    for keywords in ({"format": "jsonl"}, {"shard": (1, 2)}, {"pieces": True}):
        with pytest.raises(feyngrc.InputError, match="folder"):
            run.compute(project="transverse", **keywords)
    with pytest.raises(feyngrc.InputError, match="memory"):
        run.compute(project="transverse", memory="much")
    with pytest.raises(TypeError, match="split"):
        run.compute("out", project="transverse", split=2)
    with pytest.raises(TypeError, match="format"):
        run[0].compute(project="transverse", format="jsonl")
    with pytest.raises(feyngrc.InputError, match="no graph"):
        run[:0].compute(project="transverse")
    assert not list(Path().iterdir())


def test_sympy_is_needed_only_for_its_expressions():
    script = """
import sys
sys.modules["sympy"] = None
import feyngrc
[term] = feyngrc.generate("e- A -> e- A", model="qed", loops=0).compute(square=True)
assert term.coefficient.monomials
try:
    term.coefficient.to_sympy()
except ImportError as error:
    print(error)
"""
    assert b"needs SymPy" in subprocess.check_output([sys.executable, "-c", script], timeout=120)


@pytest.mark.parametrize("graphs", ["run", "run[-200:]"])
def test_other_threads_run_and_ctrl_c_ends_the_work(graphs):
    script = f"""
import feyngrc, os, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
run = feyngrc.generate("g -> g", model="qcd", loops=4, opi=True, legs="s,s", mass="all=0")
graphs = {graphs}
threading.Timer(1, os.kill, [os.getpid(), {int(signal.SIGINT)}]).start()
try:
    while True:
        graphs.compute(project="transverse")
except KeyboardInterrupt:
    deadline = time.monotonic() + 3
    while len(os.listdir("/proc/self/task")) > 1 and time.monotonic() < deadline:
        time.sleep(0.05)
    print(len(os.listdir("/proc/self/task")))
"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=120) == b"1\n"


def test_form_factors_and_their_overlaps_give_the_square():
    run = feyngrc.generate("e- e+ -> A A", model="qed", mass={"all": 0})
    result = run.compute(dimension=4)
    assert (result.summary.form_factors, result.gamma5) == (4, None)
    assert result.tensors.symmetries == ["parity", "helicity from leg 1 to leg 2"]
    parts = {
        k: sum(term.coefficient.to_sympy() for term in result.form_factor(k)) for k in range(1, 5)
    }
    # The form factors of a tree are imaginary.
    square = sum(
        -parts[i] * parts[j] * result.tensors.to_sympy(text)
        for (i, j), text in result.tensors.spin_sums.items()
    )
    assert (square - run.compute(square=True).to_sympy()).simplify() == 0

    whole = run.compute(symmetries=False).to_sympy()
    assert (sum(graph.compute().to_sympy() for graph in run) - whole).simplify() == 0
    with pytest.raises(IndexError, match="4 form factors"):
        result.form_factor(0)
