"""Which step of a route an entry of `steps` names, in a problem or in a plan."""

from __future__ import annotations

from typing import Any, get_args

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Floats, shown
from vrpmtw.formats.stated import Mismatch
from vrpmtw.model.steps import StepKey, StepType, step_key
from vrpmtw.model.vehicle import Vehicle

ENDS = ("start", "end")
FORCED = ("service_at", "service_after", "service_before")
_TYPES = ("start", *get_args(StepType), "end")


def step_type(step: dict[str, Any]) -> str:
    kind = step.get("type")
    if kind not in _TYPES:
        raise InputError(f"type must be {', '.join(_TYPES[:-1])} or end, not {shown(kind)}.")
    return str(kind)


def key_by_id(kind: str, step: dict[str, Any]) -> StepKey:
    return step_key(kind, values.whole(step.get("id", step.get("job")), "id"))


def key_of(step: dict[str, Any], vehicle: Vehicle, coordinates: Floats | None) -> StepKey:
    """Of a step that is neither the start nor the end. A reload has no id: its place says which it is."""
    if (kind := step_type(step)) != "reload":
        return key_by_id(kind, step)
    point, index = step.get("location"), step.get("location_index")
    places = [reload.location for reload in vehicle.reloads]
    if isinstance(point, list) and coordinates is not None:
        # Coordinates decide first: without matrices, the index changes with the order of the file.
        here = [place for place in places if coordinates[place].tolist() == point[:2]]
        if here:
            return kind, index if type(index) is int and index in here else here[0]
    if type(index) is int and index in places:
        return kind, index
    if point is None and index is None and places:
        if len(places) > 1:
            raise InputError(
                "the vehicle has several reloads, so the step needs a location or location_index."
            )
        return kind, places[0]
    raise Mismatch("the vehicle has no reload at this place.")
