"""Results come back from other processes."""

import multiprocessing
import pickle

import numpy as np
import pytest
from conftest import ROOT

from compton_rocket import ComptonRocketError, Model, ModelWarning

HEIGHTS = np.geomspace(4e15, 2e19, 5)
BLOB = {"blob": {"height": "1e3 Rs", "gamma": 5, "leptons": 1e50}, "observer.angle": "5 deg"}


def results():
    quasar = Model.from_file(ROOT / "examples/quasar.toml")
    light = Model({"black_hole.mass": "10 Msun", "disc": {"eddington": 1, "outer": "3e3 Rs"}})
    hot = quasar.replace({"plasma": {"kind": "thermal", "theta": 10}, "heating.power": "1e-4 erg/s"})
    own = {"disc.temperature": lambda r: 1e5 * (r / 1e15) ** -0.75, "plasma.density": lambda gamma: gamma**-2}
    cells = light.cells([0, 3e7], 1e8, max_gamma=3, tolerance=1e-2)
    return {
        "flights": [model.fly() for model in (quasar, hot, quasar.replace(own))],
        "spectrum": quasar.replace(BLOB).spectrum([1e3, 1e6]),
        "sweep": quasar.sweep({"plasma.index": [1.5, 2]}),
        "cells": cells,
        "step": cells.step([0, 0, 1], 0.1, 1e-4),
    }


def test_every_result_comes_back_from_a_pool():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        theirs, ours = pickle.loads(pickle.dumps(pool.apply(results))), results()
    for their, our in zip(theirs["flights"], ours["flights"], strict=True):
        assert (repr(their), their.final_theta) == (repr(our), our.final_theta)
        assert their.gamma_at(HEIGHTS).tolist() == our.gamma_at(HEIGHTS).tolist()
        assert their.equilibrium_gamma_at(HEIGHTS).tolist() == our.equilibrium_gamma_at(HEIGHTS).tolist()
    assert theirs["spectrum"].nu_l_nu.tolist() == ours["spectrum"].nu_l_nu.tolist()
    assert theirs["sweep"].final_gamma.tolist() == ours["sweep"].final_gamma.tolist()
    assert theirs["step"].u.tolist() == ours["step"].u.tolist()
    assert theirs["cells"].step([0, 0, 1], 0.1, 1e-4).u.tolist() == ours["step"].u.tolist()


def test_results_that_were_pickled_in_the_first_version_open():
    """The file must never be made again."""
    stored, new = pickle.loads((ROOT / "bindings/python/tests/results_v1.pickle").read_bytes()), results()
    for old, flight in zip(stored["flights"], new["flights"][:2], strict=True):
        assert old.final_gamma == pytest.approx(flight.final_gamma, rel=2e-6)
        assert old.gamma_at(HEIGHTS) == pytest.approx(flight.gamma_at(HEIGHTS), rel=2e-6)
    assert stored["spectrum"].nu_l_nu == pytest.approx(new["spectrum"].nu_l_nu, rel=2e-4)
    assert stored["spectrum"].units["nu_l_nu"] == "erg/s" and "bulk Lorentz" in str(stored["properties"])
    assert stored["properties"].gamma == pytest.approx(5)
    assert stored["sweep"].final_gamma.tolist() == pytest.approx(new["sweep"].final_gamma.tolist(), rel=2e-6)
    for u in (stored["step"].u, stored["cells"].step([0, 0, 1], 0.1, 1e-4).u):
        assert u == pytest.approx(new["step"].u, abs=0.02)
    # A lamp of 1e38 erg/s pushes a cold lepton at 1e8 cm with its flux times sigma_T/c.
    force = stored["table"].four_force([[0, 0, 1e8]], [[0, 0, 0]], [1e-6])[0, 3]
    assert force == pytest.approx(1e22 / (4 * np.pi) * 6.6525e-25 / 2.9979e10, rel=2e-3)


def test_a_pickled_flight_keeps_its_ending_and_notices_a_changed_file(quasar, tmp_path):
    path = tmp_path / "pairs.txt"
    path.write_text("1 1\n1e5 1e-10")
    flight = quasar.replace({"plasma.file": path}).fly()
    stored = pickle.dumps(flight)
    path.write_text("1 1\n1e5 1e-15")
    with pytest.raises(ComptonRocketError, match="has changed"):
        pickle.loads(stored).gamma_at(HEIGHTS)
    path.unlink()
    assert pickle.loads(stored).final_gamma == flight.final_gamma


def test_a_spectrum_of_zeros_is_doubted(quasar):
    with pytest.warns(ModelWarning, match="no light is scattered"):
        quasar.replace(BLOB).spectrum(1e20)


def test_a_function_or_arrays_replace_the_kind_that_a_model_had(quasar):
    def temperature(r):
        return 1e5 * (r / 1e15) ** -0.75

    tables = {"black_hole.mass": "1e9 Msun", "flight": {"start": "10 Rs", "gamma": 2, "end": "1e5 Rs"}}
    tables["disc"] = {"temperature": temperature, "inner": "3 Rs", "outer": "3e3 Rs"}
    expected = Model({**tables, "plasma": {"index": 2, "gamma_max": 1e6}}).fly().final_gamma
    named = quasar.replace({"disc.kind": "standard", "plasma.kind": "power-law", "flight": tables["flight"]})
    for plasma in [{"density": lambda gamma: gamma**-2}, {"file": ([1, 1e6], [1, 1e-12])}]:
        changed = named.replace({"disc.temperature": temperature, "plasma": plasma})
        assert changed.fly().final_gamma == pytest.approx(expected, rel=1e-6)
        # The functions are renewed for a new hole.
        again = changed.replace({"black_hole.mass": "1e9 Msun", "plasma.protons_per_lepton": 0})
        assert again.fly().final_gamma == pytest.approx(expected, rel=1e-6)
