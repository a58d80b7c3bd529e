"""What the checker finds, and how it words figures in the problem's own units."""

from __future__ import annotations

from typing import NamedTuple

from vrpmtw.base.values import Window
from vrpmtw.model import words
from vrpmtw.model.problem import Problem

TOLERANCE = 1e-6


class Infeasible(Exception):
    """A plan breaks a rule. The message names the route, the step and the rule."""


class Violation(NamedTuple):
    """A rule that a route breaks. `position` counts steps from 1; 0 is the start, and the end comes last."""

    cause: str
    position: int
    message: str


def figure(value: float) -> str:
    return words.number(value, 6)


def moment(problem: Problem, time: float) -> str:
    return words.moment(problem, time) if problem.clock else figure(time)


def window(problem: Problem, span: Window) -> str:
    return words.window(problem, span) if problem.clock else f"from {figure(span[0])} to {figure(span[1])}"


def length(problem: Problem, time: float) -> str:
    return words.length(problem, time) if problem.clock else figure(time)


# Each function below words two figures that a message compares, finely enough to tell them apart.


def moments(problem: Problem, *times: float) -> list[str]:
    shown = [moment(problem, time) for time in times]
    if shown[0] == shown[1] and problem.clock:
        return [words.moment(problem, time, (time, time)) for time in times]
    return shown


def lengths(problem: Problem, *times: float) -> list[str]:
    shown = [length(problem, time) for time in times]
    if shown[0] == shown[1] and problem.clock:
        parts = (divmod(round(time, 1), 60) for time in times)
        return [f"{length(problem, 60 * minutes)} {words.number(rest, 1)} s" for minutes, rest in parts]
    return shown


def distances(problem: Problem, *metres: float) -> list[str]:
    if not problem.clock:
        return [figure(distance) for distance in metres]
    decimals = 1 if abs(metres[0] - metres[1]) > 100 else 3
    return [f"{words.number(distance / 1000, decimals)} km" for distance in metres]
