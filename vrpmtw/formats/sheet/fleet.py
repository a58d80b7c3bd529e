"""The vehicles of a spreadsheet problem: from a fleet file, or all alike."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VEHICLES
from vrpmtw.base.text import warn
from vrpmtw.formats.sheet import stops, window_columns
from vrpmtw.formats.sheet.quantities import Quantities, is_blank
from vrpmtw.formats.sheet.table import Column, Row, Table, quoted, read_table, spelled
from vrpmtw.formats.sheet.window_columns import SHIFT, WindowColumns
from vrpmtw.formats.sheet.windows import Span
from vrpmtw.model.vehicle import Vehicle

_NAME = "name, vehicle name, vehicle, van, truck, registration, plate, vehicle id, id, type, vehicle type"
_CAPACITY = "capacity, max load, payload"
_COLUMNS = {
    "count": "count, number of vehicles, quantity, qty",
    "skills": stops.SKILLS,
    "depot": "depot",
    "start": "start depot",
    "end": "end depot",
    "fixed_cost": "fixed cost, cost per day, day rate",
    "per_hour": "cost per hour, per hour, hourly cost, hourly rate",
    "per_km": "cost per km, per km, cost per kilometre, cost per kilometer",
    "max_tasks": "max stops, maximum stops, max tasks",
    "max_duration": "max duration, maximum duration, max route duration, max",
    "max_travel_time": "max driving, max driving time, max travel time",
    "max_distance": "max distance, maximum distance",
    "speed_factor": "speed factor",
}
_PRICES = ("fixed_cost", "per_hour", "per_km")
_METRES = {"": 1000.0, "km": 1000.0, "m": 1.0, "mi": 1609.344, "miles": 1609.344}


@dataclasses.dataclass
class Kind:
    """`count` vehicles like `vehicle`, whose shift is still to be set from `shifts`."""

    vehicle: Vehicle
    count: int
    shifts: list[Span]


def _score(columns: list[Column]) -> int:
    known = sum(bool(spelled(columns, names)) for names in (_NAME, _CAPACITY, *_COLUMNS.values()))
    return known + window_columns.count(columns, SHIFT)


def read(data: bytes, source: str, units: Sequence[str], depots: Mapping[int, str]) -> list[Kind]:
    """`units` are those of the stops' demand, and `depots` gives the name at each depot's location."""
    table = read_table(data, source, _score, "A fleet file has columns such as name, capacity and shift.")
    reader = _Reader(table, units, depots)
    table.drop_overlong_rows()
    kinds = [reader.kind(row) for row in table.rows if not table.is_total(row)]
    table.raise_faults()
    if not any(kind.count for kind in kinds):
        raise InputError(f"{source} lists no vehicle.")
    return kinds


class _Reader:
    def __init__(self, table: Table, units: Sequence[str], depots: Mapping[int, str]) -> None:
        self.table, self.depots = table, depots
        table.take_names(_NAME)
        self.capacity = self._capacity_columns(units)
        self.columns = {key: table.take(names) for key, names in _COLUMNS.items()}
        if (bare := self.columns["max_duration"]) and bare.key == "max" and bare.unit != "hours":
            raise table.error(f"the column {quoted(bare.title)} could be any limit. Name it as the docs do.")
        self.shifts = WindowColumns(table, SHIFT, "shift")
        text = ("skills", "depot", "start", "end")
        numeric = [column for key, column in self.columns.items() if key not in text]
        self.numbers = Quantities(table, [*numeric, *self.capacity])
        self.priced = any(not is_blank(row.raw(self.columns[key])) for row in table.rows for key in _PRICES)
        table.warn_of_misspellings(
            [names.partition(",")[0] for names in (_CAPACITY, *_COLUMNS.values())], "is unknown"
        )
        if unused := [quoted(column.title) for column in table.others() if column.title]:
            warn(f"{table.source}: these columns have no effect on the plan: {', '.join(unused[:20])}.")

    def _capacity_columns(self, units: Sequence[str]) -> list[Column]:
        """A column for each unit of demand, in their order; none if any load fits."""
        given = stops.by_unit(self.table, _CAPACITY)
        if given and not units:
            warn(f"{self.table.source}: capacity has no effect, because the stops have no demand column.")
        if not given or not units:
            return []
        if len(given) == len(units) == 1 and "" in (*given, *units):
            return list(given.values())
        for unit in units:
            if unit not in given:
                titles = " and ".join(quoted(column.title) for column in given.values())
                wanted = f"the stops' demand in {quoted(unit)} needs a column {quoted(f'capacity ({unit})')}"
                cause = wanted if unit else "the stops' demand column names no unit"
                raise self.table.error(f"{cause}, and the fleet has {titles}.")
        return [given[unit] for unit in units]

    def kind(self, row: Row) -> Kind:
        numbers, columns, checking = self.numbers, self.columns, self.table.checking
        kind = Kind(Vehicle(), 0, self.shifts.read(row))
        if len({shift.day for shift in kind.shifts}) < len(kind.shifts):
            self.table.fault(row, "it has two shifts in a day. Give each a row of its own.")
        if len(row.cells) == 1 and len(self.table.columns) > 2 and not self.capacity:
            self.table.fault(row, "it has only a first cell. If it is a remark, begin it with #.")
        fields: dict[str, Any] = {"name": row.name}
        with checking(row):
            kind.count = numbers.whole(row, columns["count"], 1, MAX_VEHICLES)
        with checking(row):
            if empty := [column for column in self.capacity if is_blank(row[column])]:
                raise InputError(f"{quoted(empty[0].title)} is empty.")
            fields["capacity"] = [numbers.amount(row, column) for column in self.capacity]
        with checking(row):
            fields |= {key: self._depot(row, key) for key in ("start", "end")}
        with checking(row):
            fields["skills"] = stops.skills(row[columns["skills"]])
        with checking(row):
            fields |= self._prices(row)
        for key in ("max_duration", "max_travel_time"):
            with checking(row):
                fields[key] = numbers.seconds(row, columns[key], "h", math.inf)
        with checking(row):
            fields["max_distance"] = self._max_distance(row)
        with checking(row):
            if not is_blank(row[columns["max_tasks"]]):
                fields["max_tasks"] = numbers.whole(row, columns["max_tasks"], 0, 10**6)
        with checking(row):
            fields["speed_factor"] = numbers.amount(row, columns["speed_factor"], 1.0)
        try:
            kind.vehicle = Vehicle(**fields)
        except InputError as error:
            self.table.fault(row, str(error).rpartition(": ")[2])
        return kind

    def _prices(self, row: Row) -> dict[str, float]:
        """With any price in the file, cost is money, and an empty price is zero."""
        if not self.priced:
            return {}
        prices = {key: self.numbers.amount(row, self.columns[key]) for key in _PRICES}
        if not prices["per_hour"] and not prices["per_km"]:
            raise InputError("it needs a cost per hour or a cost per km, or else any detour is free.")
        return prices

    def _max_distance(self, row: Row) -> float:
        column = self.columns["max_distance"]
        if column and column.unit not in _METRES:
            raise InputError(f"{quoted(column.title)} must be in km, m or miles.")
        return self.numbers.amount(row, column, math.inf) * _METRES[column.unit if column else ""]

    def _depot(self, row: Row, key: str) -> int | None:
        name = row[self.columns[key]] or row[self.columns["depot"]]
        if not name and key == "end":
            name = row[self.columns["start"]]
            name = "" if name.casefold() == "none" else name
        if not name and len(self.depots) > 1:
            raise InputError(f"the stops have {len(self.depots)} depots, so it needs its own under 'depot'.")
        found = [at for at, depot in self.depots.items() if name.casefold() in ("", depot.casefold())]
        if not found and name.casefold() == "none":
            return None
        if len(found) != 1:
            raise InputError(f"the stops have {len(found) or 'no'} depots named {quoted(name)}.")
        return found[0]
