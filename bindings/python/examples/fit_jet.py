"""Fits a whole steady jet, whose speed is no parameter: it is what the light of the disc gives the plasma.

    python fit_jet.py PKS1510-089.ecsv examples/quasar_jet.toml --set observer.ebl=tau.dat --plot jet.png

Each trial is a new flight, and a sum over its heights, so this takes a minute or two.
"""

import time

from astropy import units as u
from fit import command_line, fit, plot, read_points, report

# The radius and the launch are not among them, since a fit would make the jet wider than it is high.
USUAL_KEYS = [
    *("plasma.index", "plasma.index_above", "plasma.gamma_break", "plasma.curvature"),
    *("jet.leptons_per_second", "jet.field", "observer.angle"),
]
# A jet has the large regions that one blob lacks, so the radio points count too.
LOWEST = 0 * u.Hz
# The model file's tolerance is loose, so the differences need a longer step.
STEP = 1e-2


def main() -> None:
    arguments, model, keys = command_line(__doc__, USUAL_KEYS)
    points, started = read_points(arguments.points, LOWEST), time.perf_counter()
    best = fit(model, keys, points, STEP)
    report(best, keys, points, time.perf_counter() - started, STEP)

    # The height below which half of the light at the highest peak of the data is made.
    height = best.spectrum([points.energies[points.fluxes.argmax()]]).z50_rs[0]
    print(
        f"\nThe jet ends at gamma = {best.fly().final_gamma:.2f}. At {height:.3g} Rs, where it is brightest:\n"
    )
    print(best.properties(f"{height} Rs"))
    plot(best, points, arguments.plot)


if __name__ == "__main__":
    main()
