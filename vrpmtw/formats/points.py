"""Coordinates, checked where a reader can still name the line or the job."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.base.values import Floats, shown
from vrpmtw.model.travel import EARTH_RADIUS

Point = tuple[float, float]

FAR = 50_000.0  # metres; nothing nearer to the middle is an outlier
SPREADS = 10  # nor is anything within this many times the median distance from the middle


def point(x: object, y: object) -> Point:
    return _axis(x, "x", MAX_NUMBER), _axis(y, "y", MAX_NUMBER)


def longitude_latitude(longitude: object, latitude: object) -> Point:
    return _axis(longitude, "longitude", 180), _axis(latitude, "latitude", 90)


def on_earth(pair: Point) -> bool:
    return abs(pair[0]) <= 180 and abs(pair[1]) <= 90


def slips(points: Floats) -> Iterator[tuple[int, str]]:
    """The rows of longitudes and latitudes that a slip has put far from the rest, and which slip."""
    if len(points) < 3:
        return
    middle, distances, reach = spread(in_space(points))
    far = np.flatnonzero(distances > reach)
    for slip, mended in (
        ("its longitude and latitude swapped", points[:, ::-1]),
        ("the other sign on its longitude", points * (-1, 1)),
        ("the other sign on its latitude", points * (1, -1)),
    ):
        # It must come much nearer: by Greenwich, the other sign may just bring a far place within reach.
        away = np.linalg.norm(in_space(mended[far]) - middle, axis=1)
        explained = away <= np.minimum(reach, distances[far] / SPREADS)
        yield from ((int(row), slip) for row in far[explained])
        far = far[~explained]


def spread(metres: Floats) -> tuple[Floats, Floats, float]:
    """The middle of the points, their distances from it, and the distance beyond which they are outliers."""
    middle = np.median(metres, axis=0)
    distances = np.linalg.norm(metres - middle, axis=1)
    return middle, distances, max(FAR, SPREADS * float(np.median(distances)))


def in_space(points: Floats) -> Floats:
    """In metres from the earth's centre, where the date line and the poles are no special case."""
    east, north = np.radians(points).T
    space: Floats = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    return space * EARTH_RADIUS


def _axis(value: object, name: str, bound: float) -> float:
    if type(value) is float and -bound <= value <= bound:
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"the {name} must be a number, not {shown(value)}.")
    if value != value:
        raise InputError(f"the {name} is NaN, not a number.")
    if abs(value) > bound:
        raise InputError(f"the {name} is {shown(value)}, and must be from {-bound:g} to {bound:g}.")
    return float(value)
