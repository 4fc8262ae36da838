import pickle

import numpy as np
import pytest
from astropy import units
from conftest import rows

from compton_rocket import CellStatus, ComptonRocketError, ForceTable, Host, Model, ModelWarning

C = 2.99792458e10


@pytest.fixture(scope="module")
def model():
    return Model({"black_hole": {"mass": "10 Msun"}, "disc": {"eddington": 1, "outer": "3e3 Rs"}})


@pytest.fixture(scope="module")
def table(model):
    r_s = model.schwarzschild_radius
    return model.force_table(40 * r_s, 12 * r_s, 13 * r_s, max_gamma=3, max_theta=30)


def test_the_reference_forces_and_steps(model, table):
    r_s = model.schwarzschild_radius
    forces = [row for row, _ in rows("cells.jsonl") if row["position"][2] == 12][:3]
    thetas = [row["model"]["plasma"]["theta"] for row in forces]
    found = table.four_force([0, 40, -12] * units.Unit(r_s * units.cm), [0, 0, 0], thetas, frame="blob")
    for row, (power, x, y, z) in zip(forces, found, strict=True):
        assert np.linalg.norm(np.array([y, x, -z]) - row["force"]) < 1e-3 * row["gross"]
        assert abs(power * C - row["power"]) < 1e-3 * row["gross_power"]

    steps = [row for row, _ in rows("host_steps.jsonl") if row["position"][2] == 12]
    assert len(steps) == 8
    for row in steps:
        energy, momentum, status = table.step(
            np.array([row["position"]]) * r_s, [row["energy"]], [row["momentum"]], row["dt"], eos=row["eos"]
        )
        # For pairs, E/D = (M/D) gamma/u - theta/gamma in any equation of state.
        u, theta = row["final_u"][2], row["final_theta"]
        gamma = np.hypot(1, u)
        assert energy[0] == pytest.approx(momentum[0, 2] * gamma / u - theta / gamma, rel=2e-3)
        assert status[0] == 0 and energy[0] < 0.5 * row["energy"]


def test_a_host_has_its_own_terms_and_each_cell_its_status(model, table):
    r_s, count = model.schwarzschild_radius, 1000
    more = {"protons_per_lepton": 0.01, "light_factor": np.full(count, 2.0)}
    plain = table.step([0, 0, 12 * r_s], 3.0, [0, 0, 1], r_s / C, 5 / 3, heating=0.1 * C**3 / r_s, **more)
    host = Host(5 / 3, r_s * units.cm, basis="spherical", rest_mass=False)
    energy = np.full(count, 8.0)
    energy[[300, 700]] = np.nan, 0.1
    own = table.step([12, 0, 0], energy, [4, 0, 0], 1, host, density=4, heating=0.1, **more)
    assert own.status[[0, 300, 700]].tolist() == [CellStatus.OK, CellStatus.NOT_FINITE, CellStatus.UNPHYSICAL]
    assert own.energy[700] == 0.1 and energy[0] == 8
    assert own.energy[-1] / 4 + 1 == pytest.approx(plain.energy[0], rel=1e-5)
    assert own.momentum[-1, 0] / 4 == pytest.approx(plain.momentum[0, 2], rel=1e-5)

    times = table.time_scales([12, 0, 0], energy, [4, 0, 0], host, density=4)
    assert times[0] * r_s / C == pytest.approx(table.time_scales([0, 0, 12 * r_s], 3, [0, 0, 1], 5 / 3)[0])
    assert times[300] == np.inf


def test_derivatives_bytes_and_pickles(model, table):
    place = np.array([9, 5, 12.5]) * model.schwarzschild_radius
    force, by_velocity, by_theta = table.derivatives(place, [0.1, 0, 0], 0.1)
    moved = table.four_force(place, [[0.1, 0, 0.01], [0.1, 0, 0]], [0.1, 0.101]) - force
    assert moved[0, 3] / 0.01 == pytest.approx(by_velocity[0, 3, 2], rel=0.02, abs=0)
    assert moved[1, 0] / 0.001 == pytest.approx(by_theta[0, 0], rel=0.02, abs=0)
    for copy in (pickle.loads(pickle.dumps(table)), ForceTable.from_bytes(bytearray(table.to_bytes()))):
        assert (copy.derivatives(place, [0.1, 0, 0], 0.1).four_force == force).all()
    assert 1000 < table.nbytes < 2e6 and "max_gamma=3" in repr(table)
    for call, words in [
        (lambda: ForceTable.from_bytes(table.to_bytes()[:-1]), "damaged"),
        (lambda: table.four_force([place, 0 * place], [0, 0, 0], 1), "cell 1: .*outside the table"),
        (lambda: table.four_force([place] * 2, [0, 0, 0], [1, 1, 1]), r"theta \(3,\)"),
        (lambda: table.step(place, 2, [0, 0, 0], 1, "ideal"), "adiabatic index"),
        (lambda: table.step(place, 2, [0, 0, 0], -1, 1.5), "dt = -1"),
        (lambda: table.step(place, 2, [0, 0, 0], 1, 1.5, tolerance=1), "tolerance = 1"),
    ]:
        with pytest.raises(ComptonRocketError, match=words):
            call()


def test_progress_warnings_and_cures(model):
    z, seen = 30 * model.schwarzschild_radius, []
    kerr = model.replace({"disc.kind": "novikov-thorne"})
    for make in (lambda: kerr.force_table(0, z, z), lambda: kerr.cells(0, z, max_gamma=2)):
        with pytest.raises(ComptonRocketError, match='set disc.space = "flat"'):
            make()
    flat = kerr.replace({"disc.space": "flat", "plasma.protons_per_lepton": 1})
    flat.force_table(0, z, z, tolerance=1e-2, progress=seen.append)
    assert seen[0] == 0 and seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        flat.force_table(1e3 * z, 1e-3 * z, 1e3 * z, max_theta=1e8, progress=lambda _: 1 / 0)
    for key, value in {"heating.power": "1 W", "flight.gravity": True, "plasma.index": 2}.items():
        with pytest.warns(ModelWarning, match=f"ignores .?{key.partition('.')[0]}"):
            flat.replace({key: value}).force_table(0, z, z, tolerance=1e-2)
    with pytest.warns(ModelWarning, match="ignores plasma.index"):
        flat.replace({"plasma.index": 2}).cells(0, z, max_gamma=2, tolerance=1e-2)


def test_a_region_inside_the_horizon_is_doubted():
    lamp = Model({"black_hole.mass": "10 Msun", "point_source": {"luminosity": "1 L_Edd", "energy": "1 keV"}})
    with pytest.warns(UserWarning, match="give its lengths in cm"):
        lamp.force_table(300, 800, 1500)
