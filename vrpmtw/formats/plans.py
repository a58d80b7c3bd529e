"""Read a plan back, in whatever format it is."""

from __future__ import annotations

import dataclasses
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.base.memory import collector_paused
from vrpmtw.base.text import decode, peek
from vrpmtw.base.values import Window
from vrpmtw.formats import renumbered, sheet, sol
from vrpmtw.formats.problems import unrecognised
from vrpmtw.formats.stated import StatedPlan
from vrpmtw.formats.vroom import document
from vrpmtw.formats.vroom import plan as vroom
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey


def parse_routes(data: bytes, source: str, problem: Problem) -> dict[int, list[StepKey]]:
    """The steps of each vehicle id."""
    if _is_sheet(data):
        return sheet.parse_routes(data, source, problem, skip_missing=True)
    return {vehicle: route for vehicle, route in parse_stated(data, source, problem).routes.items() if route}


@collector_paused()
def parse_stated(data: bytes, source: str, problem: Problem) -> StatedPlan:
    """All that a plan file states, for `check`."""
    if _is_sheet(data):
        return sheet.parse_stated(data, source, problem)
    if document.recognises(peek(data)):
        return vroom.from_document(load_json(data, source, problem), source, problem)
    if sol.recognises(peek(data)):
        return dataclasses.replace(sol.parse(decode(data, source), source, problem), origin="sol")
    raise unrecognised(data, source, "a .sol, JSON or CSV plan")


@collector_paused()
def parse_windows(data: bytes, source: str, problem: Problem) -> dict[StepKey, Window]:
    """The window that a plan file promises to each task. Those that the problem has lost are skipped."""
    if _is_sheet(data):
        return sheet.promised_windows(data, source, problem)
    if document.recognises(peek(data)):
        return vroom.windows_from_document(load_json(data, source, problem), source, problem)
    if sol.recognises(peek(data)):
        raise InputError(f"{source}: a .sol file states no windows. Use a JSON or CSV plan.")
    raise unrecognised(data, source, "a JSON or CSV plan")


def load_json(data: bytes, source: str, problem: Problem) -> Any:
    loaded = document.load(decode(data, source), source)
    renumbered.refuse(loaded, source, problem)
    return loaded


def _is_sheet(data: bytes) -> bool:
    return not sol.recognises(peek(data)) and sheet.looks_like_sheet(data)
