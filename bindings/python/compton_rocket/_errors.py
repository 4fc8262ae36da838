"""The package's exception and its warning."""


class ComptonRocketError(ValueError):
    """The library refused an input, or the question has no answer. The message names the cause."""


class ModelWarning(UserWarning):
    """Something in a model is allowed but not plausible, such as a disc inside the horizon."""
