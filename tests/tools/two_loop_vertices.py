"""Reduces massless two-loop vertex integrals by parts, and gives their values at s = −1."""

from decimal import Decimal, getcontext
from functools import cache
from itertools import combinations_with_replacement, product

import mpmath
import sympy

getcontext().prec = 150
NEGLIGIBLE = Decimal("1e-100")


def decimal(value):
    value = sympy.Rational(value)
    return Decimal(value.p) / value.q


def bubble(one, other, dimension):
    """The massless one-loop integral with these powers, in Euclidean space at p² = 1."""
    half, gamma = dimension / 2, mpmath.gamma
    above = gamma(half - one) * gamma(half - other) * gamma(one + other - half)
    return above / gamma(one) / gamma(other) / gamma(dimension - one - other)


def triangle(middle, dimension):
    """The same with two legs on their shells, and this power on the line between those."""
    half, gamma = dimension / 2, mpmath.gamma
    return gamma(half - middle - 1) ** 2 * gamma(middle + 2 - half) / gamma(dimension - middle - 2)


class Reduction:
    def __init__(self, families, name, crossing, needed, dimension):
        self.families, self.dimension = families, dimension
        self.loops = sympy.symbols(families.families[name]["loop_momenta"])
        self.momenta = [momentum for momentum, _ in families.lines(name, crossing)]
        self.xs = sympy.symbols(f"x:{len(self.momenta)}")
        self.rules = {}
        identities = list(self.identities())
        for seed in sorted(self.seeds(needed), key=self.weight):
            for identity in identities:
                self.add(seed, identity)

    def identities(self):
        """Each is a list of (line or None, shift of the powers, coefficient)."""
        vectors = [*self.loops, *self.families.external]
        unknowns = {loop * other: sympy.Dummy() for loop in self.loops for other in vectors}

        def linear(polynomial):
            return self.families.reduced(polynomial).subs(unknowns)

        squares = [linear(momentum**2) - x for momentum, x in zip(self.momenta, self.xs)]
        solved = sympy.solve(squares, list(unknowns.values()))
        none = (0,) * len(self.xs)
        for loop, vector in product(self.loops, vectors):
            terms = [(None, none, Decimal(mpmath.nstr(self.dimension, 40)))] * (loop == vector)
            for line, momentum in enumerate(self.momenta):
                derivative = linear(-2 * momentum.coeff(loop) * momentum * vector).subs(solved)
                for lowered, factor in sympy.Poly(derivative, *self.xs).terms():
                    shift = tuple((place == line) - own for place, own in enumerate(lowered))
                    terms += [(line, shift, decimal(factor))] * (factor != 0)
            yield terms

    @cache  # noqa: B019
    def polynomials(self, sector):
        """U and F."""
        form = sum(self.xs[line] * self.momenta[line] ** 2 for line in sector).expand()
        matrix = sympy.hessian(form, self.loops) / 2
        at_zero = dict.fromkeys(self.loops, 0)
        pulls = sympy.Matrix([form.diff(loop).subs(at_zero) / 2 for loop in self.loops])
        second = (pulls.T * matrix.adjugate() * pulls)[0] - matrix.det() * form.subs(at_zero)
        return sympy.Poly(matrix.det(), *self.xs), sympy.Poly(
            self.families.reduced(second), *self.xs
        )

    @cache  # noqa: B019
    def has_scale(self, sector):
        """Lee's criterion: no weights of the parameters give every monomial the degree 1."""
        if len(sector) < 3 or any(own.is_zero for own in self.polynomials(sector)):
            return False
        rows = sympy.Matrix([own for each in self.polynomials(sector) for own in each.monoms()])
        return rows.row_join(sympy.ones(rows.rows, 1)).rank() > rows.rank()

    @staticmethod
    def sector(powers):
        return tuple(line for line, power in enumerate(powers) if power > 0)

    def weight(self, powers):
        return len(self.sector(powers)), self.sector(powers), sum(map(abs, powers)), powers

    def seeds(self, needed):
        rank = max(-sum(min(power, 0) for power in powers) for powers in needed)
        dots = max(sum(max(power - 1, 0) for power in powers) for powers in needed)
        tops = {self.sector(powers) for powers in needed}
        for corner in product([0, 1], repeat=len(self.xs)):
            sector = self.sector(corner)
            if not any(set(sector) <= set(top) for top in tops) or not self.has_scale(sector):
                continue
            others = [line for line in range(len(corner)) if line not in sector]
            for raised, lowered in product(
                combinations_with_replacement([None, *sector], max(dots, 1)),
                combinations_with_replacement([None, *others], max(rank, 1)),
            ):
                yield tuple(
                    own + raised.count(line) - lowered.count(line)
                    for line, own in enumerate(corner)
                )

    def reduced(self, row):
        while known := [powers for powers in row if powers in self.rules]:
            for powers in known:
                factor = row.pop(powers)
                self.rules[powers] = rule = self.reduced(self.rules[powers])
                for other, own in rule.items():
                    row[other] = row.get(other, 0) + factor * own
        return {powers: own for powers, own in row.items() if abs(own) > NEGLIGIBLE}

    def add(self, seed, identity):
        row = {}
        for line, shift, factor in identity:
            powers = tuple(map(sum, zip(seed, shift)))
            if (line is None or seed[line]) and self.has_scale(self.sector(powers)):
                row[powers] = row.get(powers, 0) + factor * (1 if line is None else seed[line])
        if row := self.reduced(row):
            hardest = max(row, key=self.weight)
            factor = -row.pop(hardest)
            self.rules[hardest] = {powers: own / factor for powers, own in row.items()}

    def master(self, powers):
        """The sunrise, a product of two bubbles, or the triangle with a bubble in its middle."""
        assert set(powers) == {0, 1} and sum(powers) <= 4, powers
        dimension, simplest = self.dimension, bubble(1, 1, self.dimension)
        if sum(powers) == 3:
            return -simplest * bubble(1, 2 - dimension / 2, dimension)
        if len(self.polynomials(self.sector(powers))[0].monoms()) == 4:
            return simplest**2
        return simplest * triangle(2 - dimension / 2, dimension)

    def value(self, powers):
        """In units of the square of i / (4π)^(D/2)."""
        row = self.reduced({tuple(powers): Decimal(1)})
        return sum(mpmath.mpf(str(factor)) * self.master(master) for master, factor in row.items())


def integrals_of(terms):
    """What gives the value of each of these terms' integrals."""
    reductions = {}

    def integral(families, term, dimension):
        key = term["family"], tuple(term["crossing"])
        if key not in reductions:
            needed = [
                own["powers"] for own in terms if (own["family"], tuple(own["crossing"])) == key
            ]
            reductions[key] = Reduction(families, *key, needed, dimension)
        return reductions[key].value(term["powers"])

    return integral
