"""Times this package beside agnpy and naima, on the same problems, and shows how far the answers differ.

    pip install ./bindings/python agnpy naima
    python bindings/python/benchmarks/peers.py          # five minutes
    python bindings/python/benchmarks/peers.py ring     # only the problems with that word

Every code starts from its parameters each time, on one core, and gives 100 energies. The peers are timed
on their default grids. They are then run on finer ones, to tell the error of a grid from that of an
approximation. Our time always includes the opacity and the sources' own light.
"""

import os
import statistics
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import naima
import numpy as np
from agnpy.absorption import Absorption
from agnpy.compton import ExternalCompton
from agnpy.emission_regions import Blob
from agnpy.spectra import ExpCutoffPowerLaw
from agnpy.targets import RingDustTorus, SphericalShellBLR, SSDisk
from astropy import constants
from astropy import units as u
from numpy.typing import NDArray

from compton_rocket import Model

Array = NDArray[np.float64]

TURNS = 3
# Answers are compared where ours is above this share of its peak.
BRIGHT = 1e-2
# The finer grids take so much memory that only every so many energies are run on them, one at a time.
STRIDE = 9

MASS, LUMINOSITY, FRACTION = 1e9 * u.Msun, 2e46 * u.erg / u.s, 0.1
SHELL, RING, DUST = 1e17 * u.cm, 1e19 * u.cm, 1000 * u.K
INNER, OUTER = 6, 200
GAMMA, ANGLE = 10.0, 4 * u.deg
INDEX, LOWEST, CUTOFF, HIGHEST, LEPTONS = 2.2, 20.0, 1e4, 3e5, 1e50
# agnpy gives a flux, and so needs a redshift. This one is too small to move a spectrum.
REDSHIFT = 1e-6
REST_ENERGY = constants.m_e * constants.c**2


@dataclass(frozen=True)
class Problem:
    name: str
    peer: str
    # In eV.
    energies: Array
    ours: Callable[[Array], Array]
    # The flag asks for finer grids.
    theirs: Callable[[Array, bool], Array]
    why: str


def ours(
    column: str, sources: Mapping[str, Any], height: u.Quantity, gamma: float = GAMMA
) -> Callable[[Array], Array]:
    plasma = {"index": INDEX, "gamma_min": LOWEST, "gamma_cutoff": CUTOFF, "gamma_max": HIGHEST}
    tables = {
        "black_hole": {"mass": MASS},
        "plasma": {"kind": "cutoff-power-law", **plasma},
        "blob": {"height": height, "gamma": gamma, "leptons": LEPTONS},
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


def agnpy_light(target: Callable[[], Any], height: u.Quantity) -> Callable[[Array, bool], Array]:
    radius = 1e16 * u.cm
    density = normalisation() / (4 / 3 * np.pi * radius**3)
    doppler = float(1 / (GAMMA - np.sqrt(GAMMA**2 - 1) * np.cos(ANGLE)))

    def light(energies: Array, fine: bool) -> Array:
        leptons = ExpCutoffPowerLaw(k=density, p=INDEX, gamma_c=CUTOFF, gamma_min=LOWEST, gamma_max=HIGHEST)
        blob = Blob(radius, REDSHIFT, doppler, GAMMA, n_e=leptons, gamma_e_size=1500 if fine else 200)
        scattering = ExternalCompton(blob, target(), height)
        if fine:
            scattering.set_mu(300)
            scattering.set_phi(100)
        flux = scattering.sed_flux(hertz(energies))
        return np.asarray((4 * np.pi * blob.d_L**2 * flux).to_value(u.erg / u.s))

    return light


def agnpy_depth(target: Callable[[], Any], height: u.Quantity) -> Callable[[Array, bool], Array]:
    def depth(energies: Array, fine: bool) -> Array:
        absorption = Absorption(target(), height, mu_s=float(np.cos(ANGLE)))
        if fine:
            absorption.set_mu(300)
            absorption.set_phi(100)
            absorption.set_l(1000)
        return np.asarray(absorption.tau(hertz(energies)))

    return depth


def naima_light(temperature: u.Quantity) -> Callable[[Array, bool], Array]:
    amplitude = normalisation() / REST_ENERGY.to(u.eV)

    def light(energies: Array, fine: bool) -> Array:
        leptons = naima.models.ExponentialCutoffPowerLaw(amplitude, REST_ENERGY, INDEX, CUTOFF * REST_ENERGY)
        scattering = naima.models.InverseCompton(
            leptons,
            seed_photon_fields=[["blackbody", temperature, 0]],
            Eemin=LOWEST * REST_ENERGY,
            Eemax=HIGHEST * REST_ENERGY,
            nEed=1000 if fine else 100,
        )
        return np.asarray(scattering.sed(energies * u.eV, distance=0).to_value(u.erg / u.s))

    return light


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
    bath, emitted, low, high = 3e4 * u.K, "nu_l_nu_emitted", 0.5 * SHELL, 0.1 * RING
    soft, hard = np.geomspace(1e4, 1e12, 100), np.geomspace(1e10, 1e14, 100)
    return [
        Problem(
            "light from a disc", "agnpy", soft, ours(emitted, our_disc, SHELL), agnpy_light(disc, SHELL),
            "it gives each ring one photon energy, by a formula that ignores the cool inner edge",
        ),
        Problem(
            "light from a shell", "agnpy", soft, ours(emitted, our_shell, low), agnpy_light(shell, low),
            "its grids; then the head-on approximation, and a line with no width where ours has 2%",
        ),
        Problem(
            "light from a ring", "agnpy", soft, ours(emitted, our_ring, high), agnpy_light(ring, high),
            "its grids; then the head-on approximation",
        ),
        Problem(
            "opacity of a shell", "agnpy", hard, ours("tau", our_shell, low), agnpy_depth(shell, low),
            "its grid along the path, which crosses the shell; the width of the line, at the threshold",
        ),
        Problem(
            "opacity of a ring", "agnpy", hard, ours("tau", our_ring, high), agnpy_depth(ring, high),
            "its grid along the path",
        ),
        Problem(
            "light from a bath", "naima", soft, ours(emitted, {"background": {"temperature": bath}}, SHELL, 1),
            naima_light(bath), "it uses a fitted formula for a blackbody, which holds for fast leptons",
        ),
    ]  # fmt: skip


def seconds(work: Callable[[], Array]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def difference(theirs: Array, ours: Array, peak: float) -> str:
    """The median and the largest, in percent."""
    bright = ours > BRIGHT * peak
    apart = 100 * np.abs(theirs[bright] / ours[bright] - 1)
    return f"{np.median(apart):.2g}%, {np.max(apart):.2g}%"


def report(problem: Problem) -> None:
    energies = problem.energies
    mine, usual = problem.ours(energies), problem.theirs(energies, False)
    turns = [
        (seconds(lambda: problem.ours(energies)), seconds(lambda: problem.theirs(energies, False)))
        for _ in range(TURNS)
    ]
    our_time, their_time = (1e3 * statistics.median(times) for times in zip(*turns, strict=True))
    fine = np.concatenate([problem.theirs(np.array([energy]), True) for energy in energies[::STRIDE]])
    peak = float(mine.max())
    print(
        f"{problem.name:19} {problem.peer} {their_time:8.1f} {our_time:7.1f} {their_time / our_time:8.3g}"
        f"   {difference(usual, mine, peak):17} {difference(fine, mine[::STRIDE], peak):17} {problem.why}",
        flush=True,
    )


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    # agnpy computes values beyond its thresholds before it masks them.
    warnings.simplefilter("ignore", RuntimeWarning)
    print(", ".join(f"{name} {version(name)}" for name in ("compton-rocket", "agnpy", "naima")))
    print("Times are in ms. Differences from our answer are the median and the largest.")
    print(f"{'':25}   theirs    ours    ratio   {'default grids':17} {'finer grids':17} why")
    for problem in problems():
        if all(word in problem.name for word in sys.argv[1:]):
            report(problem)


if __name__ == "__main__":
    main()
