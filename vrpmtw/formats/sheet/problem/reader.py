"""Stops, a fleet and the flags put together as a Problem, in seconds from the first day's midnight."""

from __future__ import annotations

import dataclasses
import datetime
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import NoReturn

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_LOCATIONS, MAX_VEHICLES, MAX_VISITS
from vrpmtw.base.memory import collector_paused
from vrpmtw.base.text import AnyPath, at, note, read_bytes, source_name, warn
from vrpmtw.formats.sheet import dates, windows
from vrpmtw.formats.sheet.breaks import Rest, read_breaks
from vrpmtw.formats.sheet.dates import Span
from vrpmtw.formats.sheet.problem import days, depots, repeats, tasks
from vrpmtw.formats.sheet.problem.fleet import Fleet, Kind, reload_place
from vrpmtw.formats.sheet.problem.meanings import Reading, Sheet
from vrpmtw.formats.sheet.problem.outliers import warn_of_outliers
from vrpmtw.formats.sheet.problem.place import Place
from vrpmtw.formats.sheet.problem.sources import Part, Sources
from vrpmtw.formats.sheet.problem.stops import Stops
from vrpmtw.formats.sheet.problem.vehicles import Roster
from vrpmtw.formats.sheet.problem.window_columns import Days
from vrpmtw.formats.sheet.table import Table, quoted
from vrpmtw.model.problem import DEFAULT_ROAD_SPEED, Problem
from vrpmtw.model.vehicle import Vehicle


@collector_paused()
def parse(
    data: bytes,
    source: str,
    *,
    vehicles: int | None = None,
    capacity: float | None = None,
    shift: str | None = None,
    fleet: AnyPath | None = None,
    speed: float | None = None,
    breaks: str | Sequence[str] = (),
    reload: float | None = None,
    columns: Mapping[str, str] | None = None,
    depot: str | Sequence[float] | None = None,
    date: str | datetime.date | None = None,
    sheet: str | None = None,
) -> Problem:
    """The problem of a CSV file or a workbook of stops.

    The fleet is the file at `fleet`, or else `vehicles` alike (by default as many as it takes) with this
    `capacity` and a `shift` such as "07:00-17:00", or else a sheet of the workbook. Vehicles with none of
    their own get the `breaks`, each as "30 min between 11:30-13:30", and may `reload` in so many minutes.
    `speed` is in km/h along straight lines. `columns` gives titles their meanings, `depot` is the name of a
    row or two coordinates, `date` is the day of rows that name none, and `sheet` the worksheet to read.
    """
    are_alike = not (vehicles is None and capacity is None and shift is None)
    if fleet is not None and are_alike:
        raise InputError("a fleet file describes the vehicles, so leave out vehicles, capacity and shift.")
    if depot is not None and not isinstance(depot, str):
        depot = "; ".join(map(str, values.items(depot, "depot")))
    texts = [breaks] if isinstance(breaks, str) else values.items(breaks, "breaks")
    sources = Sources(columns or {})
    parts, own_fleet = sources.stops(data, source, None if sheet is None else values.text(sheet, "sheet"))
    fleet_table = None if fleet is None else sources.fleet(read_bytes(fleet), source_name(fleet))
    sources.refuse_unused_mapping()
    if own_fleet and (fleet_table or are_alike):
        warn(f"{own_fleet.source} is not used, because the flags describe the fleet.")
    request = _Request(
        source,
        parts,
        fleet_table or (None if are_alike else own_fleet),
        count=None if vehicles is None else values.whole(vehicles, "vehicles", MAX_VEHICLES),
        capacity=() if capacity is None else (values.number(capacity, "capacity"),),
        shifts=_shifts(shift),
        speed=DEFAULT_ROAD_SPEED if speed is None else values.number(speed, "speed"),
        breaks=[rest for text in texts for rest in read_breaks(values.text(text, "a break"))],
        reload=None if reload is None else values.number(reload, "the reload time") * 60,
        depot=depot,
        days=() if date is None else dates.days(str(date)),
    )
    if request.count == 0:
        raise InputError("vehicles must be at least 1.")
    is_one_sheet = len(parts) == 1 and not (own_fleet and request.fleet is own_fleet)
    problem, reading = _best_reading(request, is_one_sheet)
    for message in dict.fromkeys(reading.warnings):
        warn(message)
    _give_account(source, reading)
    return problem


def _shifts(shift: str | None) -> list[Span]:
    found = [] if shift is None else windows.spans(values.text(shift, "shift"), "shift")
    if len({span.day for span in found}) < len(found):
        raise InputError(
            f"the shift {quoted(str(shift))} has two parts in a day. Give each a row in a fleet file, "
            "or use --break."
        )
    return found


@dataclasses.dataclass(frozen=True)
class _Request:
    """The tables and the flags."""

    source: str
    parts: list[Part]
    fleet: Table | None
    count: int | None
    capacity: tuple[float, ...]
    shifts: list[Span]
    speed: float
    breaks: list[Rest]
    reload: float | None
    depot: str | None
    days: Days


def _best_reading(request: _Request, is_one_sheet: bool) -> tuple[Problem, Reading]:
    """A fault in what was only guessed is a warning, if one sheet can be read without any guess."""
    try:
        return _problem(request, reading := Reading("strictly", request.days)), reading
    except InputError as error:
        fault = error
    if not (is_one_sheet and any(sheet.has_guessed for sheet in reading.sheets)):
        raise fault
    try:
        plain = _problem(request, plainly := Reading("never", request.days))
    except InputError:
        raise fault from None
    try:
        return _problem(request, reading := Reading("leniently", request.days)), reading
    except InputError as error:
        plainly.warnings.append(f"{error}\nSo only the columns with the usual English names are used.")
        return plain, plainly


def _give_account(source: str, reading: Reading) -> None:
    lines: dict[str, list[Sheet]] = {}
    for sheet in sorted(reading.sheets, key=lambda sheet: sheet.kind == "fleet"):
        lines.setdefault(sheet.account(), []).append(sheet)
    remarks = "".join(f"; {remark}" for remark in reading.notes)
    for account, sheets in lines.items():
        where = sheets[0].table.source if len(sheets) == 1 else f"{source}, {len(sheets)} sheets"
        note(f"{where}: {account}{remarks}.")
        remarks = ""


def _problem(request: _Request, reading: Reading) -> Problem:
    fleet = Fleet(Sheet(request.fleet, "fleet", reading)) if request.fleet else None
    capacity_units = [load.unit for load in fleet.capacity] if fleet else []
    tables = [Stops(Sheet(part.table, "stop", reading), capacity_units) for part in request.parts]
    geographic, units = tables[0].points.geographic, max((own.units for own in tables), key=len)
    places, home = _places(request, tables, units)
    stops = [place for place in places if not place.is_depot]
    yards = {location: place for location, place in enumerate(places) if place.is_depot}
    if not yards or not stops:
        _raise_faults(reading)
        raise InputError(f"{request.source} has a depot and no stops.")
    home_at = places.index(home) if home else min(yards) if len(yards) == 1 else None
    if fleet:
        kinds = fleet.read(units, {location: place.name for location, place in yards.items()}, home_at)
    else:
        kinds = [_alike(request, yards, home_at, units, reading)]
    calendar = days.settle(stops, [kind.shifts for kind in kinds], request.days)
    _raise_faults(reading)
    if not fleet and request.count is None:
        kinds[0].count = min(len(stops), MAX_VEHICLES // len(calendar.days))
    for kind in kinds:
        _add_flags(kind, request)
    roster = Roster(kinds, yards, calendar, reading.warnings)
    allowed = tasks.ties(stops, roster)
    _raise_faults(reading)
    for own in tables:
        own.carry([place for place in stops if place.sheet is own.sheet])
    for sheet in reading.sheets:
        sheet.warn_of_unread_cells()
    points = np.array([place.point for place in places])
    warn_of_outliers(places, points, geographic)
    _warn_of_prices(request.source, kinds[0].vehicle, reading)
    visits, shipments = tasks.build(places, units, calendar, allowed)
    return Problem(
        visits,
        roster.vehicles,
        shipments=shipments,
        coordinates=points,
        geographic=geographic,
        speed=request.speed if geographic else request.speed / 3.6,
        clock=True,
        first_day=calendar.first_day,
        name=PurePath(request.source).stem,
    )


def _raise_faults(reading: Reading) -> None:
    for sheet in reading.sheets:
        sheet.table.raise_faults()


def _places(request: _Request, tables: list[Stops], units: list[str]) -> tuple[list[Place], Place | None]:
    """Each stop and depot once, and the depot that the flags name."""
    places: list[Place] = []
    for part, own in zip(request.parts, tables, strict=True):
        if own.points.geographic != tables[0].points.geographic or not {*own.units} <= {*units}:
            raise own.sheet.table.error("its coordinates and loads must be in the units of the other sheets.")
        found = own.read(units, part.days)
        for place in found if part.are_depots else ():
            place.type = "depot"
        places += found
    if not places:
        tables[0].sheet.table.raise_faults()
        raise tables[0].sheet.table.error("there are no stops under the header.")
    places, home = depots.mark(places, request.depot, tables[0].points.geographic)
    places = repeats.merge(places)
    count = sum(not place.is_depot for place in places)
    if count > MAX_VISITS or len(places) > MAX_LOCATIONS:
        raise InputError(f"{request.source} has {count:,} stops; the limit is {MAX_VISITS:,}.")
    repeats.pair(places)
    for place in places:
        if place.is_depot and len({span.day for span in place.windows}) < len(place.windows):
            place.fault("a depot can have only one window a day.", "windows")
        if place.is_depot and (place.service or place.has_load):
            place.warn("a depot's demand and service have no effect.")
    return places, home


def _alike(
    request: _Request, yards: dict[int, Place], home: int | None, units: list[str], reading: Reading
) -> Kind:
    source = request.source
    if home is None:
        rows = " and ".join(depot.row.place for depot in list(yards.values())[:2])
        raise InputError(
            f"{source}: {rows} are both depots. Choose one with --depot, or say in a fleet file where each "
            "vehicle starts."
        )
    if request.capacity and len(units) > 1:
        named = " and ".join(map(quoted, units))
        raise InputError(f"{source} has demand in {named}, so a fleet file must give a capacity for each.")
    if request.capacity and not units:
        reading.warnings.append(f"{source} has no demand column, so the capacity has no effect.")
    return Kind(
        Vehicle(start=home, end=home, capacity=request.capacity), request.count or 0, request.shifts, _refuse
    )


def _refuse(cause: str) -> NoReturn:
    raise InputError(cause)


def _add_flags(kind: Kind, request: _Request) -> None:
    place = f"vehicle {quoted(kind.vehicle.name)}: " if kind.vehicle.name else ""
    if request.breaks and not kind.breaks:
        kind.breaks, kind.fault = request.breaks, lambda cause: _refuse(place + cause)
    if request.reload is not None and not kind.reloads:
        with at(f"{place}--reload"):
            kind.reloads = {reload_place(kind.vehicle): request.reload}


def _warn_of_prices(source: str, vehicle: Vehicle, reading: Reading) -> None:
    is_priced = (vehicle.fixed_cost, vehicle.per_hour, vehicle.per_km) != (0, Vehicle.per_hour, 0)
    if "money" in reading.prices_in and not is_priced:
        reading.warnings.append(
            f"{source}: the fleet has no prices, so prizes and window costs count as seconds of driving. "
            "Write them as in '15 min', or give the fleet a cost per hour."
        )
    if "time" in reading.prices_in and is_priced:
        raise InputError(
            f"{source}: the fleet has prices, so prizes and window costs must be money, not time."
        )
