"""The problems that naima solves. It knows no bulk motion, so the blob is at rest."""

from typing import Any

import naima
import numpy as np
from astropy import constants
from astropy import units as u
from problem import (
    ALL,
    CUTOFF,
    EMITTED,
    FIELD,
    HIGHEST,
    INDEX,
    LOWEST,
    RADIUS,
    REST_ENERGY,
    SHELL,
    SOFT,
    VOLUME,
    Array,
    Problem,
    normalisation,
    our_own_light,
    ours,
)

AMPLITUDE = normalisation() / REST_ENERGY.to(u.eV)
BATH = 3e4 * u.K


def process(kind: Any, fine: bool, **more: Any) -> Any:
    leptons = naima.models.ExponentialCutoffPowerLaw(AMPLITUDE, REST_ENERGY, INDEX, CUTOFF * REST_ENERGY)
    return kind(
        leptons, Eemin=LOWEST * REST_ENERGY, Eemax=HIGHEST * REST_ENERGY, nEed=1000 if fine else 100, **more
    )


def luminosity(light: Any, energies: Array) -> Array:
    return np.asarray(light.sed(energies * u.eV, distance=0).to_value(u.erg / u.s))


def bath_light(energies: Array, fine: bool) -> Array:
    scattering = process(naima.models.InverseCompton, fine, seed_photon_fields=[["blackbody", BATH, 0]])
    return luminosity(scattering, energies)


def own_light(energies: Array, fine: bool) -> Array:
    synchrotron, seeds = (
        process(naima.models.Synchrotron, fine, B=FIELD),
        np.geomspace(1e-7, 1e5, 400 if fine else 100) * u.eV,
    )
    # The mean density of the photons in a thin sphere.
    density = synchrotron.flux(seeds, distance=0) * 0.75 * RADIUS / (constants.c * VOLUME)
    scattering = process(naima.models.InverseCompton, fine, seed_photon_fields=[["own", seeds, density]])
    return luminosity(synchrotron, energies) + luminosity(scattering, energies)


def problems() -> list[Problem]:
    return [
        Problem(
            "light from a bath", SOFT, ours(EMITTED, {"background": {"temperature": BATH}}, SHELL, 1), bath_light,
            "it uses a fitted formula for a blackbody, which holds for fast leptons",
        ),
        Problem("own light", ALL, our_own_light({}, 1), own_light, "its grids; it has no self-absorption"),
    ]  # fmt: skip
