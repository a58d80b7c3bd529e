"""Numbers, degrees and lengths of time, as people type them and as spreadsheets save them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet.grid import Number
from vrpmtw.formats.sheet.table import Column, Row, Table, quoted

_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212, 0x301C, 0xFF0D, 0xFF5E, ord("~")], "-")
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ '.,])\d{3}(\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_NOTHING = ("", "-", "--")
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
}


def plain(text: str) -> str:
    """Lower case, one kind of dash, apostrophe and space, and no mark that tells Excel it is text."""
    if isinstance(text, Number):
        return text
    text = unicodedata.normalize("NFKC", text.replace("\xba", "\xb0").translate(_DASHES)).lower()
    return " ".join(text.replace("\u2019", "'").split()).removeprefix("'").removeprefix('="').strip('"')


def is_blank(text: str) -> bool:
    return plain(text) in _NOTHING


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove. `1.250` proves nothing."""
    marks = set()
    for cell in cells:
        text = "" if isinstance(cell, Number) or len(cell) > 40 else plain(cell)
        if _TWO_WAYS.fullmatch(text):
            continue
        if _PLAIN.fullmatch(text):
            marks |= set(text) & set(".,")
        elif grouped := _GROUPED.fullmatch(text):
            marks |= set(grouped[3] or {".": ",", ",": "."}.get(grouped[1], ""))
    return marks


def number(cell: str, what: str, mark: str = ".") -> float:
    """A number of either sign. `mark` is the decimal mark where it is known, and decides `1,250`."""
    text = plain(cell)
    if len(text) <= 40:
        if _TWO_WAYS.fullmatch(text) and not isinstance(cell, Number):
            whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".")
            if not mark:
                raise InputError(
                    f"{what} {quoted(cell)} could be {whole} or a little over {int(float(decimal))}. "
                    f"Write {whole} or {text}0."
                )
            return float(decimal if mark in text else whole)
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(text.replace(grouped[1], "").replace(",", "."))
    raise InputError(f"{what} {quoted(cell)} is not a number.")


def degrees(cell: str, what: str, hemispheres: str) -> float:
    """`52.37`, `52,37`, `52.37 N` or degrees, minutes and seconds. `hemispheres` is "ns" or "ew"."""
    text = plain(cell)
    if _PLAIN.fullmatch(text[:41]):
        return number(text.replace(",", "."), what)
    part = r"(\d{1,3}(?:[.,]\d{1,20})?)"
    found = re.fullmatch(
        rf"([-+{hemispheres}]?) ?{part} ?(?:\xb0 ?(?:{part} ?['\u2032] ?(?:{part} ?[\"'\u2032]*)?)?)? ?"
        rf"([{hemispheres}]?)",
        text,
    )
    if found and not (found[1] and found[5]):
        parts = [float((found[group] or "0").replace(",", ".")) for group in (2, 3, 4)]
        if max(parts[1:]) < 60:
            sign = -1 if (found[1] or found[5]) in ("-", hemispheres[1]) else 1
            return sign * (parts[0] + parts[1] / 60 + parts[2] / 3600)
    hint = " Its decimal mark may have been taken for thousands." if _GROUPED.fullmatch(text) else ""
    raise InputError(f"{what} {quoted(cell)} is not a number of degrees.{hint}")


def seconds(cell: str, what: str, unit: str, mark: str = ".") -> float:
    """A length of time: a number of `unit`, `15 min`, `1h30`, or `0:15:00`."""
    text = plain(cell)
    if clock := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", text):
        hours, minutes = int(clock[1]), int(clock[2])
        if clock[3] is None and hours and _SECONDS.get(unit) != 3600 and unit not in ("h:mm", "hh:mm"):
            raise InputError(
                f"{what} {quoted(cell)} could be hours and minutes, or minutes and seconds. "
                f"Write {hours}h{minutes:02}, or the number of minutes."
            )
        return hours * 3600.0 + minutes * 60 + int(clock[3] or 0)
    if mixed := re.fullmatch(
        r"(\d{1,4}) ?(?:h|hrs?|hours?) ?([0-5]\d|\d(?= ?m)) ?(?:m|mins?|minutes)?", text
    ):
        return int(mixed[1]) * 3600.0 + int(mixed[2]) * 60
    named = re.fullmatch(r"(.{1,40}?) ?([a-z]+)\.?", text)
    if named and named[2] in _SECONDS:
        cell, unit = named[1], named[2]
    if unit not in _SECONDS:
        raise InputError(
            f"{what} {quoted(cell)} is in {quoted(unit)}, which is not seconds, minutes or hours."
        )
    return values.number(number(cell, what, mark), what) * _SECONDS[unit]


class Quantities:
    """Reads the numeric columns of one table, whose other cells tell what `1,250` means."""

    def __init__(self, table: Table, columns: Iterable[Column | None]) -> None:
        proven = {c: decimal_marks(row.raw(c) for row in table.rows) for c in columns if c}
        in_file = set().union(*proven.values())
        # A comma between cells goes with decimal points; a semicolon goes with either, so it proves nothing.
        usual = {",": {"."}, ";": in_file - {"."} if len(in_file) == 1 else set()}.get(
            table.delimiter, in_file
        )
        if table.delimiter == "," and "," in in_file:
            usual = in_file
        self._marks = {c: min(m) if len(m := marks or usual) == 1 else "" for c, marks in proven.items()}

    def signed(self, row: Row, column: Column) -> float:
        return number(row[column], column.words, self._marks[column])

    def amount(self, row: Row, column: Column | None, default: float = 0.0) -> float:
        """A number that is not negative. A currency sign, or the header's unit, may stand beside it."""
        cell = row[column]
        if column is None or is_blank(cell):
            return default
        if not isinstance(cell, Number):
            cell = cell.strip("$\u20ac\xa3 \xa0") or cell
            if column.unit and cell.lower().endswith(column.unit):
                cell = cell[: -len(column.unit)] or cell
        return values.number(number(cell, column.words, self._marks[column]), column.words)

    def whole(self, row: Row, column: Column | None, default: int, most: int) -> int:
        return values.whole(self.amount(row, column, default), column.words if column else "", most)

    def seconds(self, row: Row, column: Column | None, unit: str, default: float = 0.0) -> float:
        if column is None or is_blank(row[column]):
            return default
        return seconds(row[column], column.words, column.unit or unit, self._marks[column])
