"""Solomon's format: one window a visit, and a fleet of limited size."""

from __future__ import annotations

import re

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VEHICLES, MAX_VISITS
from vrpmtw.base.text import at, numbered_lines, numbers
from vrpmtw.formats.points import point
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit

_HEADER = ("", "VEHICLE", "NUMBER.*CAPACITY", "", "CUSTOMER", "XCOORD.*YCOORD.*DEMAND.*READY.*DUE.*SERVICE")
_HEADER_LINES = len(_HEADER)


def recognises(head: str) -> bool:
    return bool(re.search(r"(?:^|[\r\n])[ \t]*VEHICLE\s+NUMBER\b", head, re.I))


def parse(text: str, source: str) -> Problem:
    lines = numbered_lines(text)
    if len(lines) <= _HEADER_LINES:
        raise InputError(
            f"{source}, line {lines[-1][0] if lines else 1}: the file is cut off before the depot."
        )
    if not all(re.search(words, line, re.I) for words, (_, line) in zip(_HEADER, lines, strict=False)):
        raise InputError(
            f"{source}, lines {lines[0][0]} to {lines[_HEADER_LINES - 1][0]}: Solomon's format begins with a "
            "name, VEHICLE, NUMBER CAPACITY, these two numbers, CUSTOMER, and the names of the columns."
        )
    (depot_line, depot_text), *rows = lines[_HEADER_LINES:]
    if len(rows) > MAX_VISITS:
        raise InputError(f"{source}: the file has {len(rows):,} visits; the limit is {MAX_VISITS:,}.")

    with at(f"{source}, line {lines[3][0]}"):
        size, capacity = fleet(numbers(lines[3][1]))
    with at(f"{source}, line {depot_line}"):
        label, x, y, demand, opens, closes, service = _row(depot_text)
        if demand or service:
            raise InputError("the first row is the depot, whose demand and service time must be 0.")
        vehicle = Vehicle(capacity=capacity, shift=values.window((opens, closes), "the depot's window"))
        points = [point(x, y)]
    visits = []
    seen = {label: depot_line}
    for number, line in rows:
        with at(f"{source}, line {number}"):
            label, x, y, demand, opens, closes, service = _row(line)
            visit_id = values.whole(label, "the customer number")
            if seen.setdefault(label, number) != number:
                raise InputError(f"the customer number {visit_id} is on line {seen[label]} too.")
            load = values.amounts(demand, "the demand")
            visits.append(
                Visit(len(points), id=visit_id, windows=[(opens, closes)], service=service, delivery=load)
            )
            points.append(point(x, y))
    return Problem(visits, [vehicle] * size, coordinates=values.table(points, "x y", 2), name=lines[0][1])


def fleet(row: list[float]) -> tuple[int, tuple[float, ...]]:
    if len(row) != 2:
        raise InputError(f"expected 2 numbers (the vehicles and their capacity), found {len(row)}.")
    if row[0] == 0:
        raise InputError("the number of vehicles is 0.")
    return values.whole(row[0], "the number of vehicles", MAX_VEHICLES), values.amounts(
        row[1], "the capacity"
    )


def _row(line: str) -> list[float]:
    row = numbers(line)
    if len(row) != 7:
        raise InputError(
            f"a row needs 7 numbers (customer, x, y, demand, ready, due, service), and has {len(row)}."
        )
    return row
