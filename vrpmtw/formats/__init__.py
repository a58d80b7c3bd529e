"""Problems and plans in files. What is read is recognised by its content, what is written by its suffix."""

from vrpmtw.formats.plans import read_plan, write
from vrpmtw.formats.problems import read

__all__ = ["read", "read_plan", "write"]
