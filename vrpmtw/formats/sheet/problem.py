"""Stops and a fleet put together as a Problem, in seconds from the first day's midnight."""

from __future__ import annotations

import dataclasses
import datetime
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VEHICLES
from vrpmtw.base.text import AnyPath, at, read_bytes, source_name, warn
from vrpmtw.base.values import Window
from vrpmtw.formats.sheet import fleet as fleet_file
from vrpmtw.formats.sheet import stops as stops_file
from vrpmtw.formats.sheet import windows
from vrpmtw.formats.sheet.fleet import Kind
from vrpmtw.formats.sheet.outliers import warn_of_outliers
from vrpmtw.formats.sheet.stops import Place, Stops
from vrpmtw.formats.sheet.table import column, quoted
from vrpmtw.formats.sheet.windows import DAY, Span
from vrpmtw.model.members import ALWAYS, UNNUMBERED
from vrpmtw.model.problem import DEFAULT_ROAD_SPEED, Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit

MAX_DAYS = 366

Day = datetime.date | None


def parse(
    data: bytes,
    source: str,
    *,
    vehicles: int | None = None,
    capacity: float | None = None,
    shift: str | None = None,
    fleet: AnyPath | None = None,
    speed: float | None = None,
) -> Problem:
    """The problem of a CSV or XLSX file of stops.

    The fleet is the file at `fleet`, or else `vehicles` alike (by default as many as it takes) with this
    `capacity` and a `shift` such as "07:00-17:00". `speed` is in km/h along straight lines.
    """
    if fleet is not None and not (vehicles is None and capacity is None and shift is None):
        raise InputError("a fleet file describes the vehicles, so leave out vehicles, capacity and shift.")
    stops = stops_file.read(data, source)
    days = _days(stops)
    depots = _depots(stops)
    if fleet is None:
        kinds = [_alike(stops, depots, len(days), vehicles, capacity, shift)]
    else:
        names = {location: depot.row.name for location, depot in depots.items()}
        kinds = fleet_file.read(read_bytes(fleet), source_name(fleet), stops.units, names)
    warn_of_outliers(stops)
    if days == [None]:
        days = _undated_days(stops, kinds)
    speed = DEFAULT_ROAD_SPEED if speed is None else values.number(speed, "speed")
    return Problem(
        list(_visits(stops, days[0])),
        _vehicles(kinds, depots, days),
        coordinates=np.array([place.point for place in stops.places]),
        geographic=stops.geographic,
        speed=speed if stops.geographic else speed / 3.6,
        clock=True,
        first_day=days[0],
        name=PurePath(source).stem,
    )


def _days(stops: Stops) -> list[Day]:
    """The dates on which some stop can be served, or None alone where there are no dates."""
    served = [place for place in stops.places if not place.is_depot]
    dated = [(span.day.toordinal(), span, place) for place in served for span in place.spans if span.day]
    if not dated:
        return [None]
    middle = sorted(day for day, _, _ in dated)[len(dated) // 2]
    days: set[int] = set()
    for day, span, place in dated:
        last = day + max(0, math.ceil(span.closes / DAY) - 1)
        if max(middle - day, last - middle) > MAX_DAYS / 2:
            stops.table.fault(
                place.row, "its window is more than half a year from the others. Check the date."
            )
        else:
            days.update(range(day, last + 1))
    if len({day for day, _, _ in dated}) > 1:
        for place in served:
            if any(span.day is None for span in place.spans):
                stops.table.fault(
                    place.row, "its window needs a date, because the others are on several days."
                )
    return [datetime.date.fromordinal(day) for day in sorted(days)]


def _undated_days(stops: Stops, kinds: Sequence[Kind]) -> list[Day]:
    """Where no stop has a date, the shifts may have."""
    days = sorted({shift.day for kind in kinds for shift in kind.shifts if shift.day})
    if len(days) > 1 and any(place.spans for place in stops.places if not place.is_depot):
        raise InputError(f"{stops.table.source}: the shifts are on several days, so the windows need dates.")
    return [*days] or [None]


def _depots(stops: Stops) -> dict[int, Place]:
    """The depots by location. It is the last check of the stops, and raises all their faults."""
    table = stops.table
    depots = {location: place for location, place in enumerate(stops.places) if place.is_depot}
    for depot in depots.values():
        if len({span.day for span in depot.spans}) < len(depot.spans):
            table.fault(depot.row, "a depot can have only one window a day.")
    if not depots and not table.dropped_rows:
        table.fault(table.header, "no row is the depot. Write 'depot' in its row, in a column named 'type'.")
    table.raise_faults()
    if len(depots) == len(stops.places):
        raise InputError(f"{table.source} has a depot and no stops.")
    for depot in depots.values():
        if depot.service or any(depot.delivery.values()) or any(depot.pickup.values()):
            warn(f"{table.source}, {depot.row.place}: a depot's demand and service have no effect.")
    return depots


def _alike(
    stops: Stops,
    depots: dict[int, Place],
    days: int,
    count: int | None,
    capacity: float | None,
    shift: str | None,
) -> Kind:
    source = stops.table.source
    if len(depots) > 1:
        rows = " and ".join(depot.row.place for depot in list(depots.values())[:2])
        raise InputError(
            f"{source}: {rows} are both depots, so a fleet file must say where each vehicle starts."
        )
    if count is None:
        count = min(len(stops.places) - 1, MAX_VEHICLES // days)
    if not values.whole(count, "vehicles", MAX_VEHICLES):
        raise InputError("vehicles must be at least 1.")
    load = () if capacity is None else (values.number(capacity, "capacity"),)
    if load and len(stops.units) > 1:
        units = " and ".join(map(quoted, stops.units))
        raise InputError(f"{source} has demand in {units}, so a fleet file must give a capacity for each.")
    if load and not stops.units:
        warn(f"{source} has no demand column, so the capacity has no effect.")
    shifts = [] if shift is None else windows.spans(values.text(shift, "shift"), "shift")
    if len({span.day for span in shifts}) < len(shifts):
        raise InputError(
            f"the shift {quoted(str(shift))} has two parts in a day. Give each a row in a fleet file."
        )
    (depot,) = depots
    return Kind(Vehicle(start=depot, end=depot, capacity=load), count, shifts)


def _visits(stops: Stops, first_day: Day) -> Iterator[Visit]:
    served = [(location, place) for location, place in enumerate(stops.places) if not place.is_depot]
    for (location, place), number in zip(served, _ids([place for _, place in served]), strict=True):
        with at(f"{stops.table.source}, {place.row.place}"):
            yield Visit(
                location,
                windows=list(dict.fromkeys(span.counted_from(first_day) for span in place.spans)),
                service=place.service,
                delivery=[place.delivery.get(unit, 0) for unit in stops.units] if place.delivery else (),
                pickup=[place.pickup.get(unit, 0) for unit in stops.units] if place.pickup else (),
                skills=place.skills,
                priority=place.priority,
                id=number,
                name=place.row.name,
                extra=place.extra,
            )


def _ids(places: Sequence[Place]) -> list[int]:
    """The numbers of an `id` column, if each stop has one of its own."""
    for title in places[0].extra:
        cells = [place.extra[title] for place in places]
        if column(0, title).key == "id" and all(re.fullmatch("[0-9]{1,15}", cell) for cell in cells):
            ids = list(map(int, cells))
            if len(set(ids)) == len(ids):
                return ids
    return [UNNUMBERED] * len(places)


def _vehicles(kinds: Sequence[Kind], depots: dict[int, Place], days: Sequence[Day]) -> list[Vehicle]:
    """A Vehicle for each day that each vehicle works: a route ends on the day that it starts."""
    shifts = [_shifts(kind, depots, days) for kind in kinds]
    total = sum(kind.count * len(worked) for kind, worked in zip(kinds, shifts, strict=True))
    if total > MAX_VEHICLES:
        raise InputError(f"the fleet has {total:,} shifts in all; the limit is {MAX_VEHICLES:,}.")
    if not total:
        raise InputError("no vehicle's shift is on a day of the plan and inside its depot's window.")
    if idle := [str(day) for day in days if not any(day in worked for worked in shifts)]:
        warn(f"no vehicle works on {', '.join(idle[:10])}, though stops have windows then.")
    fleet = []
    for day in sorted({day for worked in shifts for day in worked}, key=str):
        number = 0
        for kind, worked in zip(kinds, shifts, strict=True):
            for copy in range(1, kind.count + 1):
                number += 1
                if day in worked:
                    name = kind.vehicle.name
                    name = f"{name} {copy}" if name and kind.count > 1 else name
                    name = f"{name or f'Vehicle {number}'} on {day}" if day else name
                    fleet.append(dataclasses.replace(kind.vehicle, shift=worked[day], name=name))
    return fleet


def _shifts(kind: Kind, depots: dict[int, Place], days: Sequence[Day]) -> dict[Day, Window]:
    """The vehicle's shift on each day that it works, cut to the hours of its depots."""
    ends = (kind.vehicle.start, kind.vehicle.end)
    limits = [kind.shifts, *([] if location is None else depots[location].spans for location in ends)]
    worked = {}
    for day in days if kind.count else ():
        today = [_hours(spans, day) for spans in limits]
        own, start, end = (hours or ALWAYS for hours in today)
        opens, closes = max(own[0], start[0]), min(own[1], end[1])
        if closes == math.inf and len(days) > 1:
            closes = DAY
        if None not in today and opens <= closes:
            worked[day] = Span(day, opens, closes).counted_from(days[0])
    if kind.count and not worked:
        name = quoted(kind.vehicle.name) if kind.vehicle.name else "a vehicle"
        warn(f"{name} is never used: its shift is on no day of the plan, or outside its depot's window.")
    return worked


def _hours(spans: Sequence[Span], day: Day) -> Window | None:
    """The window of that date, or else the one for every day. None means closed."""
    fitting = [span for span in spans if span.day == day or day is None] or [s for s in spans if not s.day]
    return (fitting[0].opens, fitting[0].closes) if fitting else None if spans else ALWAYS
