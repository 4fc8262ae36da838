"""A model inside gammapy."""

import numpy as np
import pytest
from astropy import units as u
from conftest import ROOT
from gammapy.modeling.models import Models, PowerLawNormSpectralModel, SkyModel

from compton_rocket import ComptonRocketError, Model
from compton_rocket.gammapy import ComptonRocketSpectralModel

ENERGIES = np.geomspace(1e-12, 0.1, 6) * u.TeV
KEYS = ["plasma.index", "blob.field", "blob.energy", "disc.outer"]


@pytest.fixture
def quasar():
    table = ([0.01, 1, 100], [0.2, 0.4], [[0, 0], [2, 4], [20, 40]])
    return Model.from_file(ROOT / "examples/flaring_quasar.toml").replace({"observer.ebl": table})


def energy_flux(spectral):
    return (spectral(ENERGIES) * ENERGIES**2).to_value("erg cm-2 s-1")


def test_its_parameters_are_the_keys_in_their_own_units(quasar):
    spectral = ComptonRocketSpectralModel(quasar, KEYS)
    other = ComptonRocketSpectralModel(quasar, ["blob.radius"])
    assert [str(parameter.unit) for parameter in spectral.parameters] == ["", "G", "erg", ""]
    spectral.blob_field.quantity, spectral.disc_outer.value = 1e-4 * u.T, 100
    expected = quasar.replace({"blob.field": "1 G", "disc.outer": "100 Rs"}).spectrum(ENERGIES).nu_f_nu_total
    assert energy_flux(spectral) == pytest.approx(expected, rel=1e-9, abs=0)
    assert energy_flux(spectral * PowerLawNormSpectralModel(norm=2)) == pytest.approx(
        2 * expected, rel=1e-9, abs=0
    )
    assert spectral.model.settings["disc.outer"] == "100 Rs"
    assert other.parameters.names == ["blob_radius"]
    copy = spectral.copy()
    copy.plasma_index.value = 3
    assert spectral.plasma_index.value == 2


def test_it_survives_yaml_with_its_arrays_its_limits_and_its_errors(quasar, tmp_path):
    line = ([1, 10, 100] * u.eV, [1, 3, 1] * u.Jy)
    spectral = ComptonRocketSpectralModel(quasar.replace({"hoop.file": line, "blob.gamma": None}), KEYS)
    spectral.plasma_index.value, spectral.plasma_index.error, spectral.blob_field.max = 2.3, 0.1, 5
    spectral.disc_outer.frozen = True
    Models([SkyModel(spectral_model=spectral, name="quasar")]).write(tmp_path / "model.yaml")
    read = Models.read(tmp_path / "model.yaml")["quasar"].spectral_model
    assert energy_flux(read) == pytest.approx(energy_flux(spectral), rel=1e-12, abs=0)
    assert (read.plasma_index.error, read.blob_field.max, read.disc_outer.frozen) == (
        pytest.approx(0.1),
        5,
        True,
    )


def test_a_stored_model_of_the_first_version_is_read():
    stored = Models.read(ROOT / "bindings/python/tests/spectral_model_v1.yaml")[0].spectral_model
    # The first sphere of the reference values, at 1 Mpc and behind a depth of 1.
    expected = 3.617480971e44 * np.exp(-1) / (4 * np.pi * u.Mpc.to(u.cm) ** 2)
    assert (stored(1 * u.TeV) * u.TeV**2).to_value("erg cm-2 s-1") == pytest.approx(expected, rel=1e-4)


def test_it_gives_integrals_and_bands_of_errors(quasar):
    spectral = ComptonRocketSpectralModel(quasar.replace({"observer.tolerance": 1e-2}), ["blob.energy"])
    spectral.blob_energy.error = 0.1 * spectral.blob_energy.value
    value, below, above = spectral.evaluate_error([1, 2] * u.GeV, n_samples=100)
    assert u.allclose(value, spectral([1, 2] * u.GeV), rtol=0.05)
    assert np.allclose(((below + above) / value).to_value(""), 0.2, rtol=0.3)
    assert u.allclose(
        spectral.integral(1 * u.GeV, 1.01 * u.GeV), spectral(1.005 * u.GeV) * 0.01 * u.GeV, rtol=1e-3
    )


def test_what_it_cannot_do_is_refused_by_name(quasar):
    for keys, words in [
        (["blob.leptons"], "does not set"),
        (["plasma.kind"], "not a number"),
        ("blob.field", "list"),
    ]:
        with pytest.raises(ComptonRocketError, match=words):
            ComptonRocketSpectralModel(quasar, keys)
    with pytest.raises(ComptonRocketError, match="observer.ebl is a function"):
        ComptonRocketSpectralModel(
            quasar.replace({"observer.ebl": lambda energy, redshift: 0.0}), KEYS
        ).to_dict()
