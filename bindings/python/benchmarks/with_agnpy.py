"""The problems that agnpy solves."""

from collections.abc import Callable
from typing import Any

import numpy as np
from agnpy.absorption import Absorption
from agnpy.compton import ExternalCompton, SynchrotronSelfCompton
from agnpy.emission_regions import Blob
from agnpy.spectra import ExpCutoffPowerLaw
from agnpy.synchrotron import Synchrotron
from agnpy.targets import RingDustTorus, SphericalShellBLR, SSDisk
from astropy import constants
from astropy import units as u
from problem import (
    ALL,
    ANGLE,
    CUTOFF,
    DOPPLER,
    DUST,
    EMITTED,
    FIELD,
    FRACTION,
    GAMMA,
    HARD,
    HIGHEST,
    INDEX,
    INNER,
    LOWEST,
    LUMINOSITY,
    MASS,
    OUTER,
    RADIUS,
    REDSHIFT,
    RING,
    SHELL,
    SOFT,
    VOLUME,
    Array,
    Problem,
    hertz,
    normalisation,
    our_own_light,
    ours,
)

DENSITY = normalisation() / VOLUME


def agnpy_blob(fine: bool) -> Any:
    leptons = ExpCutoffPowerLaw(k=DENSITY, p=INDEX, gamma_c=CUTOFF, gamma_min=LOWEST, gamma_max=HIGHEST)
    return Blob(RADIUS, REDSHIFT, DOPPLER, GAMMA, FIELD, n_e=leptons, gamma_e_size=1500 if fine else 200)


def luminosity(blob: Any, flux: u.Quantity) -> Array:
    return np.asarray((4 * np.pi * blob.d_L**2 * flux).to_value(u.erg / u.s))


def agnpy_light(target: Callable[[], Any], height: u.Quantity) -> Callable[[Array, bool], Array]:
    def light(energies: Array, fine: bool) -> Array:
        blob = agnpy_blob(fine)
        scattering = ExternalCompton(blob, target(), height)
        if fine:
            scattering.set_mu(300)
            scattering.set_phi(100)
        return luminosity(blob, scattering.sed_flux(hertz(energies)))

    return light


def agnpy_own_light(energies: Array, fine: bool) -> Array:
    blob = agnpy_blob(fine)
    processes = [Synchrotron(blob, ssa=True), SynchrotronSelfCompton(blob, ssa=True)]
    return luminosity(blob, sum(process.sed_flux(hertz(energies)) for process in processes))


def agnpy_depth(target: Callable[[], Any], height: u.Quantity) -> Callable[[Array, bool], Array]:
    def depth(energies: Array, fine: bool) -> Array:
        absorption = Absorption(target(), height, mu_s=float(np.cos(ANGLE)))
        if fine:
            absorption.set_mu(300)
            absorption.set_phi(100)
            absorption.set_l(1000)
        return np.asarray(absorption.tau(hertz(energies)))

    return depth


def problems() -> list[Problem]:
    def shell() -> Any:
        return SphericalShellBLR(LUMINOSITY, FRACTION, "Lyalpha", SHELL)

    def ring() -> Any:
        return RingDustTorus(LUMINOSITY, FRACTION, DUST, RING)

    def disc() -> Any:
        return SSDisk(MASS, LUMINOSITY, 1 / 12, INNER, OUTER, R_g_units=True)

    # agnpy's disc shines equally in all directions, and so is half as bright on the axis as a Lambertian one.
    radii = {"inner": f"{INNER} GM/c^2", "outer": f"{OUTER} GM/c^2"}
    our_disc = {"disc": {"luminosity": LUMINOSITY, "limb": "optically-thin", **radii}}
    # A fraction is of the Eddington luminosity where there is no disc.
    eddington = 4 * np.pi * constants.G * MASS * constants.m_p * constants.c / constants.sigma_T
    fraction = float((FRACTION * LUMINOSITY / eddington).decompose())
    our_shell = {"blr_shell": {"radius": SHELL, "fraction": fraction, "visible": "full"}}
    photon = (2.7 * constants.k_B * DUST).to(u.eV)
    our_ring = {"hoop": {"radius": RING, "luminosity": FRACTION * LUMINOSITY, "energy": photon}}
    low, high = 0.5 * SHELL, 0.1 * RING
    return [
        Problem(
            "light from a disc", SOFT, ours(EMITTED, our_disc, SHELL), agnpy_light(disc, SHELL),
            "it gives each ring one photon energy, by a formula that ignores the cool inner edge",
        ),
        Problem(
            "light from a shell", SOFT, ours(EMITTED, our_shell, low), agnpy_light(shell, low),
            "its grids; then the head-on approximation, and a line with no width where ours has 2%",
        ),
        Problem(
            "light from a ring", SOFT, ours(EMITTED, our_ring, high), agnpy_light(ring, high),
            "its grids; then the head-on approximation",
        ),
        Problem(
            "opacity of a shell", HARD, ours("tau", our_shell, low), agnpy_depth(shell, low),
            "its grid along the path, which crosses the shell; the width of the line, at the threshold",
        ),
        Problem(
            "opacity of a ring", HARD, ours("tau", our_ring, high), agnpy_depth(ring, high),
            "its grid along the path",
        ),
        Problem(
            "own light", ALL, our_own_light({}), agnpy_own_light,
            "its grids; a fitted synchrotron kernel, and the head-on approximation",
        ),
    ]  # fmt: skip
