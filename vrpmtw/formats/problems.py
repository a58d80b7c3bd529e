"""Read a problem in whatever format it is."""

from __future__ import annotations

import dataclasses
from typing import Any

from vrpmtw import values
from vrpmtw.errors import InputError
from vrpmtw.formats import belhaiza, sheet, sol, solomon, vrplib
from vrpmtw.formats.text import AnyPath, decode, numbered_lines, peek, read_bytes, source_name, warn
from vrpmtw.formats.vroom import document
from vrpmtw.formats.vroom import problem as vroom
from vrpmtw.problem import Problem


def read(
    path: AnyPath,
    *,
    rounding: str | None = None,
    fixed_cost: float | None = None,
    speed: float | None = None,
    finish_in_window: bool = False,
    osrm: str | None = None,
    **sheet_options: Any,
) -> Problem:
    """A problem from VROOM's JSON, a spreadsheet, or Belhaiza's, Solomon's or VRPLIB's format. `-` is stdin.

    `rounding` and `speed` apply to travel between coordinates (see `Problem`), and `osrm`, a server's
    address, replaces that with road times. `fixed_cost` replaces every vehicle's. Other keywords describe
    the fleet of a spreadsheet.
    """
    source = source_name(path)
    problem = parse(read_bytes(path), source, speed=speed, **sheet_options)
    if osrm is not None:
        from vrpmtw.osrm import with_road_times

        problem = with_road_times(problem, osrm)
    if problem.matrices and speed is not None:
        warn(f"{source}: the speed is not used, because travel comes from matrices.")
    if problem.matrices and rounding not in (None, "none"):
        warn(f"{source}: the rounding is not used, because travel comes from matrices.")

    changes: dict[str, Any] = {"finish_in_window": True} if finish_in_window else {}
    if rounding is not None:
        changes["rounding"] = rounding
    if fixed_cost is not None:
        price = values.number(fixed_cost, "the fixed cost")
        changes["vehicles"] = [dataclasses.replace(vehicle, fixed_cost=price) for vehicle in problem.vehicles]
    return dataclasses.replace(problem, **changes) if changes else problem


def parse(data: bytes, source: str, *, speed: float | None = None, **sheet_options: Any) -> Problem:
    """Any bytes give a Problem or an InputError."""
    sheet_options = {key: value for key, value in sheet_options.items() if value is not None}
    head = peek(data)
    for recognises, parse_text in (
        (document.recognises, vroom.parse),
        (solomon.recognises, solomon.parse),
        (vrplib.recognises, vrplib.parse),
        (belhaiza.recognises, belhaiza.parse),
    ):
        if recognises(head):
            if sheet_options:
                raise InputError(
                    f"{source}: this format states its own fleet, so the options for spreadsheets do not "
                    f"apply: {', '.join(sheet_options)}."
                )
            problem = parse_text(decode(data, source), source)
            return problem if speed is None else dataclasses.replace(problem, speed=speed)
    if sheet.looks_like_sheet(data):
        return sheet.parse(data, source, speed=speed, **sheet_options)
    if sol.recognises(head):
        raise InputError(f"{source}: this is a plan, and a problem is needed.")
    raise unrecognised(
        data, source, "VROOM's JSON, a table of stops, or Belhaiza's, Solomon's or VRPLIB's format"
    )


def unrecognised(data: bytes, source: str, expected: str) -> InputError:
    lines = numbered_lines(decode(data, source))
    if not lines:
        return InputError(f"{source}: the file is empty.")
    number, line = lines[0]
    return InputError(f"{source}, line {number}: {values.shown(line)} is not the beginning of {expected}.")
