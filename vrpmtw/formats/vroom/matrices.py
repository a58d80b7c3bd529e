"""A file's own matrices, and those that a routing server adds."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import at
from vrpmtw.base.values import Floats, shown
from vrpmtw.formats.vroom.document import Remarks, members
from vrpmtw.formats.vroom.places import Places
from vrpmtw.model.problem import Matrices
from vrpmtw.model.vehicle import DEFAULT_PROFILE, Vehicle

# Travel for a profile between longitudes and latitudes. Rows in use have names, and others are NaN.
Roads = Callable[[str, Floats, Mapping[int, str]], Matrices]

YEAR = 365 * 86_400
_KEYS = ("durations", "distances", "costs")


def read_matrices(
    document: dict[str, Any], remarks: Remarks, *, by_road: bool
) -> tuple[dict[str, Matrices], set[str]]:
    """Also the profiles that give only costs. Those stand in for their durations until `with_roads`."""
    profiles = members(document.get("matrices", {}), "matrices")
    if "matrix" in document:
        if profiles:
            remarks.add("", "the deprecated key 'matrix' is ignored, because 'matrices' is given.")
        else:
            profiles = {DEFAULT_PROFILE: {"durations": document["matrix"]}}
    found, untimed = {}, set()
    for profile, given in profiles.items():
        place = f"matrices of profile {shown(profile)}"
        with at(place):
            tables = members(given, "a profile")
            remarks.unknown_keys(place, tables, _KEYS)
            if by_road and not tables.keys() & {"durations", "distances"}:
                if "costs" not in tables:
                    continue
                untimed.add(profile)
                tables["durations"] = tables["costs"]
            if not tables.get("durations"):
                raise InputError("the durations matrix is missing or empty.")
            found[profile] = Matrices(
                **{key: _null_as_no_road(tables[key]) for key in _KEYS if key in tables}
            )
    return found, untimed


def _null_as_no_road(table: Any) -> Any:
    if not isinstance(table, list):
        return table
    return [
        [math.inf if entry is None else entry for entry in row]
        if isinstance(row, list) and None in row
        else row
        for row in table
    ]


def with_roads(
    matrices: dict[str, Matrices],
    untimed: Collection[str],
    fleet: Sequence[Vehicle],
    places: Places,
    roads: Roads,
) -> dict[str, Matrices]:
    """The server is asked only for what a vehicle's profile lacks: times, or distances that it needs."""
    complete = {profile: own for profile, own in matrices.items() if profile not in untimed}
    for vehicle in fleet:
        timed = complete.get(vehicle.profile)
        if timed and (timed.distances is not None or not (vehicle.per_km or vehicle.max_distance < math.inf)):
            continue
        with at(f"the profile {shown(vehicle.profile)} has no {'distances' if timed else 'durations'}"):
            coordinates = places.for_roads()
        own = matrices.get(vehicle.profile)
        by_road = roads(vehicle.profile, coordinates[: len(own.durations) if own else None], places.names)
        complete[vehicle.profile] = (
            dataclasses.replace(timed, distances=by_road.distances)
            if timed
            else dataclasses.replace(by_road, costs=own.costs if own else None)
        )
    return complete


def remark_on_endless_legs(profile: str, durations: Floats, places: Places, remarks: Remarks) -> None:
    """A huge number is often written for no road, but it only makes the leg dear."""
    endless = (durations >= YEAR) & (durations < math.inf)
    unused = np.ones(len(durations), bool)
    unused[[location for location in places.names if location < len(durations)]] = False
    endless[unused] = endless[:, unused] = False
    np.fill_diagonal(endless, False)
    if not endless.any():
        return
    worst = int((endless.sum(axis=0) + endless.sum(axis=1)).argmax())
    arriving = endless[:, worst].any()
    leg = (int(endless[:, worst].argmax()), worst) if arriving else (worst, int(endless[worst].argmax()))
    others = f" In all, {count:,} legs are." if (count := int(endless.sum())) > 1 else ""
    remarks.add(
        places.names[worst],
        f"the leg from location {leg[0]} to {leg[1]} takes {shown(float(durations[leg]))} s for profile "
        f"{shown(profile)}, which is over a year.{others} Such a leg is driven if nothing forbids it. "
        "For no road, write null.",
    )
