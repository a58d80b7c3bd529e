"""Vehicle routing with multiple time windows."""

__version__ = "0.1.0"
