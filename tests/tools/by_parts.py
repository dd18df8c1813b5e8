"""A small solver of integration-by-parts identities, which writes tables as Kira and FIRE do.

It uses no symmetries, so equal masters keep different names.
"""

import re
from functools import cache
from itertools import combinations_with_replacement, product
from pathlib import Path

import sympy
from loop_integrals import Families

D = sympy.Symbol("d")
PRIME = 2**61 - 1


def sector_of(powers):
    return tuple(line for line, power in enumerate(powers) if power > 0)


def weight(powers):
    return len(sector_of(powers)), sector_of(powers), sum(map(abs, powers)), powers


class Elimination:
    """Laporta's method. With a modulus, the coefficients are whole numbers."""

    def __init__(self, modulus=None):
        self.modulus = modulus
        self.rules = {}
        # For each rule, the integrals whose rules were put into it.
        self.used = {}

    def reduced(self, row, used):
        result = {}
        for powers, factor in row.items():
            terms = {powers: 1}
            if powers in self.rules:
                used.add(powers)
                if any(other in self.rules for other in self.rules[powers]):
                    self.rules[powers] = self.reduced(self.rules[powers], self.used[powers])
                terms = self.rules[powers]
            for other, own in terms.items():
                result[other] = result.get(other, 0) + factor * own
        if self.modulus:
            result = {powers: own % self.modulus for powers, own in result.items()}
        return {powers: own for powers, own in result.items() if own}

    def add(self, row):
        """Returns the integral that the identity was solved for, if it says anything new."""
        used = set()
        if not (row := self.reduced(row, used)):
            return None
        hardest = max(row, key=weight)
        pivot = -row.pop(hardest)
        factor = pow(pivot, -1, self.modulus) if self.modulus else 1 / pivot
        self.rules[hardest] = {powers: own * factor for powers, own in row.items()}
        self.used[hardest] = used
        return hardest


class Reduction:
    """The rules for some integrals of one family, with coefficients in `field`."""

    def __init__(self, families, name, needed, crossing=None):
        self.families = families
        self.loops = sympy.symbols(families.families[name]["loop_momenta"])
        self.lines = families.lines(name, crossing or range(1, len(families.momenta) + 1))
        self.xs = sympy.symbols(f"x:{len(self.lines)}")
        variables = [D, *(own for own in families.invariants.values() if own.is_Symbol)]
        self.field = sympy.ZZ.frac_field(*variables)
        needed = [tuple(powers) for powers in needed]
        identities = list(self.identities())

        # A first pass with numbers finds the few identities that matter.
        point = dict(zip(variables, [1009, 2003, 3001, 4001]))

        def residue(value):
            value = value.subs(point)
            return value.p * pow(value.q, -1, PRIME)

        numeric = [[(*rest, residue(own)) for *rest, own in each] for each in identities]
        trial, origins = Elimination(PRIME), {}
        for seed in sorted(set(self.seeds(needed)), key=weight):
            for place, identity in enumerate(numeric):
                origins[trial.add(self.row(seed, identity))] = seed, place
        wanted = set()
        for powers in needed:
            trial.reduced({powers: 1}, wanted)
        while more := set().union(*(trial.used[powers] for powers in wanted)) - wanted:
            wanted |= more

        exact = [[(*rest, self.field(own)) for *rest, own in each] for each in identities]
        solver = Elimination()
        for powers, (seed, place) in origins.items():
            if powers in wanted:
                solver.add(self.row(seed, exact[place]))
        self.rules = {powers: solver.reduced({powers: self.field.one}, set()) for powers in needed}
        self.masters = {master for rule in self.rules.values() for master in rule}

    def identities(self):
        """Each is a list of (line or None, shift of the powers, coefficient)."""
        vectors = [*self.loops, *self.families.external]
        unknowns = {loop * other: sympy.Dummy() for loop in self.loops for other in vectors}

        def linear(polynomial):
            return self.families.reduced(polynomial).subs(unknowns)

        squares = [linear(own**2) - mass - x for (own, mass), x in zip(self.lines, self.xs)]
        solved = sympy.solve(squares, list(unknowns.values()))
        for loop, vector in product(self.loops, vectors):
            terms = [(None, (0,) * len(self.xs), D)] * (loop == vector)
            for line, (momentum, _) in enumerate(self.lines):
                derivative = linear(-2 * momentum.coeff(loop) * momentum * vector).subs(solved)
                for lowered, factor in sympy.Poly(derivative, *self.xs).terms():
                    shift = tuple((place == line) - own for place, own in enumerate(lowered))
                    terms += [(line, shift, factor)] * (factor != 0)
            yield terms

    @cache  # noqa: B019
    def polynomials(self, sector):
        """U and F."""
        form = sum(self.xs[i] * (self.lines[i][0] ** 2 - self.lines[i][1]) for i in sector).expand()
        matrix = sympy.hessian(form, self.loops) / 2
        at_zero = dict.fromkeys(self.loops, 0)
        pulls = sympy.Matrix([form.diff(loop).subs(at_zero) / 2 for loop in self.loops])
        second = (pulls.T * matrix.adjugate() * pulls)[0] - matrix.det() * form.subs(at_zero)
        return [sympy.Poly(own, *self.xs) for own in (matrix.det(), self.families.reduced(second))]

    @cache  # noqa: B019
    def has_scale(self, sector):
        """Lee's criterion: no weights of the parameters give every monomial the degree 1."""
        if len(sector) < len(self.loops) or any(own.is_zero for own in self.polynomials(sector)):
            return False
        rows = sympy.Matrix([own for each in self.polynomials(sector) for own in each.monoms()])
        return rows.row_join(sympy.ones(rows.rows, 1)).rank() > rows.rank()

    def seeds(self, needed):
        rank = max(-sum(min(power, 0) for power in powers) for powers in needed)
        dots = max(sum(max(power - 1, 0) for power in powers) for powers in needed)
        tops = {sector_of(powers) for powers in needed}
        for corner in product([0, 1], repeat=len(self.xs)):
            sector = sector_of(corner)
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

    def row(self, seed, identity):
        row = {}
        for line, shift, factor in identity:
            powers = tuple(map(sum, zip(seed, shift)))
            if (line is None or seed[line]) and self.has_scale(sector_of(powers)):
                row[powers] = row.get(powers, 0) + factor * (1 if line is None else seed[line])
        return row


def reductions(folder, invariants):
    """One for each family in a folder's `integrals.txt`. An invariant may be set to 1."""
    values = {name: value or sympy.Symbol(name) for name, value in invariants.items()}
    families, needed = Families(folder, values), {}
    for name, powers in re.findall(r"(\w+)\[(.*)\]", Path(folder, "integrals.txt").read_text()):
        needed.setdefault(name, []).append(tuple(map(int, powers.split(","))))
    return {name: Reduction(families, name, own) for name, own in needed.items()}


def listed(powers):
    return ",".join(map(str, powers))


def parts(coefficient):
    return [
        str(own).replace("**", "^").replace(" ", "")
        for own in (coefficient.numer, coefficient.denom)
    ]


def write_for_kira(folder, solved, ending):
    """`.m` is the ending of kira2math, and `.inc` that of kira2form."""
    for name, reduction in solved.items():
        rules = []
        for left, rule in reduction.rules.items():
            if left in reduction.masters:
                continue
            if ending == ".m":
                head, term = f"{name}[{listed(left)}] -> \n", " + {}[{}]*(({})/({}))\n"
            else:
                head, term = f"id {name}({listed(left)}) = \n", " + {}({})*(num(({}))*den({}))\n"
            terms = [term.format(name, listed(powers), *parts(own)) for powers, own in rule.items()]
            rules.append(head + ("".join(terms) or " + 0\n"))
        text = "{\n" + ",\n".join(rules) + "}\n" if ending == ".m" else ";\n\n".join(rules) + ";\n"
        results = Path(folder, "results", name)
        results.mkdir(parents=True, exist_ok=True)
        (results / f"kira_{name}.txt{ending}").write_text(text)
        masters = (f"{name}[{listed(powers)}] # 0\n" for powers in reduction.masters)
        (results / "masters").write_text("".join(masters))


def write_for_fire(folder, solved):
    """Each file has the problem number 7, so only its name tells its family."""
    Path(folder).mkdir(exist_ok=True)
    for name, reduction in solved.items():
        rules = {master: {master: None} for master in reduction.masters} | reduction.rules
        keys = {powers: 10**25 + place for place, powers in enumerate(rules)}
        entries = []
        for left, rule in rules.items():
            terms = [
                (keys[powers], "1" if powers == left else "-(({})/({}))/(-1)".format(*parts(own)))
                for powers, own in rule.items()
            ]
            terms = ",\n".join(f'{{{key},"{text}"}}' for key, text in terms)
            entries.append(f"{{{keys[left]},\n {{\n{terms}\n }}\n}}")
        meanings = [f"{{{key},{{7,{{{listed(powers)}}}}}}}" for powers, key in keys.items()]
        lists = ("{\n" + ",\n".join(each) + "\n}" for each in (entries, meanings))
        Path(folder, f"{name}.tables").write_text("{\n" + ",\n".join(lists) + "\n}\n")
