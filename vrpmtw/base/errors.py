"""What the package raises and warns with."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input that was used, though perhaps not as its author meant."""


class CoreNotBuilt(ImportError):
    """The package was imported from a checkout whose extensions have not been compiled."""
