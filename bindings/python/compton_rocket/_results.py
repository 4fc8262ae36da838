"""Spectra, properties and sweeps."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ._units import Array, Masked, masked

T = TypeVar("T")

# What a model lacks if its spectrum has no such column.
CURES = {
    **dict.fromkeys(["nu_f_nu", "nu_f_nu_total"], "observer.distance or observer.cosmology"),
    **dict.fromkeys(["emitted_synchrotron", "emitted_self_compton"], "a radius and a field"),
    "tau_ebl": "observer.ebl",
}


class _Named(Mapping[str, T]):
    """Values by name or as attributes, with their units."""

    _noun: str
    _columns: dict[str, T]
    _units: dict[str, str]

    @property
    def units(self) -> dict[str, str]:
        """The unit of each that has one, as astropy reads it."""
        return dict(self._units)

    def __getitem__(self, name: str) -> T:
        return self._columns[name]

    def __getattr__(self, name: str) -> T:
        columns: dict[str, T] = self.__dict__.get("_columns", {})
        if name not in columns:
            cure = f", which needs {CURES[name]}" if name in CURES else ""
            raise AttributeError(f"this {self._noun} has no {name}{cure}; it has {', '.join(columns)}")
        return columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(self)})"


class Spectrum(_Named[Array]):
    """The columns of a spectrum, by name or as attributes: `spectrum["tau"]` or `spectrum.tau`.

    They are those of docs/spectra.md, such as `energy_ev`, `nu_l_nu` in erg/s, and `nu_f_nu_total` in erg/(s cm2),
    which is all that a telescope gets. The heights of a jet are masked where there is no light. For an astropy
    table, use `Table(dict(spectrum), units=spectrum.units)`.
    """

    _noun = "spectrum"

    def __init__(self, columns: Mapping[str, tuple[Array, str]]) -> None:
        self._columns = {
            name: masked(values) if name.endswith("_rs") else values for name, (values, _) in columns.items()
        }
        self._units = {name: unit for name, (_, unit) in columns.items() if unit}


class Properties(_Named[float]):
    """What a model's parameters imply, by name or as attributes: `properties.power_leptons`.

    docs/fitting.md defines them. They are in cgs units, and they print as a table.
    """

    _noun = "model"

    def __init__(self, rows: Iterable[tuple[str, str, str, float]]) -> None:
        self._rows = list(rows)
        self._columns = {name: value for name, _, _, value in self._rows}
        self._units = {name: unit for name, unit, _, _ in self._rows if unit}

    def __str__(self) -> str:
        return "\n".join(f"{name:22} {value:10.4g} {unit:8} {what}" for name, unit, what, value in self._rows)


@dataclass(frozen=True, eq=False)
class Sweep:
    """The endings of a grid of flights, with one axis for each key. They are named as those of a `Flight`.

    A model that failed has the outcome "failed" and its message in `error`, and its numbers are masked.
    """

    final_gamma: Masked
    outcome: NDArray[np.str_]
    final_height: Masked
    final_theta: Masked
    accuracy: Masked
    error: NDArray[np.str_]
