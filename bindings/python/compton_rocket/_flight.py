"""A finished flight."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._units import Array, Masked, flat, masked, number, numbers


class Flight:
    """A flight up the axis, from `Model.fly`.

    Heights are in cm, or Quantities, and may be arrays. One that the flow did not pass is an error.
    """

    def __init__(self, flight: _native.Flight) -> None:
        self._flight = flight
        self._outcome, _, self._gamma, self._height, self._theta, self._accuracy = flight.ending()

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
