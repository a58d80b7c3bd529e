"""The visible worksheets of an XLSX, XLS or ODS workbook, as grids of what their cells show."""

from __future__ import annotations

import datetime
import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from xml.parsers import expat

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import warn
from vrpmtw.formats.sheet import grid
from vrpmtw.formats.sheet.grid import Banner, Broken, Grid, Line, Money, Number, bounded

OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook with a password
WORKBOOK = b"PK\x03\x04"
LARGE = 4 * 2**20  # of XML, which takes openpyxl seconds
LAST_ROW = 2**20  # of a worksheet in Excel

_MERGED = re.compile(rb"""mergeCell\s[^<>]{0,99}?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
# Leading zeros, or a currency.
_TELLING_FORMAT = re.compile('formatCode="(?:0{2,}"|[^"]*(?:\u20ac|\xa3|[$][^-]))'.encode())
# The XLS records of a formula whose result is an error, and of a constant that is one.
_XLS_ERROR = re.compile(rb"\x06\x00.{8}\x02\x00.\x00\x00\x00\xff\xff|\x05\x02\x08\x00.{7}\x01", re.DOTALL)
_FORMULA = re.compile(rb"[<:]f[\s>/]")


class _Merge(NamedTuple):
    """Rows count from 1, as lines do, and columns from 0."""

    row: int
    column: int
    height: int
    width: int


def is_workbook(data: bytes) -> bool:
    return data.startswith((WORKBOOK, OLD_WORKBOOK))


def grids(data: bytes, source: str) -> list[Grid]:
    with _as_damaged(source):
        members = {} if data.startswith(OLD_WORKBOOK) else _members(data, source)
        layout = _OdsLayout(members["content.xml"], source) if "content.xml" in members else None
        is_xlsx = members and not layout and "xl/workbook.bin" not in members
        sheets = list(
            _xlsx_sheets(data) if is_xlsx and not _is_large_and_plain(members) else _sheets(data, layout)
        )

    if data.startswith(OLD_WORKBOOK) and _XLS_ERROR.search(data):
        warn(
            f"{source} has cells with errors such as #N/A, which are read as empty. "
            "Mend them, or save it as .xlsx to see where."
        )

    def lines(rows: Callable[[], Iterable[Line]]) -> Iterator[Line]:
        with _as_damaged(source):
            yield from rows()

    return [Grid(bounded(lines(rows), source), worksheet=title) for title, rows in sheets]


@contextmanager
def _as_damaged(source: str) -> Iterator[None]:
    """What a broken file makes the libraries raise is not documented, and a panic in Rust is no Exception."""
    try:
        yield
    except BaseException as error:
        foreign = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if isinstance(error, InputError | MemoryError) or not foreign:
            raise
        raise InputError(
            f"{source} is damaged, has a password, or is no workbook. Save it as plain .xlsx or as CSV."
        ) from None


def _members(data: bytes, source: str) -> dict[str, bytes]:
    """zipfile never unpacks more than a member's stated size, and entities need a document type."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > grid.MAX_BYTES or len(members) > 10_000:
            limit = f"{grid.MAX_BYTES // 2**20} MB"
            raise InputError(f"{source} unpacks to more than the limit of {limit}. Save the sheet as CSV.")
        unpacked = {member.filename: archive.read(member) for member in members}
    if len(unpacked) < len(members) or any(
        b"<!ENTITY" in xml.replace(b"\0", b"") for xml in unpacked.values()
    ):
        raise InputError(f"{source} has XML entities or two parts of one name. No spreadsheet does.")
    return unpacked


def _is_large_and_plain(members: dict[str, bytes]) -> bool:
    """Whether to use calamine, which knows no formats, errors or formulas, and holds empty cells too."""
    sheets = [xml for name, xml in members.items() if "worksheets/" in name]
    if sum(map(len, sheets)) < LARGE or _TELLING_FORMAT.search(members.get("xl/styles.xml", b"")):
        return False
    for xml in sheets:
        if _FORMULA.search(xml) or re.search(rb"""t=["']e["']""", xml):
            return False
        letters = max(
            set(re.findall(rb"""r=["']([A-Za-z]*)""", xml)), key=lambda name: (len(name), name), default=b""
        )
        width = functools.reduce(lambda count, letter: 26 * count + letter % 32, letters, 0)
        height = max(map(int, set(re.findall(rb"""r=["'][A-Za-z]*(\d+)""", xml))), default=1)
        if width * height > grid.MAX_CELLS:
            return False
    return True


def _unmerged(lines: Iterable[Line], merges: Iterable[_Merge]) -> Iterator[Line]:
    """A cell that is merged downwards holds for each of those rows that has anything else."""
    by_row = {row: list(found) for row, found in itertools.groupby(sorted(merges), lambda merge: merge.row)}
    held: dict[int, tuple[int, str]] = {}  # by column: the first row past the merge, and the cell
    for line in lines:
        number, cells = line
        if any(cells):
            held = {column: entry for column, entry in held.items() if entry[0] > number}
            for column, (_, cell) in held.items():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = cells[column] or cell
            for _, column, height, width in by_row.get(number, ()):
                if cell := cells[column] if column < len(cells) else "":
                    held[column] = number + height, cell
                    if width > 2 and sum(map(bool, cells)) == 1:
                        cells[column] = Banner(cell.strip())
        yield line


def _xlsx_sheets(data: bytes) -> Iterator[tuple[str, Callable[[], Iterable[Line]]]]:
    """openpyxl is the slower library, and the one that tells errors and formulas from empty cells."""
    import openpyxl
    from openpyxl.utils import range_boundaries

    @functools.cache
    def book(*, results: bool) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            return openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=results, keep_links=False
            )

    def lines(sheet: Any) -> Iterator[Line]:
        with sheet._get_source() as file:  # The streaming reader passes over merged cells.
            xml = file.read()
        boxes = (range_boundaries(found.decode()) for found in _MERGED.findall(xml))
        merges = [_Merge(top, left - 1, last - top + 1, right - left + 1) for left, top, right, last in boxes]
        if _FORMULA.search(xml):
            pairs = zip(_rows(sheet), _rows(book(results=False)[sheet.title]), strict=True)
        else:
            pairs = zip(*itertools.tee(_rows(sheet)), strict=True)
        return _unmerged((Line(n, list(map(_xlsx_text, *pair))) for n, pair in enumerate(pairs, 1)), merges)

    for sheet in book(results=True).worksheets:
        if sheet.sheet_state == "visible":
            yield sheet.title, functools.partial(lines, sheet)


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows = sheet.iter_rows()
    for _ in range(LAST_ROW // 32 + 1):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            batch = list(itertools.islice(rows, 32))
        if not batch:
            return
        yield from batch
    raise ValueError("more rows than a worksheet can have")


def _xlsx_text(cell: Any, typed: Any) -> str:
    value = cell.value
    if value is None:
        uncalculated = typed.data_type == "f" and cell.data_type == "n"
        return Broken(typed.value if isinstance(typed.value, str) else "=") if uncalculated else ""
    if cell.data_type == "e":
        return Broken(value)
    return value if isinstance(value, str) else _text(value, cell.number_format or "")


def _text(value: Any, shown_as: str = "") -> str:
    """What the cell shows, with dates in ISO order and times to the second."""
    if isinstance(value, str):
        # calamine leaves an ODS time of a day or more as the file has it.
        length = value[:2] == "PT" and re.fullmatch(r"PT(\d+)H(\d\d)M(\d\d)S", value)
        return ":".join(length.groups()) if length else value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        digits = str(value) if isinstance(value, int) else f"{value:.15g}"
        if isinstance(value, int) and re.fullmatch("0{2,20}", shown_as):
            return Number(digits.zfill(len(shown_as)))
        return Money(digits) if re.search(r"[\u20ac\xa3]|\$(?!-)", shown_as) else Number(digits)
    if isinstance(value, datetime.datetime):
        value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        if value.year == 1900:  # A time past midnight, on no date.
            return f"{value.time()}+{value.timetuple().tm_yday}"
        return str(value.date() if value.time() == datetime.time() and "h" not in shown_as.lower() else value)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _sheets(data: bytes, layout: _OdsLayout | None) -> Iterator[tuple[str, Callable[[], Iterable[Line]]]]:
    import python_calamine as calamine

    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))

    def lines(title: str) -> Iterator[Line]:
        sheet = book.get_sheet_by_name(title)
        boxes = sheet.merged_cell_ranges or ()
        merges = [
            _Merge(top + 1, left, last - top + 1, right - left + 1) for (top, left), (last, right) in boxes
        ]
        rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        for row, column in layout.errors.get(title, ()) if layout else ():
            if row <= len(rows) and column < len(rows[row - 1]):
                rows[row - 1][column] = Broken(rows[row - 1][column] or "#ERROR")
        return _unmerged(map(Line, itertools.count(1), rows), layout.merges[title] if layout else merges)

    for entry in book.sheets_metadata:
        if (
            entry.visible == calamine.SheetVisibleEnum.Visible
            and entry.typ == calamine.SheetTypeEnum.WorkSheet
        ):
            yield entry.name, functools.partial(lines, entry.name)


class _OdsLayout:
    """What calamine does not tell of an ODS file: merged cells, errors, and its size in memory."""

    def __init__(self, xml: bytes, source: str) -> None:
        self.merges: dict[str, list[_Merge]] = {}
        self.errors: dict[str, list[tuple[int, int]]] = {}
        self._source, self._title = source, ""
        self._row = self._last_row = self._column = self._width = self._area = self._earlier_area = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.Parse(xml, True)

    def _element(self, tag: str, attributes: dict[str, str]) -> None:
        def count(name: str) -> int:
            return max(1, int(attributes.get(f"table:number-{name}", 1)))

        if tag == "table:table":
            self._title, self._last_row, self._width = attributes.get("table:name", ""), 0, 0
            self._earlier_area = self._area
            self.merges[self._title], self.errors[self._title] = [], []
        elif tag == "table:table-row":
            self._row, self._column = self._last_row + 1, 0
            self._last_row += count("rows-repeated")
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            merge = _Merge(self._row, self._column, count("rows-spanned"), count("columns-spanned"))
            if merge.height * merge.width > 1:
                self.merges[self._title].append(merge)
            if attributes.get("calcext:value-type") == "error":
                self.errors[self._title].append((self._row, self._column))
            self._column += count("columns-repeated")
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._width = max(self._width, self._column)
                self._area = self._earlier_area + self._width * self._last_row
                if self._area > grid.MAX_CELLS:
                    raise InputError(
                        f"{self._source} has more than {grid.MAX_CELLS:,} cells, which is the limit."
                    )
