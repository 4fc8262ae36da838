"""A finished flight."""

import math
import pickle
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import ComptonRocketError
from ._units import Array, Masked, flat, masked, number, numbers

# The form of a pickle. A later version must go on reading this one.
PICKLE_VERSION = 1
# A flight that is flown again may differ by this many times its accuracy, since each of the two has its own error.
AGREEMENT = 10

Ending: TypeAlias = tuple[str, float, float, float, float]


class Flyer(Protocol):
    """What a flight needs of its model."""

    def _fly_again(self) -> _native.Flight: ...
    def _portable(self) -> "Flyer": ...


class Flight:
    """A flight up the axis, from `Model.fly`.

    Heights are in cm, or Quantities, and may be arrays. One that the flow did not pass is an error.

    It pickles as its ending and its model, which is flown again if you then ask about a height.
    """

    def __init__(self, flight: _native.Flight, model: Flyer) -> None:
        self._flown: _native.Flight | None = flight
        # After a pickle it stays as bytes, so that its files are read only if they are needed.
        self._model: Flyer | bytes = model
        self._outcome, _, self._gamma, self._height, self._theta, self._accuracy = flight.ending()

    @property
    def _flight(self) -> _native.Flight:
        if self._flown is None:
            assert isinstance(self._model, bytes)
            flown: _native.Flight = pickle.loads(self._model)._fly_again()
            if abs(flown.ending()[2] / self._gamma - 1) > AGREEMENT * self._accuracy:
                raise ComptonRocketError(
                    "the model of this pickled flight now ends at another gamma; "
                    "one of its files or functions has changed"
                )
            self._flown = flown
        return self._flown

    def __getstate__(self) -> tuple[int, Ending, bytes]:
        model = self._model if isinstance(self._model, bytes) else pickle.dumps(self._model._portable())
        return PICKLE_VERSION, (self._outcome, self._gamma, self._height, self._theta, self._accuracy), model

    def __setstate__(self, state: tuple[int, Ending, bytes]) -> None:
        if state[0] != PICKLE_VERSION:
            raise ComptonRocketError("this flight was pickled by a later version of compton_rocket")
        self._outcome, self._gamma, self._height, self._theta, self._accuracy = state[1]
        self._flown, self._model = None, state[2]

    @property
    def final_gamma(self) -> float:
        """The bulk Lorentz factor at the end. It is 1 after a stall."""
        return self._gamma

    @property
    def outcome(self) -> str:
        """How it ended: "reached", "stalled", or if theta left its range "overheated" or "overcooled"."""
        return self._outcome

    @property
    def final_height(self) -> float:
        """Where it ended, in cm. It is infinite if the flow escaped."""
        return self._height

    @property
    def final_theta(self) -> float | None:
        """kT/mc^2 at the end. None unless the model has `heating`."""
        return None if math.isnan(self._theta) else self._theta

    @property
    def accuracy(self) -> float:
        """The relative error to expect at most."""
        return self._accuracy

    def energy_budget(self) -> dict[str, float]:
        """Where the energy of a model with `heating` went, in erg per lepton and in the frame of the disc.

        `supplied` is the sum of `radiated`, `lost`, `against_gravity` and `gained`. For a jet with a field,
        `lost_to_synchrotron` and `lost_to_self_compton` are the parts of `lost` that became its own light.
        """
        return dict(self._flight.budget())

    def gamma_at(self, heights: ArrayLike) -> Array:
        """The bulk Lorentz factor."""
        return self._along("gamma", heights)

    def theta_at(self, heights: ArrayLike) -> Array:
        """kT/mc^2, for a model that has `heating`."""
        return self._along("theta", heights)

    def equilibrium_gamma_at(self, heights: ArrayLike) -> Masked:
        """The Lorentz factor at which the light would neither push nor drag. It is masked where there is none."""
        return masked(self._along("equilibrium_gamma", heights))

    def apparent_speed(self, angle: float, heights: ArrayLike | None = None) -> Array:
        """The speed on the sky in units of c, at the end or at `heights`, seen at `angle` from the axis.

        The angle is in degrees, or a Quantity. No redshift is applied.
        """
        degrees = number("angle", angle, "deg")
        if heights is None:
            return self._along("final_apparent_speed", 0.0, degrees)
        return self._along("apparent_speed", heights, degrees)

    def _along(self, quantity: str, heights: ArrayLike, degrees: float = 0.0) -> Array:
        given = numbers("heights", heights, "cm")
        return np.reshape(self._flight.along(quantity, flat(given), degrees), given.shape)

    def __repr__(self) -> str:
        return f"Flight(outcome={self.outcome!r}, final_gamma={self.final_gamma}, final_height={self.final_height})"
