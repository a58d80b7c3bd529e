"""The command line. No module of it imports NumPy or the core until a command needs them."""

from vrpmtw.cli.entry import main

__all__ = ["main"]
