"""Read a problem in whatever format it is."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.memory import collector_paused
from vrpmtw.base.text import decode, numbered_lines, peek
from vrpmtw.formats import belhaiza, lilim, sol, solomon, vrplib
from vrpmtw.formats.vroom import document
from vrpmtw.model.problem import Problem, with_settings

if TYPE_CHECKING:
    from vrpmtw.formats.vroom.matrices import Roads


def parse(
    data: bytes, source: str, *, speed: float | None = None, roads: Roads | None = None, **sheet_options: Any
) -> Problem:
    """Any bytes give a Problem or an InputError. `roads` gives the travel that VROOM's JSON lacks."""
    sheet_options = {key: value for key, value in sheet_options.items() if value is not None}
    head = peek(data)
    for recognises, parse_text in (
        (document.recognises, lambda text, source: _parse_vroom(text, source, roads)),
        (solomon.recognises, solomon.parse),
        (vrplib.recognises, vrplib.parse),
        (lilim.recognises, lilim.parse),
        (belhaiza.recognises, belhaiza.parse),
    ):
        if recognises(head):
            if sheet_options:
                raise InputError(
                    f"{source}: this format states its own fleet, so the options for spreadsheets do not "
                    f"apply: {', '.join(sheet_options)}."
                )
            with collector_paused():
                problem = parse_text(decode(data, source), source)
            return problem if speed is None else with_settings(problem, speed=speed)
    from vrpmtw.formats import sheet  # takes longer to load than a benchmark file to read

    if sheet.looks_like_sheet(data):
        return sheet.parse(data, source, speed=speed, **sheet_options)
    if sol.recognises(head):
        raise InputError(f"{source}: this is a plan, and a problem is needed.")
    raise unrecognised(
        data,
        source,
        "VROOM's JSON, a table of stops, VRPLIB, or Belhaiza's, Solomon's or Li and Lim's format",
    )


def _parse_vroom(text: str, source: str, roads: Roads | None) -> Problem:
    from vrpmtw.formats.vroom import problem

    return problem.parse(text, source, roads)


def unrecognised(data: bytes, source: str, expected: str) -> InputError:
    lines = numbered_lines(decode(data, source))
    if not lines:
        return InputError(f"{source}: the file is empty.")
    number, line = lines[0]
    return InputError(f"{source}, line {number}: {values.shown(line)} is not the beginning of {expected}.")
