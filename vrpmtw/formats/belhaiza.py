"""The format of Belhaiza, Hansen and Laporte's instances with multiple windows."""

from __future__ import annotations

import math
import re
from pathlib import PurePath

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VISITS
from vrpmtw.base.text import at, numbered_lines, numbers, warn
from vrpmtw.formats.points import point
from vrpmtw.model.members import clean_windows
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit, unchecked_visit

_VISIT_LINE = "id x y service demand 1 1 k, then k windows"


def recognises(head: str) -> bool:
    """The first two lines begin with two numbers each. A table may have one such line, as its title."""
    lines = numbered_lines(head)[:2]
    starts = [bool(re.match(r"([-+]?[\d.]+|nan)\s+([-+]?\d|nan|inf)", line, re.I)) for _, line in lines]
    return bool(starts) and starts[0] and (starts[-1] or not re.search("[a-z]{2}", lines[-1][1], re.I))


def parse(text: str, source: str) -> Problem:
    """The fleet is unlimited, and a vehicle costs as much as it carries."""
    lines = numbered_lines(text)
    if not lines:
        raise InputError(f"{source}: the file is empty.")
    with at(f"{source}, line {lines[0][0]}"):
        count = _header(numbers(lines[0][1]))
    if len(lines) < 3 + count:
        found = max(len(lines) - 3, 0)
        raise InputError(
            f"{source}, line {lines[-1][0]}: the file is cut off after {found:,} of {count:,} visits."
        )
    with at(f"{source}, line {lines[1][0]}"):
        max_duration, capacity = _limits(numbers(lines[1][1]))
    with at(f"{source}, line {lines[2][0]}"):
        depot, shift = _depot(numbers(lines[2][1]))

    points = [depot]
    visits: list[Visit] = []
    seen: dict[int, int] = {}
    for number, line in lines[3:]:
        with at(f"{source}, line {number}"):
            if len(visits) == count:
                raise InputError(f"the file goes on, and line {lines[0][0]} announced {count:,} visits.")
            row = numbers(line)
            if _has_stray_one(row):
                row = row[:10]
                warn(
                    f"{source}, line {number}: the line announces 1 window, read as "
                    f"[{row[8]:g}, {row[9]:g}]; the numbers after it are not used."
                )
            visit = _visit(row, len(points))
            if seen.setdefault(visit.id, number) != number:
                raise InputError(f"the id {visit.id} is on line {seen[visit.id]} too.")
            points.append(point(row[1], row[2]))
            visits.append(visit)
    vehicle = Vehicle(capacity=(capacity,), fixed_cost=capacity, shift=shift, max_duration=max_duration)
    fleet = [vehicle] * max(count, 1)
    return Problem(visits, fleet, coordinates=np.array(points), name=PurePath(source).stem)


def _header(row: list[float]) -> int:
    if len(row) != 4:
        raise InputError(f"Belhaiza's format begins with 4 numbers (4, vehicles, visits, 1), not {len(row)}.")
    if row[0] != 4 or row[3] != 1:
        raise InputError(
            f"problem type {values.shown(row[0])} with {values.shown(row[3])} days or depots is not "
            "supported: the line must be 4, vehicles, visits, 1."
        )
    values.number(row[1], "the number of vehicles")
    count = values.whole(row[2], "the number of visits")
    if count > MAX_VISITS:
        raise InputError(f"the file has {count:,} visits; the limit is {MAX_VISITS:,}.")
    return count


def _limits(row: list[float]) -> tuple[float, float]:
    if len(row) != 2:
        raise InputError(f"expected 2 numbers (the route duration limit and the capacity), found {len(row)}.")
    return values.number(row[0], "the route duration limit") or math.inf, values.number(
        row[1], "the capacity"
    )


def _depot(row: list[float]) -> tuple[tuple[float, float], values.Window]:
    if len(row) != 9:
        raise InputError(f"the depot needs 9 numbers (0 x y 0 0 0 0 opens closes), and has {len(row)}.")
    if row[3] or row[4]:
        raise InputError("the depot's service time and demand must be 0.")
    return point(row[1], row[2]), values.window(row[7:], "the depot's window")


def _has_stray_one(row: list[float]) -> bool:
    """The last line of the published rm201 to rm208 has a 1 too many before its number of windows.

    Such a line is read as it stands, one window and no more, so that plans stay valid for any reader
    that goes by the announced number.
    """
    return len(row) > 10 and row[7] == 1 and len(row) == 9 + 2 * row[8]


def _visit(row: list[float], location: int) -> Visit:
    if len(row) < 10:
        raise InputError(f"a visit needs at least 10 numbers ({_VISIT_LINE}), and this line has {len(row)}.")
    if row[5:7] != [1, 1]:
        raise InputError(f"repeated visits are not supported: the line must be {_VISIT_LINE}.")
    count = values.whole(row[7], "the number of windows")
    if len(row) != 8 + 2 * count:
        raise InputError(
            f"{count} windows need {2 * count} numbers, and the line has {len(row) - 8} for them."
        )
    number, demand = values.whole(row[0], "the id"), values.number(row[4], "the demand")
    try:
        windows = clean_windows(list(zip(row[8::2], row[9::2], strict=True)))
        service = values.number(row[3], "service")
    except InputError as error:
        raise InputError(f"visit {number}: {error}") from None
    return unchecked_visit(location=location, id=number, windows=windows, service=service, delivery=(demand,))
