"""`grc compute` against FORM, against MadGraph's squares and against known loops."""

import json
import random
import re
import sys
from pathlib import Path

import pytest
import sympy
import yaml
from test_amplitudes import (
    SELF_ENERGY_CASES,
    SHARED,
    TREES,
    check_self_energy,
    needs_shared,
    point_flags,
    result,
    total,
)

PARTICLES = """Order={G};
Particle=S; Antiparticle=Particle; PType=Scalar; Color=1; Mass=MS; Pend;
Particle=V; Antiparticle=Particle; PType=Vector; Color=1; Mass=MV; Pend;
Particle=A; Antiparticle=Particle; PType=Vector; Color=1; Massless; Pend;
Particle=f; Antiparticle=F; PType=Fermion; Color=1; Mass=MF; Pend;
Particle=X; Antiparticle=Particle; PType=Majorana; Color=1; Mass=MX; Pend;
"""
SCALAR_CHAINS = ["Identity(1,2)", "ProjM(1,2)", "Gamma(-1,1,2)*P(-1,3)"]
VECTOR_CHAINS = ["Gamma(3,1,2)", "Gamma(3,1,-1)*ProjP(-1,2)", "Identity(1,2)*(P(3,1)-P(3,2))"]
STRUCTURES = {
    "F,f,S": SCALAR_CHAINS,
    "X,f,S": SCALAR_CHAINS,
    "F,X,S": SCALAR_CHAINS,
    "F,f,V": VECTOR_CHAINS,
    "F,f,A": VECTOR_CHAINS,
    "V,A,S": ["Metric(1,2)", "P(1,2)*P(2,1)", "Epsilon(1,2,-1,-2)*P(-1,1)*P(-2,2)"],
    "S,S,S": ["1"],
    "F,f,F,f": ["Identity(1,2)*Identity(3,4)", "Gamma(-1,1,2)*Gamma(-1,3,4)"],
}
LOOP = "--loops 1 --filter onshell,notadpole"
REQUESTS = [
    ("f -> f", "--loops 2 --opi --legs s,s --project vector --xi-power 0"),
    ("X -> X", "--loops 1 --opi --legs s,s --project scalar"),
    ("V -> V", "--loops 1 --opi --legs s,s --project longitudinal"),
    ("S -> S", "--loops 2 --opi --legs s,s"),
    ("S -> S", "--loops 2 --opi --legs s,s --cut 'f F A*' --project scalar"),
    ("f A -> f", f"{LOOP} --legs mf2,s,mf2 --project pauli"),
    ("S -> f X", f"{LOOP} --square"),
    ("f F -> X X", "--square"),
    ("f F -> V A", "--square --dimension D"),
    ("f f -> f f", "--square"),
    ("f F -> S A", f"{LOOP} --crossings --project mine.h"),
]
FACTORS = ["chain(spin1,spin2,lor4)", "chain(spin1,spin2,p3,lor4)/s", "chain(spin1,spin2)*p1(lor4)"]


def write_random_model(rng, keeps_parity):
    text = PARTICLES
    for number, (legs, structures) in enumerate(STRUCTURES.items()):
        structures = [it for it in structures if not (keeps_parity and re.search("Proj|Eps", it))]
        chosen = rng.sample(structures, rng.randint(1, min(2, len(structures))))
        lorentz = " + ".join(f"{rng.randint(1, 9)}/{rng.randint(1, 4)}*{it}" for it in chosen)
        order = legs.count(",") - 1
        text += (
            f'Vertex={{{legs}}}; G={order}; Lorentz="{lorentz}"; Coupling="1j*c{number}"; Vend;\n'
        )
    Path("random.mdl").write_text(text + "Mend;\n")


@needs_shared
@pytest.mark.parametrize("seed", range(3 * len(REQUESTS)))
def test_random_models_give_what_form_gives(sh, seed):
    sys.path.insert(0, str(SHARED / "tools"))
    from computecheck import value_of

    rng = random.Random(seed)
    Path("mine.h").write_text(f"Multiply {' + '.join(rng.sample(FACTORS, 2))};\n")
    reaction, flags = REQUESTS[seed % len(REQUESTS)]
    flags = f"--model random.mdl --process '{reaction}' {flags}"
    # With γ₅ a request may need a scheme.
    write_random_model(rng, keeps_parity=False)
    if "scheme" in sh(f"grc amplitudes {flags} -o form 2>&1 || true"):
        write_random_model(rng, keeps_parity=True)
    sh(f"grc amplitudes {flags} -o form && cd form && form -q run.frm")
    sh(f"grc compute {flags} -o ours")
    expected, _ = value_of(Path("form"))
    assert value_of(Path("ours")) == (expected, 0)


@needs_shared
@pytest.mark.parametrize("name", TREES)
def test_trees_have_madgraphs_squares(sh, name):
    printed = sh(f"grc compute {point_flags(TREES[name])}")
    assert total(printed) == pytest.approx(float(TREES[name]["value"]), rel=1e-9)


@needs_shared
@pytest.mark.parametrize("case", SELF_ENERGY_CASES, ids="-".join)
def test_self_energies_are_exact_in_the_dimension_and_the_gauge(sh, case):
    check_self_energy(sh, case, "grc compute {}")


def test_form_reads_the_result_and_the_other_formats_have_the_same(sh):
    flags = "--model sm --process 'Z -> Z' --loops 1 --opi --legs s,s --project transverse"
    for name in ["form", "mathematica", "jsonl"]:
        sh(f"grc compute {flags} --format {name} -o {name}")
    program = "#-\n#include- process.h\n#include- result.h\n.sort\n"
    program += '#write <copy.h> "Local result = %e", result\n.end\n'
    Path("form/copy.frm").write_text(program)
    sh("cd form && form -q copy.frm && mkdir ../a && mv copy.h ../a/result.h")
    expected = result().expand()

    names = {name: sympy.Symbol(name) for name in ["N", "D"]}
    family = sympy.Function("family")
    terms = [json.loads(line) for line in Path("jsonl/result.jsonl").read_text().splitlines()[1:-1]]
    from_json = sum(
        family(sympy.Symbol(it["family"]), *it["powers"])
        * sympy.parse_expr(it["coefficient"].replace("^", "**"), names)
        for it in terms
    )
    assert sympy.simplify((from_json - expected).expand()) == 0

    header, text = Path("mathematica/result.m").read_text().split("\n", 1)
    assert header == "(* gamma5: anticommuting *)"
    text = re.sub(r"\s|\*crossing\[1,2\]", "", text)
    text = text.replace("Sqrt", "sqrt").replace("[", "(").replace("]", ")").replace("^", "**")
    assert (
        sympy.parse_expr(text, {"d": names["D"], "Nc": names["N"]}).expand() == from_json.expand()
    )

    job = yaml.safe_load(Path("form/jobs.yaml").read_text())["jobs"][0]["reduce_sectors"]
    for name, path in job["select_integrals"]["select_mandatory_list"]:
        assert Path("form", path).read_text().startswith(name)


def test_the_job_for_slurm_ends_with_the_result(sh):
    flags = "--model qcd --process 'g -> g' --loops 2 --opi --legs s,s --project transverse"
    sh(f"grc compute {flags} -o plain")
    Path("sbatch").write_text("#!/bin/sh\necho 1\n")
    sh(f"chmod +x sbatch && PATH=$PWD:$PATH grc slurm -n 2 -o 'my run' -- compute {flags}")
    sh("for task in 2 1; do SLURM_ARRAY_TASK_ID=$task bash 'my run.parts/shard.sh'; done")
    assert "finished already" in sh("bash 'my run.parts/merge.sh' 2>&1")
    assert Path("my run/result.h").read_text() == Path("plain/result.h").read_text()
