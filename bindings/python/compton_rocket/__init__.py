"""The force of radiation on a relativistic plasma, the jets that it drives, and their spectra.

Start with a `Model`, which has the tables and keys of a model file:

>>> from compton_rocket import Model
>>> quasar = Model({
...     "black_hole": {"mass": "1e9 Msun"},
...     "disc": {"eddington": 1.0, "outer": "3e3 Rs"},
...     "plasma": {"index": 1.5, "gamma_max": 1e6},
...     "flight": {"end": "1e5 Rs"},
... })
>>> round(quasar.fly().final_gamma, 2)
20.82

Arguments may be astropy Quantities. Results are plain numbers and NumPy arrays, in cgs units.
"""

from ._cells import Cells, Step
from ._errors import ComptonRocketError, ModelWarning
from ._flight import Flight
from ._model import Model
from ._native import __version__
from ._results import Properties, Spectrum, Sweep
from ._table import CellStatus, Derivatives, ForceTable, Host, TableStep

__all__ = [
    "CellStatus",
    "Cells",
    "ComptonRocketError",
    "Derivatives",
    "Flight",
    "ForceTable",
    "Host",
    "Model",
    "ModelWarning",
    "Properties",
    "Spectrum",
    "Step",
    "Sweep",
    "TableStep",
    "__version__",
]
