"""Recovers a blazar's parameters with emcee, from a noisy spectrum and the apparent speed of its jet.

python fit.py [OUT.png] [STEPS]
"""

import sys
from multiprocessing import Pool

import emcee
import matplotlib.pyplot as plt
import numpy as np
from astropy import units as u

from compton_rocket import Model

BLAZAR = Model(
    {
        "black_hole": {"mass": 1e9 * u.Msun},
        "disc": {"eddington": 1.0, "outer": "3e3 Rs"},
        "plasma": {"index": 2.2, "gamma_max": 1e5},
        # The blob has the speed that the disc's light has given it by this height.
        "blob": {"height": "1e3 Rs", "leptons": 1e54},
        "observer": {"angle": 4 * u.deg, "redshift": 0.158, "distance": 750 * u.Mpc, "tolerance": 1e-3},
    }
)
NAMES = ["index", "log gamma_max", "angle (deg)", "log leptons"]
TRUTH = np.array([2.2, 5.0, 4.0, 54.0])
# Two angles give each apparent speed. The prior keeps the smaller, within the jet's beaming cone.
LOWEST, HIGHEST = np.array([1.5, 4.0, 0.5, 52.0]), np.array([3.0, 6.0, 6.0, 56.0])
ENERGIES = np.geomspace(3e3, 8e10, 16) * u.eV
FLUX_ERROR, SPEED_ERROR = 0.1, 0.2
WALKERS = 16


def predict(parameters, energies=ENERGIES):
    """The flux at each energy, and the apparent speed far out."""
    index, log_gamma_max, angle, log_leptons = parameters
    model = BLAZAR.replace(
        {
            "plasma.index": index,
            "plasma.gamma_max": 10**log_gamma_max,
            "observer.angle": angle,
            "blob.leptons": 10**log_leptons,
        }
    )
    return model.spectrum(energies).nu_f_nu, model.fly().apparent_speed(angle)


def log_probability(parameters, fluxes, errors, speed):
    if np.any(parameters < LOWEST) or np.any(parameters > HIGHEST):
        return -np.inf
    flux, apparent = predict(parameters)
    return -0.5 * (np.sum(((flux - fluxes) / errors) ** 2) + ((apparent - speed) / SPEED_ERROR) ** 2)


def plot(path, samples, fluxes, errors):
    figure, axes = plt.subplot_mosaic([["spectrum"] * 4, NAMES], figsize=(10, 7), height_ratios=[2, 1])
    fine = np.geomspace(1e3, 1.5e11, 80)
    for count, parameters in enumerate(samples[:: len(samples) // 30]):
        label = None if count else "posterior samples"
        axes["spectrum"].plot(fine, predict(parameters, fine)[0], color="C0", alpha=0.2, label=label)
    axes["spectrum"].errorbar(ENERGIES.value, fluxes, errors, fmt="o", color="k", label="noisy data")
    axes["spectrum"].set(xscale="log", yscale="log", ylim=(0.3 * fluxes.min(), 3 * fluxes.max()))
    axes["spectrum"].set(xlabel="photon energy (eV)", ylabel=r"$\nu F_\nu$ (erg s$^{-1}$ cm$^{-2}$)")
    axes["spectrum"].legend()
    for name, values, truth in zip(NAMES, samples.T, TRUTH, strict=True):
        axes[name].hist(values, 30)
        axes[name].axvline(truth, color="k", label="truth")
        axes[name].set(xlabel=name, yticks=[])
    axes[NAMES[0]].legend()
    figure.tight_layout()
    figure.savefig(path)


def main(path="fit.png", steps=500):
    random = np.random.default_rng(1998)
    flux, speed = predict(TRUTH)
    errors = FLUX_ERROR * flux
    data = (flux + errors * random.normal(size=flux.size), errors, speed + SPEED_ERROR * random.normal())

    # The walkers start well away from the truth.
    start = np.array([2.0, 5.2, 3.0, 53.5]) + 0.05 * random.normal(size=(WALKERS, len(NAMES)))
    with Pool() as pool:
        sampler = emcee.EnsembleSampler(WALKERS, len(NAMES), log_probability, args=data, pool=pool)
        sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(1998).get_state()), int(steps))
    samples = sampler.get_chain(discard=int(steps) // 2, flat=True)

    for name, values, truth in zip(NAMES, samples.T, TRUTH, strict=True):
        print(f"{name:14} {np.median(values):7.3f} +- {values.std():.3f}   (truly {truth})")
    plot(path, samples, *data[:2])


if __name__ == "__main__":
    main(*sys.argv[1:])
