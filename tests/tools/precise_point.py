"""Evaluates coefficients and overlaps at a physical point, with far more than double precision.

The tensors of five legs are not orthogonal, so many digits cancel in their square.
"""

import re
from decimal import Decimal, getcontext
from functools import cache
from math import prod

import mpmath
import numpy as np
import sympy
from explicit import terms_of
from open_amplitude import METRIC

mpmath.mp.dps = 60
getcontext().prec = 150
COLOR = r"\b(?:T|Tr|Identity)\([\d,]*\)"


class PrecisePoint(dict):
    def __init__(self, values, momenta, rules, basis):
        super().__init__({name: mpmath.mpmathify(value) for name, value in values.items()})
        self.update({f"{name.lower()}2": self[name] ** 2 for name in values if name[0] == "M"})
        self.update(I=mpmath.j, N=mpmath.mpf(3), TF=mpmath.mpf(0.5), mpf=mpmath.mpf, pi=mpmath.pi)
        self.update(sqrt=mpmath.sqrt, conjugate=mpmath.conj)
        self.set_invariants(momenta, rules)
        self.colors = basis["colors"]
        self.abbreviations = [
            self.value(text) if "lor" not in text else None for text in basis["abbreviations"]
        ]
        self["abbreviation"] = lambda number: self.abbreviations[number - 1]

    def set_invariants(self, momenta, rules):
        places = {pair: (int(pair[0][1]) - 1, int(pair[1][1]) - 1) for pair in rules}
        equations = []
        for pair, (one, other) in places.items():
            value = sympy.parse_expr(rules[pair].replace("^", "**"))
            known = {
                own: float(self[own.name].real) for own in value.free_symbols if own.name in self
            }
            equations.append(value.subs(known) - momenta[one] @ METRIC @ momenta[other])
        unknowns = sorted(set().union(*(own.free_symbols for own in equations)), key=str)
        matrix, right = (
            mpmath.matrix(own.tolist()) for own in sympy.linear_eq_to_matrix(equations, unknowns)
        )
        self.update(zip(map(str, unknowns), mpmath.lu_solve(matrix, right)))
        if len(momenta) == 5:
            gram = mpmath.zeros(4)
            for pair, (one, other) in places.items():
                gram[one, other] = gram[other, one] = self.value(rules[pair])
            sign = mpmath.sign(mpmath.det(momenta[:4].tolist()))
            self["volume"] = mpmath.j * sign * mpmath.sqrt(-mpmath.det(gram))

    @cache  # noqa: B019
    def monomial(self, text):
        powers = (factor.partition("^") for factor in text.split("*") if factor)
        return prod(Decimal(str(self[name].real)) ** int(power or 1) for name, _, power in powers)

    __hash__ = object.__hash__

    def polynomial(self, found):
        """The long sums are real, and are added up far sooner as decimals."""
        terms = re.findall(r"([-+]?)(\d*)\*?([^-+]*)", found[1])
        total = sum(
            int(sign + (number or "1")) * self.monomial(rest)
            for sign, number, rest in terms
            if number or rest
        )
        return f"mpf('{total}')"

    def value(self, text):
        text = re.sub(r"(?<![\w'])\(([-+*^\da-z]{200,})\)", self.polynomial, text)
        text = re.sub(r"(?<![\w(,])(\d+)/|(?<=\()(\d+)/", r"mpf(\1\2)/", text)
        text = text.replace("epsilon(p1,p2,p3,p4)", "volume").replace("^", "**")
        return sum(eval(term, {}, self) for term in terms_of(text))

    def by_color(self, text):
        """Each element of the colour basis stands for a unit row."""
        if self.colors == ["1"]:
            return {0: self.value(text)}
        self["rows"] = dict(zip(self.colors, np.eye(len(self.colors), dtype=object)))
        text = re.sub(rf"{COLOR}(?:\*{COLOR})*", r"rows['\g<0>']", text)
        return dict(enumerate(self.value(text)))

    def matrix(self, overlaps, size):
        values = mpmath.zeros(size)
        for overlap in overlaps:
            values[overlap["own"] - 1, overlap["conjugate"] - 1] = self.value(overlap["value"])
        return values
