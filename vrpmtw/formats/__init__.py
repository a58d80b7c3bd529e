"""Problems and plans in files. What is read is recognised by its content."""

from __future__ import annotations

from vrpmtw.formats import belhaiza
from vrpmtw.formats.text import AnyPath, decode, read_bytes, source_name
from vrpmtw.problem import Problem


def read(path: AnyPath) -> Problem:
    source = source_name(path)
    return belhaiza.parse(decode(read_bytes(path), source), source)
