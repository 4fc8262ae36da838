import json
from pathlib import Path

import pytest

from compton_rocket import Model

ROOT = Path(__file__).parents[3]
UNITS = {
    "mass": "Msun",
    "temperature": "K",
    "luminosity": "erg/s",
    "power": "erg/s",
    "energy": "keV",
    "angle": "deg",
}
UNITS |= dict.fromkeys(["inner", "outer", "hot_outer", "radius", "start", "end", "height"], "Rs")


def rows(name):
    """The rows of a reference file, each with its model. Most of their numbers have no units."""
    for line in (ROOT / "tests/data" / name).read_text().splitlines():
        row = json.loads(line)
        tables = {
            table: {
                key: f"{value} {UNITS[key]}" if key in UNITS and not isinstance(value, str) else value
                for key, value in keys.items()
            }
            for table, keys in row["model"].items()
        }
        yield row, Model(tables)


@pytest.fixture
def quasar():
    return Model.from_file(ROOT / "examples/quasar.toml")
