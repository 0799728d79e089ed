"""The one error that users see."""


class InputError(ValueError):
    """Input that cannot be priced. The message names the place, the value and the remedy."""
