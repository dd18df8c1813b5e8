"""`grc apply` with the tables of the tests' own solver, and the results for other programs."""

import json
import re
import shutil
from pathlib import Path

import mpmath
import pytest
from by_parts import reductions, write_for_fire, write_for_kira
from loop_integrals import Symbols, form_factors, terms_of
from two_loop_vertices import master

ON_SHELL = "--filter onshell,notadpole"
QUARK = f"--model sm --process 'a -> u u~' {ON_SHELL} --order QED=1 --exclude d,s,c,b,t"
QUARK += " --legs s,0,0 --project dirac --xi-power 0"
GLUONS = f"--model qcd --process 'g g -> g g' --loops 1 {ON_SHELL} --mass all=0 --crossings"
GLUONS += " --form-factors --xi-power 2"
HIGGS = f"--model sm --process 'g g -> H' --loops 1 {ON_SHELL} --fermion-loops t=1"


def read(path):
    return Path(path).read_text()


def difference(sh, one, other, folder):
    """That of two results, as FORM prints it."""
    for name, path in [("one", one), ("other", other)]:
        Path(folder, f"{name}.h").write_text(read(path).replace("result", name))
    Path(folder, "compare.frm").write_text(
        "#-\n#include- process.h\n#include- one.h\n#include- other.h\n.sort\n"
        "Drop;\nLocal difference = one - other;\nPrint;\n.end\n"
    )
    return "".join(sh(f"cd {folder} && form -q compare.frm").split())


def test_the_two_loop_quark_form_factor_has_four_masters_and_its_known_poles(sh):
    sh(f"grc compute {QUARK} --loops 0 --format jsonl -o tree")
    sh(f"grc compute {QUARK} --loops 2 --format jsonl -o two")
    solved = reductions("two", {"s": 1})
    assert sum(len(own.masters) for own in solved.values()) > 4
    write_for_kira("mathematica", solved, ".m")
    write_for_kira("form", solved, ".inc")
    write_for_fire("fire", solved)
    for name, tables in [("m", "mathematica/*/*/*.m"), ("inc", "form/*/*/*.inc"), ("f", "fire/*")]:
        printed = sh(f"grc apply two --table {tables} --unit s --at s=-1 -o {name}")
        assert printed.endswith(" 4 masters\n")
        assert read(f"{name}/result.jsonl") == read("m/result.jsonl")

    def ratio(eps, **colours):
        """Over the tree, in units of (g²/16π²)² (4π e^−γ)^2ε."""
        symbols, total = Symbols(eps=eps, s=-1, D=4 - 2 * eps, **colours), 0
        for term in terms_of("m"):
            if sum(term["powers"]) == 6:
                # The crossed triangle is known by its series.
                value = 1 / eps**4 - (mpmath.pi / eps) ** 2 - 83 * mpmath.zeta(3) / (3 * eps)
                value -= 59 * mpmath.pi**4 / 120
            else:
                value = master(solved[term["family"]], term["powers"], 4 - 2 * eps)
                value *= mpmath.exp(2 * mpmath.euler * eps)
            total -= value * symbols.value(term["coefficient"])
        return total / symbols.value(terms_of("tree")[0]["coefficient"])

    # The bare form factor of Gehrmann, Huber and Maître, from ε⁻⁴ to ε⁰.
    z2, z3, f = mpmath.zeta(2), mpmath.zeta(3), mpmath.mpf
    abelian = [2, 6, f(41) / 2 - 2 * z2, f(221) / 4 - 64 * z3 / 3]
    abelian += [f(1151) / 8 + 17 * z2 / 2 - 58 * z3 - 13 * z2**2]
    gluonic = [0, f(-11) / 6, z2 - f(83) / 9, 13 * z3 - 11 * z2 / 6 - f(4129) / 108]
    gluonic += [44 * z2**2 / 5 - 119 * z2 / 9 + 467 * z3 / 9 - f(89173) / 648]
    quarks = [
        0,
        f(1) / 3,
        f(14) / 9,
        z2 / 3 + f(353) / 54,
        14 * z2 / 9 - 26 * z3 / 9 + f(7541) / 324,
    ]
    eps = f(10) ** -8
    for cf, ca, flavours in [(1, 0, 0), (2, 3, 0), (1, 0, 5)]:
        orders = zip(range(-4, 1), abelian, gluonic, quarks)
        known = sum(cf * (cf * a + ca * b + flavours * c) * eps**n for n, a, b, c in orders)
        assert abs(ratio(eps, CF=cf, CA=ca, TF=f(flavours) / 2) - known) < 1e-3


def test_crossed_gluon_scattering_does_not_depend_on_the_gauge(sh):
    sh(f"grc compute {GLUONS} -o boxes")
    assert len(set(re.findall(r"crossing\(.*?\)", read("boxes/result.h")))) > 2
    # Kira's users set one invariant to 1 in this way.
    with open("boxes/config/kinematics.yaml", "a") as kinematics:
        kinematics.write("  symbol_to_replace_by_one: s\n")
    write_for_kira("boxes", reductions("boxes", {"s": 1, "t": None}), ".inc")
    assert sh("grc apply boxes -o reduced").endswith(" 6 masters\n")
    sh("cd reduced && form simplify.frm")
    assert "xi" in read("reduced/result.h") and "xi" not in read("reduced/simplified.h")

    # The series is the same from the table, from the exact result and from FORM's lowest terms.
    point = "--at s=7,t=-2/3 --eps-order 3"
    sh(f"grc apply boxes {point} -o direct; grc apply reduced {point} -o later")
    assert "eps^3" in read("direct/result.h") and "xi" not in read("direct/result.h")
    assert read("later/result.h") == read("direct/result.h")
    shutil.copy("reduced/simplified.h", "reduced/result.h")
    sh(f"grc apply reduced {point} -o simplified")
    assert difference(sh, "direct/result.h", "simplified/result.h", "direct") == "difference=0;"


@pytest.mark.parametrize(
    ("flags", "point"),
    [
        (GLUONS.replace("power 2", "power 0"), {"s": -3, "t": -5}),
        (f"{HIGGS} --mass t=M_t2 --legs 0,0,x*M_t2", {"x": -2, "M_t2": 3}),
    ],
)
def test_the_masters_times_their_coefficients_are_the_amplitude(sh, flags, point):
    sh(f"grc compute {flags} --format jsonl -o plain")
    # Kira's files may have other symbols, and the solver takes them as Kira would.
    of_kira = re.findall(r'- \["?(\w+)"?, \d\]', read("plain/config/kinematics.yaml"))
    write_for_kira("plain", reductions("plain", dict.fromkeys(of_kira)), ".m")
    sh("grc apply plain -o reduced")
    for folder in ("plain", "reduced"):
        if source := json.loads(read(f"{folder}/config/feyngrc.json")).get("source"):
            Path(folder, "config/integralfamilies.yaml").write_text(source["families"])
            Path(folder, "config/kinematics.yaml").write_text(source["kinematics"])
    assert len(terms_of("reduced")) < len(terms_of("plain"))
    before, after = (form_factors(own, point, mpmath.mpf("4.6")) for own in ("plain", "reduced"))
    for number, value in before.items():
        assert abs(after[number] - value) < 1e-9 * abs(value)


def test_both_commands_and_all_formats_give_one_reduced_result(sh):
    flags = f"--model qcd --process 'q q~ -> g g' --loops 1 {ON_SHELL} --mass all=0"
    flags += " --crossings --square"
    sh(f"grc amplitudes {flags} -o form && cd form && form run.frm > run.log")
    sh(f"grc compute {flags} -o whole; grc compute {flags} --pieces -o pieces")
    sh(f"grc compute {flags} --format mathematica -o m; grc compute {flags} --format jsonl -o j")
    write_for_fire("tables", reductions("form", {"s": None, "t": None}))
    for folder in ["form", "whole", "pieces", "m", "j"]:
        sh(f"grc apply {folder} --table tables/* -o {folder}.exact")
        sh(f"grc apply {folder}.exact --at s=2,t=-0.3 -o {folder}.series")
        assert read(f"{folder}.series/masters.txt") == read("form.series/masters.txt")
    for folder in ["whole.series", "pieces.series"]:
        assert (
            difference(sh, "form.series/result.h", f"{folder}/result.h", folder) == "difference=0;"
        )
    in_form = read("whole.series/result.h")
    numbers = [
        re.findall(r"\d+/\d+", read(path))
        for path in ["m.series/result.m", "j.series/result.jsonl"]
    ]
    assert len(numbers[0]) > 50 and all(
        sorted(own) == sorted(re.findall(r"\d+/\d+", in_form)) for own in numbers
    )


def test_pysecdec_gives_the_amplitude_of_gluon_fusion(sh):
    Path("higgs.h").write_text("Multiply (d_(lor1,lor2) - p2(lor1)*p1(lor2)/p1.p2)*den(D-2);\n")
    sh(f"grc compute {HIGGS} --legs 0,0,s --project higgs.h -o higgs")
    write_for_kira("higgs", reductions("higgs", {"s": None, "mt2": None}), ".inc")
    sh("grc export higgs pysecdec; grc apply higgs --export pysecdec -o reduced")
    for folder, s in [("higgs", 2), ("reduced", 2), ("reduced", 9)]:
        printed = sh(f"timeout 300 python3 {folder}/pysecdec/integrate.py s={s} mt2=1")
        label, *_, finite = printed.splitlines()
        assert label == "Identity(1,2)*MW*TF*ee*gs^2*mw2^-1*sw^-1"
        value, error = map(complex, finite.removeprefix("  eps^0:").split("+/-"))
        # The form factor of a quark loop, which tends to 1 for a heavy quark.
        tau = mpmath.mpc(s / 4, 1e-30)
        loop = 1.5 * (tau + (tau - 1) * mpmath.asin(mpmath.sqrt(tau)) ** 2) / tau**2
        known = -1j * s * loop / (24 * mpmath.pi**2)
        assert abs(error) < 1e-4 * abs(known)
        assert abs(value - known) < 4 * abs(error) + 1e-10 * abs(known)
