"""Integrates a result of feyngrc with pySecDec, and prints its series in eps, with D = 4 - 2 eps.

Each product of form factor, couplings and colours gets a series of its own. The first run
compiles the integrals, and later runs at other points use that work again.
"""

import argparse
import hashlib
import json
import math
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy
import pySecDec
import sympy
from pySecDec.integral_interface import DistevalLibrary

HERE = Path(__file__).resolve().parent
PACKAGE = "amplitude"

# The value and the error of each power of eps, for each label.
Series = dict[str, dict[int, list[complex]]]


def read_arguments(invariants: dict[str, str]) -> tuple[argparse.Namespace, dict[str, Fraction]]:
    """The options, and the value of each invariant under its numbered name."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("values", nargs="*", metavar="NAME=VALUE", help=", ".join(invariants))
    parser.add_argument("--order", type=int, default=0, help="the last power of eps [0]")
    parser.add_argument(
        "--precision",
        type=float,
        default=1e-4,
        help="the wanted error, relative to the largest term of a series [1e-4]",
    )
    parser.add_argument("--timeout", type=float, help="the most seconds for the integration")
    parser.add_argument(
        "--euclidean",
        action="store_true",
        help="do not deform the contour, which is faster but fails above a threshold",
    )
    options = parser.parse_args()
    given = [word.partition("=") for text in options.values for word in text.split(",")]
    if sorted(name for name, _, _ in given) != sorted(invariants):
        parser.error("give one value for each of " + ", ".join(invariants))
    try:
        return options, {invariants[name]: Fraction(value) for name, _, value in given}
    except (ValueError, ZeroDivisionError):
        parser.error("a value must be a number such as 2, 0.25 or -1/4")


def weighted_sums(data: dict[str, Any]) -> dict[str, list[str]]:
    """The weight of every integral in each sum that has any."""
    places = [str(place) for place in range(len(data["integrals"]))]
    return {
        f"sum{number}": [entry["weights"].get(place, "0") for place in places]
        for number, entry in enumerate(data["sums"])
        if entry["weights"]
    }


def write_package(data: dict[str, Any], options: argparse.Namespace) -> None:
    """Has pySecDec write its code into the current folder."""
    parameters = list(data["invariants"].values())
    packages = []
    for number, entry in enumerate(data["integrals"]):
        integral = pySecDec.LoopIntegralFromPropagators(
            entry["propagators"],
            loop_momenta=entry["loop_momenta"],
            external_momenta=data["external_momenta"],
            replacement_rules=data["products"],
            powerlist=entry["powers"],
        )
        package = pySecDec.LoopPackage(
            f"integral{number}",
            integral,
            real_parameters=parameters,
            contour_deformation=not options.euclidean,
            # With the i that is in the weights, each loop then has d^Dk / (2 pi)^D.
            additional_prefactor=f"(4*pi)**({len(entry['loop_momenta'])}*(eps-2))",
        )
        packages.append(package)
    pySecDec.sum_package(
        PACKAGE,
        packages,
        regulators=["eps"],
        requested_orders=[options.order],
        real_parameters=parameters,
        coefficients=weighted_sums(data),
    )


def compiled(data: dict[str, Any], options: argparse.Namespace) -> Path:
    """The description of the compiled package. Other sums or options get another folder."""
    request = json.dumps([data, options.order, options.euclidean])
    folder = HERE / f"build-{hashlib.sha256(request.encode()).hexdigest()[:12]}"
    finished = folder / "finished"
    if not finished.exists():
        print(f"compiling {len(data['integrals'])} integrals in {folder}", file=sys.stderr)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        with open(folder / "log", "w") as log:
            # pySecDec's programs report on standard output, which should have only the result.
            terminal = os.dup(1)
            os.dup2(log.fileno(), 1)
            os.chdir(folder)
            write_package(data, options)
            make = ["make", "-C", PACKAGE, f"-j{os.cpu_count()}", "disteval"]
            subprocess.run(make, stderr=log, check=True)
            sys.stdout.flush()
            os.dup2(terminal, 1)
        finished.touch()
    return folder / PACKAGE / "disteval" / f"{PACKAGE}.json"


def tree_series(formula: str, values: dict[str, Fraction], order: int) -> dict[int, complex]:
    """The series of the terms that have no integral."""
    eps = sympy.Symbol("eps")
    at_point = sympy.sympify(formula).subs(values)
    series = sympy.series(at_point, eps, n=max(order, 0) + 1).removeO().expand()
    terms = (term.as_coeff_exponent(eps) for term in sympy.Add.make_args(series) if term != 0)
    return {int(power): complex(value) for value, power in terms if power <= order}


def evaluated(
    data: dict[str, Any], values: dict[str, Fraction], options: argparse.Namespace
) -> dict[str, dict[tuple[int], tuple[complex, complex]]]:
    """The value and the error of each power of eps in each weighted sum.

    A pole that cancels can reach no relative error. So a rough pass first finds the size of each
    sum, and the errors are then measured against that.
    """
    library = DistevalLibrary(str(compiled(data, options)), verbose=False)

    def attempt(errors: list[float]) -> Any:
        settings = {"epsrel": options.precision, "epsabs": errors, "timeout": options.timeout}
        return library(parameters=values, format="json", **settings)["sums"]

    # pySecDec divides 0 by 0 in its log, wherever an integrand vanishes.
    numpy.seterr(invalid="ignore", divide="ignore")
    rough = attempt([math.inf])
    errors = []
    for name in weighted_sums(data):
        pairs = rough.get(name, {}).values()
        size = max((abs(value) for value, _ in pairs), default=0)
        noise = max((abs(error) for _, error in pairs), default=0)
        # A sum that seems to vanish altogether is only made somewhat more certain.
        errors.append(options.precision * size if size > 5 * noise else noise / 3)
    return dict(attempt(errors))


def integrate(
    data: dict[str, Any], values: dict[str, Fraction], options: argparse.Namespace
) -> Series:
    """Adds up the real and the imaginary sum of each label."""
    sums = evaluated(data, values, options) if data["integrals"] else {}
    series: Series = defaultdict(lambda: defaultdict(lambda: [0j, 0j]))
    for number, entry in enumerate(data["sums"]):
        own = series[entry["label"]]
        phase = 1j if entry["imaginary"] else 1
        for power, value in tree_series(entry["tree"], values, options.order).items():
            own[power][0] += phase * value
        for (power,), (value, error) in sums.get(f"sum{number}", {}).items():
            own[power][0] += phase * value
            turned = phase * error
            own[power][1] += complex(abs(turned.real), abs(turned.imag))
    return series


def main() -> None:
    data = json.loads((HERE / "sums.json").read_text())
    options, values = read_arguments(data["invariants"])
    for label, series in integrate(data, values, options).items():
        print(label)
        for power, (value, error) in sorted(series.items()):
            print(f"  eps^{power}: {value:.10e} +/- {error:.1e}")


if __name__ == "__main__":
    main()
