"""Evaluates amplitudes and tensors with explicit spinors and polarisations, at complex momenta."""

import re
from pathlib import Path

import numpy as np
from open_amplitude import COMPLETE, EPSILON, GAMMA, GAMMA5, METRIC, slash

COLORS = ["T", "Tr", "Identity", "Epsilon", "EpsilonBar"]


class Indexed:
    """An array whose axes are summed indices, each over four vectors that add up to the metric."""

    __array_ufunc__ = None

    def __init__(self, array, names=()):
        self.array, self.names = np.asarray(array, complex), list(names)
        for name in {name for name in self.names if self.names.count(name) == 2}:
            axes = [axis for axis, own in enumerate(self.names) if own == name]
            self.array = np.trace(self.array, axis1=axes[0], axis2=axes[1])
            self.names = [own for own in self.names if own != name]

    def __mul__(self, other):
        other = other if isinstance(other, Indexed) else Indexed(other)
        shared = [name for name in self.names if name in other.names]
        axes = [[own.names.index(name) for name in shared] for own in (self, other)]
        names = [name for name in self.names + other.names if name not in shared]
        return Indexed(np.tensordot(self.array, other.array, axes), names)

    __rmul__ = __mul__

    def __add__(self, other):
        other = other if isinstance(other, Indexed) else Indexed(other)
        order = [other.names.index(name) for name in self.names]
        return Indexed(self.array + other.array.transpose(order), self.names)

    __radd__ = __add__

    def __neg__(self):
        return self * -1

    def __pos__(self):
        return self

    def __sub__(self, other):
        return self + -other


def contracted(array, slots):
    """Fills the lower indices of an array with vectors or summed indices."""
    for slot in slots:
        array = np.tensordot(array, COMPLETE if isinstance(slot, str) else slot.vector, (0, -1))
    return Indexed(array, [slot for slot in slots if isinstance(slot, str)])


class Vector:
    def __init__(self, vector):
        self.vector = vector

    def __call__(self, slot):
        return contracted(METRIC, [self, slot])

    def __neg__(self):
        return Vector(-self.vector)


def chain(row, column, *slots):
    product = row @ (1j * GAMMA[2]).conj().T @ GAMMA[0]
    for slot in slots:
        if isinstance(slot, str):
            matrix = GAMMA5 if slot == "g5" else slash(COMPLETE)
        else:
            matrix = slash(slot.vector)
        product = np.tensordot(product, matrix, (-1, -2))
    return Indexed(product @ column, [it for it in slots if isinstance(it, str) and it != "g5"])


class Names(dict):
    """Gives each unknown symbol and each colour tensor a random value."""

    def __init__(self, random):
        super().__init__(I=1j, i_=1j, pi=np.pi, pi_=np.pi, D=4, g5="g5", chain=chain)
        self.random = random
        self["sqrt"] = lambda value: complex(value) ** 0.5
        self["den"] = lambda value: 1 / value
        self["conjugate"] = np.conjugate
        self["d_"] = self["metric"] = lambda *slots: contracted(METRIC, slots)
        self["e_"] = self["epsilon"] = lambda *slots: contracted(1j * EPSILON, slots)
        for color in COLORS:
            self[color] = lambda *legs, color=color: self[f"{color}{legs}"]

    def __missing__(self, name):
        if re.fullmatch(r"lors\d+|summed\d+", name):
            return name
        if re.fullmatch(r"M[A-Z]", name):
            return self[f"{name.lower()}2"] ** 0.5
        self[name] = self.random.uniform(1, 2)
        return self[name]

    def value(self, text):
        value = self.tensor(text)
        return value.array.item() if isinstance(value, Indexed) else value

    def tensor(self, text):
        """Takes FORM's spelling, and that of `jsonl`. Summed indices may be left open."""
        text = re.sub(r"\s|\\", "", text).replace("^", "**").replace("[1-xi]", "(1-xi)")
        text = re.sub(r"\[sqrt\(([^]]*)\)\]", r"sqrt(\1)", re.sub(r"N(\d+)_\?", r"summed\1", text))
        text = re.sub(r"\[(\w+)~?\]", r"\1", re.sub(r"\[(\w+)~?\*\]", r"conjugate(\1)", text))
        terms = (eval(term, {}, self) for term in terms_of(text))
        return sum(terms, next(terms))


def terms_of(text):
    """Python cannot compile a sum of many thousand terms at once."""
    depth, start = 0, 0
    for found in re.finditer(r"[()]|(?<![*(,^])[-+]", text):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        if depth == 0 and found[0] in "+-" and found.start() > start:
            yield text[start : found.start()]
            start = found.start()
    yield text[start:]


def result_text(folder):
    return Path(folder, "result.h").read_text().partition("Local result =")[2].rstrip(";\n")


def product_rules(folder):
    """The value of each product of independent momenta, from a folder of `grc amplitudes`."""
    rules = re.findall(r"^id (p\d)\.(p\d) = (.*);", Path(folder, "process.h").read_text(), re.M)
    return {(one, other): value for one, other, value in rules}


def set_random_momenta(names, folder):
    """Complex momenta that have the products which the random invariants give."""
    rules = product_rules(folder)
    momenta = sorted({name for pair in rules for name in pair})
    gram = np.zeros((len(momenta),) * 2)
    for (one, other), value in rules.items():
        row, column = momenta.index(one), momenta.index(other)
        gram[row, column] = gram[column, row] = names.value(value)
    values, vectors = np.linalg.eigh(gram)
    components = vectors * values.astype(complex) ** 0.5 @ COMPLETE[: len(momenta)]
    names.update(zip(momenta, map(Vector, components)))


def set_waves(names, legs, references):
    """`legs` has each leg's entering momentum and its mass, which is None off its shell.

    Each leg gets a random spinor, as the column of a chain, and a random polarisation.
    """
    for leg, (momentum, mass) in enumerate(legs, 1):
        spinor, vector = names.random.normal(size=(2, 4)) + 1j * names.random.normal(size=(2, 4))
        if mass is not None:
            momentum = momentum(names)
            spinor = (slash(momentum) + names.value(mass) * np.eye(4)) @ spinor
            others = [names[own].vector for number, own in references if number == leg]
            given = np.array([momentum, *others])
            vector = vector - np.linalg.pinv(given @ METRIC) @ given @ METRIC @ vector
        names[f"spin{leg}"], names[f"lor{leg}"] = spinor, Vector(vector)
