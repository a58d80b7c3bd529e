"""A table of vehicles: a row for each kind."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER, MAX_VEHICLES
from vrpmtw.formats.sheet import languages, quantities
from vrpmtw.formats.sheet.breaks import Rest, read_breaks
from vrpmtw.formats.sheet.dates import Span
from vrpmtw.formats.sheet.header import Column
from vrpmtw.formats.sheet.problem import asides, loads, stops
from vrpmtw.formats.sheet.problem.meanings import Sheet
from vrpmtw.formats.sheet.problem.window_columns import WindowColumns, on_days
from vrpmtw.formats.sheet.table import Row, quoted
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.words import DAY

Value = TypeVar("Value")

# The field of Vehicle that each column sets.
_PRICES = {
    "fixed cost": "fixed_cost",
    "cost per hour": "per_hour",
    "cost per km": "per_km",
    "cost per overtime hour": "per_overtime_hour",
}
_HOURS = {
    "max duration": "max_duration",
    "max driving": "max_travel_time",
    "overtime after": "overtime_after",
}
_COUNTS = {"max stops": "max_tasks", "max reloads": "max_reloads"}
_NUMERIC = ("count", *_PRICES, *_HOURS, *_COUNTS, "max distance", "speed factor", "reload")
_BREAK = ("break", "break from", "break to")
_TEXT = ("driver", "skills", "depot", "start depot", "end depot", "reload at", *_BREAK, "break max load")
_METRES = {"": 1000.0, "km": 1000.0, "m": 1.0, "mi": 1609.344}


@dataclasses.dataclass
class Kind:
    """`count` vehicles like `vehicle`, whose shift, breaks and reloads are still to be set for each day.

    `reloads` has the time that a reload takes at each location. `fault` reports one of the breaks.
    """

    vehicle: Vehicle
    count: int
    shifts: list[Span]
    fault: Callable[[str], None]
    driver: str = ""
    breaks: Sequence[Rest] = ()
    reloads: Mapping[int, float] = dataclasses.field(default_factory=dict)


class Fleet:
    """Finds the columns. The rows are read once the stops' units and depots are known."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, table = sheet, sheet.table
        name = sheet.take("name")
        self.capacity = loads.take(sheet, "capacity")
        self.columns = {meaning: sheet.take(meaning) for meaning in (*_NUMERIC, *_TEXT)}
        table.name_rows(name or self.columns["driver"])
        table.drop_overlong_rows()
        if (
            (bare := self.columns["max duration"])
            and bare.key == "max"
            and quantities.unit_named(bare.unit) != "h"
        ):
            raise table.error(f"the column {quoted(bare.title)} could be any limit. Name it as the docs do.")
        self.date = sheet.take("date")
        self.shifts = WindowColumns(sheet)
        if not self.shifts.sources:
            self.shifts.guess_by_content()
        sheet.numbers.columns += [self.columns[meaning] for meaning in _NUMERIC]
        sheet.warn_of_misspellings(["capacity", *_NUMERIC, *_TEXT], "is unknown")
        if unused := [quoted(each.title) for each in table.others() if each.title and not each.mapped]:
            sheet.warn(f"these columns have no effect on the plan: {', '.join(unused[:20])}.")

    def read(self, units: Sequence[str], depots: Mapping[int, str], home: int | None) -> list[Kind]:
        """`depots` has the name at each depot's location, and `home` is that of a row which names none."""
        sheet, table, numbers = self.sheet, self.sheet.table, self.sheet.numbers
        days, shifts = self.shifts.read(self.date, asides.drop(sheet, [], ()))
        self._depots, self._home = depots, home
        fields: dict[str, Sequence[Any]] = {
            "capacity": self._capacities(units),
            "skills": sheet.each(stops.skills, frozenset(), self.columns["skills"]),
            "max_distance": self._cells("max distance", self._metres, math.inf),
            "speed_factor": self._cells("speed factor", numbers.amount, 1.0),
            **self._prices(),
        }
        for meaning, key in _HOURS.items():
            fields[key] = self._cells(
                meaning, lambda cell, found: numbers.seconds(cell, found, "h"), math.inf
            )
        for meaning, key in _COUNTS.items():
            fields[key] = self._cells(meaning, lambda cell, found: numbers.whole(cell, found, 10**6), None)
        counts = self._cells("count", lambda cell, found: numbers.whole(cell, found, MAX_VEHICLES), 1)
        rests: list[list[Rest]] = sheet.each(_breaks, [], *map(self.columns.get, (*_BREAK, "break max load")))
        reload_times = self._cells("reload", self._reload_time, None)
        kinds = []
        for at, row in enumerate(table.rows):
            spans = [span for found in shifts for span in found[at]]
            spans = [
                s
                for found in on_days(spans or [Span(None, 0, DAY)] * bool(days[at]), days[at])
                for s in found
            ]
            kind = self._kind(row, {key: found[at] for key, found in fields.items()}, spans)
            kind.count, kind.breaks = counts[at], rests[at]
            kind.reloads = self._reloads(row, kind.vehicle, reload_times[at])
            kinds.append(kind)
        table.raise_faults()
        if not any(kind.count for kind in kinds):
            raise InputError(f"{table.source} lists no vehicle.")
        return kinds

    def _cells(self, meaning: str, read: Callable[[str, Column], Value], default: Value) -> list[Value]:
        found = self.columns[meaning]
        return self.sheet.each(lambda cell: read(cell, found) if found else default, default, found)

    def _kind(self, row: Row, fields: dict[str, Any], shifts: list[Span]) -> Kind:
        sheet, table, columns = self.sheet, self.sheet.table, self.columns
        kind = Kind(Vehicle(), 0, shifts, lambda cause: sheet.fault(row, cause, *map(columns.get, _BREAK)))
        kind.driver = row.raw(columns["driver"]).strip()
        if len({shift.day for shift in shifts}) < len(shifts):
            table.fault(row, "it has two shifts in a day. Give each a row of its own, or the driver a break.")
        if len(row.cells) == 1 and len(table.columns) > 2 and not self.capacity:
            table.fault(row, "it has only a first cell. If it is a remark, begin it with #.")
        if fields.get("per_overtime_hour") and fields["overtime_after"] == math.inf:
            cause = "its cost per overtime hour needs the hours in a column 'overtime after'."
            sheet.fault(row, cause, columns["cost per overtime hour"])
        if "per_hour" in fields and not fields["per_hour"] and not fields["per_km"]:
            table.fault(row, "it needs a cost per hour or a cost per km, or else any detour is free.")
        with table.checking(row):
            fields |= {key: self._depot(row, key) for key in ("start", "end")}
        try:
            kind.vehicle = Vehicle(name=row.name, **fields)
        except InputError as error:
            table.fault(row, str(error).rpartition(": ")[2])
        return kind

    def _capacities(self, units: Sequence[str]) -> list[list[float]]:
        """For each row an amount for each unit of demand, in their order; none if any load fits."""
        sheet, rows = self.sheet, self.sheet.table.rows
        if self.capacity and not units:
            sheet.warn("capacity has no effect, because the stops have no demand column.")
        found: list[list[float]] = [[] for _ in rows]
        for unit, load in zip(
            units, loads.matching(self.capacity, units) if self.capacity else (), strict=False
        ):
            if load is None:
                titles = " and ".join(quoted(each.column.title) for each in self.capacity)
                wanted = f"the stops' demand in {quoted(unit)} needs a column {quoted(f'capacity ({unit})')}"
                cause = wanted if unit else "the stops' demand column names no unit"
                raise sheet.table.error(f"{cause}, and the fleet has {titles}.")
            for row, own, amount in zip(rows, found, loads.amounts(sheet, load, unit), strict=True):
                if quantities.is_nothing(row.raw(load.column)):
                    sheet.table.fault(row, f"{quoted(load.column.title)} is empty.")
                own.append(MAX_NUMBER if amount is None else amount)  # A cell that is not read sets no limit.
        return found

    def _prices(self) -> dict[str, list[float]]:
        """With any price in the table, cost is money, and an empty price is zero."""
        if not any(found and self.sheet.sample(found) for found in map(self.columns.get, _PRICES)):
            return {}
        return {key: self._cells(meaning, self.sheet.numbers.amount, 0.0) for meaning, key in _PRICES.items()}

    def _metres(self, cell: str, found: Column) -> float:
        figure, unit = quantities.split_unit(cell)
        unit = unit or quantities.unit_named(found.unit)
        if unit not in _METRES:
            raise InputError(f"{quoted(found.title)} must be in km, m or miles.")
        return self.sheet.numbers.amount(figure, found) * _METRES[unit]

    def _reload_time(self, cell: str, found: Column) -> float | None:
        answer = "" if cell.isdecimal() else languages.meaning("answers", cell)
        return {"yes": 0.0, "no": None}[answer] if answer else self.sheet.numbers.seconds(cell, found)

    def _reloads(self, row: Row, vehicle: Vehicle, time: float | None) -> dict[int, float]:
        names = row.raw(self.columns["reload at"])
        try:
            if not quantities.is_nothing(names):
                return {
                    self._named(name.strip()): time or 0.0
                    for name in re.split("[;|\n]", names)
                    if name.strip()
                }
            if time is not None:
                return {reload_place(vehicle): time}
        except InputError as error:
            self.sheet.fault(row, str(error), self.columns["reload at"], self.columns["reload"])
        return {}

    def _depot(self, row: Row, key: str) -> int | None:
        name = row[self.columns[f"{key} depot"]] or row[self.columns["depot"]]
        if not name and key == "end":
            name = row[self.columns["start depot"]]
            name = "" if name.casefold() == "none" else name
        if name.casefold() == "none" and "none" not in map(str.casefold, self._depots.values()):
            return None
        if not name and self._home is None:
            raise InputError(f"the stops have {len(self._depots)} depots, so it needs its own under 'depot'.")
        return self._named(name) if name else self._home

    def _named(self, name: str) -> int:
        found = [at for at, depot in self._depots.items() if name.casefold() == depot.casefold()]
        if len(found) != 1:
            raise InputError(f"the stops have {len(found) or 'no'} depots named {quoted(name)}.")
        return found[0]


def reload_place(vehicle: Vehicle) -> int:
    """Where it reloads unless it is told where."""
    for location in (vehicle.start, vehicle.end):
        if location is not None:
            return location
    raise InputError("it has no depot to reload at. Name one in a column 'reload at'.")


def _breaks(length: str, opens: str, closes: str, max_load: str) -> list[Rest]:
    """From one cell, or from columns for the length, the earliest start and the latest."""
    first, last = (re.sub(r"^(\d\d:\d\d):00$", r"\1", cell) for cell in (opens, closes))
    length = re.sub(
        r"^0?(\d):(\d\d)(?::00)?$", lambda time: f"{int(time[1]) * 60 + int(time[2])} min", length
    )
    hours = f"{first}-{last}" if first and last else f"until {last}" if last else first
    rests = read_breaks(f"{length} {hours}".strip())
    if quantities.is_nothing(max_load):
        return rests
    cap = tuple(
        quantities.number(quantities.split_unit(part.strip())[0], "the max load")
        for part in max_load.split("/")
    )
    return [rest._replace(max_load=rest.max_load or cap) for rest in rests]
