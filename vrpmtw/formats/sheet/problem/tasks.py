"""From places to the problem's visits and shipments."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet.header import column
from vrpmtw.formats.sheet.problem.days import Calendar
from vrpmtw.formats.sheet.problem.place import Place
from vrpmtw.formats.sheet.problem.vehicles import Roster
from vrpmtw.model.visit import Shipment, Visit


def ties(stops: Sequence[Place], roster: Roster) -> dict[str, frozenset[int]]:
    """The vehicles that each cell of the vehicle column allows."""
    allowed, found = functools.cache(roster.allowed), {}
    for place in stops:
        try:
            if place.vehicles:
                found[place.vehicles] = allowed(place.vehicles)
        except InputError as error:
            place.fault(str(error), "vehicle")
    return found


def build(
    places: Sequence[Place], units: Sequence[str], calendar: Calendar, allowed: dict[str, frozenset[int]]
) -> tuple[list[Visit], list[Shipment]]:
    """A place's location is its position."""
    stops = [(location, place) for location, place in enumerate(places) if not place.is_depot]
    origin, visits = calendar.origin, {}

    def amounts(by_unit: dict[str, float]) -> list[float]:
        return [by_unit.get(unit, 0.0) for unit in units] if by_unit else []

    for (location, place), number in zip(stops, _ids([place for _, place in stops]), strict=True):
        windows = {span.counted_from(origin): price for span, price in place.windows.items()}
        own: dict[str, Any] = {}
        if place.partner is None:
            own = {"delivery": amounts(place.delivery), "pickup": amounts(place.pickup), "prize": place.prize}
        if place.release:
            day = place.release.day or min((span.day for span in place.windows if span.day), default=None)
            own["release_time"] = max(0.0, place.release._replace(day=day).counted_from(origin)[0])
        try:
            visits[place] = Visit(
                location,
                windows=list(windows),
                window_costs=list(windows.values()) if any(windows.values()) else (),
                service=place.service,
                skills=place.skills,
                priority=place.priority,
                id=number,
                name=place.name,
                extra=place.extra,
                vehicles=allowed.get(place.vehicles, frozenset()),
                **own,
            )
        except InputError as error:
            raise InputError(f"{place.sheet.table.source}, {place.row.place}: {error}") from None
    shipments = [
        Shipment(
            visit,
            visits[place.partner],
            amount=amounts(place.pickup),
            priority=max(place.priority, place.partner.priority),
        )
        for place, visit in visits.items()
        if place.partner and place.type == "pickup"
    ]
    return [visit for place, visit in visits.items() if place.partner is None], shipments


def _ids(stops: Sequence[Place]) -> Sequence[int]:
    """The numbers of an `id` column, if each stop has one of its own. A shipment's ends may share one."""
    for title in stops[0].extra:
        cells = [place.extra.get(title, "") for place in stops] if column(0, title).key == "id" else [""]
        if all(re.fullmatch("[0-9]{1,15}", cell) for cell in cells):
            ids = list(map(int, cells))
            if len({(at, place.partner and place.type) for at, place in zip(ids, stops, strict=True)}) == len(
                ids
            ):
                return ids
    return range(1, len(stops) + 1)
