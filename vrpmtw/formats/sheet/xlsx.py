"""Write an XLSX workbook in which text stays text, and times are times."""

from __future__ import annotations

import datetime
import io
import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from vrpmtw.formats.sheet.inert import writable
from vrpmtw.model.words import DAY

LONGEST_TITLE = 31
LONGEST_TEXT = 32_767
_FORMULA_STARTS = ("=", "+", "-", "@")
_DAY_ZERO = datetime.date(1899, 12, 30)


class Time(NamedTuple):
    """Seconds from the midnight of `day`, or of a day with no date."""

    seconds: float
    day: datetime.date | None = None


class Length(NamedTuple):
    seconds: float


Cell = str | float | Time | Length | None


class Workbook:
    def __init__(self) -> None:
        import openpyxl
        from openpyxl.cell import WriteOnlyCell

        self._new_cell = WriteOnlyCell
        self._styles: dict[tuple[str, bool, bool], Any] = {}
        self._book = openpyxl.Workbook(write_only=True)
        self._titles = {"history"}  # Excel keeps that name for itself.

    def add(
        self,
        title: str,
        header: Sequence[str],
        rows: Sequence[Sequence[Cell]],
        *,
        above: Sequence[str] = (),
        text_columns: Sequence[str] = (),
    ) -> None:
        """A sheet with one table, under the lines `above`. What is typed in `text_columns` stays text."""
        from openpyxl.utils import get_column_letter

        sheet = self._book.create_sheet(self._free_title(title))
        for at, name in enumerate(header):
            widths = (_width(row[at]) for row in rows[:200] if at < len(row))
            column = sheet.column_dimensions[get_column_letter(at + 1)]
            column.width = min(40, max([len(name), *widths]) + 2)
            if name in text_columns:
                column.number_format = "@"
        header_row = len(above) + 1 + bool(above)
        sheet.freeze_panes = f"A{header_row + 1}" if len(above) < 3 else None
        sheet.print_title_rows = f"{header_row}:{header_row}"
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True

        for at, line in enumerate([*above, ""] if above else ()):
            sheet.append([self._styled(sheet, line, bold=not at) if line else None])
        sheet.append([self._styled(sheet, name, bold=True) for name in header])
        typed = [name in text_columns for name in header]
        for row in rows:
            sheet.append([self._cell(sheet, *pair) for pair in zip(row, typed, strict=False)])
        sheet.close()  # Each open sheet holds a file.

    def _cell(self, sheet: Any, value: Cell, is_text: bool) -> Any:
        if isinstance(value, Time | Length):
            return self._styled(sheet, *_serial(value))
        if is_text:
            return self._styled(sheet, value or None, "@")
        if not isinstance(value, str):
            return value if value is None else self._styled(sheet, value)
        if value.startswith((*_FORMULA_STARTS, "#")):
            return self._styled(sheet, value)
        return writable(value)[:LONGEST_TEXT] or None

    def _styled(self, sheet: Any, value: Any, shown: str = "General", bold: bool = False) -> Any:
        """A formula or an error code stays text, also when the cell is edited."""
        is_text = isinstance(value, str)
        cell = self._new_cell(sheet, writable(value)[:LONGEST_TEXT] if is_text else value)
        if is_text:
            cell.data_type = "s"
        look = shown, bold, is_text and value.startswith(_FORMULA_STARTS)
        if look not in self._styles:  # Setting a style is slow, and sharing one is not.
            from openpyxl.styles import Alignment, Font

            cell.number_format, cell.quotePrefix = shown, look[2]
            cell.font, cell.alignment = Font("Calibri", 11, bold=bold), Alignment(horizontal="left")
            self._styles[look] = cell._style
        cell._style = self._styles[look]
        return cell

    def _free_title(self, wanted: str) -> str:
        clean = (
            re.sub(r"[\\/*?:\[\]\s]+|[\U00010000-\U0010ffff]", " ", writable(wanted)).strip(" '") or "Sheet"
        )
        endings = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
        titles = (clean[: LONGEST_TITLE - len(ending)].strip(" '") + ending for ending in endings)
        title = next(title for title in titles if title.casefold() not in self._titles)
        self._titles.add(title.casefold())
        return title

    def saved(self) -> bytes:
        out = io.BytesIO()
        self._book.save(out)
        return out.getvalue()


def _width(value: Cell) -> int:
    if isinstance(value, Time | Length):
        return 17 if isinstance(value, Time) and value.day else 7
    return len(value) if isinstance(value, str) else len(f"{value or 0:.10g}")


def _serial(value: Time | Length) -> tuple[float, str]:
    """The count of days that a cell holds, and the format that shows it."""
    days, shown = value.seconds / DAY, "hh:mm:ss" if value.seconds % 60 else "hh:mm"
    if isinstance(value, Length):
        return days, "[h]:mm"
    if value.day:
        return days + (value.day - _DAY_ZERO).days, f"yyyy-mm-dd {shown}"
    return days, shown + (f'"+{int(days)}"' if days >= 1 else "")
