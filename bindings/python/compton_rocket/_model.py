"""A model, and all that is computed from it."""

import os
import pickle
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _values
from ._cells import Cells
from ._errors import ComptonRocketError, ModelWarning
from ._flight import Flight
from ._results import Properties, Spectrum, Sweep
from ._table import ForceTable
from ._units import Array, flat, masked, number, numbers
from ._values import Function, Recorder, Value

T = TypeVar("T")

# The form of a pickle. A later version must go on reading this one.
PICKLE_VERSION = 1
# The results of a larger sweep would not fit in memory.
MOST_MODELS = 10**7


class Model:
    """The sources of light, a plasma, and its flight, blob or jet. A model never changes, and it pickles.

    `tables` has the tables and keys of a model file (docs/models.md), and a list for several sources of
    one kind. A quantity is a string such as "3e3 Rs", or an astropy Quantity. Beyond what a file can hold:

    - any `file` may be a pair of arrays (x, y);
    - `disc.temperature` may be a function from a radius in cm to K, between `inner` (3 Rs) and `outer`;
    - `plasma.density` may be a function from gamma to dn/dgamma, between `gamma_min` and `gamma_max`;
    - `observer.ebl` may be the arrays (energies, redshifts, depths), with a row of depths for each observed energy;
      (energies, depths) toward this source; or a function from an observed energy in eV and a redshift to the depth.

    Keys and units are checked here, and the numbers when the model is used. Either raises
    `ComptonRocketError`. An exception in one of your functions comes back as it was raised.
    """

    def __init__(self, tables: Mapping[str, Any]) -> None:
        values: dict[str, Value] = {}
        for given, content in _values.entries(tables):
            if content is None:
                continue
            key, value = _values.read_first(given, content)
            if key in values:
                raise ComptonRocketError(f"{key} is given twice")
            values[key] = value
        self._assemble(values, {})

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Model":
        """Reads a model file. The table files that it names are relative to it."""
        model = cls.__new__(cls)
        model._compiled = _native.Model.from_file(os.path.abspath(path))
        model._first, model._changes, model._functions = dict(model._compiled.settings()), {}, {}
        return model

    def _assemble(self, first: dict[str, Value], changes: dict[str, Value]) -> None:
        # Each gets new functions, which have no exception yet.
        fresh = [
            {
                key: Function(key, one.function) if isinstance(one, Function) else one
                for key, one in part.items()
            }
            for part in (first, changes)
        ]
        compiled = _values.build(fresh[0])
        for key, value in fresh[1].items():
            compiled = _values.replace(compiled, key, value)
        merged = {**fresh[0], **fresh[1]}
        self._first, self._changes, self._compiled = fresh[0], fresh[1], compiled
        self._functions = {key: value for key, value in merged.items() if isinstance(value, Function)}

    def replace(self, changes: Mapping[str, Any]) -> "Model":
        """A new model with some keys changed, as in `model.replace({"plasma.index": 2.2})`.

        It reuses the light or the plasma's tables if the changes leave them alone. A bare number keeps
        the unit that its key has, and None removes a key. One of several alternatives replaces the
        others, and a new `kind`, function or pair of arrays drops the keys that no longer apply.
        """
        model = Model.__new__(type(self))
        compiled, made, functions = self._compiled, dict(self._changes), dict(self._functions)
        for given, content in _values.entries(changes):
            key, value = _values.read(compiled, given, content)
            compiled = _values.replace(compiled, key, value)
            made.pop(key, None)
            made[key] = value
            functions.pop(key, None)
            if isinstance(value, Function):
                functions[key] = value
            # A function may raise for these keys alone, which must not count against the old model.
            for name, old in functions.items():
                is_touched = key.partition(".")[0].lower() in (name.partition(".")[0], "black_hole")
                if is_touched and old is not value and name in dict(compiled.settings()):
                    functions[name] = Function(name, old.function)
                    renew = _values.replace if name in made else _values.apply
                    compiled = renew(compiled, name, functions[name])
        model._first, model._changes, model._compiled, model._functions = (
            self._first,
            made,
            compiled,
            functions,
        )
        return model

    @property
    def settings(self) -> dict[str, str]:
        """The keys that were given, each with its value and unit as text: `{"disc.outer": "3e3 Rs", ...}`."""
        return dict(self._compiled.settings())

    @property
    def schwarzschild_radius(self) -> float:
        """2GM/c^2 in cm: the unit `Rs`."""
        return self._compiled.schwarzschild_radius()

    @property
    def tables(self) -> list[str]:
        """How each table file or set of arrays was read, in a sentence."""
        return self._run(self._compiled.tables)

    def fly(self) -> Flight:
        """Flies the model."""
        flight, notes = self._run(self._compiled.fly)
        _warn(notes)
        return Flight(flight, self)

    def spectrum(self, energies: ArrayLike) -> Spectrum:
        """The spectrum of the model's `blob` or `jet`, as its `observer` sees it.

        `energies` are as observed: in eV, or a Quantity of energy, frequency or wavelength.
        """
        spectrum, notes = self._spectrum_and_warnings(energies)
        _warn(notes)
        return spectrum

    def _spectrum_and_warnings(self, energies: ArrayLike) -> tuple[Spectrum, list[str]]:
        given = numbers("energies", energies, "eV")
        columns, notes = self._run(lambda: self._compiled.spectrum(flat(given)))
        return Spectrum({name: (values.reshape(given.shape), unit) for name, unit, values in columns}), notes

    def properties(self, height: Any = None) -> Properties:
        """What the parameters imply: the jet's powers, its energy densities, its variability time, and the force on it.

        A `jet` needs the `height`: in cm, as a Quantity, or as a string such as "1e3 Rs". Print the result to see them all.
        """
        text = (
            height if height is None or isinstance(height, str) else f"{number('height', height, 'cm')!r} cm"
        )
        rows, notes = self._run(lambda: self._compiled.properties(text))
        _warn(notes)
        return Properties(rows)

    def sweep(self, axes: Mapping[str, Iterable[Any]]) -> Sweep:
        """Flies every combination of some keys' values, on all cores.

        `model.sweep({"plasma.index": [1.5, 2, 3], "disc.outer": ["10 Rs", "1 pc"]})` gives arrays of shape
        (3, 2). A model that fails is masked and has its message in `error`; if all do, that is raised.
        """
        keys: list[tuple[str, list[str]]] = []
        for key, values in axes.items():
            read = [_values.text(self._compiled, key, value) for value in _values.several(key, values)]
            keys.append((key, [value for _, value in read]))
        shape = tuple(len(values) for _, values in keys)
        if not 0 < np.prod(shape, dtype=float) <= MOST_MODELS:
            raise ComptonRocketError(
                f"a sweep must have from 1 to {MOST_MODELS:.0e} models, not the shape {shape}"
            )
        varied = self._compiled
        for key, values in keys:
            varied = varied.with_text(key, values[0])
        kept = dict(varied.settings())
        names = [self._compiled.read(key, values[0])[0] for key, values in keys]
        if len(set(names)) < len(names) or not all(name in kept for name in names):
            raise ComptonRocketError(f"some of {', '.join(names)} are the same key or alternatives; vary one")
        outcome, error, *rest = zip(*self._run(lambda: self._compiled.sweep(keys)), strict=True)
        if all(error):
            raise ComptonRocketError(f"every model failed; the first: {error[0]}")
        gamma, height, theta, accuracy = (masked(np.reshape(values, shape)) for values in rest)
        return Sweep(gamma, np.reshape(outcome, shape), height, theta, accuracy, np.reshape(error, shape))

    def infer(self, gamma: ArrayLike, key: str, between: tuple[Any, Any]) -> Array:
        """The values of `key` at which the flight ends at each final `gamma`.

        They are sought `between` two values in one unit, and are in that unit. It is an error if there is
        none, or more than one.
        """
        targets = numbers("gamma", gamma, "")
        ends, in_their_unit = _values.search_range(self._compiled, key, between)
        found = self._run(lambda: self._compiled.infer(flat(targets).tolist(), key, ends))
        return in_their_unit(np.reshape(found, targets.shape))

    def cells(
        self, r: ArrayLike, z: ArrayLike, *, max_gamma: float, tolerance: float = 1e-3, max_theta: float = 1e4
    ) -> Cells:
        """The light at the positions (r, 0, z), each reduced to a few rays, for thermal gas in a hydro code.

        `r` and `z` are in cm, or Quantities; they are broadcast together and flattened. The cells are good
        to a relative `tolerance` from 1e-4 to 0.03, for gas with a Lorentz factor up to `max_gamma` and a
        kT/mc^2 from 1e-8 to `max_theta`. That may be up to 1e8, which needs several times more rays.
        """
        places = [numbers("r", r, "cm"), numbers("z", z, "cm")]
        try:
            radii, heights = (flat(place) for place in np.broadcast_arrays(*places))
        except ValueError:
            raise ComptonRocketError(
                f"r and z have the shapes {places[0].shape} and {places[1].shape}"
            ) from None
        limits = _limits(tolerance, max_gamma, max_theta)
        cells, notes = self._run(lambda: self._compiled.cells(radii, heights, limits))
        _warn(notes)
        return Cells(cells, self._protons_per_lepton)

    def force_table(
        self,
        r_max: float,
        z_min: float,
        z_max: float,
        *,
        max_gamma: float = 10,
        max_theta: float = 1e3,
        tolerance: float = 1e-3,
        threads: int | None = None,
        progress: Callable[[float], object] | None = None,
    ) -> ForceTable:
        """The light out to `r_max` from the axis, and for |z| from `z_min` to `z_max` on both sides of the disc.

        Lengths are in cm, or Quantities, and `z_min` is above zero. The table is good to a relative `tolerance` from 1e-4
        to 0.03, for thermal gas with a Lorentz factor up to `max_gamma` and a kT/mc^2 up to `max_theta`. It takes
        seconds to make, on all cores unless you give the `threads`. `progress` is called with the fraction that is done.
        """
        region = [
            number(name, value, "cm")
            for name, value in {"r_max": r_max, "z_min": z_min, "z_max": z_max}.items()
        ]
        limits = _limits(tolerance, max_gamma, max_theta)
        if threads is not None and not (isinstance(threads, int | np.integer) and 1 <= threads <= 1024):
            raise ComptonRocketError(f"threads must be a whole number from 1 to 1024, not {threads!r}")
        table, notes = self._run(lambda: self._compiled.force_table(region, limits, threads, progress))
        _warn(notes)
        return ForceTable(table, self._protons_per_lepton)

    @property
    def _protons_per_lepton(self) -> float:
        return float(self.settings.get("plasma.protons_per_lepton", 0))

    def _fly_again(self) -> _native.Flight:
        """The flight, without its warnings."""
        return self._run(self._compiled.fly)[0]

    def _portable(self) -> "Model":
        """A model with the same flight that pickles. A function that does not is replaced by the values that it gives."""
        recorders = {
            key: Recorder(key, one.function) for key, one in self._functions.items() if not _pickles(one)
        }
        if not recorders:
            return self
        model = Model.__new__(Model)
        parts = (self._first, self._changes)
        model._assemble(
            *(
                {
                    key: Function(key, recorders[key])
                    if isinstance(one, Function) and key in recorders
                    else one
                    for key, one in part.items()
                }
                for part in parts
            )
        )
        model._fly_again()
        return model

    def _run(self, work: Callable[[], T]) -> T:
        """Does `work`, and raises what one of the model's functions raised meanwhile."""
        if not self._functions:
            return work()
        try:
            result = work()
        except ComptonRocketError:
            if all(function.error is None for function in self._functions.values()):
                raise
        for function in self._functions.values():
            if function.error is not None:
                # What was prepared from the failed calls is dropped, so that the model can be tried again.
                self._assemble(self._first, self._changes)
                raise function.error
        return result

    def __getstate__(self) -> tuple[int, dict[str, Value], dict[str, Value]]:
        return PICKLE_VERSION, self._first, self._changes

    def __setstate__(self, state: tuple[int, dict[str, Value], dict[str, Value]]) -> None:
        if state[0] != PICKLE_VERSION:
            raise ComptonRocketError("this model was pickled by a later version of compton_rocket")
        self._assemble(state[1], state[2])

    def __repr__(self) -> str:
        return f"Model({self.settings})"


def _pickles(function: Function) -> bool:
    try:
        pickle.dumps(function)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def _limits(tolerance: float, max_gamma: float, max_theta: float) -> list[float]:
    given = {"tolerance": tolerance, "max_gamma": max_gamma, "max_theta": max_theta}
    return [number(name, value, "") for name, value in given.items()]


def _warn(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, ModelWarning, stacklevel=3)
