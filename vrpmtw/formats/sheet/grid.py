"""Lines of cells, with no meaning yet, and how text is split into them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VISITS
from vrpmtw.base.text import decode

MAX_BYTES = 250 * 2**20  # of a file, and of a workbook once it is unpacked
MAX_LINES = 5 * MAX_VISITS // 2  # that hold anything: a stop may have several, and a plan adds breaks
MAX_COLUMNS = 2_500
MAX_CELLS = 20_000_000
DELIMITERS = ",;\t|"

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060"))


class Number(str):
    """A workbook's numeric cell, in which a point can only be the decimal mark."""


class Money(Number):
    """A numeric cell that is shown with a currency."""


class Broken(str):
    """A workbook's cell that holds an error such as #N/A, or a formula that was never calculated."""


class Banner(str):
    """A workbook's cell that is merged across its row, as the heading of the rows below."""


class Line(NamedTuple):
    number: int
    cells: list[str]


class Grid(NamedTuple):
    """One reading of a file: a worksheet, or the text split at one delimiter. Empty lines are left out."""

    lines: Iterator[Line]
    delimiter: str = ""
    worksheet: str = ""


def trimmed(cell: str) -> str:
    """The cell without the spaces and invisible marks that copying and pasting leave."""
    if type(cell) is not str:
        return cell
    return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()


def text_grids(data: bytes, source: str) -> Iterator[Grid]:
    text = decode(data, source)
    for delimiter in DELIMITERS:
        yield Grid(bounded(_text_lines(text, delimiter, source), source), delimiter)


def bounded(lines: Iterable[Line], source: str) -> Iterator[Line]:
    count = cells = 0
    for line in lines:
        cells += len(line.cells)
        if cells > MAX_CELLS:
            raise InputError(f"{source} has more than {MAX_CELLS:,} cells, which is the limit.")
        if not any(line.cells):
            continue
        while line.cells and not trimmed(line.cells[-1]):
            line.cells.pop()
        if len(line.cells) > MAX_COLUMNS:
            raise InputError(f"{source} has more than {MAX_COLUMNS:,} columns, which is the limit.")
        if line.cells:
            count += 1
            if count > MAX_LINES:
                raise InputError(f"{source} has more than {MAX_LINES:,} rows, which is the limit.")
            yield line


def _text_lines(text: str, delimiter: str, source: str) -> Iterator[Line]:
    exhausted = False

    def physical_lines() -> Iterator[str]:
        nonlocal exhausted
        yield from io.StringIO(text, newline="")
        exhausted = True

    reader = csv.reader(physical_lines(), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if exhausted:  # The reader looks past the last line only from inside quotes.
                raise InputError(f'{source}, line {number}: a quotation mark (") is never closed.')
            if len(cells) == 1 and cells[0].count(delimiter) > 1 and not re.search("[\r\n]", cells[0]):
                # A program set to another delimiter showed the line in one cell, and saved it in quotes.
                cells = next(csv.reader(cells, delimiter=delimiter, skipinitialspace=True))
            yield Line(number, cells or [""])
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{source}, line {number}: a cell is too long. Is a quotation mark (") never closed?'
        ) from None
