"""VRPLIB instances, parsed by the `vrplib` package.

That package knows no line numbers, drops each row's node number unseen, and accepts any keyword. So the
lines are checked here first, and it is given only what it will read correctly.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VEHICLES, MAX_VISITS
from vrpmtw.base.text import at, numbered_lines, numbers
from vrpmtw.formats.points import point
from vrpmtw.model.members import ALWAYS
from vrpmtw.model.problem import Matrices, Problem
from vrpmtw.model.vehicle import DEFAULT_PROFILE, Vehicle
from vrpmtw.model.visit import Visit

_REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_SECTION")
_CHOICES = {
    "TYPE": ("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "HFVRP"),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", "LOWER_ROW", "FUNCTION"),
}
_PER_NODE = {
    "NODE_COORD_SECTION": 2,
    "DEMAND_SECTION": 1,
    "TIME_WINDOW_SECTION": 2,
    "SERVICE_TIME_SECTION": 1,
}
# Each is one number for the whole fleet, or a section with a row for each vehicle.
_PER_VEHICLE = (
    "CAPACITY",
    "VEHICLES_FIXED_COST",
    "VEHICLES_UNIT_DISTANCE_COST",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
)
_FIGURES = ("DIMENSION", "VEHICLES", "SERVICE_TIME", "DISTANCE", *_PER_VEHICLE)
_SECTIONS = ("EDGE_WEIGHT_SECTION", "DEPOT_SECTION", *_PER_NODE, *(f"{key}_SECTION" for key in _PER_VEHICLE))
_KEYWORD = re.compile(r"([A-Z][A-Z0-9_]*)\s*(?::\s*(.*))?", re.I)


@dataclass
class _Entry:
    """A specification with its value, or a section with its numbered rows."""

    line: int
    value: str
    rows: list[tuple[int, str]] = field(default_factory=list)


def recognises(head: str) -> bool:
    """One of the first lines is a specification that VRPLIB defines."""
    keywords = "NAME|COMMENT|TYPE|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE"
    return sum(bool(re.match(rf"({keywords})\s*:", line, re.I)) for _, line in numbered_lines(head)[:20]) > 1


def parse(text: str, source: str) -> Problem:
    """Node 1 is the depot. Node k + 1 is visit k, as `.sol` files count."""
    from vrplib.parse import parse_vrplib

    entries = _entries(text, source)
    name = entries["NAME"].value if "NAME" in entries else PurePath(source).stem
    entries = {key: entry for key, entry in entries.items() if key not in _REMARKS}
    nodes, fleet_size = _check_specifications(entries, source)
    lines = [f"{key}: {entry.value.upper()}" for key, entry in entries.items() if key not in _SECTIONS]
    for key in _SECTIONS:
        if key in entries:
            lines += [key, *_checked_rows(key, entries, nodes, fleet_size, source)]
    # It would take a form feed between two numbers for the end of a line.
    plain = "\n".join(" ".join(line.split()) for line in lines)
    instance: dict[str, Any] = parse_vrplib(plain, compute_edge_weights=False)
    with at(source):
        return _problem(instance, nodes, fleet_size, name)


def _entries(text: str, source: str) -> dict[str, _Entry]:
    entries: dict[str, _Entry] = {}
    section = None
    for number, line in numbered_lines(text):
        found = _KEYWORD.fullmatch(line)
        if line.upper() == "EOF":
            break
        if not found:
            if section is None:
                raise InputError(f"{source}, line {number}: expected KEY : VALUE, not {values.shown(line)}.")
            section.rows.append((number, line))
            continue
        key = found[1].upper()
        if key not in (*_REMARKS, *_CHOICES, *_FIGURES, *_SECTIONS):
            raise InputError(
                f"{source}, line {number}: {key[:60]} is not supported, and may change the answer."
            )
        for twin in {key, key.removesuffix("_SECTION"), f"{key}_SECTION"} & entries.keys() - {*_REMARKS}:
            raise InputError(
                f"{source}, line {number}: {twin} is given on line {entries[twin].line} already."
            )
        entries[key] = _Entry(number, found[2] or "")
        section = entries[key] if key.endswith("_SECTION") else None
        if section and section.value:
            section.rows.append((number, section.value))
    return entries


def _check_specifications(entries: dict[str, _Entry], source: str) -> tuple[int, int]:
    """The number of nodes, and of vehicles."""
    figures = {}
    for key, entry in entries.items():
        with at(f"{source}, line {entry.line}"):
            if key in _CHOICES and entry.value.upper() not in _CHOICES[key]:
                supported = ", ".join(_CHOICES[key])
                raise InputError(f"{key} {values.shown(entry.value)} is not supported, only {supported}.")
            if key in _FIGURES:
                if len(given := numbers(entry.value)) != 1:
                    raise InputError(f"{key} needs one number.")
                figures[key] = values.number(given[0], key)
            most = {"DIMENSION": MAX_VISITS + 1, "VEHICLES": MAX_VEHICLES}.get(key)
            if most and not (1 <= figures[key] <= most and figures[key].is_integer()):
                raise InputError(f"{key} must be a whole number from 1 to the limit of {most:,}.")
            if key == "DISTANCE" and "TIME_WINDOW_SECTION" in entries:
                raise InputError(
                    "DISTANCE is ambiguous beside time windows. Write VEHICLES_MAX_DISTANCE or "
                    "VEHICLES_MAX_DURATION."
                )
    explicit = "EDGE_WEIGHT_TYPE" in entries and entries["EDGE_WEIGHT_TYPE"].value.upper() == "EXPLICIT"
    needed = ["DIMENSION", "EDGE_WEIGHT_TYPE"]
    needed += ["EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"] if explicit else ["NODE_COORD_SECTION"]
    needed += ["DEMAND_SECTION"] if entries.keys() & {"CAPACITY", "CAPACITY_SECTION"} else []
    needed += ["TIME_WINDOW_SECTION"] if "TYPE" in entries and "TW" in entries["TYPE"].value.upper() else []
    for key in needed:
        if key not in entries:
            raise InputError(f"{source}: {key} is missing. Is the file cut off?")
    if "EDGE_WEIGHT_SECTION" in entries and (
        not explicit or entries["EDGE_WEIGHT_FORMAT"].value.upper() == "FUNCTION"
    ):
        raise InputError(
            f"{source}, line {entries['EDGE_WEIGHT_SECTION'].line}: EDGE_WEIGHT_SECTION needs the "
            "EDGE_WEIGHT_TYPE EXPLICIT, and the EDGE_WEIGHT_FORMAT FULL_MATRIX or LOWER_ROW."
        )
    nodes = int(figures["DIMENSION"])
    return nodes, int(figures.get("VEHICLES", max(nodes - 1, 1)))


def _checked_rows(
    key: str, entries: dict[str, _Entry], nodes: int, fleet_size: int, source: str
) -> list[str]:
    section = entries[key]
    rows = []
    for position, (number, line) in enumerate(section.rows, 1):
        with at(f"{source}, line {number}"):
            rows.append(numbers(line))
            _check_row(key, position, rows[-1])
    with at(f"{source}, line {section.rows[-1][0] if section.rows else section.line}"):
        if key == "DEPOT_SECTION":
            if [node for row in rows for node in row if node != -1] != [1]:
                raise InputError("DEPOT_SECTION must hold node 1 alone: other depots are not supported.")
            return ["1"]
        if key == "EDGE_WEIGHT_SECTION":
            full = entries["EDGE_WEIGHT_FORMAT"].value.upper() == "FULL_MATRIX"
            found, needed = sum(map(len, rows)), nodes**2 if full else nodes * (nodes - 1) // 2
            if found != needed or not found:
                raise InputError(f"{key} has {found:,} numbers, and DIMENSION {nodes} needs {needed:,}.")
            # Rows of a matrix may be wrapped anywhere.
            return [" ".join(line for _, line in section.rows)]
        spec, needed = ("DIMENSION", nodes) if key in _PER_NODE else ("VEHICLES", fleet_size)
        if len(rows) != needed:
            raise InputError(f"{key} has {len(rows):,} rows, and {spec} is {needed:,}.")
    return [line for _, line in section.rows]


def _check_row(key: str, position: int, row: list[float]) -> None:
    if key == "DEPOT_SECTION":
        return
    if key == "EDGE_WEIGHT_SECTION":
        for weight in row:
            values.number(weight, "an edge weight")
        return
    if len(row) != (needed := 1 + _PER_NODE.get(key, 1)):
        raise InputError(f"a row of {key} needs {needed} numbers, and this has {len(row)}.")
    if row[0] != position:
        raise InputError(f"row {position} of {key} is numbered {values.shown(row[0])}.")
    what = f"the {key.removesuffix('_SECTION').replace('_', ' ').lower()}"
    if key == "NODE_COORD_SECTION":
        point(row[1], row[2])
    elif key == "TIME_WINDOW_SECTION":
        values.window(row[1:], what)
    elif values.number(row[1], what) and key in _PER_NODE and position == 1:
        raise InputError(f"{what} of the depot must be 0.")


def _problem(instance: dict[str, Any], nodes: int, fleet_size: int, name: str) -> Problem:
    def column(key: str, default: object, size: int) -> list[Any]:
        given = instance.get(key, default)
        return list(given.tolist()) if isinstance(given, np.ndarray) else [given] * size

    windows = column("time_window", None, nodes)
    demands, services = column("demand", (), nodes), column("service_time", 0, nodes)
    visits = [
        Visit(k, windows=[windows[k]] if windows[k] else [], delivery=demands[k], service=services[k])
        for k in range(1, nodes)
    ]
    # DISTANCE is the classic limit on a route's travel and service together.
    longest = instance.get("distance") or math.inf
    vehicles = [
        Vehicle(
            shift=windows[0] or ALWAYS,
            capacity=capacity,
            fixed_cost=fixed_cost,
            per_hour=3600 * unit_cost,
            max_distance=max_distance,
            max_duration=min(max_duration, longest),
        )
        for capacity, fixed_cost, unit_cost, max_distance, max_duration in zip(
            column("capacity", (), fleet_size),
            column("vehicles_fixed_cost", 0, fleet_size),
            column("vehicles_unit_distance_cost", 1, fleet_size),
            column("vehicles_max_distance", math.inf, fleet_size),
            column("vehicles_max_duration", math.inf, fleet_size),
            strict=True,
        )
    ]
    matrices = {}
    if "edge_weight" in instance:
        weights = instance["edge_weight"].reshape(nodes, nodes)
        matrices[DEFAULT_PROFILE] = Matrices(weights, weights)
    return Problem(visits, vehicles, matrices=matrices, coordinates=instance.get("node_coord"), name=name)
