"""Li and Lim's format: shipments with one window at each end, where vehicles count first."""

from __future__ import annotations

import math
import re
from pathlib import PurePath

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VISITS
from vrpmtw.base.text import at, numbered_lines, numbers, warn
from vrpmtw.formats.nodes import End, NodeProblem, paired
from vrpmtw.formats.points import Point, point
from vrpmtw.formats.solomon import fleet
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit

_LEAST_FIXED_COST = 10_000


def recognises(head: str) -> bool:
    """Three numbers, and then the depot's row, which is longer than the second line of Belhaiza's format."""
    lines = [line for _, line in numbered_lines(head)[:2]]
    return bool(re.match(r"(?:[-+\d.]+[ \t]+){2}[-+\d.]+\n0(?:[ \t]+\S+){3}", "\n".join(lines)))


def parse(text: str, source: str) -> Problem:
    (first, head), *rows = numbered_lines(text)
    if len(rows) > MAX_VISITS + 1:
        raise InputError(f"{source}: the file has {len(rows) - 1:,} tasks; the limit is {MAX_VISITS:,}.")
    with at(f"{source}, line {first}"):
        *given, speed = numbers(head)
        size, capacity = fleet(given)
    if speed not in (0, 1):
        warn(f"{source}, line {first}: the speed of {speed:g} is not used. Give it with --speed.")

    points = []
    ends: dict[float, End] = {}
    for node, (number, line) in enumerate(rows):
        with at(f"{source}, line {number}"):
            x, y, demand, opens, closes, service, pickup, delivery = _row(line, node)
            points.append(point(x, y))
            if node:
                visit = Visit(node, id=node, windows=[(opens, closes)], service=service)
                ends[node] = End(number, visit, demand, pickup, delivery)
            elif demand or service or pickup or delivery:
                raise InputError(
                    "the first row is the depot, which has no demand, service time or other end."
                )
            else:
                shift = values.window((opens, closes), "the depot's window")
    shipments = paired(ends, source)
    with at(source):
        vehicle = Vehicle(capacity=capacity, shift=shift, fixed_cost=_above_any_driving(points))
    coordinates = values.table(points, "x y", 2)
    return NodeProblem(
        [], [vehicle] * size, shipments=shipments, coordinates=coordinates, name=PurePath(source).stem
    )


def _row(line: str, node: int) -> list[float]:
    row = numbers(line)
    if len(row) != 9:
        raise InputError(
            "a row needs 9 numbers (task, x, y, demand, opens, closes, service, its pickup, its delivery), "
            f"and has {len(row)}."
        )
    if row[0] != node:
        raise InputError(f"the row of task {node} is numbered {values.shown(row[0])}.")
    return row[1:]


def _above_any_driving(points: list[Point]) -> float:
    """A power of ten. No plan drives more than from the depot to each task and back."""
    most = 2 * sum(math.dist(points[0], place) for place in points)
    return max(_LEAST_FIXED_COST, 10.0 ** len(f"{most:.0f}"))
