"""Rows that belong together: the windows of one stop, a depot that is listed again, and shipments."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable
from typing import TypeVar

from vrpmtw.formats.sheet import languages
from vrpmtw.formats.sheet.dates import Span
from vrpmtw.formats.sheet.header import Column
from vrpmtw.formats.sheet.problem.meanings import flag
from vrpmtw.formats.sheet.problem.place import Place
from vrpmtw.formats.sheet.problem.window_columns import on_days
from vrpmtw.formats.sheet.table import listing, quoted

Key = TypeVar("Key", bound=Hashable)

LISTED = 3
_KEPT_APART = (
    "{} are read as stops of their own, because {} differs. If they are the windows of one stop, write "
    "those in one cell; if not, number them in a column 'order'."
)
_MADE_ONE = (
    "{} differ only in their windows, and are read as one stop. If each is a stop of its own, number "
    "them in a column 'order'."
)
_STATED = ("service", "skills", "priority", "release", "prize", "vehicles", "shipment", "type")


def _groups(keyed: Iterable[tuple[Key, Place]]) -> dict[Key, list[Place]]:
    groups: dict[Key, list[Place]] = {}
    for key, place in keyed:
        groups.setdefault(key, []).append(place)
    return groups


def merge(places: list[Place]) -> list[Place]:
    """Rows of one name, place and day are one stop if they differ only in their windows."""
    merged: set[Place] = set()
    doubts = []
    keyed = (((p.name.casefold(), p.point, p.is_depot or p.sheet), p) for p in places)
    for first, *others in _groups(keyed).values():
        if first.is_depot:
            first.windows = _hours([first, *others])
            merged.update(others)
        elif others and first.sheet.may_guess and _are_one_order(first, others):
            rows = f"{first.row.noun}s {listing(str(place.row.number) for place in (first, *others))}"
            if difference := _difference(first, others):
                doubts.append((first, _KEPT_APART.format(rows, difference)))
                continue
            for other in others:
                if first.prices or other.prices:
                    first.prices = [p for at in (first, other) for p in at.prices or [0.0] * len(at.spans)]
                first.spans = first.spans + _own_spans(other, first)
            merged.update(others)
            if not all(map(_is_continuation, others)):
                doubts.append((first, _MADE_ONE.format(rows)))
    for place, doubt in doubts[:LISTED]:
        place.warn(doubt)
    if len(doubts) > LISTED:
        doubts[0][0].sheet.warn(f"{len(doubts) - LISTED:,} more stops are on several rows.")
    return [place for place in places if place not in merged]


def _hours(rows: list[Place]) -> dict[Span, float]:
    """A depot's hours hold on every day, unless it is listed again with others."""
    if all(row.spans == rows[0].spans for row in rows):
        return dict.fromkeys(rows[0].spans, 0.0)
    hours = (on_days(row.spans or [Span(None, 0.0, math.inf)], row.days) for row in rows)
    return dict.fromkeys((span for found in hours for spans in found for span in spans), 0.0)


def _is_continuation(place: Place) -> bool:
    axes = (each for axis in ("lat", "x", "coordinates") for each in place.sheet.columns_of(axis))
    return not any(map(place.row.raw, axes))


def _own_spans(place: Place, first: Place) -> list[Span]:
    day = place.days[0] if len(place.days) == 1 and place.days != first.days else None
    return [span._replace(day=span.day or day) for span in place.spans]


def _are_one_order(first: Place, others: list[Place]) -> bool:
    """Whether they could be: no window is there twice, and no order number tells them apart."""
    spans = [span for place in (first, *others) for span in _own_spans(place, first)]
    return (
        all(place.spans for place in (first, *others))
        and len(set(spans)) == len(spans)
        and all(_agrees(first, other) and (first.name or _is_continuation(other)) for other in others)
        and not any(languages.mentions("hints", "reference", c.title) for c in _differing(first, others))
    )


def _difference(first: Place, others: list[Place]) -> str:
    """What suggests that each row is a stop of its own."""
    days = {span.day for place in (first, *others) for span in _own_spans(place, first)}
    if len(days) > 1 and not all(map(_is_continuation, others)):
        return "their day"
    return next((quoted(each.title) for each in _differing(first, others) if not _counts_windows(each)), "")


def _agrees(first: Place, other: Place) -> bool:
    same_load = not other.has_load or (other.delivery, other.pickup) == (first.delivery, first.pickup)
    return same_load and all(
        getattr(other, key) == getattr(first, key) or not getattr(other, key) for key in _STATED
    )


def _differing(first: Place, others: list[Place]) -> list[Column]:
    return [
        each
        for each in first.sheet.table.others()
        if any(other.row.raw(each).strip() not in ("", first.row.raw(each).strip()) for other in others)
    ]


def _counts_windows(found: Column) -> bool:
    """As `choice` or `window no` does."""
    return (
        any(languages.mentions("window columns", kind, found.title) for kind in ("window", "filler"))
        or not found.key
    )


def pair(places: list[Place]) -> None:
    """Make partners of the two rows of each shipment. The load of any other pickup goes to the depot."""
    stops = [place for place in places if not place.is_depot]
    groups = _groups((place.shipment, place) for place in stops if place.shipment)
    if not any(_is_pickup(place) for place in itertools.chain(*groups.values())):
        # It numbers the consignments, and all of them start at the depot.
        for sheet in {place.sheet for ends in groups.values() for place in ends[:1]}:
            for each in sheet.columns_of("shipment"):
                if not each.mapped:
                    sheet.release(each)
                    groups = {}
    for ends in groups.values():
        if cause := _why_no_shipment(ends):
            ends[0].fault(cause, "shipment", "pickup lat")
        else:
            first, last = sorted(ends, key=_is_pickup, reverse=True)
            first.pickup = next(iter(_amounts(ends)), {})
            first.type, last.type, first.partner, last.partner = "pickup", "delivery", last, first
    _collect_pickups([place for place in stops if place.partner is None])


def _is_pickup(place: Place) -> bool:
    return place.type == "pickup" or (
        not place.type and any(place.pickup.values()) and not any(place.delivery.values())
    )


def _amounts(ends: list[Place]) -> list[dict[str, float]]:
    return [load for end in ends for load in (end.pickup, end.delivery) if any(load.values())]


def _why_no_shipment(ends: list[Place]) -> str:
    what = "its shipment" if "\n" in ends[0].shipment else f"the shipment {quoted(ends[0].shipment)}"
    pickups = sum(map(_is_pickup, ends))
    if (pickups, len(ends)) != (1, 2):
        return (
            f"{what} needs one row of the type pickup and one of the type delivery, "
            f"and has {pickups} and {len(ends) - pickups}."
        )
    if any(load != _amounts(ends)[0] for load in _amounts(ends)):
        return f"{what} must deliver the amount that it picks up."
    if any(end.release or end.prize is not None for end in ends):
        return f"{what} cannot have a prize or a release time."
    return ""


def _collect_pickups(places: list[Place]) -> None:
    pickups = [place for place in places if place.type == "pickup"]
    for place in pickups:
        if not any(place.pickup.values()):
            place.pickup, place.delivery = place.delivery, {}
    for sheet in {place.sheet for place in pickups}:
        own = [place for place in places if place.sheet is sheet]
        for each in sheet.unknown() if not sheet.columns_of("shipment") else ():
            groups = _groups((place.row.raw(each), place) for place in own if place.row.raw(each)).values()
            pairs = [ends for ends in groups if sorted(end.type for end in ends) == ["delivery", "pickup"]]
            if languages.mentions("hints", "reference", each.title) and any(
                a.point != b.point for a, b in pairs
            ):
                sheet.warn(
                    "pickups go to the depot, and deliveries come from it. If rows that share their "
                    f"{quoted(each.title)} go from one to the other, add {flag(each, 'shipment')}."
                )
