"""Text in a CSV cell that no spreadsheet program runs as a formula, and the way back."""

from __future__ import annotations

import re

# A program set to another delimiter starts a cell at each semicolon, tab or line end.
_CELL_START = r"(?:\A|(?<=[;\t\r\n]))"
_FORMULA = r"(?:['\"]|[^\S\t\r\n])*[-+=@\uff0d\uff0b\uff1d\uff20]"
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_BEFORE_FORMULA = re.compile(f"{_CELL_START}(?={_FORMULA})")
_ESCAPE = re.compile(f"{_CELL_START}'(?={_FORMULA})")
_UNWRITABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HARMLESS = re.compile(r"(?:[0-9A-Za-z][ -:<-~]*)?")  # Most cells, and quick to tell.


def writable(text: str) -> str:
    """Without control characters and lone surrogates, which JSON can hold and a workbook cannot."""
    return _UNWRITABLE.sub("\ufffd", text)


def escape(text: str) -> str:
    """An apostrophe before what would be a formula. Text that has one there already gets another."""
    if _HARMLESS.fullmatch(text) or _NEGATIVE_NUMBER.fullmatch(text):
        return text
    return _BEFORE_FORMULA.sub("'", writable(text))


def unescape(cell: str) -> str:
    return _ESCAPE.sub("", cell) if "'" in cell else cell
