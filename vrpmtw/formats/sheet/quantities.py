"""Numbers, degrees and lengths of time, as people type them and as spreadsheets save them."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Iterable

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import languages
from vrpmtw.formats.sheet.grid import Number
from vrpmtw.formats.sheet.header import Column
from vrpmtw.formats.sheet.table import Table, quoted

_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212, 0x301C, 0xFF0D, 0xFF5E], "-")
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ '.,])\d{3}(\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
CURRENCIES = "$\u20ac\xa3 \xa0"
_NOTHING = ("", "-", "--")
_SECONDS = {"s": 1, "m": 60, "min": 60, "h": 3600}
_WITH_UNIT = re.compile(r"(.{0,39}?\d\.?) ?([^\W\d_]+3?(?:\(s\))?)\.?")
_DECIMAL = re.compile(r"-?\d{1,3}(\.\d{1,20})?", re.ASCII)


def plain(text: str) -> str:
    """Lower case, one kind of dash, apostrophe and space, and no mark that tells Excel it is text."""
    if isinstance(text, Number):
        return text
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("\xba", "\xb0").translate(_DASHES))
    text = text.lower().replace("\u2019", "'")
    if "~" in text:  # It joins two times. Before a number it means "about", and is no minus.
        text = re.sub(r"(?<=\S) *~", "-", text)
    return " ".join(text.split()).removeprefix("'").removeprefix('="').strip('"')


def is_blank(text: str) -> bool:
    return plain(text) in _NOTHING


def is_nothing(cell: str) -> bool:
    """Whether it is blank, or says as much: `n/a`, `none`."""
    text = plain(cell)
    return text in _NOTHING or languages.meaning("answers", text) == "nothing"


def unit_named(word: str) -> str:
    """One name for all the spellings of a unit."""
    return languages.meaning("units", word) or word


def split_unit(cell: str) -> tuple[str, str]:
    """`12 kg` as its number and its unit. A word of one or two letters must be a known unit, unlike `12k`."""
    found = None if isinstance(cell, Number) else _WITH_UNIT.fullmatch(plain(cell[:80]))
    word = languages.folded(found[2]).removesuffix("(s)") if found else ""
    if found and (len(word) > 2 or languages.meaning("units", word)):
        return found[1], unit_named(word)
    return cell, ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove. `1.250` proves nothing."""
    marks = set()
    for cell in cells:
        text = (
            "" if isinstance(cell, Number) or len(cell) > 40 else plain(split_unit(cell)[0]).strip(CURRENCIES)
        )
        if _TWO_WAYS.fullmatch(text):
            continue
        if _PLAIN.fullmatch(text):
            marks |= set(text) & set(".,")
        elif grouped := _GROUPED.fullmatch(text):
            marks |= set(grouped[3] or {".": ",", ",": "."}.get(grouped[1], ""))
    return marks


def number(cell: str, what: str, mark: str = ".") -> float:
    """A number of either sign. `mark` is the decimal mark where it is known, and decides `1,250`."""
    text = plain(cell).removeprefix("~").lstrip()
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
    if _DECIMAL.fullmatch(cell):
        return float(cell)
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
    text, unit = plain(cell), unit_named(unit)
    if clock := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", text):
        hours, minutes = int(clock[1]), int(clock[2])
        if clock[3] is None and hours and _SECONDS.get(unit) != 3600 and unit not in ("h:mm", "hh:mm"):
            raise InputError(
                f"{what} {quoted(cell)} could be hours and minutes, or minutes and seconds. "
                f"Write {hours}h{minutes:02}, or the number of minutes."
            )
        return hours * 3600.0 + minutes * 60 + int(clock[3] or 0)
    if period := re.fullmatch(r"pt(?=\d)(?:(\d{1,4})h)?(?:(\d{1,5})m)?(?:(\d{1,6})s)?", text):  # ISO 8601
        return int(period[1] or 0) * 3600.0 + int(period[2] or 0) * 60 + int(period[3] or 0)
    mixed = re.fullmatch(r"(\d{1,4}) ?([a-z]+)\.? ?([0-5]\d|\d(?= ?m)) ?([a-z]*)\.?", text)
    if mixed and unit_named(mixed[2]) == "h" and unit_named(mixed[4]) in ("", "m", "min"):
        return int(mixed[1]) * 3600.0 + int(mixed[3]) * 60
    figure, named = split_unit(re.sub(r"(?<=\d)['\u2032]$", " min", cell) if "'" in text else cell)
    if named in _SECONDS:
        cell, unit = figure, named
    if unit not in _SECONDS:
        raise InputError(
            f"{what} {quoted(cell)} is in {quoted(unit)}, which is not seconds, minutes or hours."
        )
    return values.number(number(cell, what, mark), what) * _SECONDS[unit]


class Quantities:
    """Reads the numeric columns of one table, whose other cells tell what `1,250` means."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.columns: list[Column | None] = []

    @functools.cached_property
    def _marks(self) -> dict[Column, str]:
        table = self._table
        proven = {c: decimal_marks(row.raw(c) for row in table.rows) for c in self.columns if c}
        in_file = set().union(*proven.values())
        # A comma between cells goes with decimal points; a semicolon goes with either, so it proves nothing.
        usual = {",": {"."}, ";": in_file - {"."} if len(in_file) == 1 else set()}.get(
            table.delimiter, in_file
        )
        if table.delimiter == "," and "," in in_file:
            usual = in_file
        return {c: min(m) if len(m := marks or usual) == 1 else "" for c, marks in proven.items()}

    def _mark(self, cell: str, column: Column) -> str:
        """Few cells need it, and finding it takes a pass over the table."""
        return self._marks[column] if not isinstance(cell, Number) and _TWO_WAYS.search(plain(cell)) else "."

    def signed(self, cell: str, column: Column) -> float:
        return number(cell, column.words, self._mark(cell, column))

    def amount(self, cell: str, column: Column) -> float:
        """A number that is not negative. A currency, or the header's unit, may stand beside it."""
        if not isinstance(cell, Number):
            cell = cell.strip(CURRENCIES) or cell
            figure, unit = split_unit(cell)
            if unit and (unit == unit_named(column.unit) or languages.meaning("hints", unit) == "money"):
                cell = figure
            elif column.unit and cell.lower().endswith(column.unit):
                cell = cell[: -len(column.unit)] or cell
        return values.number(self.signed(cell, column), column.words)

    def whole(self, cell: str, column: Column, most: int) -> int:
        return values.whole(self.amount(cell, column), column.words, most)

    def seconds(self, cell: str, column: Column, unit: str = "min") -> float:
        """`unit` holds unless the cell or the header names one."""
        named = column.unit or (column.key if unit_named(column.key) in _SECONDS else unit)
        return seconds(cell, column.words, named, self._mark(cell, column))
