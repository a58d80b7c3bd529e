"""`--now`: a time as people write it, counted as the problem counts."""

from __future__ import annotations

import dataclasses
import datetime
import re
from typing import TYPE_CHECKING

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import at
from vrpmtw.model.words import DAY

if TYPE_CHECKING:
    from vrpmtw.model.problem import Problem


def parse(text: str, problem: Problem) -> float:
    """Without a clock, a number is in the problem's unit, and `12:30` means seconds from 0 or Unix's."""
    from vrpmtw.formats.sheet.windows import moment_in_problem

    with at("--now"):
        if not problem.clock and ":" not in text:
            return moment_in_problem(problem, text)
        opening = [vehicle.shift[0] for vehicle in problem.vehicles if vehicle.shift[0]]
        opening = opening or [opens for task in problem.tasks for opens, _ in task.visit.windows if opens]
        days = {time // DAY for time in opening} or {0}
        if not problem.clock:
            epoch = datetime.date(1970, 1, 1) if max(days) > 366 else None
            problem = dataclasses.replace(problem, clock=True, first_day=epoch)
        is_dated = bool(re.search(r"\d[-/.]\d+[-/.]\d", text))
        if is_dated and problem.first_day is None:
            raise InputError("it has a date, and the problem has none.")
        if is_dated or problem.first_day is None:
            return max(0.0, moment_in_problem(problem, text))
        if len(days) > 1:
            raise InputError("the plan has several days, so give the date too, as in '2026-03-04 12:30'.")
        return days.pop() * DAY + moment_in_problem(problem, text) % DAY
