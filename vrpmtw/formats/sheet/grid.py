"""From the bytes of a CSV or XLSX file to lines of cells, with no meaning yet."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import decode

MAX_BYTES = 50 * 2**20  # of a file, and of a workbook once it is unpacked
MAX_LINES = 50_000  # that hold anything
MAX_COLUMNS = 2_500
MAX_CELLS = 5_000_000
LAST_ROW = 2**20  # of a worksheet in Excel
DELIMITERS = ",;\t|"
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook with a password
WORKBOOK = b"PK\x03\x04"

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060"))


class Number(str):
    """A workbook's numeric cell, in which a point can only be the decimal mark."""


class Broken(str):
    """A workbook's cell that holds an error such as #N/A, or a formula that was never calculated."""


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
    return cell if isinstance(cell, Number | Broken) else cell.translate(_INVISIBLE).strip()


def grids(data: bytes, source: str) -> Iterator[Grid]:
    """Every way to read the file. The one that shows a header is the right one."""
    if len(data) > MAX_BYTES:
        raise InputError(f"{source} is larger than the limit of {MAX_BYTES // 2**20} MB.")
    if data.startswith(OLD_WORKBOOK):
        raise InputError(f"{source} is an .xls workbook or has a password. Save it as plain .xlsx or as CSV.")
    if data.startswith(WORKBOOK):
        yield from _worksheets(data, source)
        return
    text = decode(data, source)
    for delimiter in DELIMITERS:
        yield Grid(_bounded(_text_lines(text, delimiter, source), source), delimiter)


def _bounded(lines: Iterable[Line], source: str) -> Iterator[Line]:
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


def _worksheets(data: bytes, source: str) -> Iterator[Grid]:
    damaged = InputError(f"{source} is damaged, or is no .xlsx workbook. Save it as .xlsx or as CSV.")
    try:
        _refuse_bombs(data, source)
        results, formulas = _open(data, results=True), _open(data, results=False)
    except InputError:
        raise
    except Exception:  # What a broken archive or XML makes openpyxl raise is not documented.
        raise damaged from None

    def lines(title: str) -> Iterator[Line]:
        try:
            rows = [_rows(book[title]) for book in (results, formulas)]
            for number, (shown, typed) in enumerate(zip(*rows, strict=True), 1):
                yield Line(number, list(map(_cell_text, shown, typed)))
        except Exception:
            raise damaged from None

    for sheet in results.worksheets:
        if sheet.sheet_state == "visible":
            yield Grid(_bounded(lines(sheet.title), source), worksheet=sheet.title)


def _refuse_bombs(data: bytes, source: str) -> None:
    """zipfile never unpacks more than a member's stated size, and entities need a document type."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MAX_BYTES or len(members) > 10_000:
            raise InputError(
                f"{source} unpacks to more than the limit of {MAX_BYTES // 2**20} MB. Save the sheet as CSV."
            )
        for member in members:
            if b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
                raise InputError(f"{source} declares XML entities, which no spreadsheet program writes.")


def _open(data: bytes, *, results: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows = sheet.iter_rows()
    for _ in range(LAST_ROW):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            row = next(rows, None)
        if row is None:
            return
        yield row
    if next(rows, None) is not None:
        raise ValueError("more rows than a worksheet can have")


def _cell_text(cell: Any, typed: Any) -> str:
    """What the cell shows, with dates in ISO order and times to the second."""
    value = cell.value
    if value is None:
        uncalculated = typed.data_type == "f" and cell.data_type == "n"
        return Broken(typed.value if isinstance(typed.value, str) else "=") if uncalculated else ""
    if cell.data_type == "e":
        return Broken(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if isinstance(value, int) and re.fullmatch("0{2,20}", cell.number_format or ""):
            return Number(str(value).zfill(len(cell.number_format)))
        return Number(value if isinstance(value, int) else f"{value:.15g}")
    if isinstance(value, datetime.datetime):
        value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        dated_only = value.time() == datetime.time() and "h" not in (cell.number_format or "").lower()
        return str(value.date() if dated_only else value)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
