"""One pair of coordinates, checked where a reader can still name the line or the job."""

from __future__ import annotations

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.base.values import shown

Point = tuple[float, float]


def point(x: object, y: object) -> Point:
    return _axis(x, "x", MAX_NUMBER), _axis(y, "y", MAX_NUMBER)


def longitude_latitude(pair: object, what: str) -> Point:
    if not isinstance(pair, list) or len(pair) != 2:
        raise InputError(f"{what} must be [longitude, latitude], not {shown(pair)}.")
    try:
        return _axis(pair[0], "longitude", 180), _axis(pair[1], "latitude", 90)
    except InputError as error:
        raise InputError(f"{what} is [longitude, latitude]: {error}") from None


def _axis(value: object, name: str, bound: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"the {name} must be a number, not {shown(value)}.")
    if value != value:
        raise InputError(f"the {name} is NaN, not a number.")
    if abs(value) > bound:
        raise InputError(f"the {name} is {shown(value)}, and must be from {-bound:g} to {bound:g}.")
    return float(value)
