"""Spreadsheets, as CSV or as workbooks: stops and a fleet in, and a plan out and back in."""

from __future__ import annotations

import re

from vrpmtw.base.text import peek
from vrpmtw.formats.sheet.grid import DELIMITERS
from vrpmtw.formats.sheet.header import HEADER_WITHIN
from vrpmtw.formats.sheet.plan.reader import (
    parse_routes,
    parse_stated,
    promised_windows,
    refuse_forgotten_flags,
    stated_times,
)
from vrpmtw.formats.sheet.plan.writer import dumps
from vrpmtw.formats.sheet.problem import stops
from vrpmtw.formats.sheet.problem.reader import parse
from vrpmtw.formats.sheet.workbooks import is_workbook

__all__ = [
    "dumps",
    "looks_like_sheet",
    "parse",
    "parse_routes",
    "parse_stated",
    "promised_windows",
    "refuse_forgotten_flags",
    "stated_times",
    "stops",
]

_HEADER_WORD = r"(?:name|lat|latitude|lon|lng|longitude|x|y|type|windows?|vehicle|visit|address|customer)"


def looks_like_sheet(data: bytes) -> bool:
    """Whether this is a workbook, or text with a header of stops or of a plan near its top."""
    if is_workbook(data):
        return True
    text = peek(data)
    if re.match(r'\s*(\{|\[\s*[\[{"\d\]])', text):
        return False
    lines = [line for line in text.splitlines() if line.strip(DELIMITERS + " ")][:HEADER_WITHIN]
    cell = re.compile(rf"\W*{_HEADER_WORD}\s*(\(.*\))?[\s\"']*", re.IGNORECASE)
    for line in lines:
        cells = [part for part in re.split(f"[{DELIMITERS}]", line) if part.strip()]
        known = sum(bool(cell.fullmatch(part[:100])) for part in cells)
        if known > 1 or (known and len(cells) > 2 and ":" not in line):
            return True
    # A table with a header in other words still deserves the message that says which columns it needs.
    marks = DELIMITERS if any(len(re.findall(r"[\t|] *\"?[^\W\d_]", line)) > 1 for line in lines) else ",;"
    least = 1 if re.search(r"\d[.,]\d+[,;] ?-?\d+[.,]\d", text) and '"' in text else 2
    return any(sum(line.count(mark) >= least for line in lines) > max(1, len(lines) / 2) for mark in marks)
