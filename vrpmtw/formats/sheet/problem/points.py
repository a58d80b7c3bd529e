"""Where each row is: lat and lon, x and y, or both coordinates in one cell."""

from __future__ import annotations

import re
import urllib.parse

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.formats.sheet import quantities
from vrpmtw.formats.sheet.header import Column
from vrpmtw.formats.sheet.problem.meanings import Sheet, flag
from vrpmtw.formats.sheet.table import listing, quoted

Point = tuple[float, float]  # longitude and latitude, or x and y in metres

_METRES = {"": 1000.0, "km": 1000.0, "m": 1.0}
_DEGREES = r"([-+]?\d{1,3}(?:\.\d{1,20})?)"
_WELL_KNOWN_TEXT = re.compile(rf"point ?\( ?{_DEGREES} {_DEGREES} ?\)")
_LINKS = [
    re.compile(pattern) for pattern in (rf"!3d{_DEGREES}!4d{_DEGREES}", rf"[@=:/]{_DEGREES}, ?{_DEGREES}")
]
# Between the two, in the order of what is surest.
_BETWEEN = (r" ?[;/|] ?", r", ", r",", r"(?<=[ns]) ", r" (?=[ew])", r" ")


def on_the_globe(latitude: str, longitude: str) -> Point:
    north = quantities.degrees(latitude, "the latitude", "ns")
    east = quantities.degrees(longitude, "the longitude", "ew")
    if abs(north) > 90:
        swapped = " Are lat and lon swapped?" if abs(north) <= 180 and abs(east) <= 90 else ""
        raise InputError(f"the latitude {quoted(latitude)} is not from -90 to 90.{swapped}")
    if abs(east) > 180:
        raise InputError(f"the longitude {quoted(longitude)} is not from -180 to 180.")
    return east, north


def two_parts(cell: str) -> tuple[str, str, bool]:
    """The two coordinates of a text, and whether its form proves that the first is the latitude."""
    text = quantities.plain(cell[:2000])
    if found := _WELL_KNOWN_TEXT.fullmatch(text):
        return found[2], found[1], True
    for link in _LINKS if text.startswith(("http", "geo:")) else ():
        if found := link.search(urllib.parse.unquote(text)):
            return found[1], found[2], True
    for between in _BETWEEN:
        parts = re.split(between, text.strip("()[] "))
        if len(parts) == 2 and all(re.search(r"\d", part) for part in parts):
            if re.search("[ew]", parts[0]):
                return parts[1], parts[0], True
            return parts[0], parts[1], bool(re.search("[ns]", parts[0]))
    raise InputError(f"the coordinates {quoted(cell)} cannot be read. Write them as 52.375, 4.882.")


class Points:
    """`columns` are those of north and east, or the one of both."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.geographic = any(map(sheet.sure, ("lat", "lon"))) or not any(map(sheet.sure, ("x", "y")))
        found = [sheet.take(axis) for axis in (("lat", "lon") if self.geographic else ("y", "x"))]
        if self.geographic and not any(found):
            found = [sheet.take(axis) for axis in ("y", "x")]
            self.geographic = not any(found)
            found = (
                found if any(found) else [sheet.take("coordinates", self._holds_both) or self._by_content()]
            )
        self.columns = [each for each in found if each]
        if len(self.columns) < len(found):
            titles = listing((quoted(each.title) for each in sheet.table.columns if each.title), 12)
            example = flag(sheet.table.columns[0]._replace(title="TITLE"), "lat")
            raise sheet.table.error(
                f"the header needs lat and lon (or x and y), and has {titles}. If they are there under "
                f"other names, say so with {example}. Addresses are not looked up."
            )
        for axis in () if self.geographic else self.columns:
            if axis.unit not in _METRES:
                raise sheet.table.error(f"the column {quoted(axis.title)} must be in km or in m.")
        sheet.numbers.columns += self.columns

    def _holds_both(self, found: Column) -> bool:
        return self.sheet.holds(found, two_parts)

    def _by_content(self) -> Column | None:
        def is_pair(cell: str) -> bool:
            parts = two_parts(cell)[:2]
            return all(re.search(r"[.,]\d\d|\xb0", part) for part in parts) and bool(on_the_globe(*parts))

        found = [each for each in self.sheet.unknown() if self.sheet.holds(each, is_pair)]
        return self.sheet.claim_by_content(found[0], "coordinates") if len(found) == 1 else None

    def point(self, *cells: str) -> Point:
        if not all(cell[:1].isdigit() or not quantities.is_nothing(cell) for cell in cells):
            pairs = zip(self.columns, cells, strict=True)
            empty = [quoted(axis.title) for axis, cell in pairs if quantities.is_nothing(cell)]
            raise InputError(f"{' and '.join(empty)} {'is' if len(empty) == 1 else 'are'} empty.")
        if len(cells) == 1:
            first, second, is_proven = two_parts(cells[0])
            lon_first = re.search(r"(lon|lng).*lat", self.columns[0].title.lower()) and not is_proven
            return on_the_globe(second, first) if lon_first else on_the_globe(first, second)
        if self.geographic:
            return on_the_globe(*cells)
        y, x = (
            self.sheet.numbers.signed(cell, axis) * _METRES[axis.unit]
            for cell, axis in zip(cells, self.columns, strict=True)
        )
        if max(abs(x), abs(y)) > MAX_NUMBER:
            raise InputError(f"x and y must be within {MAX_NUMBER:g} m of zero.")
        return x, y
