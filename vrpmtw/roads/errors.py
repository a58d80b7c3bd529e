"""What asking a routing server raises. This module loads nothing heavy, so that any command may catch it."""

from vrpmtw.base.errors import InputError


class RoutingError(InputError):
    """The server gave no usable answer for this address or these locations."""


class Outage(RoutingError, OSError):
    """The server is down or broken, and the same input may work later."""
