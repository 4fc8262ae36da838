"""The blob that every code is given, and our own answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from astropy import constants
from astropy import units as u
from numpy.typing import NDArray

from compton_rocket import Model

Array = NDArray[np.float64]

MASS, LUMINOSITY, FRACTION = 1e9 * u.Msun, 2e46 * u.erg / u.s, 0.1
SHELL, RING, DUST = 1e17 * u.cm, 1e19 * u.cm, 1000 * u.K
INNER, OUTER = 6, 200
GAMMA, ANGLE = 10.0, 4 * u.deg
INDEX, LOWEST, CUTOFF, HIGHEST, LEPTONS = 2.2, 20.0, 1e4, 3e5, 1e50
# agnpy and JetSeT give a flux, and so need a redshift. This one is too small to move a spectrum.
REDSHIFT = 1e-6
# The blob is compact enough for its self-Compton light to count in the comparison.
RADIUS, FIELD = 2e15 * u.cm, 1 * u.G
VOLUME = 4 / 3 * np.pi * RADIUS**3
DOPPLER = float(1 / (GAMMA - np.sqrt(GAMMA**2 - 1) * np.cos(ANGLE)))
# In eV: for scattered light, for opacities, and for a blob's own light.
SOFT, HARD, ALL = np.geomspace(1e4, 1e12, 100), np.geomspace(1e10, 1e14, 100), np.geomspace(1e-5, 1e13, 100)
EMITTED = "nu_l_nu_emitted"
REST_ENERGY = constants.m_e * constants.c**2


@dataclass(frozen=True)
class Problem:
    name: str
    # In eV.
    energies: Array
    ours: Callable[[Array], Array]
    # The flag asks for finer grids.
    theirs: Callable[[Array, bool], Array]
    why: str


def ours(
    column: str, sources: Mapping[str, Any], height: u.Quantity, gamma: float = GAMMA, **blob: Any
) -> Callable[[Array], Array]:
    plasma = {"index": INDEX, "gamma_min": LOWEST, "gamma_cutoff": CUTOFF, "gamma_max": HIGHEST}
    tables = {
        "black_hole": {"mass": MASS},
        "plasma": {"kind": "cutoff-power-law", **plasma},
        "blob": {"height": height, "gamma": gamma, "leptons": LEPTONS, **blob},
        "observer": {"angle": ANGLE},
        **sources,
    }
    return lambda energies: Model(tables).spectrum(energies)[column]


def normalisation() -> float:
    """The factor that makes gamma^-s exp(-gamma/cutoff) sum to the number of leptons."""
    edges = np.geomspace(LOWEST, HIGHEST, 4001)
    gammas = np.sqrt(edges[1:] * edges[:-1])
    return float(LEPTONS / np.sum(gammas**-INDEX * np.exp(-gammas / CUTOFF) * np.diff(edges)))


def hertz(energies: Array) -> u.Quantity:
    return (energies * u.eV).to(u.Hz, u.spectral())


def our_own_light(sources: Mapping[str, Any], gamma: float = GAMMA) -> Callable[[Array], Array]:
    """All the light of the blob with its radius and its field."""
    return ours(EMITTED, sources, 0.5 * SHELL, gamma, radius=RADIUS, field=FIELD)
