"""The stops file: a row for each stop and for each depot."""

from __future__ import annotations

import contextlib
import math
import re
from dataclasses import dataclass, field

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_LOCATIONS, MAX_NUMBER, MAX_UNITS, MAX_VISITS, MAX_WINDOWS
from vrpmtw.base.text import warn
from vrpmtw.formats.sheet import quantities, window_columns, windows
from vrpmtw.formats.sheet.quantities import Quantities, is_blank
from vrpmtw.formats.sheet.table import Column, Row, Table, quoted, read_table, spelled
from vrpmtw.formats.sheet.window_columns import WINDOW, WindowColumns

# The names that each column goes by; see `table.spelled`.
NAME = "name, stop name, customer name, customer, client, shop, company, stop, location name, site, label"
LATITUDE = "lat, latitude, gps lat, gps latitude"
LONGITUDE = "lon, lng, long, longitude, gps lon, gps lng, gps longitude"
X, Y = "x, x coord, x coordinate, easting", "y, y coord, y coordinate, northing"
_TYPE = "type, stop type, kind"
_DEMAND = "demand, delivery, quantity, qty, load, amount, weight"
_PICKUP = "pickup, pickups, collect"
_SERVICE = "service, service time, service duration, duration, stop time, time on site"
SKILLS = "skills, skill, required skills, needs"
_PRIORITY = "priority, prio"
_KNOWN = (NAME, LATITUDE, LONGITUDE, X, Y, _TYPE, _DEMAND, _SERVICE, SKILLS, _PRIORITY)
_NEEDS = "It needs lat and lon (or x and y), and type to mark the depot."
_METRES = {"": 1000.0, "km": 1000.0, "m": 1.0}


@dataclass
class Place:
    """One row. `point` is longitude and latitude, or x and y in metres; amounts are by unit."""

    row: Row
    is_depot: bool = False
    point: tuple[float, float] = (math.nan, math.nan)
    spans: list[windows.Span] = field(default_factory=list)
    service: float = 0.0
    delivery: dict[str, float] = field(default_factory=dict)
    pickup: dict[str, float] = field(default_factory=dict)
    skills: frozenset[int | str] = frozenset()
    priority: int = 0
    extra: dict[str, str] = field(default_factory=dict)


@dataclass
class Stops:
    """What the file holds. Faults may still be pending in `table`."""

    table: Table
    places: list[Place]
    geographic: bool
    units: list[str]


def score(columns: list[Column]) -> int:
    return sum(bool(spelled(columns, names)) for names in _KNOWN) + window_columns.count(columns, WINDOW)


def _is_depot(cell: str) -> bool:
    return quantities.plain(cell).rstrip(".") in ("depot", "d\xe9p\xf4t")


def skills(cell: str) -> frozenset[int | str]:
    named = (quantities.plain(skill) for skill in re.split(r"[;,|\n]", cell))
    return frozenset(skill for skill in named if not is_blank(skill))


def by_unit(table: Table, names: str) -> dict[str, Column]:
    """Columns such as `demand (kg)` and `demand (pallets)`, or one with no unit."""
    found = table.take_all(spelled(table.others(), names))
    units = {column.unit: column for column in found}
    if len(units) < len(found) or (len(found) > 1 and "" in units):
        raise table.twice(found, names.partition(",")[0])
    if len(units) > MAX_UNITS:
        raise table.error(f"it has {len(units):,} units of {found[0].words}; the limit is {MAX_UNITS}.")
    return units


def read(data: bytes, source: str) -> Stops:
    table = read_table(data, source, score, _NEEDS)
    if all(spelled(table.columns, name) for name in ("vehicle", "visit", "route start")):
        raise InputError(f"{source}: this is a plan, and the file of stops is needed.")
    if not table.rows:
        raise table.error("there are no rows under the header.")
    if len(table.rows) > MAX_LOCATIONS:
        raise InputError(f"{source} has {len(table.rows):,} rows; the limit is {MAX_VISITS:,} stops.")
    reader = _Reader(table)
    table.drop_overlong_rows()
    places = [reader.place(row) for row in table.rows if not reader.is_total(row)]
    count = sum(not place.is_depot for place in places)
    if count > MAX_VISITS:
        raise InputError(f"{source} has {count:,} stops; the limit is {MAX_VISITS:,}.")
    return Stops(table, places, reader.geographic, list({**reader.delivery, **reader.pickup}))


class _Reader:
    def __init__(self, table: Table) -> None:
        self.table = table
        table.take_names(NAME)
        self.axes = table.take(LONGITUDE), table.take(LATITUDE)
        self.geographic = any(self.axes)
        if not self.geographic:
            self.axes = table.take(X), table.take(Y)
        if not all(self.axes):
            titles = ", ".join(quoted(column.title) for column in table.columns[:12] if column.title)
            raise table.error(f"the header needs lat and lon (or x and y), and has {titles}.")
        for axis in self.axes:
            if axis and not self.geographic and axis.unit not in _METRES:
                raise table.error(f"the column {quoted(axis.title)} must be in km or in m.")
        self.type = table.take(_TYPE)
        self.delivery, self.pickup = by_unit(table, _DEMAND), by_unit(table, _PICKUP)
        if len(self.delivery) == len(self.pickup) == 1 and "" in {*self.delivery, *self.pickup}:
            unit = max(*self.delivery, *self.pickup)
            self.delivery, self.pickup = ({unit: min(d.values())} for d in (self.delivery, self.pickup))
        self.service, self.skills, self.priority = map(table.take, (_SERVICE, SKILLS, _PRIORITY))
        self.windows = WindowColumns(table, WINDOW, "window")
        numeric = [*self.axes, self.service, self.priority, *self.delivery.values(), *self.pickup.values()]
        self.numbers = Quantities(table, numeric)
        self._warn_of_lookalikes()
        self.carried = self._carried_columns()

    def _warn_of_lookalikes(self) -> None:
        given = {
            "demand": self.delivery,
            "service": self.service,
            "windows": self.windows.columns,
            "skills": self.skills,
            "priority": self.priority,
        }
        outcome = "is only carried to the output"
        self.table.warn_of_misspellings((name for name, columns in given.items() if not columns), outcome)
        for column in [] if self.windows.columns else self.table.others():
            cells = [
                row.raw(column)
                for row in self.table.rows[:50]
                if re.search(r"\d:\d\d|\d ?[ap]m", row.raw(column))
            ]
            with contextlib.suppress(InputError):
                if cells and windows.spans(cells[0], day_first=True):
                    warn(
                        f"{self.table.source}: the column {quoted(column.title)} {outcome}. "
                        "If it holds the time windows, name it 'windows'."
                    )

    def _carried_columns(self) -> dict[str, Column]:
        columns = self.table.others()
        if self.type and any(
            not (is_blank(cell := row.raw(self.type)) or _is_depot(cell)) for row in self.table.rows
        ):
            columns.append(self.type)
        carried: dict[str, Column] = {}
        for column in sorted(columns):
            if column.title or any(row.raw(column) for row in self.table.rows):
                title = column.title or f"column {column.position + 1}"
                carried[f"{title} (column {column.position + 1})" if title in carried else title] = column
        return carried

    def is_total(self, row: Row) -> bool:
        """A shop may be called Total too, but then it has a place of its own."""
        if not self.table.is_total(row):
            return False
        try:
            total = [quantities.number(row[axis].replace(",", "."), "") for axis in self.axes]
        except InputError:
            return True
        with contextlib.suppress(InputError):
            points = [self._point(other) for other in self.table.rows[:-1]]
            scale = 1 if self.geographic else _METRES[self.axes[1].unit if self.axes[1] else ""]
            return len(points) > 1 and math.isclose(sum(y for _, y in points), total[1] * scale, rel_tol=1e-4)
        return False

    def place(self, row: Row) -> Place:
        place, checking = Place(row), self.table.checking
        with checking(row):
            place.is_depot = _is_depot(row[self.type])
        with checking(row):
            place.point = self._point(row)
        place.spans = self.windows.read(row, every_day=place.is_depot)
        if len(place.spans) > MAX_WINDOWS:
            self.table.fault(row, f"it has more than {MAX_WINDOWS:,} windows, which is the limit.")
        with checking(row):
            place.service = self.numbers.seconds(row, self.service, "min")
        for amounts, columns in ((place.delivery, self.delivery), (place.pickup, self.pickup)):
            for unit, column in columns.items():
                with checking(row):
                    amounts[unit] = self.numbers.amount(row, column)
        with checking(row):
            place.skills = skills(row[self.skills])
        with checking(row):
            place.priority = self.numbers.whole(row, self.priority, 0, 100)
        place.extra = {title: str(row.raw(column)).strip() for title, column in self.carried.items()}
        return place

    def _point(self, row: Row) -> tuple[float, float]:
        east, north = self.axes
        assert east and north
        if empty := [quoted(axis.title) for axis in (north, east) if is_blank(row[axis])]:
            raise InputError(f"{' and '.join(empty)} {'is' if len(empty) == 1 else 'are'} empty.")
        if not self.geographic:
            x, y = (self.numbers.signed(row, axis) * _METRES[axis.unit] for axis in (east, north))
            if max(abs(x), abs(y)) > MAX_NUMBER:
                raise InputError(f"x and y must be within {MAX_NUMBER:g} m of zero.")
            return x, y
        latitude = quantities.degrees(row[north], "the latitude", "ns")
        longitude = quantities.degrees(row[east], "the longitude", "ew")
        if abs(latitude) > 90:
            swapped = " Are lat and lon swapped?" if abs(latitude) <= 180 and abs(longitude) <= 90 else ""
            raise InputError(f"the latitude {quoted(row[north])} is not from -90 to 90.{swapped}")
        if abs(longitude) > 180:
            raise InputError(f"the longitude {quoted(row[east])} is not from -180 to 180.")
        return longitude, latitude
