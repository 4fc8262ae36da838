"""Making, changing and pickling models."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from astropy import units as u
from astropy.table import Column, Table
from conftest import ROOT

from compton_rocket import ComptonRocketError, Model, ModelWarning

QUASAR, STEEPER = 20.82416687, 11.36145469
TABLES = {
    "black_hole": {"mass": "1e9 Msun"},
    "disc": {"eddington": 1, "outer": "3e3 Rs"},
    "plasma": {"index": 2, "gamma_max": 1e5},
    "flight": {"gamma": 2, "end": "1e5 Rs"},
}
R_S = 2.953250076e14
BLOB = {"blob": {"height": "1e3 Rs", "gamma": 5, "leptons": 1e50}, "observer": {"angle": 5 * u.deg}}


def gamma(**tables):
    return Model(TABLES | tables).fly().final_gamma


def close(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=0)


def cooling(radius):
    return 1e5 * (radius / 1e15) ** -0.75


def test_a_quantity_keeps_its_unit(quasar):
    for mass in [
        1e9 * u.Msun,
        (1e9 * u.Msun).to("kg"),
        (1e9 * u.Msun).to("jupiterMass"),
        u.Dex(9 * u.dex(u.Msun)),
    ]:
        assert gamma(
            black_hole={"mass": mass},
            disc={"eddington": 100 * u.percent, "outer": (3e3 * R_S * u.cm).to("pc")},
        ) == close(STEEPER)
    flight = quasar.fly()
    heights = np.array([[10, 1e3], [1e4, 1e5]]) * quasar.schwarzschild_radius
    in_cm = flight.gamma_at(heights)
    assert in_cm[[0, 1], [0, 1]] == close([2, QUASAR])
    km = heights[0] / 1e5
    for given in [km * u.km, list(km * u.km), Column(km, unit="km"), [km[0] * u.km, heights[0, 1] * u.cm]]:
        assert flight.gamma_at(given) == close(in_cm[0], 1e-12)
    assert flight.apparent_speed(np.arcsin(1 / QUASAR) * u.rad) == close(np.sqrt(QUASAR**2 - 1))
    assert flight.equilibrium_gamma_at(heights[0, 0]) == close(flight.gamma_at(1.0001 * heights[0, 0]), 0.1)
    # A bare number is in the unit that the key was given in.
    in_pc = quasar.replace({"disc.outer": 1 * u.pc})
    assert (
        in_pc.replace({"disc.outer": 0.01}).fly().final_gamma
        == quasar.replace({"disc.outer": "0.01 pc"}).fly().final_gamma
    )


def test_a_spectrum_takes_any_photon_units_and_makes_a_table():
    model = Model(TABLES | BLOB)
    for energy in [1e3, 1 * u.keV, (1 * u.keV).to("Hz", u.spectral()), (1 * u.keV).to("AA", u.spectral())]:
        assert model.spectrum(energy).nu_l_nu == close(1.102390006e40, 1e-4)
    jet = Model(TABLES | {"jet": {"leptons_per_second": 6e43 / u.min}, "observer": BLOB["observer"]})
    spectrum = jet.spectrum([1e3, 1e15])
    assert spectrum.z50_rs.mask.tolist() == [False, True] and "tau" not in spectrum
    assert spectrum.nu_l_nu[0] == jet.replace({"jet.leptons_per_second": 1e42}).spectrum(1e3).nu_l_nu
    assert Table(dict(spectrum), units=spectrum.units)["nu_l_nu"].unit == u.erg / u.s


def test_arrays_and_functions_stand_for_files():
    radii, gammas = np.geomspace(1e15, 1e17, 5), np.array([1, 1e5])
    limits = {"inner": "1e15 cm", "outer": 1e12 * u.km}
    expected = gamma(disc={"temperature": cooling} | limits)
    for disc in [
        {"file": (radii * u.cm, cooling(radii) * u.K)},
        {"file": (radii / R_S, cooling(radii).tolist()), "radius_unit": "Rs"},
        {"file": ((radii * u.cm).to("pc"), (cooling(radii) * u.K).to("eV", u.temperature_energy()))},
        {"temperature": lambda radius: (cooling(radius) * u.K).to("keV", u.temperature_energy())} | limits,
    ]:
        assert gamma(disc=disc) == close(expected)
    for plasma in [{"file": (gammas, gammas**-2)}, {"density": lambda gamma: gamma**-2, "gamma_max": 1e5}]:
        assert gamma(plasma=plasma) == close(STEEPER)
    # One power law, as a flux per frequency and per wavelength.
    waves = np.array([1e3, 1e4]) * u.AA
    shell = {"radius": "1e4 Rs", "fraction": 0.05}
    per_hertz = shell | {"file": (waves.to("Hz", u.spectral()), [1, 1] * u.Jy)}
    per_wave = shell | {"file": (waves, [100, 1] * u.erg / u.s / u.cm**2 / u.AA)}
    assert gamma(blr_shell=[per_hertz, per_wave]) == close(gamma(blr_shell=per_hertz | {"fraction": 0.1}))


def test_the_exception_of_a_function_comes_back_as_it_was_raised():
    mine = KeyError("mine")

    def temperature(radius):
        if radius > 2e17:
            raise mine
        return cooling(radius)

    small = Model(
        TABLES | BLOB | {"disc": {"temperature": temperature, "inner": "1e15 cm", "outer": "1e17 cm"}}
    )
    wide = small.replace({"disc.outer": 1e18})
    for call in [
        wide.fly,
        wide.fly,
        lambda: wide.spectrum(1e3),
        lambda: wide.cells(1e16, 1e16, max_gamma=2),
        lambda: small.sweep({"disc.outer": [1e17, 1e18]}),
    ]:
        with pytest.raises(KeyError) as caught:
            call()
        assert caught.value is mine
    assert small.fly().final_gamma == wide.replace({"disc.outer": 1e17}).fly().final_gamma
    with pytest.raises(ComptonRocketError, match="what disc.temperature returns"):
        small.replace({"disc.temperature": lambda radius: None}).fly()


def test_a_changed_model_reuses_what_did_not_change():
    calls = []

    def temperature(radius):
        calls.append(radius)
        return cooling(radius)

    model = Model(TABLES | {"disc": {"temperature": temperature, "inner": "1e15 cm", "outer": "1e17 cm"}})
    first, count = model.fly().final_gamma, len(calls)
    assert model.replace({"plasma": {"index": 3}}).fly().final_gamma < first and len(calls) == count
    assert model.replace({"disc.outer": 1e16}).fly().final_gamma != first and len(calls) > count
    assert model.fly().final_gamma == first


def test_models_pickle(quasar, tmp_path, monkeypatch):
    (tmp_path / "pairs.txt").write_text("1 1\n1e5 1e-10\n")
    monkeypatch.chdir(tmp_path)
    models = [
        quasar,
        quasar.replace({"plasma.kind": "thermal", "plasma.theta": 3, "flight.end": None}).replace(
            {"plasma.theta": 9}
        ),
        quasar.replace({"disc.luminosity": "1e46 erg/s"}).replace({"disc.eddington": 0.5, "disc.outer": 100}),
        Model(TABLES | {"plasma": {"file": "pairs.txt"}}),
        Model(TABLES | {"plasma": {"file": ([1, 1e5], [1, 1e-10])}}),
        Model(TABLES | {"disc": {"temperature": cooling, "inner": "1e15 cm", "outer": "1e17 cm"}}).replace(
            {"disc.outer": 1e16}
        ),
        Model.from_file(ROOT / "examples/blazar.toml").replace(
            {"blr_shell.2.radius": "1 pc", "blr_shell.2.fraction": 0.1}
        ),
    ]
    monkeypatch.chdir(ROOT)
    for model in models:
        assert pickle.loads(pickle.dumps(model)).fly().final_gamma == model.fly().final_gamma


def test_a_pickle_of_the_first_release_opens():
    model = pickle.loads((ROOT / "bindings/python/tests/model_v1.pickle").read_bytes())
    assert model.fly().final_gamma == close(STEEPER)


def test_sweeps_and_inference_give_arrays(quasar):
    sweep = quasar.sweep({"plasma.index": np.array([1.5, 2]), "plasma.gamma_max": [1e5, 1e6, 0.5]})
    assert sweep.final_gamma[[0, 1], [1, 0]].tolist() == close([QUASAR, STEEPER])
    assert sweep.final_gamma.mask[:, 2].all() and sweep.outcome[0].tolist() == [
        "reached",
        "reached",
        "failed",
    ]
    assert "gamma_max" in sweep.error[1, 2] and sweep.final_theta.mask.all()
    assert quasar.sweep({"disc.outer": [3e3 * R_S] * u.cm}).final_gamma[0] == close(QUASAR)
    found = quasar.replace({"plasma.gamma_max": 1e5}).infer([STEEPER, 5], "plasma.index", (1.6, 3))
    assert found.shape == (2,) and found[0] == close(2, 1e-5)
    assert quasar.infer(QUASAR, "black_hole.mass", (1e8 * u.Msun, 1e10 * u.Msun)) == close(1e9, 1e-4)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"disc": {"eddington": 1, "outer": 3e3}}, "no unit"),
        ({"disc": {"eddington": 1, "outer": 3 * u.kg}}, "disc.outer.*not a unit here"),
        ({"disc": {"eddington": 1, "outer": 3 * u.A}}, "disc.outer cannot be in A"),
        ({"disc": {"eddington": 1 * u.m, "outer": "1 pc"}}, "disc.eddington"),
        ({"disc": {"eddington": [1, 2], "outer": "1 pc"}}, "one number"),
        ({"disc": {"eddington": float("nan"), "outer": "1 pc"}}, "disc.eddington"),
        ({"disc": {"eddington": 1, "outre": "1 pc"}}, "did you mean `disc.outer`"),
        ({"disc": {"eddington": 1, "luminosity": "1 W", "outer": "1 pc"}}, "exactly one"),
        (
            {"disc": {"eddington": 1, "temperature": cooling, "inner": "1 au", "outer": "1 pc"}},
            "eddington has no meaning",
        ),
        ({"disc": {"eddington": cooling}}, "cannot be a function"),
        ({"disc": {"file": ([1, 2], [1, 2, 3])}}, "one length"),
        ({"disc": {"file": ([1, 2] * u.pc, [1, np.nan])}}, "line 2"),
        ({"disc": {"file": ([1, 2] * u.s, [1, 2])}}, "not a unit here"),
        ({"disc": {"file": ([1, 2], [1, 2])}}, "radius_unit"),
        ({"plasma": {"kind": "cold", "index": 2}}, "no meaning"),
        ({"plasma": 2}, "must be a dict"),
        ({"plasma": {"index": 2, "gamma_max": 0.5}}, "gamma_max = 0.5"),
    ],
)
def test_a_bad_model_is_refused_by_name(tables, words):
    with pytest.raises(ComptonRocketError, match=words):
        gamma(**tables)


def test_bad_arguments_are_refused_by_name(quasar):
    flight = quasar.fly()
    for call, words in [
        (lambda: flight.gamma_at(1 * u.s), "heights must be in cm"),
        (lambda: flight.gamma_at([1e16, 1 * u.pc]), "mixes"),
        (lambda: flight.gamma_at(np.ma.masked_array([1e16], mask=[True])), "masked"),
        (lambda: flight.gamma_at(1.0), "height"),
        (lambda: flight.theta_at(1e16), "held fixed"),
        (lambda: quasar.replace(BLOB).spectrum([1, 0]), "photon energy"),
        (lambda: quasar.sweep({"plasma.gamma_max": [0.5]}), "every model failed"),
        (lambda: quasar.sweep({"disc.eddington": [1], "disc.luminosity": ["1 W"]}), "alternatives"),
        (lambda: quasar.infer(1e3, "plasma.index", (1, 3)), "no solution"),
        (lambda: quasar.cells([1, 2], [1, 2, 3], max_gamma=2), "shapes"),
        (lambda: Model.from_file("missing.toml"), "missing.toml"),
        (lambda: Model("examples/quasar.toml"), "from_file"),
    ]:
        with pytest.raises(ComptonRocketError, match=words):
            call()
    with pytest.warns(ModelWarning, match="inside the horizon"):
        quasar.replace({"disc.inner": "0.5 Rs"}).fly()


def test_astropy_is_not_needed():
    program = f"import sys; sys.modules['astropy'] = None; import compton_rocket as c; print(c.Model({TABLES}).fly().gamma_at([1e16]).shape)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "(1,)"
