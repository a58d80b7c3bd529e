"""A file's vehicles, with their breaks and reloads."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_BREAKS, MAX_RELOADS
from vrpmtw.base.text import at
from vrpmtw.base.values import shown
from vrpmtw.formats.vroom import fields
from vrpmtw.formats.vroom.document import Remarks, array, members
from vrpmtw.formats.vroom.places import Places
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.problem import Matrices
from vrpmtw.model.vehicle import Break, Reload, Vehicle

# Keys that mean the same in the model, under the same name.
_SAME = ("profile", "type", "speed_factor", "max_tasks", "max_reloads")
_LIMITS = ("max_travel_time", "max_distance", "max_duration", "overtime_after")
_COSTS = {"fixed": "fixed_cost"} | {
    key: key for key in ("per_hour", "per_task_hour", "per_km", "per_overtime_hour")
}
_KEYS = (
    *("id", "description", "start", "start_index", "end", "end_index"),
    *("capacity", "costs", "skills", "time_window", "breaks", "reloads", "steps", *_SAME, *_LIMITS),
)
_BREAK_KEYS = ("id", "description", "time_windows", "service", "max_load")
_RELOAD_KEYS = ("location", "location_index", "time_windows", "service")


def read_vehicles(
    listed: list[Any], places: Places, matrices: Mapping[str, Matrices], remarks: Remarks
) -> list[Vehicle]:
    fleet = []
    for place, given in fields.Ids("vehicle", "vehicles").each(listed):
        with at(place):
            fleet.append(vehicle := _vehicle(place, given, places, remarks))
            _review(place, vehicle, matrices.get(vehicle.profile), remarks)
    return fleet


def _vehicle(place: str, given: dict[str, Any], places: Places, remarks: Remarks) -> Vehicle:
    remarks.unknown_keys(place, given, _KEYS)
    costs = members(given.get("costs", {}), "costs")
    remarks.unknown_keys(f"costs of {place}", costs, tuple(_COSTS))

    def locate(owner: dict[str, Any], key: str) -> int:
        location, other_point = places.locate(place, owner, key)
        if other_point:
            remarks.add(
                place, f"its {key}_index has other coordinates elsewhere, and the output shows those."
            )
        return location

    start, end = (
        locate(given, key) if given.keys() & {key, f"{key}_index"} else None for key in ("start", "end")
    )
    reloads = []
    for position, entry in enumerate(array(given.get("reloads", []), "reloads", MAX_RELOADS), 1):
        with at(f"reloads, item {position}"):
            reload = members(entry, "a reload")
            remarks.unknown_keys(f"a reload of {place}", reload, _RELOAD_KEYS)
            location, windows = locate(reload, "location"), fields.time_windows(reload)
        reloads.append(Reload(location, windows=windows, service=reload.get("service", 0)))
    return fields.made(
        Vehicle,
        given,
        start=start,
        end=end,
        shift=values.window(fields.window(given.get("time_window", ALWAYS)), "time_window"),
        capacity=fields.room(given.get("capacity", ())),
        breaks=_breaks(place, array(given.get("breaks", []), "breaks", MAX_BREAKS), remarks),
        reloads=reloads,
        **fields.lists(given, "skills"),
        **{key: given[key] for key in _SAME if given.get(key, "") != ""},
        **{key: fields.limit(given[key]) for key in _LIMITS if key in given},
        **{_COSTS[key]: values.number(costs[key], f"costs.{key}") for key in _COSTS if key in costs},
    )


def _breaks(owner: str, listed: list[Any], remarks: Remarks) -> list[Break]:
    breaks = []
    for place, given in fields.Ids("break", "breaks").each(listed):
        with at(place):
            remarks.unknown_keys(f"{place} of {owner}", given, _BREAK_KEYS)
            windows, max_load = fields.time_windows(given), fields.room(given.get("max_load", ()))
            breaks.append(
                fields.made(Break, given, windows=windows, service=given.get("service", 0), max_load=max_load)
            )
    return breaks


def _review(place: str, vehicle: Vehicle, tables: Matrices | None, remarks: Remarks) -> None:
    """What the model allows, but VROOM does not, or is unlikely to be meant."""
    if vehicle.start is None and vehicle.end is None:
        remarks.add(place, "there is neither a start nor an end, so the route begins and ends at a job.")
    if vehicle.speed_factor > 5:
        raise InputError(f"speed_factor must be at most 5, not {shown(vehicle.speed_factor)}.")
    if vehicle.per_overtime_hour and vehicle.overtime_after == math.inf:
        remarks.add(place, "costs.per_overtime_hour is never paid, because there is no overtime_after.")
    if vehicle.max_reloads and not vehicle.reloads:
        remarks.add(place, "max_reloads is ignored, because there are no reloads.")
    if tables is not None and tables.costs is not None:
        if vehicle.per_hour != Vehicle.per_hour:
            raise InputError("costs.per_hour and the costs matrix both price its driving. Give only one.")
        if vehicle.per_km:
            remarks.add(place, "costs.per_km is added to the costs matrix. VROOM would ignore it.")
