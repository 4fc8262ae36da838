"""What a key of a model may be given, and how that reaches the library."""

import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._errors import ComptonRocketError
from ._units import Array, flat, linear, number, numbers, quantity, spelling

# Keys that are plain numbers in a file, though they have a unit.
IMPLIED_UNITS = {"leptons_per_second": "1/s", "field_gauss": "G"}
# As in a model file.
MOST_REPEATS = 1000


@dataclass(frozen=True)
class Columns:
    """Two arrays in place of a table file."""

    x: Array
    y: Array
    units: tuple[str | None, str | None]


@dataclass(frozen=True)
class Depths:
    """Arrays in place of the file of `observer.ebl`. Without redshifts, they are for the model's own source."""

    energies: Array
    # If not, the energies are in `observer.ebl_energy_unit`.
    in_ev: bool
    redshifts: Array
    # A row for each energy.
    depths: Array


class Function:
    """A user's function. It keeps its first exception, which cannot pass through the library."""

    def __init__(self, key: str, function: Callable[..., Any]) -> None:
        self.key, self.function = key, function
        self.error: BaseException | None = None

    def __call__(self, *arguments: float) -> float:
        if self.error is not None:
            return math.nan
        try:
            value = self.function(*arguments)
            if isinstance(value, float):
                return value
            name = f"what {self.key} returns"
            given = quantity(name, value)
            if given is not None and self.key == "plasma.density":
                # The normalisation does not matter, but the unit must be the same at every call.
                value = linear(given).decompose().value
            return number(name, value, "K" if self.key == "disc.temperature" else "")
        except BaseException as error:  # noqa: BLE001 (the model raises it again)
            self.error = error
            return math.nan

    def __reduce__(self) -> tuple[type["Function"], tuple[str, Callable[..., Any]]]:
        return Function, (self.key, self.function)


class Recorder:
    """Stands for a function that cannot be pickled, such as a lambda. Its pickle holds the values that it has given."""

    def __init__(
        self, key: str, function: Callable[..., Any] | None, values: dict[float, Any] | None = None
    ) -> None:
        self.key, self.function, self.values = key, function, values or {}

    def __call__(self, argument: float) -> Any:
        if argument not in self.values:
            if self.function is None:
                raise ComptonRocketError(
                    f"{self.key} was a function that could not be pickled, and its stored values do not serve "
                    "this version or machine; fly the model again"
                )
            self.values[argument] = self.function(argument)
        return self.values[argument]

    def __reduce__(self) -> tuple[type["Recorder"], tuple[str, None, dict[float, Any]]]:
        return Recorder, (self.key, None, self.values)


# None removes a key.
Value: TypeAlias = str | Columns | Depths | Function | None


def entries(tables: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Every key as `table.key` or `table.2.key`, whether it was given so or within its table."""
    if not isinstance(tables, Mapping):
        raise ComptonRocketError(
            f"a model is a dict of tables, not a {type(tables).__name__}; for a file, use Model.from_file"
        )
    for name, content in tables.items():
        if "." in str(name):
            yield name, content
            continue
        several = content if isinstance(content, list | tuple) else [content]
        for count, table in enumerate(several, 1):
            if not isinstance(table, Mapping) or not table:
                raise ComptonRocketError(
                    f"`{name}` must be a dict with at least one key, or a list of those; "
                    "a single key is written with its table, as in `blob.gamma`"
                )
            place = name if count == 1 else f"{name}.{count}"
            yield from ((f"{place}.{key}", value) for key, value in table.items())


def text(model: _native.Model, key: str, value: object) -> tuple[str, str]:
    """The key as the library spells it, and one value as a model file would have it, with its unit."""
    given = quantity(key, value)
    if given is None:
        if isinstance(value, bool | np.bool_):
            return model.read(key, str(value).lower())
        if not isinstance(value, str | os.PathLike):
            return model.read(key, repr(number(key, value, "")))
        # A file must still be found after a change of folder, or by another process.
        is_file = key.lower().endswith((".file", ".ebl"))
        return model.read(key, os.path.abspath(value) if is_file else str(value))
    # Its own unit is kept, since a later bare number is in that unit.
    plain_unit = unit_of_plain_number(key, given)
    if plain_unit is not None:
        return model.read(key, repr(number(key, given, plain_unit)))
    given = linear(given)
    if key.lower().endswith(".field"):
        return model.read(key, magnetic_field(key, given))
    return model.read(key, f"{number(key, given.value, '')!r} ({spelling(key, given.unit)})")


def magnetic_field(key: str, given: Any) -> str:
    """A field as text. To astropy a gauss is a fraction of a tesla, which has no size in the library's Gaussian units."""
    # The unit itself and not its name, which JetSeT defines anew when it is imported.
    gauss = sys.modules["astropy.units"].G
    if not given.unit.is_equivalent(gauss):
        return f"{number(key, given.value, '')!r} ({spelling(key, given.unit)})"
    if not re.fullmatch("[a-zA-Z]?[GT]", str(given.unit)):
        given = given.to(gauss)
    return f"{number(key, given.value, '')!r} {given.unit}"


def unit_of_plain_number(key: str, given: Any) -> str | None:
    """The unit in which the library takes this Quantity as a plain number, if it does."""
    is_plain = linear(given).unit.is_equivalent("")
    return IMPLIED_UNITS.get(key.rpartition(".")[2].lower(), "" if is_plain else None)


def several(key: str, values: Any) -> list[object]:
    """The values of a list or an array, each with its unit."""
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise ComptonRocketError(f"{key} needs a list or an array of values")
    # The items of a list may differ in kind. Those of a table's column would come without its unit.
    is_list = isinstance(values, list | tuple) or getattr(values, "dtype", None) == np.dtype(object)
    given = None if is_list and getattr(values, "unit", None) is None else quantity(key, values)
    return list(values if given is None else given)


def search_range(
    model: _native.Model, key: str, between: object
) -> tuple[list[str], Callable[[Array], Array]]:
    """The two ends as text, and the conversion from the library's numbers to the unit that the ends were given in."""
    ends = several("between", between) if np.iterable(between) and not isinstance(between, str) else []
    if len(ends) != 2:
        raise ComptonRocketError("between must be a pair of values")
    first, last = (quantity(key, end) for end in ends)
    texts = [text(model, key, end)[1] for end in ends]
    given = last if first is None else first
    if given is None:
        return texts, lambda found: found
    plain_unit = unit_of_plain_number(key, given)
    library_unit = linear(given).unit if plain_unit is None else plain_unit
    # An end that is no Quantity is in the library's unit.
    if any(given.unit != (library_unit if end is None else end.unit) for end in (first, last)):
        raise ComptonRocketError("both ends of a range must be numbers in one unit")
    quantities = sys.modules["astropy.units"].Quantity
    return texts, lambda found: np.asarray(quantities(found, library_unit).to_value(given.unit))


def column(key: str, value: object) -> tuple[Array, str | None]:
    """A copy of one column, and its unit if it has one."""
    given = linear(quantity(key, value))
    has_unit = given is not None and not given.unit.is_equivalent("")
    plain = numbers(key, given.value if has_unit else value, "")
    if plain.ndim != 1:
        raise ComptonRocketError(f"{key} takes two arrays of one dimension, not one of shape {plain.shape}")
    return flat(plain).copy(), spelling(key, given.unit) if has_unit else None


def depths(key: str, value: object) -> Depths:
    """A copy of (energies, redshifts, depths), or of (energies, depths)."""
    if not isinstance(value, tuple | list) or len(value) not in (2, 3):
        raise ComptonRocketError(
            f"{key} must be a path, a function, or the arrays (energies, redshifts, depths) or (energies, depths)"
        )
    in_ev = quantity(key, value[0]) is not None
    energies, taus = numbers(key, value[0], "eV" if in_ev else ""), numbers(key, value[-1], "")
    redshifts = numbers(key, value[1], "") if len(value) == 3 else np.empty(0)
    shape = energies.shape + (redshifts.shape if len(value) == 3 else ())
    if energies.ndim != 1 or redshifts.ndim != 1 or taus.shape != shape or not taus.size:
        raise ComptonRocketError(
            f"{key} needs a row of depths for each energy, and so the shape {shape}, not {taus.shape}"
        )
    return Depths(energies.copy(), in_ev, redshifts.copy(), taus.reshape(len(energies), -1).copy())


def read(model: _native.Model, key: str, value: Any) -> tuple[str, Value]:
    """The key, and its value in a form that can be applied and pickled."""
    if value is None:
        return key, None
    if callable(value):
        return key.lower(), Function(key.lower(), value)
    if key.lower() == "observer.ebl" and not isinstance(value, str | os.PathLike):
        return key.lower(), depths(key, value)
    if key.lower().endswith(".file") and not isinstance(value, str | os.PathLike):
        if not isinstance(value, tuple | list) or len(value) != 2:
            raise ComptonRocketError(f"{key} must be a path, or a pair of arrays (x, y)")
        (x, x_unit), (y, y_unit) = (column(key, side) for side in value)
        return key, Columns(x, y, (x_unit, y_unit))
    return text(model, key, value)


def read_first(key: str, value: Any) -> tuple[str, Value]:
    """The same for a new model, in which a bare number has no earlier unit to keep."""
    name, *counts, last = key.split(".")
    if len(counts) > 1 or not all(count.isdecimal() and 0 < int(count) <= MOST_REPEATS for count in counts):
        raise ComptonRocketError(f"the key `{key}` must be TABLE.KEY or TABLE.2.KEY")
    spelt, found = read(_native.Model(""), f"{name}.{last}", value)
    name, last = spelt.split(".")
    return ".".join([name, *(str(int(count)) for count in counts if int(count) > 1), last]), found


def apply(model: _native.Model, key: str, value: Value) -> _native.Model:
    """`model` with one key changed."""
    if value is None:
        return model.without(key)
    if isinstance(value, Columns):
        return model.with_columns(key.rpartition(".")[0], value.x, value.y, value.units)
    if isinstance(value, Depths):
        return model.with_depths(value.energies.tolist(), value.in_ev, value.redshifts.tolist(), value.depths)
    if isinstance(value, Function):
        return model.with_function(key, value)
    return model.with_text(key, value)


def replace(model: _native.Model, key: str, value: Value) -> _native.Model:
    """The same, but columns or a function also replace the keys that they leave without a meaning."""
    changed = apply(model, key, value)
    return changed.replacing(key) if isinstance(value, Columns | Function) else changed


def build(values: Mapping[str, Value]) -> _native.Model:
    """The model with these keys. They are read as a file's are, so one that has no meaning is an error."""
    tables: dict[str, dict[int, list[str]]] = {}
    for key, value in values.items():
        name, *count, last = key.split(".")
        lines = tables.setdefault(name, {}).setdefault(int(count[0]) if count else 1, [])
        if isinstance(value, str):
            lines.append(f"{last} = {json.dumps(value, ensure_ascii=False)}")
    headed = (
        "\n".join([f"[[{json.dumps(name)}]]", *several.get(count, [])])
        for name, several in tables.items()
        for count in range(1, max(several) + 1)
    )
    model = _native.Model("\n".join(headed))
    for key, value in values.items():
        if isinstance(value, Columns | Depths | Function):
            model = apply(model, key, value)
    return model
