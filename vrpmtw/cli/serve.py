"""`vrpmtw serve`."""

from typing import Any


def add_parser(subparsers: Any) -> None:
    """Not a command yet."""
