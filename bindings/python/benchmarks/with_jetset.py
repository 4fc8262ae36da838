"""The problems that JetSeT solves."""

from collections.abc import Callable

import numpy as np
from astropy import units as u
from jetset.jet_model import Jet
from problem import (
    ALL,
    ANGLE,
    CUTOFF,
    DUST,
    FIELD,
    FRACTION,
    GAMMA,
    HIGHEST,
    INDEX,
    LEPTONS,
    LOWEST,
    LUMINOSITY,
    RADIUS,
    REDSHIFT,
    RING,
    SHELL,
    VOLUME,
    Array,
    Problem,
    hertz,
    our_own_light,
)

DISC_TEMPERATURE = 3e4 * u.K
# The line region is a shell from SHELL to this many times that.
THICKNESS = 1.1


def jetset_light(is_lit: bool) -> Callable[[Array, bool], Array]:
    """A jet takes JetSeT long to make, so it is made once, as in a fit."""
    jet = Jet(electron_distribution="plc", beaming_expr="bulk_theta", verbose=False)
    jet.set_num_c_threads(1)
    values = {"gmin": LOWEST, "gmax": HIGHEST, "p": INDEX, "gamma_cut": CUTOFF, "N": LEPTONS / VOLUME.value}
    values |= {
        "R": RADIUS.value,
        "B": FIELD.value,
        "BulkFactor": GAMMA,
        "theta": ANGLE.value,
        "z_cosm": REDSHIFT,
    }
    if is_lit:
        jet.add_EC_component(["EC_BLR", "EC_DT"], disk_type="BB")
        jet.set_external_field_transf("disk")
        values |= {"L_Disk": LUMINOSITY.value, "T_Disk": DISC_TEMPERATURE.value, "R_H": 0.5 * SHELL.value}
        values |= {"R_BLR_in": SHELL.value, "R_BLR_out": THICKNESS * SHELL.value, "tau_BLR": FRACTION}
        values |= {"R_DT": RING.value, "T_DT": DUST.value, "tau_DT": FRACTION}
    parts = ["Sync", "SSC", *(["EC_BLR", "EC_DT"] if is_lit else [])]

    def light(energies: Array, fine: bool) -> Array:
        for name, value in values.items():
            jet.set_par(name, val=value)
        jet.nu_seed_size, jet.nu_size, jet.gamma_grid_size = (400, 2000, 1001) if fine else (100, 500, 201)
        jet.set_IC_nu_size(400 if fine else 100)
        jet.nu_grid_size = 4000 if fine else 1000
        jet.eval()
        frequencies, total = hertz(energies).value, np.zeros(len(energies))
        for part in parts:
            sed = jet.get_spectral_component_by_name(part).SED
            logarithms = np.log(sed.nu.value), np.log(sed.nuFnu.value + 1e-300)
            total += np.exp(np.interp(np.log(frequencies), *logarithms))
        return np.asarray(4 * np.pi * jet.get_DL_cm() ** 2 * total)

    return light


def problems() -> list[Problem]:
    reprocessed = {"luminosity": FRACTION * LUMINOSITY, "visible": "full"}
    sources = {
        "thick_shell": {
            "inner": SHELL,
            "outer": THICKNESS * SHELL,
            "temperature": DISC_TEMPERATURE,
            **reprocessed,
        },
        "blr_shell": {"radius": RING, "temperature": DUST, **reprocessed},
    }
    return [
        Problem("own light", ALL, our_own_light({}), jetset_light(False), "its grids; its form of the self-absorption"),
        Problem(
            "with lines and dust", ALL, our_own_light(sources), jetset_light(True),
            "those, and its own geometry of the line region and the dust",
        ),
    ]  # fmt: skip
