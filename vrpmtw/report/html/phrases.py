"""How the page words a day, a window and a cost, and which colour a route has."""

from __future__ import annotations

import datetime
import math

from vrpmtw.base.values import Window
from vrpmtw.model import display, words
from vrpmtw.model.plan import Stop
from vrpmtw.model.problem import Problem
from vrpmtw.report.html.markup import Markup, tag

# Each is dark enough for white digits.
_COLOURS = ("#1f6fc5", "#c8500a", "#1b8450", "#9146b8", "#b92a5c", "#0b8190", "#8a6a12", "#4b55a0")


def colour(index: int) -> str:
    if index < len(_COLOURS):
        return _COLOURS[index]
    return f"hsl({index * 137.5 % 360:.0f} {(70, 50, 85)[index % 3]}% {(32, 38, 28)[index % 3]}%)"


def of_route(index: int) -> dict[str, object]:
    """The attributes of anything that belongs to a route, and is marked with it."""
    return {"data_route": index, "style": f"--route:{colour(index)}"}


def day(problem: Problem, time: float) -> str:
    """The date of a time, as `Mon 2 Mar 2026`; empty where the problem has no calendar."""
    days = time // words.DAY
    if not (problem.clock and problem.first_day) or days > (datetime.date.max - problem.first_day).days:
        return ""
    date = problem.first_day + datetime.timedelta(days)
    return f"{date:%a} {date.day} {date:%b %Y}"


def window(problem: Problem, span: Window | None) -> str:
    return display.slot(problem, span, "\u2013")


def windows(problem: Problem, spans: list[Window], most: int) -> str:
    more = f" and {len(spans) - most:,} more" if len(spans) > most else ""
    return ", ".join(window(problem, span) for span in spans[:most]) + more


def cost(problem: Problem, value: float) -> str:
    return words.length(problem, value) if display.cost_is_time(problem) else f"{value:,.2f}"


def window_cost(stop: Stop) -> Markup | None:
    return tag("small.price", f"costs {words.number(stop.window_cost)}") if stop.window_cost else None


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
