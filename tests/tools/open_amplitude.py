"""Squares an open amplitude with explicit matrices, as the manual defines its objects."""

import re
from collections import defaultdict
from functools import cache, reduce
from itertools import combinations, permutations

import numpy as np

METRIC = np.diag([1.0, -1, -1, -1])
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# The chiral representation, and not the one that the product uses.
GAMMA = np.array([np.kron(PAULI[0], np.eye(2)), *(np.kron(1j * PAULI[1], it) for it in PAULI)])
GAMMA5 = 1j * reduce(np.matmul, GAMMA)
# Four vectors whose outer squares add up to the metric.
COMPLETE = np.diag([1, 1j, 1j, 1j])
EPSILON = np.zeros((4,) * 4)
for order in permutations(range(4)):
    EPSILON[order] = np.linalg.det(np.eye(4)[list(order)])


def generators():
    found = [np.diag([1, -1, 0]) / 2, np.diag([1, 1, -2]) / 12**0.5]
    for i, j in combinations(range(3), 2):
        unit = np.outer(np.eye(3)[i], np.eye(3)[j])
        found += [(unit + unit.T) / 2, 1j * (unit - unit.T) / 2]
    return np.array(found)


def slash(vectors):
    return np.tensordot(vectors @ METRIC, GAMMA, 1)


def roots(matrix, rank):
    """Vectors whose outer squares add up to a matrix that is not negative."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * abs(values) ** 0.5).T[-rank:]


def polarisations(p, mass):
    if mass:
        return roots(np.outer(p, p) / mass**2 - METRIC, 3)
    across = np.eye(3) - np.outer(p[1:], p[1:]) / p[0] ** 2
    return np.pad(roots(across, 2), [(0, 0), (1, 0)])


def spinors(p, mass, is_initial):
    """The leg as a row, and as a column."""
    u = roots((slash(p) + mass * np.eye(4)) @ GAMMA[0], 2)
    v = u.conj() @ (1j * GAMMA[2]).T
    row, column = (v, u) if is_initial else (u, v)
    return row.conj() @ GAMMA[0], column


def contracted(factors, open_labels):
    numbers = defaultdict(lambda: len(numbers))
    operands = [it for tensor, labels in factors for it in (tensor, [numbers[x] for x in labels])]
    return np.einsum(*operands, [numbers[it] for it in open_labels])


def color(texts, gluons):
    factors, su3 = [(np.ones(()), [])], generators()
    for name, arguments in (re.fullmatch(r"(\w+)\((.*)\)", it).groups() for it in texts):
        legs = arguments.split(",")
        unit = np.eye(8 if name == "Identity" and int(legs[0]) in gluons else 3)
        own = legs if name == "Tr" else legs[:-2]
        chain = reduce(lambda it, _: np.einsum("...ij,ajk->...aik", it, su3), own, unit)
        factors.append((np.einsum("...ii", chain) if name == "Tr" else chain, legs))
    return contracted(factors, sorted({leg for _, legs in factors for leg in legs})).ravel()


def square(text, momenta, masses, gluons, initial, values):
    """`masses` are the legs', with their signs, and `values` those of the symbols."""
    vectors = {f"p{leg}": p for leg, p in enumerate(momenta, 1)}
    vectors |= {f"lor{leg}": polarisations(*it) for leg, it in enumerate(zip(momenta, masses), 1)}
    values = {**values, "N": 3, "TF": 0.5, "i_": 1j, "pi_": np.pi, "den": lambda it: 1 / it}
    entering = [p if leg < initial else -p for leg, p in enumerate(momenta)]
    for (i, p), (j, q) in combinations(enumerate(entering, 1), 2):
        values[f"s{i}{j}"] = (p + q) @ METRIC @ (p + q)

    @cache
    def scalar(factor):
        factor = re.sub(r"\[sqrt\((\w+)\)\]", r"(\1**0.5)", factor.replace("^", "**"))
        factor = re.sub(r"\[(\w+)~?\*\]", r"\1.conjugate()", factor)
        return eval(re.sub(r"\[(\w+)~?\]", r"\1", factor), values)

    @cache
    def tensor(factor):
        name, arguments = factor.rstrip(")").split("(")
        slots = arguments.split(",") + [name] * (name in vectors)
        labels = [it for it in slots if not re.fullmatch(r"p\d+|g5", it)]
        if name == "chain":
            legs = [int(it.removeprefix("spin")) - 1 for it in slots[:2]]
            row, column = (spinors(momenta[it], masses[it], it < initial) for it in legs)
            product = row[0]
            for slot in slots[2:]:
                matrix = GAMMA5 if slot == "g5" else slash(vectors.get(slot, COMPLETE))
                product = np.tensordot(product, matrix, (-1, -2))
            return np.moveaxis(product @ column[1].T, -1, 1), labels
        product = 1j * EPSILON if name == "e_" else METRIC
        for slot in slots:
            product = np.tensordot(product, vectors.get(slot, COMPLETE), (0, -1))
        return product, labels

    text = re.sub(r"\s|\\", "", text).partition("=")[2].rstrip(";")
    sums, key, number = defaultdict(complex), ((), ()), 0
    pattern = r"(^|[-+*])((?:\[[^]]*\]|[\w/]+(?:\([^)]*\))?)(?:\^-?\d+)?)"
    for sign, factor in [*re.findall(pattern, text), ("+", "0")]:
        if sign != "*":
            sums[key] += number
            key, number = ((), ()), -1 if sign == "-" else 1
        if factor.startswith(("T(", "Tr(", "Identity(")):
            key = ((*key[0], factor), key[1])
        elif "(" in factor and not factor.startswith(("den(", "[")):
            key = (key[0], (*key[1], factor))
        else:
            number *= scalar(factor)

    @cache
    def lorentz(texts):
        factors = [tensor(it) for it in texts]
        legs = {it for _, labels in factors for it in labels if it.startswith(("lor", "spin"))}
        return contracted(factors, sorted(legs)).ravel()

    amplitudes = defaultdict(complex)
    for (colors, texts), number in sums.items():
        if texts:
            amplitudes[colors] += number * lorentz(texts)
    whole = np.array([color(it, gluons) for it in amplitudes]).T @ np.array([*amplitudes.values()])
    return np.vdot(whole, whole).real
