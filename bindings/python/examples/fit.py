"""Fits a blob to a blazar's spectrum with SciPy, and plots the data, each component and the residuals.

    python fit.py Mrk421.ecsv examples/bl_lac.toml --set observer.ebl=tau.dat --plot fit.png

The spectrum is a table of flux points in gammapy's form. The model file gives the redshift, and the values to start from.
"""

import argparse
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
from astropy import units as u
from astropy.table import Table
from numpy.typing import NDArray
from scipy.optimize import least_squares

from compton_rocket import ComptonRocketError, Model, ModelWarning

Array = NDArray[np.float64]

FLUX = u.Unit("erg cm-2 s-1")
# Unless you name others, those of these keys that the model sets are free.
USUAL_KEYS = [
    *("plasma.index", "plasma.index_above", "plasma.gamma_break", "plasma.curvature"),
    *("blob.density", "blob.leptons", "blob.energy", "blob.field", "blob.radius", "blob.doppler"),
]
# Lower frequencies come from a larger region than one blob.
LOWEST = 1e11 * u.Hz
# The customary systematic errors, below each energy in eV: to the ultraviolet, in X-rays and at GeV, and from Cherenkov telescopes.
SYSTEMATIC = {1e2: 0.05, 5e10: 0.1, np.inf: 0.3}
# The step of the differences in the logarithm of a parameter. It must be well above the tolerance of the spectrum.
STEP = 1e-3
# The residual of every point, where the model refuses its parameters. The minimiser then takes a shorter step.
REFUSED = 1e6


@dataclass(frozen=True)
class Points:
    """Observed energies in eV, and nu F_nu with its whole error in erg/(s cm2)."""

    energies: Array
    fluxes: Array
    errors: Array


def read_points(path: str, lowest: u.Quantity = LOWEST) -> Points:
    """The detections above the `lowest` frequency in a table of `e2dnde` or `dnde`, by ascending energy."""
    table = Table.read(path)
    name = "e2dnde" if "e2dnde" in table.colnames else "dnde"
    if "e_ref" not in table.colnames or name not in table.colnames:
        raise SystemExit(f"{path} needs the columns e_ref, and e2dnde or dnde with its errors")
    if "is_ul" in table.colnames:
        table = table[~np.asarray(table["is_ul"], bool)]
    table.sort("e_ref")
    energies = table["e_ref"].quantity.to(u.eV, u.spectral())

    def column(suffix: str) -> Array:
        return (table[name + suffix].quantity * energies ** (2 if name == "dnde" else 0)).to_value(FLUX)

    fluxes = column("")
    statistical = (
        column("_err") if f"{name}_err" in table.colnames else (column("_errn") + column("_errp")) / 2
    )
    systematic = np.array(list(SYSTEMATIC.values()))[np.searchsorted(list(SYSTEMATIC), energies.value)]
    errors = np.hypot(statistical, systematic * fluxes)
    kept = (energies > lowest.to(u.eV, u.spectral())) & np.isfinite(errors) & (fluxes > 0)
    return Points(energies.value[kept], fluxes[kept], errors[kept])


def residuals(model: Model, points: Points) -> Array:
    return (points.fluxes - model.spectrum(points.energies).nu_f_nu_total) / points.errors


def moved(model: Model, keys: Sequence[str], logarithms: Array) -> Model:
    """The `model` with each of its `keys` multiplied by exp(logarithm). A bare number keeps the unit that its key has."""
    start = np.array([float(model.settings[key].split()[0]) for key in keys])
    return model.replace(dict(zip(keys, start * np.exp(logarithms), strict=True)))


def objective(logarithms: Array, model: Model, keys: Sequence[str], points: Points, _step: float) -> Array:
    """The residuals of a trial, which needs no warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        try:
            return residuals(moved(model, keys, logarithms), points)
        except ComptonRocketError:
            return np.full(len(points.energies), REFUSED)


def jacobian(logarithms: Array, model: Model, keys: Sequence[str], points: Points, step: float) -> Array:
    trials = [logarithms, *(logarithms + step * np.eye(len(keys)))]
    here, *others = (objective(trial, model, keys, points, step) for trial in trials)
    return np.transpose(np.array(others) - here) / step


def fit(model: Model, keys: Sequence[str], points: Points, step: float = STEP) -> Model:
    """The `model` with the best values of these `keys`. Each is varied in its logarithm, and so keeps its sign."""
    best = least_squares(
        objective, np.zeros(len(keys)), jacobian, ftol=1e-4, args=(model, keys, points, step)
    )
    return moved(model, keys, best.x)


def report(model: Model, keys: Sequence[str], points: Points, seconds: float, step: float = STEP) -> None:
    """The best values, with the formal errors that the curvature of chi2 gives them."""
    chi_squared = np.sum(residuals(model, points) ** 2)
    print(
        f"chi2 = {chi_squared:.1f} for {len(points.energies)} points and {len(keys)} parameters, in {seconds:.1f} s"
    )
    slopes = jacobian(np.zeros(len(keys)), model, keys, points, step)
    # A key that changes nothing gets a huge error, and leaves the others as they are.
    covariance = np.linalg.inv(slopes.T @ slopes + 1e-8 * np.eye(len(keys)))
    for key, error in zip(keys, np.sqrt(np.diag(covariance)), strict=True):
        value, _, unit = model.settings[key].partition(" ")
        print(f"{key:24} {float(value):10.4g} {unit:8} +- {error:.1%}")


def plot(model: Model, points: Points, path: str) -> None:
    """The data, all the flux, each component before absorption on the way, and the residuals."""
    energies = np.geomspace(points.energies[0] / 10, points.energies[-1] * 2, 200)
    spectrum = model.spectrum(energies)
    brightest = np.argmax(spectrum.nu_f_nu)
    per_luminosity = spectrum.nu_f_nu[brightest] / spectrum.nu_l_nu[brightest]
    per_luminosity *= np.exp(spectrum["tau_ebl"][brightest]) if "tau_ebl" in spectrum else 1
    faintest = 0.05 * points.fluxes.min()

    figure, (top, bottom) = plt.subplots(
        2, sharex=True, height_ratios=[3, 1], figsize=(9, 5.5), layout="constrained"
    )
    top.errorbar(points.energies, points.fluxes, points.errors, fmt=".", color="0.4", label="data")
    top.plot(energies, spectrum.nu_f_nu_total, color="k", label="all the flux")
    for name, light in spectrum.items():
        kind, _, part = name.partition("_")
        if kind in ("emitted", "direct") and per_luminosity * light.max() > faintest:
            own = {"synchrotron": "synchrotron", "self_compton": "self-Compton"}
            label = f"{part} itself" if kind == "direct" else own.get(part, f"scattered from {part}")
            top.plot(energies, per_luminosity * light, ":" if kind == "direct" else "--", label=label)
    top.set(xscale="log", yscale="log", ylim=(faintest, 4 * points.fluxes.max()))
    top.set(ylabel=r"$\nu F_\nu$ (erg s$^{-1}$ cm$^{-2}$)")
    figure.legend(loc="outside right upper", frameon=False)
    bottom.axhline(0, color="k", linewidth=0.8)
    bottom.errorbar(points.energies, residuals(model, points), 1, fmt=".", color="0.4")
    bottom.set(xlabel="observed photon energy (eV)", ylabel="residual / error")
    figure.savefig(path)


def command_line(description: str, usual_keys: Sequence[str]) -> tuple[argparse.Namespace, Model, list[str]]:
    """The arguments, the model that they give, and its free keys."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("points", help="a table of flux points, such as an ECSV file")
    parser.add_argument("model", help="a model file")
    parser.add_argument("--free", nargs="+", metavar="KEY", help="the keys to fit")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change a key first")
    parser.add_argument("--plot", default="fit.png", help="where the plot goes")
    arguments = parser.parse_args()
    try:
        model = Model.from_file(arguments.model).replace(dict(one.split("=", 1) for one in arguments.set))
        # A fault of the first model shows here.
        model.spectrum(read_points(arguments.points).energies).nu_f_nu_total.sum()
    except (ComptonRocketError, AttributeError, OSError) as error:
        raise SystemExit(f"error: {error}") from None
    keys = arguments.free or [key for key in usual_keys if key in model.settings]
    if missing := [key for key in keys if key not in model.settings]:
        parser.error(f"the model does not set {', '.join(missing)}; give a value to start from with --set")
    return arguments, model, keys


def main() -> None:
    arguments, model, keys = command_line(__doc__, USUAL_KEYS)
    points, started = read_points(arguments.points), time.perf_counter()
    best = fit(model, keys, points)
    report(best, keys, points, time.perf_counter() - started)
    print(f"\n{best.properties()}")
    plot(best, points, arguments.plot)


if __name__ == "__main__":
    main()
