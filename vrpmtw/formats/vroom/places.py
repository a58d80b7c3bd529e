"""Where tasks and vehicles are."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_LOCATIONS
from vrpmtw.base.text import at
from vrpmtw.base.values import Floats, shown
from vrpmtw.formats import points
from vrpmtw.formats.points import Point
from vrpmtw.formats.vroom.document import Remarks
from vrpmtw.model.visit import Visit

_OWN_POINT = "own location"
_NUMBER = r"(-?\d+(?:\.\d+)?(?:e[+-]\d\d?)?)"


def carrying(point: Point) -> dict[str, str]:
    """The `extra` of a visit whose coordinates are not those that its location got from another."""
    return {_OWN_POINT: f"[{point[0]!r}, {point[1]!r}]"}


def own_point(visit: Visit) -> list[float] | None:
    found = visit.extra and re.fullmatch(rf"\[{_NUMBER}, {_NUMBER}\]", str(visit.extra.get(_OWN_POINT)))
    return [float(axis) for axis in found.groups()] if found else None


class Places:
    """Turns `location`, `start` and `end`, or their `_index` twins, into the problem's locations.

    `size` is that of the file's largest matrix, or 0. `names` has the first that is at each location.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._points: dict[int, Point] = {}
        self._numbers: dict[Point, int] = {}
        self.names: dict[int, str] = {}

    def locate(self, name: str, owner: dict[str, Any], key: str) -> tuple[int, Point | None]:
        """The location, and the owner's coordinates if they are not the location's."""
        index_key = f"{key}_index"
        point = self._point(owner[key], key) if key in owner else None
        if self._size:
            if index_key not in owner:
                raise InputError(f"{index_key} is missing, and the file has matrices.")
            location = values.whole(owner[index_key], index_key)
            if location >= self._size:
                raise InputError(f"{index_key} {location} is outside the matrix ({self._size} rows).")
        elif point is None:
            raise InputError(f"{key} is missing, and the file has no matrices.")
        else:
            # Equal coordinates are one location, where setup is paid once.
            location = self._numbers.setdefault(point, len(self._numbers))
            if location >= MAX_LOCATIONS:
                raise InputError(f"the file has more locations than the limit of {MAX_LOCATIONS:,}.")
        self.names.setdefault(location, name)
        return location, None if point is None or self._points.setdefault(location, point) == point else point

    def _point(self, given: Any, key: str) -> Point:
        """A third figure is a height. Beside matrices, coordinates may be of any projection."""
        if not isinstance(given, list) or len(given) not in (2, 3):
            raise InputError(f"{key} must be [longitude, latitude], not {shown(given)}.")
        with at(key if self._size else f"{key} is [longitude, latitude]"):
            return (points.point if self._size else points.longitude_latitude)(given[0], given[1])

    def geographic(self) -> bool:
        return all(map(points.on_earth, self._points.values()))

    def coordinates(self) -> Floats | None:
        if self._size and not self._points:
            return None
        table = np.full((self._size or len(self._points), 2), np.nan)
        if self._points:
            table[list(self._points)] = list(self._points.values())
        return table

    def for_roads(self) -> Floats:
        for location, name in self.names.items():
            if location not in self._points or not points.on_earth(self._points[location]):
                raise InputError(f"roads need a longitude and a latitude for each place; {name} has none.")
        table = self.coordinates()
        return np.empty((0, 2)) if table is None else table

    def remark_on_slips(self, remarks: Remarks) -> None:
        """For a file whose travel comes from its coordinates."""
        locations = list(self._points)
        for row, slip in points.slips(np.array(list(self._points.values()))):
            remarks.add(
                self.names[locations[row]],
                f"it is far from the other places. With {slip} it would be among them: "
                "coordinates are [longitude, latitude].",
            )
