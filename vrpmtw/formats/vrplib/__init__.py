"""VRPLIB and TSPLIB instances, with the keywords that PyVRP's collection adds."""

from vrpmtw.formats.vrplib.document import recognises
from vrpmtw.formats.vrplib.problem import parse

__all__ = ["parse", "recognises"]
