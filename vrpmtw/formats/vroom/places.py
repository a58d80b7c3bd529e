"""Where jobs and vehicles are, and the matrices between them."""

from __future__ import annotations

from typing import Any

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_LOCATIONS
from vrpmtw.base.text import at
from vrpmtw.base.values import Floats, shown
from vrpmtw.formats.points import Point, longitude_latitude
from vrpmtw.formats.vroom.document import Remarks, members
from vrpmtw.model.problem import Matrices
from vrpmtw.model.vehicle import DEFAULT_PROFILE

_MATRIX_KEYS = ("durations", "distances", "costs")


def read_matrices(document: dict[str, Any], remarks: Remarks) -> dict[str, Matrices]:
    profiles = members(document.get("matrices", {}), "matrices")
    if "matrix" in document:
        if profiles:
            remarks.add("", "the deprecated key 'matrix' is ignored, because 'matrices' is given.")
        else:
            profiles = {DEFAULT_PROFILE: {"durations": document["matrix"]}}
    found = {}
    for profile, given in profiles.items():
        place = f"matrices of profile {shown(profile)}"
        with at(place):
            tables = members(given, "a profile")
            remarks.unknown_keys(place, tables, _MATRIX_KEYS)
            if not tables.get("durations"):
                raise InputError("the durations matrix is missing or empty.")
            found[profile] = Matrices(**{key: tables[key] for key in _MATRIX_KEYS if key in tables})
            for key in _MATRIX_KEYS:
                _refuse_infinity(getattr(found[profile], key), key)
    return found


def _refuse_infinity(table: Floats | None, key: str) -> None:
    if table is not None and np.isinf(table.max()):
        row, column = np.argwhere(np.isinf(table))[0]
        raise InputError(
            f"the {key} matrix, row {row}, column {column} is infinite, which JSON does not allow."
        )


class Places:
    """Turns `location`, `start` and `end`, or their `_index` twins, into the problem's locations."""

    def __init__(self, matrices: dict[str, Matrices]) -> None:
        self._size = max((len(tables.durations) for tables in matrices.values()), default=0)
        self._points: dict[int, Point] = {}
        self._numbers: dict[Point, int] = {}

    def locate(self, owner: dict[str, Any], key: str, *, required: bool = False) -> int | None:
        index_key = f"{key}_index"
        if key not in owner and index_key not in owner and not required:
            return None
        point = longitude_latitude(owner[key], key) if key in owner else None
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
        if point is not None:
            self._points.setdefault(location, point)
        return location

    def coordinates(self) -> Floats | None:
        if self._size and not self._points:
            return None
        table = np.full((self._size or len(self._points), 2), np.nan)
        for location, point in self._points.items():
            table[location] = point
        return table
