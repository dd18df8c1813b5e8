"""The values of the one-loop integrals in a result, in any dimension, from Feynman parameters."""

import json
import re
from functools import cache
from pathlib import Path

import mpmath
import sympy
import yaml

mpmath.mp.dps = 60


def exact(text, values):
    """A polynomial in momenta, or a number once the invariants have their values."""
    names = {name: sympy.Symbol(name) for name in re.findall(r"[A-Za-z]\w*", str(text))}
    return sympy.parse_expr(str(text).replace("^", "**"), names | values)


class Families:
    """The families of a folder, with a number or a symbol for each invariant."""

    def __init__(self, folder, invariants):
        self.invariants = {
            name: value if isinstance(value, sympy.Symbol) else sympy.Rational(value)
            for name, value in invariants.items()
        }
        config = Path(folder, "config")
        kinematics = yaml.safe_load((config / "kinematics.yaml").read_text())["kinematics"]
        listed = yaml.safe_load((config / "integralfamilies.yaml").read_text())["integralfamilies"]
        self.families = {family["name"]: family for family in listed}
        incoming, outgoing = kinematics["incoming_momenta"], kinematics["outgoing_momenta"]
        name, value = kinematics["momentum_conservation"]
        self.signs = [1] * len(incoming) + [-1] * len(outgoing)
        self.momenta = sympy.symbols(incoming + outgoing)
        self.conservation = {sympy.Symbol(name): exact(value, {})}
        self.external = [own for own in self.momenta if own.name != name]
        rules = [
            (exact(f"({one})*({other})", {}).subs(self.conservation) - exact(own, self.invariants))
            for (one, other), own in kinematics["scalarproduct_rules"]
        ]
        products = list({one * other for one in self.external for other in self.external})
        unknowns = {product: sympy.Dummy() for product in products}
        solved = sympy.solve(
            [rule.expand().subs(unknowns) for rule in rules], list(unknowns.values())
        )
        self.products = {product: solved[unknown] for product, unknown in unknowns.items()}

    def reduced(self, polynomial):
        return polynomial.expand().subs(self.products)

    def lines(self, name, crossing):
        """The momentum and the squared mass of each denominator, under a crossing."""
        images = {
            own: self.signs[leg] * self.signs[image - 1] * self.momenta[image - 1]
            for leg, (own, image) in enumerate(zip(self.momenta, crossing))
        }
        return [
            (
                exact(momentum, {}).subs(images, simultaneous=True).subs(self.conservation),
                exact(mass, self.invariants),
            )
            for momentum, mass in self.families[name]["propagators"]
        ]

    @cache  # noqa: B019
    def second_polynomial(self, name, crossing):
        loop = sympy.Symbol(self.families[name]["loop_momenta"][0])
        lines = self.lines(name, crossing)
        xs = sympy.symbols(f"x:{len(lines)}")
        shifts = [(momentum * momentum.coeff(loop)).expand() - loop for momentum, _ in lines]
        masses = sum(x * mass for x, (_, mass) in zip(xs, lines))
        pairs = ((one, other) for one in range(len(xs)) for other in range(one))
        kinetic = sum(xs[i] * xs[j] * self.reduced((shifts[i] - shifts[j]) ** 2) for i, j in pairs)
        return sympy.Poly(sum(xs) * masses - kinetic, *xs)

    def one_loop(self, term, dimension):
        """The integral of a term, in units of i / (4π)^(D/2)."""
        polynomial = self.second_polynomial(term["family"], tuple(term["crossing"]))
        return one_loop(polynomial, tuple(term["powers"]), dimension)


def number(value):
    return mpmath.mpf(value.p) / value.q


def with_prescription(value):
    """A coefficient of the second polynomial has a small negative imaginary part."""
    return number(value) - (0 if value > 0 else 1e-55j)


@cache
def one_loop(second, powers, dimension):
    """A numerator is a derivative by its Feynman parameter, which lowers the powers of U and F."""
    total, xs = sum(powers), second.gens
    of_first, of_second = total - dimension, dimension / 2 - total
    terms = [(sympy.Poly(1, *xs), 0, 0, mpmath.mpf(1))]
    for x, power in zip(xs, powers):
        for _ in range(-power):
            terms = [
                new
                for own, u, f, factor in terms
                for new in [
                    (own.diff(x), u, f, -factor),
                    (own, u + 1, f, -factor * (of_first - u)),
                    (own * second.diff(x), u, f + 1, -factor * (of_second - f)),
                ]
                if not new[0].is_zero
            ]
    lines = [place for place, power in enumerate(powers) if power > 0]

    def on_lines(polynomial):
        for exponents, coefficient in polynomial.terms():
            if sum(exponents) == sum(exponents[line] for line in lines):
                yield tuple(exponents[line] for line in lines), coefficient

    value = 0
    for own, _, f, factor in terms:
        for exponents, coefficient in on_lines(own):
            weights = tuple(powers[line] + extra for line, extra in zip(lines, exponents))
            value += (
                factor
                * number(coefficient)
                * over_simplex(tuple(on_lines(second)), weights, of_second - f)
            )
    gammas = mpmath.fprod(mpmath.gamma(powers[line]) for line in lines)
    return (-1) ** total * mpmath.gamma(total - dimension / 2) / gammas * value


@cache
def over_simplex(second, weights, exponent):
    """The integral of F^exponent times each parameter to its weight less 1."""
    gamma = mpmath.gamma
    if len(second) == 1:
        ((powers, coefficient),) = second
        weights = [weight + exponent * power for weight, power in zip(weights, powers)]
        return (
            with_prescription(coefficient) ** exponent
            * mpmath.fprod(map(gamma, weights))
            / gamma(sum(weights))
        )
    if len(weights) == 4:
        # The massless box is one Mellin-Barnes integral.
        (in_s, s), (in_t, t) = second
        s, t = with_prescription(s), with_prescription(t)
        # Poles that coincide would take far longer, so they are moved apart a little.
        weights = [
            weight + place * mpmath.mpf(10) ** -24 for place, weight in enumerate(weights, 1)
        ]
        upper = [1 + exponent] + [1 - weight for weight, power in zip(weights, in_s) if power]
        lower = [0] + [weight + exponent for weight, power in zip(weights, in_t) if power]
        barnes = mpmath.meijerg([upper, []], [lower, []], s / t)
        return t**exponent * barnes / gamma(-exponent) / gamma(sum(weights) + 2 * exponent)

    def integrand(*unit):
        xs, rest, measure = [], 1, 1
        for own in unit:
            xs, rest, measure = [*xs, rest * own], rest * (1 - own), measure * rest
        xs.append(rest)
        value = sum(
            number(factor) * mpmath.fprod(map(pow, xs, powers)) for powers, factor in second
        )
        return (
            measure
            * value**exponent
            * mpmath.fprod(x ** (weight - 1) for x, weight in zip(xs, weights))
        )

    with mpmath.workdps(30):
        return mpmath.quad(
            integrand, *[[0, 1]] * (len(weights) - 1), method="gauss-legendre", maxdegree=4
        )


class Symbols(dict):
    """A symbol without a value is 1, and so is each colour tensor."""

    def __missing__(self, name):
        return (lambda *_: 1) if name in ("Identity", "T", "Tr") else mpmath.mpf(1)

    def value(self, text):
        text = re.sub(r"(?<!\w)(\d+)/", r"mpf(\1)/", text.replace("^", "**"))
        return eval(text, {}, Symbols(self, mpf=mpmath.mpf, I=mpmath.j, sqrt=mpmath.sqrt))


def terms_of(folder):
    return [
        json.loads(line) for line in Path(folder, "result.jsonl").read_text().splitlines()[1:-1]
    ]


def form_factors(folder, invariants, dimension, integral=Families.one_loop, **others):
    """The value of each form factor by its number. A projection has the number 0."""
    families = Families(folder, invariants) if Path(folder, "config").exists() else None
    numbers = {name: number(sympy.Rational(value)) for name, value in invariants.items()}
    symbols = Symbols(numbers, D=dimension, **others)
    values = {}
    for term in terms_of(folder):
        value = symbols.value(term["coefficient"])
        if "family" in term:
            value *= integral(families, term, dimension)
        values[term.get("formfactor", 0)] = values.get(term.get("formfactor", 0), 0) + value
    return values
