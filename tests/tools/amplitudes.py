"""Tree amplitudes in numbers, from nothing but a `jsonl` file that was written with `--rules`."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

METRIC = np.diag([1.0, -1, -1, -1])
PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
GAMMA = np.array([np.block([[0 * s, s], [s * g, 0 * s]]) for s, g in zip(PAULI, np.diag(METRIC))])
LEFT = np.diag([1.0, 1, 0, 0])
ONE = np.eye(4)


def slash(momentum):
    return np.einsum("mab,m->ab", GAMMA, METRIC @ momentum)


@dataclass
class Tensor:
    """An array with named indices: `m…` is an upper Lorentz index, and `s…` a spinor index."""

    array: np.ndarray
    names: list

    def arranged(self, names):
        return self.array.transpose([self.names.index(name) for name in names])

    def __mul__(self, other):
        if not isinstance(other, Tensor):
            return Tensor(self.array * other, self.names)
        shared, array = [name for name in self.names if name in other.names], self.array
        for axis in (self.names.index(name) for name in shared if name[0] == "m"):
            array = np.moveaxis(np.tensordot(array, METRIC, (axis, 0)), -1, axis)
        axes = [[tensor.names.index(name) for name in shared] for tensor in (self, other)]
        names = [name for name in self.names + other.names if name not in shared]
        return Tensor(np.tensordot(array, other.array, axes), names)

    __rmul__ = __mul__

    def __add__(self, other):
        return Tensor(self.array + other.arranged(self.names), self.names)

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other


def structure(text, node, entering):
    """A Lorentz structure, with the indices of this node. Its momenta are outgoing."""

    def tensor(array, kinds):
        return lambda *legs: Tensor(array, [f"{k}{node}.{leg}" for k, leg in zip(kinds, legs)])

    symbols = {
        "Gamma": tensor(GAMMA, "mss"),
        "Identity": tensor(ONE, "ss"),
        "ProjM": tensor(LEFT, "ss"),
        "ProjP": tensor(ONE - LEFT, "ss"),
        "Metric": tensor(METRIC, "mm"),
        "P": lambda index, leg: tensor(-entering[leg - 1], "m")(index),
    }
    return Tensor(np.array(1.0), []) * eval(text, symbols)


class Amplitude:
    def __init__(self, path):
        self.header, *self.graphs, _ = map(json.loads, Path(path).read_text().splitlines())
        self.particles = {particle["name"]: particle for particle in self.header["particles"]}
        self.numbers = {it["name"]: it["number"][0] for it in self.header["parameters"]}

    def mass(self, name):
        return self.numbers[self.particles[name]["mass"]["symbol"]]

    def terms(self, momenta, waves):
        """Each graph's value. A fermion's wave is any spinor, and is projected on a solution."""
        return np.array([self.value(graph, momenta, waves) for graph in self.graphs])

    def value(self, graph, momenta, waves):
        flows = [
            sum(times * momenta[int(name[1:]) - 1] for name, times in line["momentum"].items())
            for line in graph["lines"]
        ]
        product, ends = Tensor(np.array(1 / graph["sfactor"]), []), {}
        for place, node in list(enumerate(graph["nodes"]))[len(waves) :]:
            signs = [1 if graph["lines"][line]["to"] == place else -1 for line in node["legs"]]
            entering = [sign * flows[line] for sign, line in zip(signs, node["legs"])]
            for leg, (line, name) in enumerate(zip(node["legs"], node["particles"])):
                ends.setdefault(line, []).append((f"{place}.{leg + 1}", name, entering[leg]))
            terms = self.header["vertices"][node["rule"]]["terms"]
            assert all(term["color"] in ("1", "Identity(1,2)") for term in terms)
            first, *others = (
                structure(term["structure"], place, entering) * complex(*term["number"])
                for term in terms
            )
            product *= sum(others, first)
        for node, wave in zip(graph["nodes"], waves):
            product *= self.leg(*ends.pop(node["legs"][0])[0], wave)
        for pair in ends.values():
            product *= self.propagator(*sorted(pair, key=lambda end: -self.code(end[1])))
        return product.array.item()

    def code(self, name):
        return self.particles[name]["pdg"]

    def leg(self, index, name, momentum, wave):
        if self.particles[name]["spin"] == 1:
            return Tensor(wave, [f"m{index}"])
        if self.code(name) > 0:
            return Tensor((slash(momentum) + self.mass(name) * ONE) @ wave, [f"s{index}"])
        return Tensor(wave @ (slash(-momentum) + self.mass(name) * ONE), [f"s{index}"])

    def propagator(self, end, start):
        (index, name, momentum), other = end, start[0]
        pole, spin = (
            1j / (momentum @ METRIC @ momentum - self.mass(name) ** 2),
            self.particles[name]["spin"],
        )
        if spin == 0.5:
            return Tensor(
                pole * (slash(momentum) + self.mass(name) * ONE), [f"s{index}", f"s{other}"]
            )
        if spin == 1:
            return Tensor(-pole * METRIC, [f"m{index}", f"m{other}"])
        return Tensor(np.array(pole), [])

    def kinematics(self, random):
        """Momenta of a 2 → 2 process, on their shells."""
        process, energy, momenta = self.header["processes"][0], 700, []
        for side in ("initial", "final"):
            first, second = (self.mass(name) ** 2 for name in process[side])
            own, direction = (energy**2 + first - second) / (2 * energy), random.normal(size=3)
            flight = direction * np.sqrt(own**2 - first) / np.linalg.norm(direction)
            momenta += [np.array([own, *flight]), np.array([energy - own, *-flight])]
        return momenta
