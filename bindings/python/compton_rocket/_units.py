"""From arguments, which may be astropy Quantities, to plain numbers. astropy is never imported first here."""

import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import ComptonRocketError

Array: TypeAlias = NDArray[np.float64]
Masked: TypeAlias = np.ma.MaskedArray[Any, np.dtype[np.float64]]


def quantity(value: object) -> Any:
    """`value` as a Quantity if it has a unit, as a table's column or a list of Quantities has. Else None."""
    if isinstance(value, list | tuple):
        items = [
            quantity(item) if isinstance(item, list | tuple) or has_unit(item) else None for item in value
        ]
        if all(item is None for item in items):
            return None
        if any(item is None for item in items):
            raise ComptonRocketError("a list mixes numbers that have units with numbers that have none")
        try:
            return sys.modules["astropy.units"].Quantity(items)
        except (TypeError, ValueError) as error:
            raise ComptonRocketError(f"the units in a list do not agree: {error}") from None
    if not has_unit(value):
        return None
    units = sys.modules.get("astropy.units")
    if units is None or not isinstance(getattr(value, "unit", None), units.UnitBase | units.FunctionUnitBase):
        raise ComptonRocketError(
            f"the unit of this {type(value).__name__} cannot be read; use an astropy Quantity"
        )
    converted = units.Quantity(value, subok=True)
    return getattr(converted, "physical", converted)


def has_unit(value: object) -> bool:
    """Whether `value` carries a unit, of astropy or of another package."""
    return getattr(value, "unit", None) is not None or hasattr(value, "units")


def numbers(name: str, value: object, unit: str) -> Array:
    """`value` in `unit`, which a bare number is taken to be in. An empty unit means a plain number."""
    mask = getattr(value, "mask", None)
    if isinstance(mask, np.ndarray | np.bool_) and mask.any():
        raise ComptonRocketError(f"{name} has masked values; leave them out")
    given = quantity(value)
    try:
        if given is not None:
            units = sys.modules["astropy.units"]
            equivalent = {"eV": units.spectral, "K": units.temperature_energy}.get(unit, list)()
            value = given.to_value(unit, equivalent)
        if value is None or np.iscomplexobj(value):  # type: ignore[arg-type]
            raise TypeError(f"{value!r} is not a real number")
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ComptonRocketError(
            f"{name} must be {f'in {unit}' if unit else 'a plain number'}: {error}"
        ) from None


def number(name: str, value: object, unit: str) -> float:
    """The same for one number."""
    array = numbers(name, value, unit)
    if array.ndim:
        raise ComptonRocketError(f"{name} must be one number, not an array of shape {array.shape}")
    return float(array)


def flat(array: Array) -> Array:
    """Its numbers in a row, as the compiled part takes them."""
    return np.require(array, requirements=["C", "A"]).reshape(-1)


def masked(array: Array) -> Masked:
    """With a mask where the compiled part has no value."""
    return np.ma.masked_array(array, mask=np.isnan(array))
