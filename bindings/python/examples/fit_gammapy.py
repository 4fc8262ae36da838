"""The fit of fit.py, through gammapy and Minuit. The best model is written as gammapy's YAML, beside the plot.

python fit_gammapy.py Mrk421.ecsv examples/bl_lac.toml --set observer.ebl=tau.dat --plot fit.png
"""

import time
from pathlib import Path

import numpy as np
from astropy import units as u
from astropy.table import Table
from fit import FLUX, USUAL_KEYS, Points, command_line, plot, read_points, report
from gammapy.datasets import FluxPointsDataset
from gammapy.estimators import FluxPoints
from gammapy.modeling import Fit
from gammapy.modeling.models import Models, SkyModel

from compton_rocket.gammapy import ComptonRocketSpectralModel

# Minuit needs limits within which the model accepts every value: each parameter stays within this factor of its start.
FACTORS = {"index": 2.0, "index_above": 2.0, "curvature": 4.0, "doppler": 1.55}
USUAL_FACTOR = 100.0


def flux_points(points: Points) -> FluxPoints:
    """All the instruments in one dataset, so that each trial is one spectrum. Its energies must differ, if only just."""
    energies = points.energies * (1 + 1e-7 * np.arange(len(points.energies))) * u.eV
    columns = {"e_ref": energies, "e2dnde": points.fluxes * FLUX, "e2dnde_err": points.errors * FLUX}
    return FluxPoints.from_table(Table(columns), sed_type="e2dnde")


def main() -> None:
    arguments, model, keys = command_line(__doc__, USUAL_KEYS)
    points, started = read_points(arguments.points), time.perf_counter()

    spectral = ComptonRocketSpectralModel(model, keys)
    for key, parameter in zip(keys, spectral.parameters, strict=True):
        factor = FACTORS.get(key.partition(".")[2], USUAL_FACTOR)
        parameter.min, parameter.max = sorted([parameter.value / factor, parameter.value * factor])
    blazar = SkyModel(spectral_model=spectral, name="blazar")
    result = Fit().run([FluxPointsDataset(blazar, flux_points(points))])

    print(result)
    report(spectral.model, keys, points, time.perf_counter() - started)
    Models([blazar]).write(Path(arguments.plot).with_suffix(".yaml"), overwrite=True)
    plot(spectral.model, points, arguments.plot)


if __name__ == "__main__":
    main()
