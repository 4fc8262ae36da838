"""Spectra and sweeps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._units import Array, Masked, masked


class Spectrum(Mapping[str, Array]):
    """The columns of a spectrum, by name or as attributes: `spectrum["tau"]` or `spectrum.tau`.

    They are those of docs/spectra.md, such as `energy_ev`, `nu_l_nu_emitted`, `nu_l_nu` in erg/s and
    `nu_f_nu` in erg/(s cm2). The heights of a jet are masked where there is no light. For an astropy
    table, use `Table(dict(spectrum), units=spectrum.units)`.
    """

    def __init__(self, columns: Mapping[str, tuple[Array, str]]) -> None:
        self._columns = {
            name: masked(values) if name.endswith("_rs") else values for name, (values, _) in columns.items()
        }
        self._units = {name: unit for name, (_, unit) in columns.items() if unit}

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column that has one, as astropy reads it."""
        return dict(self._units)

    def __getitem__(self, name: str) -> Array:
        return self._columns[name]

    def __getattr__(self, name: str) -> Array:
        columns: dict[str, Array] = self.__dict__.get("_columns", {})
        if name not in columns:
            cure = ", which needs observer.distance" if name == "nu_f_nu" else ""
            raise AttributeError(f"this spectrum has no {name}{cure}; it has {', '.join(columns)}")
        return columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"Spectrum({', '.join(self)})"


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
