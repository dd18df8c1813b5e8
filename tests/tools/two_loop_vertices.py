"""The values of massless two-loop vertex integrals at s = −1."""

import mpmath
import sympy
from by_parts import D, Reduction, sector_of


def bubble(one, other, dimension):
    """The massless one-loop integral with these powers, in Euclidean space at p² = 1."""
    half, gamma = dimension / 2, mpmath.gamma
    above = gamma(half - one) * gamma(half - other) * gamma(one + other - half)
    return above / gamma(one) / gamma(other) / gamma(dimension - one - other)


def triangle(middle, dimension):
    """The same with two legs on their shells, and this power on the line between those."""
    half, gamma = dimension / 2, mpmath.gamma
    return gamma(half - middle - 1) ** 2 * gamma(middle + 2 - half) / gamma(dimension - middle - 2)


def master(reduction, powers, dimension):
    """The sunrise, a product of two bubbles, or the triangle with a bubble in its middle.

    It is in units of the square of i / (4π)^(D/2).
    """
    assert set(powers) == {0, 1} and sum(powers) <= 4, powers
    simplest = bubble(1, 1, dimension)
    if sum(powers) == 3:
        return -simplest * bubble(1, 2 - dimension / 2, dimension)
    if len(reduction.polynomials(sector_of(powers))[0].monoms()) == 4:
        return simplest**2
    return simplest * triangle(2 - dimension / 2, dimension)


def integrals_of(terms):
    """What gives the value of each of these terms' integrals."""
    reductions = {}

    def integral(families, term, dimension):
        name, crossing = key = term["family"], tuple(term["crossing"])
        if key not in reductions:
            needed = [
                own["powers"] for own in terms if (own["family"], tuple(own["crossing"])) == key
            ]
            reductions[key] = Reduction(families, name, needed, crossing)
        reduction, value = reductions[key], sympy.Rational(mpmath.nstr(dimension, 40))
        return sum(
            mpmath.mpf(factor.as_expr().subs(D, value).evalf(60))
            * master(reduction, powers, dimension)
            for powers, factor in reduction.rules[tuple(term["powers"])].items()
        )

    return integral
