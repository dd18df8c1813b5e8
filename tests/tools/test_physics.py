"""Gauge invariance and Fermi statistics, with a real UFO's rules in our graphs."""

import shutil
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from amplitudes import METRIC, Amplitude

STANDARD_MODEL = find_spec("ufo_sm").submodule_search_locations[0]

# The two pairings have the same coupling, as FeynRules writes a squared current.
CONTACT = {
    "lorentz.py": """
LR1 = Lorentz(name='LR1', spins=[2,2,2,2], structure='Gamma(-1,2,-2)*ProjM(-2,1)*Gamma(-1,4,3)')
LR2 = Lorentz(name='LR2', spins=[2,2,2,2], structure='Gamma(-1,4,-2)*ProjM(-2,3)*Gamma(-1,2,1)')
LR3 = Lorentz(name='LR3', spins=[2,2,2,2], structure='Gamma(-1,2,-2)*ProjM(-2,3)*Gamma(-1,4,1)')
LR4 = Lorentz(name='LR4', spins=[2,2,2,2], structure='Gamma(-1,4,-2)*ProjM(-2,1)*Gamma(-1,2,3)')
""",
    "couplings.py": """
GC_4F = Coupling(name='GC_4F', value='complex(0,1)/vev**2', order={'QED':2})
""",
    "vertices.py": """
V_4F = Vertex(name='V_4F', particles=[P.e__plus__, P.e__minus__, P.e__plus__, P.e__minus__],
    color=['1'], lorentz=[L.LR1, L.LR2, L.LR3, L.LR4],
    couplings={(0,0):C.GC_4F, (0,1):C.GC_4F, (0,2):C.GC_4F, (0,3):C.GC_4F})
""",
}


def amplitude(sh, model, process):
    sh(f'grc --model "{model}" --restrict ckm --rules --process "{process}" -o graphs.jsonl')
    return Amplitude("graphs.jsonl")


def random_waves(random):
    return list(random.normal(size=(4, 4)) + 1j * random.normal(size=(4, 4)))


def transverse(wave, momentum):
    other = np.array([1.0, 0, 0, 0])
    return wave - other * (wave @ METRIC @ momentum) / (other @ METRIC @ momentum)


# With heavy quarks, the Goldstone boson's graph needs the right chirality and CKM phase.
@pytest.mark.parametrize(
    ("process", "graphs"),
    [("u d~ -> W+ a", 3), ("t b~ -> W+ a", 4), ("u b~ -> W+ a", 4), ("d t~ -> W- a", 4)],
)
def test_ward_identity(sh, process, graphs):
    random, scattering = np.random.default_rng(1), amplitude(sh, STANDARD_MODEL, process)
    momenta, waves = scattering.kinematics(random), random_waves(random)
    waves[2:] = transverse(waves[2], momenta[2]), momenta[3]
    terms = scattering.terms(momenta, waves)
    assert len(terms) == graphs
    assert abs(terms.sum()) < 1e-7 * abs(terms).min()


def test_antisymmetry_with_a_four_fermion_operator(sh):
    shutil.copytree(STANDARD_MODEL, "contact")
    for name, addition in CONTACT.items():
        Path("contact", name).write_text(Path("contact", name).read_text() + addition)
    random, scattering = np.random.default_rng(2), amplitude(sh, "contact", "e- e- -> e- e-")
    momenta, waves = scattering.kinematics(random), random_waves(random)
    is_contact = np.array([len(graph["nodes"]) == 5 for graph in scattering.graphs])
    assert (is_contact.sum(), len(is_contact)) == (2, 6)
    terms = scattering.terms(momenta, waves)
    for order in ([1, 0, 2, 3], [0, 1, 3, 2]):
        exchanged = scattering.terms([momenta[leg] for leg in order], [waves[leg] for leg in order])
        for part in (is_contact, ~is_contact):
            assert exchanged[part].sum() / terms[part].sum() == pytest.approx(-1)


def test_a_contact_operator_has_the_sign_of_the_exchange_that_it_replaces(sh):
    """Antisymmetry leaves the operator's sign against the exchange graphs open; this fixes it."""
    shutil.copytree(STANDARD_MODEL, "contact")
    for name, addition in CONTACT.items():
        text = Path("contact", name).read_text() + addition.replace("*ProjM(", "*Identity(")
        Path("contact", name).write_text(text)
    random, scattering = np.random.default_rng(3), amplitude(sh, "contact", "e- e- -> e- e-")
    momenta, waves = scattering.kinematics(random), random_waves(random)
    terms = dict(zip(map(channel, scattering.graphs), scattering.terms(momenta, waves)))
    charge, vev = scattering.numbers["ee"], scattering.numbers["vev"]
    for leg in (2, 3):
        transfer = momenta[0] - momenta[leg]
        photon = 1j * charge**2 / (transfer @ METRIC @ transfer)
        assert terms[None, leg] / terms["a", leg] == pytest.approx(2j / vev**2 / photon)


def channel(graph):
    """The exchanged particle, and the leg that the first electron becomes."""
    inner = [line["particle"] for line in graph["lines"] if min(line["from"], line["to"]) >= 4]
    chain = next(line["nodes"] for line in graph["fermion_lines"] if line["nodes"][0] == 0)
    return next(iter(inner), None), chain[-1]
