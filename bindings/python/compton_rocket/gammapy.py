"""Any `Model` as a spectral model of gammapy. This module needs gammapy; the rest of the package does not.

Import it before you read a YAML file that holds such a model, so that gammapy knows the type.
"""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from astropy import units as u
from gammapy.modeling import Parameter, Parameters
from gammapy.modeling.models import SPECTRAL_MODEL_REGISTRY, SpectralModel

from . import _native, _values
from ._errors import ComptonRocketError
from ._model import Model, _warn

__all__ = ["ComptonRocketSpectralModel"]

# The form of the YAML. A later version must go on reading this one.
YAML_VERSION = 1
FLUX = u.Unit("erg cm-2 s-1")
# These keys span decades and must stay positive, so the minimiser is given their logarithms.
LOGARITHMIC = re.compile(
    r"radius|field|density|energy|leptons.*|luminosity|eddington|fraction|height|inner|outer|theta|gamma_.*|mass"
)
ARRAYS = {"columns": _values.Columns, "depths": _values.Depths}


class ComptonRocketSpectralModel(SpectralModel):  # type: ignore[misc]
    """The spectrum of a `model`, with some of its `keys` as parameters.

    A parameter is named after its key, with underscores for dots: `blob.field` becomes `blob_field`. It starts at the
    model's value, in the model's unit. If astropy lacks that unit, as it does `Rs`, the parameter is a plain number of it.
    Set its `min` and `max` as usual. A value that the model refuses raises `ComptonRocketError`.

    The flux is the model's `nu_f_nu_total`, so it needs `observer.distance` or `observer.cosmology`.

    gammapy's YAML holds all its keys and its arrays, but of its files only the paths. A model that has a
    Python function cannot be written.
    """

    tag = ["ComptonRocketSpectralModel", "compton-rocket"]  # noqa: RUF012 (gammapy asks for a list)

    def __init__(self, model: Model, keys: Iterable[str]) -> None:
        if isinstance(keys, str):
            raise ComptonRocketError(f"keys must be a list, such as [{keys!r}]")
        parameters = dict(_parameter(model, key) for key in keys)
        self._model, self._keys = model, list(parameters)
        self.default_parameters = Parameters(list(parameters.values()))
        super().__init__()

    @property
    def model(self) -> Model:
        """The `Model` at the present values of the parameters: after a fit, the best one."""
        return self._at(parameter.value for parameter in self.parameters)

    def _at(self, values: Iterable[Any]) -> Model:
        changes = {}
        for key, value, parameter in zip(self._keys, values, self.parameters, strict=True):
            # A bare number keeps the unit that its key has.
            changes[key] = u.Quantity(value, parameter.unit).to_value(
                self.default_parameters[parameter.name].unit
            )
        return self._model.replace(changes)

    def evaluate(self, energy: Any, *values: Any, **named: Any) -> Any:
        """dN/dE at each `energy`, for the parameters in their order or by name."""
        given = [*values, *(named[name] for name in self.parameters.names[len(values) :])]
        if any(np.size(value) != 1 for value in given):
            return self._evaluate_each(energy, given)
        model = self._at(np.reshape(value, ()) for value in given)
        spectrum, notes = model._spectrum_and_warnings(energy)
        # gammapy asks for 1 TeV alone to learn the unit, so a dark spectrum is no reason to warn.
        _warn([note for note in notes if not note.startswith("no light")])
        return (spectrum.nu_f_nu_total * FLUX / energy**2).to("cm-2 s-1 TeV-1")

    def _evaluate_each(self, energy: Any, values: list[Any]) -> Any:
        """The same for arrays of parameters, with which gammapy draws a band of errors."""
        samples = np.broadcast_arrays(*(u.Quantity(value) for value in values), subok=True)
        energies, which = np.broadcast_arrays(
            energy, np.arange(samples[0].size).reshape(samples[0].shape), subok=True
        )
        fluxes = np.empty(energies.shape) * u.Unit("cm-2 s-1 TeV-1")
        for index in range(samples[0].size):
            fluxes[which == index] = self.evaluate(
                energies[which == index], *(one.flat[index] for one in samples)
            )
        return fluxes

    def to_dict(self, full_output: bool = False) -> dict[str, Any]:
        """The form that gammapy writes as YAML."""
        _, first, changes = self._model.__getstate__()
        stored = [[[key, _plain(key, value)] for key, value in part.items()] for part in (first, changes)]
        data = {"type": self.tag[0], "parameters": self.parameters.to_dict(), "version": YAML_VERSION}
        return {self.type: {**data, "keys": self._keys, "model": stored[0], "changes": stored[1]}}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], **_: Any) -> "ComptonRocketSpectralModel":
        """Reads that form."""
        data = data.get("spectral", data)
        if data["version"] != YAML_VERSION:
            raise ComptonRocketError("this spectral model was written by a later version of compton_rocket")
        model = Model.__new__(Model)
        model._assemble(
            *({key: _restored(value) for key, value in data[part]} for part in ("model", "changes"))
        )
        spectral = cls(model, data["keys"])
        for stored in data["parameters"]:
            known = spectral.parameters[stored["name"]].to_dict()
            setattr(spectral, stored["name"], Parameters.from_dict([known | stored])[0])
        return spectral


def _parameter(model: Model, given: str) -> tuple[str, Any]:
    """The key in its usual spelling, and its parameter."""
    key = next((key for key in model.settings if key == given.lower()), None)
    if key is None:
        raise ComptonRocketError(
            f"the model does not set {given}; give it a value to start from, or choose among {', '.join(model.settings)}"
        )
    number, _, unit = model.settings[key].partition(" ")
    try:
        value = float(number)
    except ValueError:
        raise ComptonRocketError(f"{key} is not a number, so it cannot be a parameter") from None
    known = unit if key.endswith(".field") else _native.unit_for_astropy(unit) if unit else None
    is_logarithmic = value > 0 and LOGARITHMIC.fullmatch(key.rpartition(".")[2])
    scaling = {"scale_transform": "log", "scale_method": None, "interp": "log"} if is_logarithmic else {}
    return key, Parameter(key.replace(".", "_"), value, unit=known or "", **scaling)


def _plain(key: str, value: _values.Value) -> object:
    """A key's `value` as strings, numbers, lists and dicts."""
    if isinstance(value, _values.Function):
        raise ComptonRocketError(f"{key} is a function, which YAML cannot hold; give arrays or a file")
    if value is None or isinstance(value, str):
        return value
    fields = {name: np.asarray(field).tolist() for name, field in dataclasses.asdict(value).items()}
    return {next(name for name, kind in ARRAYS.items() if isinstance(value, kind)): fields}


def _restored(value: Any) -> _values.Value:
    if not isinstance(value, dict):
        return value if value is None else str(value)
    ((kind, fields),) = value.items()
    arrays = {
        name: one if name in ("units", "in_ev") else np.array(one, float) for name, one in fields.items()
    }
    restored: _values.Value = ARRAYS[kind](**arrays)
    return restored


SPECTRAL_MODEL_REGISTRY.append(ComptonRocketSpectralModel)
