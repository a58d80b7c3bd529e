"""Names, numbers and times as people read them."""

from __future__ import annotations

import datetime
import math
import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vrpmtw.base.values import Window
    from vrpmtw.model.problem import Problem

DAY = 86_400
# Control characters, line and paragraph separators, overrides of the writing direction, and surrogates.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def safe(text: str) -> str:
    """The text on one line, with everything that a terminal would act on written as an escape."""
    return _ACTIVE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def number(value: float, decimals: int = 2) -> str:
    """Rounded, without trailing zeros."""
    digits = f"{round(value, decimals) + 0.0:.{decimals}f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def moment(problem: Problem, time: float, within: Window | None = None) -> str:
    """A time as `12.5`, `08:30`, `08:30+1` (the next day) or `2025-03-04 08:30`, as the problem counts it.

    It is rounded to two decimals or to the minute, and more finely where it would otherwise leave `within`.
    An infinite time is the empty string.
    """
    if math.isinf(time):
        return ""
    low, high = within or (-math.inf, math.inf)
    time = min(max(time, low), high)
    if not problem.clock:
        return number(time, next((d for d in range(2, 12) if low <= round(time, d) <= high), 12))
    for step in (60, 1):
        below = math.floor(time / step) * step
        for rounded in sorted((below + step, below), key=lambda choice: abs(choice - time)):
            if low <= rounded <= high:
                return _clock(problem, rounded)
    return _clock(problem, round(time))


def window(problem: Problem, span: Window | None) -> str:
    """A window as `20-31` or `08:00-10:30`. A day that both ends share is named once. None is empty."""
    if span is None:
        return ""
    opens, closes = (moment(problem, time, (time, time)) for time in span)
    if problem.clock and problem.first_day and opens[:10] == closes[:10]:
        closes = closes[11:]
    return f"{opens}-{closes}"


def length(problem: Problem, time: float) -> str:
    """A length of time as `12.5`, or with a clock as `45 min` or `2 h 05 min`."""
    if not problem.clock:
        return number(time)
    hours, minutes = divmod(round(time / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def distance(problem: Problem, value: float) -> str:
    """In kilometres where the problem counts in metres."""
    return f"{value / 1000:,.1f} km" if problem.clock or problem.geographic else number(value)


def _clock(problem: Problem, time: int) -> str:
    days, rest = divmod(time, DAY)
    clock = f"{rest // 3600:02}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if rest % 60 else "")
    if problem.first_day and days <= (datetime.date.max - problem.first_day).days:
        return f"{problem.first_day + datetime.timedelta(days)} {clock}"
    return f"{clock}+{days}" if days else clock
