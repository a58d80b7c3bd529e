"""From kinds of vehicle to a Vehicle for each day that each one works, and the stops' ties to them."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import math
import re
from collections.abc import Mapping, Sequence

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VEHICLES
from vrpmtw.base.values import Window
from vrpmtw.formats.sheet import dates, languages, quantities
from vrpmtw.formats.sheet.breaks import Rest
from vrpmtw.formats.sheet.dates import WEEK, Span
from vrpmtw.formats.sheet.problem.days import Calendar, Day
from vrpmtw.formats.sheet.problem.fleet import Kind
from vrpmtw.formats.sheet.problem.place import Place
from vrpmtw.formats.sheet.table import listing, quoted
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.vehicle import Break, Reload, Vehicle
from vrpmtw.model.words import DAY


class Roster:
    """`vehicles` are numbered from 1, day by day: a route ends on the day that it starts."""

    def __init__(
        self, kinds: Sequence[Kind], depots: Mapping[int, Place], calendar: Calendar, warnings: list[str]
    ) -> None:
        self._depots, self._calendar = depots, calendar
        self.vehicles: list[Vehicle] = []
        self._entries: list[tuple[Kind, str, int]] = []  # each one's kind, and its name and number on any day
        by_kind = [self._by_day(kind) if kind.count else {} for kind in kinds]
        total = sum(kind.count * len(worked) for kind, worked in zip(kinds, by_kind, strict=True))
        if total > MAX_VEHICLES:
            raise InputError(f"the fleet has {total:,} shifts in all; the limit is {MAX_VEHICLES:,}.")
        if not total:
            raise InputError("no vehicle's shift is on a day of the plan and inside its depot's window.")
        for kind, worked in zip(kinds, by_kind, strict=True):
            if kind.count and not worked:
                name = quoted(kind.vehicle.name) if kind.vehicle.name else "a vehicle"
                warnings.append(
                    f"{name} is never used: its shift is on no day of the plan, or outside its depot's "
                    "window."
                )
        if idle := [dates.name(day) for day in calendar.days if day and not any(day in w for w in by_kind)]:
            warnings.append(f"no vehicle works on {listing(idle)}, though stops have windows then.")
        for day in calendar.days:
            for kind, worked, before in zip(
                kinds, by_kind, itertools.accumulate([0, *(k.count for k in kinds)]), strict=False
            ):
                for copy in range(1, kind.count + 1) if day in worked else ():
                    self._add(worked[day], kind, copy, before + copy, calendar.title(day))

    def _add(self, vehicle: Vehicle, kind: Kind, copy: int, number: int, on_day: str) -> None:
        own = f"{vehicle.name} {copy}" if vehicle.name and kind.count > 1 else vehicle.name
        name = f"{own or f'Vehicle {number}'}{on_day}" if on_day else own
        self._entries.append((kind, own, number))
        self.vehicles.append(vehicle if name == vehicle.name else dataclasses.replace(vehicle, name=name))

    @functools.cached_property
    def _ids(self) -> dict[str, set[int]]:
        found: dict[str, set[int]] = {}
        by_number = not any(re.search(r"\d", own) for _, own, _ in self._entries)  # else "2" could be "Van 2"
        for at, (kind, own, number) in enumerate(self._entries):
            counted = str(number) if by_number or not own else ""
            for alias in filter(None, (kind.vehicle.name, own, kind.driver, self.vehicles[at].name, counted)):
                found.setdefault(_key(alias), set()).add(at + 1)
        return found

    def allowed(self, cell: str) -> frozenset[int]:
        """The ids of the vehicles that a stop's cell names: by name, kind, driver or number."""
        if languages.meaning("time", cell) == "always":
            return frozenset()
        ids: set[int] = set()
        for name in [cell] if _key(cell) in self._ids else re.split(r"[;,|/\n]| or ", cell):
            word, _, number = _key(name).rpartition(" ")
            found = self._ids.get(_key(name))
            if not found and languages.meaning("labels", word) == "fleet":
                found = self._ids.get(number)
            if not found and name.strip():
                names = {own or str(number): None for _, own, number in self._entries[:100]}
                known = listing(map(quoted, names), 5)
                advice = "" if self._entries[0][1] else " Name the vehicles in a fleet table."
                raise InputError(f"the fleet has no vehicle {quoted(name.strip())}; it has {known}.{advice}")
            ids |= found or set()
        return frozenset(ids)

    def _by_day(self, kind: Kind) -> dict[Day, Vehicle]:
        """The vehicle on each day that it works, with its shift cut to the hours of its depots."""
        calendar, worked = self._calendar, {}
        ends = (kind.vehicle.start, kind.vehicle.end)
        limits = [kind.shifts, *([] if at is None else [*self._depots[at].windows] for at in ends)]
        for day in calendar.days:
            today = [_hours(spans, day) for spans in limits]
            own, start, end = (hours or ALWAYS for hours in today)
            opens, closes = max(own[0], start[0]), min(own[1], end[1])
            if closes == math.inf and len(calendar.days) > 1:
                closes = DAY
            if None not in today and opens <= closes:
                shift = Span(day, opens, closes)
                vehicle = dataclasses.replace(
                    kind.vehicle, shift=shift.counted_from(calendar.origin), reloads=self._reloads(kind, day)
                )
                worked[day] = self._with_breaks(vehicle, kind, shift)
        return worked

    def _reloads(self, kind: Kind, day: Day) -> list[Reload]:
        """A reload starts while its depot is open."""
        found = []
        for location, service in kind.reloads.items():
            if hours := _hours([*self._depots[location].windows], day):
                window = Span(day, *hours).counted_from(self._calendar.origin)
                found.append(Reload(location, windows=[window] * (hours != ALWAYS), service=service))
        return found

    def _with_breaks(self, vehicle: Vehicle, kind: Kind, shift: Span) -> Vehicle:
        for rest in kind.breaks:
            units = len(vehicle.capacity)
            max_load = rest.max_load * units if rest.max_load == (0,) else rest.max_load
            if rest.max_load and (not units or len(max_load) != units):
                kind.fault(
                    f"the break {quoted(rest.written)} needs a max load for each unit of capacity, "
                    f"and there are {units}."
                )
                continue
            windows = self._break_windows(rest, shift)
            if rest.spans and not windows:
                continue  # It is for other days.
            added = Break(windows=windows, service=rest.length, max_load=max_load, id=len(vehicle.breaks) + 1)
            try:
                vehicle = dataclasses.replace(vehicle, breaks=[*vehicle.breaks, added])
            except InputError:
                others = " beside its other breaks" if vehicle.breaks else ""
                limit = " and its max duration" if vehicle.max_duration < math.inf else ""
                hours = "-".join(_clock(time) for time in shift[1:] if time < math.inf)
                kind.fault(
                    f"the break {quoted(rest.written)} does not fit into the shift {hours}{limit}{others}."
                )
        return vehicle

    def _break_windows(self, rest: Rest, shift: Span) -> list[Window]:
        """On a night shift, 02:00 is after midnight."""
        found = []
        for span in rest.spans:
            if not span.day or dates.falls_on(span.day, shift.day or WEEK[0]):
                later = DAY * (span.closes < shift.opens and span.opens + DAY <= shift.closes < math.inf)
                found.append(Span(shift.day, span.opens + later, span.closes + later))
        return [span.counted_from(self._calendar.origin) for span in found]


def _key(name: str) -> str:
    return re.sub(r"\b0+(?=\d)|#|\.$", "", languages.folded(quantities.plain(name)))


def _clock(time: float) -> str:
    return f"{int(time // 3600):02}:{int(time // 60 % 60):02}"


def _hours(spans: Sequence[Span], day: Day) -> Window | None:
    """The window of that day, or else the one for every day. None means closed."""
    fitting = [span for span in spans if day is None or (span.day and dates.falls_on(span.day, day))]
    fitting = fitting or [span for span in spans if not span.day]
    return (fitting[0].opens, fitting[0].closes) if fitting else None if spans else ALWAYS
