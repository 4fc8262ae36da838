"""The jet's own light, the flux on Earth, and fits."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from astropy import units as u
from astropy.cosmology import Planck18
from astropy.table import Table
from conftest import ROOT, rows

from compton_rocket import ComptonRocketError, Model, ModelWarning

ENERGIES = np.geomspace(1e-3, 3e12, 25)
TEV, REDSHIFTS = np.array([0.01, 1, 100]), np.array([0.02, 0.04])
DEPTHS = np.outer([0, 10, 30], REDSHIFTS)


@pytest.fixture
def bl_lac():
    return Model.from_file(ROOT / "examples/bl_lac.toml")


def test_spheres_and_magnetised_jets_match_the_reference():
    # The third sphere has an entry that is off, as the data's README says.
    cases = [case for index, case in enumerate(rows("spheres.jsonl")) if index != 2]
    for row, model in [*cases, next(rows("magnetised_jets.jsonl"))]:
        spectrum, _ = model._spectrum_and_warnings(row["energy_ev"])
        for name in ["emitted_synchrotron", "emitted_self_compton", "nu_l_nu_emitted"]:
            assert np.all(np.abs(spectrum[name] - row[name]) <= 1e-4 * np.array(row["nu_l_nu_emitted"]))


def test_a_self_cooled_flight_has_both_losses_in_its_budget():
    row, model = next(rows("self_cooled.jsonl"))
    flight = model.fly()
    budget = pickle.loads(pickle.dumps(flight)).energy_budget()
    assert flight.final_gamma == pytest.approx(row["gamma"], rel=1e-4)
    assert budget["lost"] == pytest.approx(budget["lost_to_synchrotron"] + budget["lost_to_self_compton"])
    assert budget["supplied"] == pytest.approx(
        budget["radiated"] + budget["lost"] + budget["gained"], rel=1e-5
    )


@pytest.mark.parametrize(
    "field", [50 * u.mG, 5e-6 * u.T, 5e-6 * u.Wb / u.m**2, 0.05 * (u.erg / u.cm**3) ** 0.5]
)
def test_a_field_may_have_any_unit_of_astropy(bl_lac, field):
    assert bl_lac.replace({"blob.field": field}).properties().u_field == pytest.approx(0.05**2 / (8 * np.pi))


def test_a_model_that_does_not_hold_warns(bl_lac):
    with pytest.warns(ModelWarning) as caught:
        bl_lac.replace({"blob.density": 1e8 / u.cm**3}).spectrum([1.0])
    assert any("Thomson depth" in str(warning.message) for warning in caught)


def test_the_distance_is_astropys(bl_lac):
    for redshift in [1e-3, 0.361, 6]:
        properties = bl_lac.replace({"observer.redshift": redshift}).properties()
        distance = properties.distance * u.Unit(properties.units["distance"])
        assert (distance / Planck18.luminosity_distance(redshift)).to_value("") == pytest.approx(1, rel=1e-6)
    assert "power_leptons" in str(pickle.loads(pickle.dumps(properties)))


def ten_z_at_one_tev(energy, redshift):
    return 10 * redshift * energy / 1e12


@pytest.mark.parametrize(
    "ebl",
    [
        (TEV, REDSHIFTS, DEPTHS),
        (1e3 * TEV * u.GeV, REDSHIFTS, DEPTHS),
        (TEV, [0, 0.308, 1]),
        ten_z_at_one_tev,
    ],
)
def test_the_background_may_be_arrays_or_a_function(bl_lac, ebl):
    clear = bl_lac.spectrum([1e12])
    absorbed = pickle.loads(pickle.dumps(bl_lac.replace({"observer.ebl": ebl}))).spectrum([1e12])
    assert absorbed.tau_ebl == pytest.approx([0.308])
    assert absorbed.nu_f_nu_total / clear.nu_f_nu_total == pytest.approx([np.exp(-0.308)])


def test_a_bad_background_is_refused(bl_lac):
    with pytest.raises(ComptonRocketError, match=r"shape \(3, 2\), not \(2, 3\)"):
        bl_lac.replace({"observer.ebl": (TEV, REDSHIFTS, DEPTHS.T)})
    model = bl_lac.replace({"observer.ebl": (TEV, REDSHIFTS, DEPTHS)})
    assert "3 observed energies in TeV" in model.tables[0]
    with pytest.raises(ComptonRocketError, match="at most 0.04"):
        model.replace({"observer.redshift": 0.05}).spectrum([1.0])
    with pytest.raises(ZeroDivisionError):
        bl_lac.replace({"observer.ebl": lambda energy, redshift: 1 / 0}).spectrum([1.0])
    with pytest.raises(AttributeError, match="needs observer.ebl"):
        _ = bl_lac.spectrum([1.0]).tau_ebl


@pytest.mark.parametrize(
    ("example", "model", "truth"),
    [
        ("fit.py", "bl_lac.toml", {"plasma.index": 2.2, "blob.field": 0.08, "blob.density": 2}),
        ("fit_gammapy.py", "bl_lac.toml", {"plasma.index": 2.2, "blob.field": 0.08}),
        ("fit_jet.py", "quasar_jet.toml", {"jet.leptons_per_second": 1.5e48}),
    ],
)
def test_each_example_recovers_the_parameters_of_a_spectrum(tmp_path, example, model, truth):
    path, energies = ROOT / "examples" / model, np.geomspace(0.1, 1e10, 8) * u.eV
    fluxes = Model.from_file(path).replace(truth).spectrum(energies).nu_f_nu_total * u.Unit("erg cm-2 s-1")
    photons = (fluxes / energies**2).to("cm-2 s-1 TeV-1")
    Table({"e_ref": energies.to(u.TeV), "dnde": photons, "dnde_err": 0.01 * photons}).write(
        tmp_path / "sed.ecsv"
    )
    script = ROOT / "bindings/python/examples" / example
    arguments = [
        sys.executable,
        script,
        "sed.ecsv",
        path,
        "--set",
        "observer.tolerance=1e-3",
        "--free",
        *truth,
    ]
    environment = os.environ | {"MPLBACKEND": "agg"}
    done = subprocess.run(
        arguments, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
    )
    found = {
        line.split()[0]: line.split()[1] for line in done.stdout.splitlines() if line.startswith(tuple(truth))
    }
    assert {key: float(value) for key, value in found.items()} == pytest.approx(truth, rel=1e-2)
    assert (tmp_path / "fit.png").stat().st_size > 10_000
