"""Time drawn from left to right: windows, and driving, waiting, service, breaks and reloads."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from vrpmtw.base.values import Window
from vrpmtw.model import words
from vrpmtw.model.plan import Pause, Route, Stop
from vrpmtw.model.problem import Problem
from vrpmtw.model.words import DAY
from vrpmtw.report.html import phrases
from vrpmtw.report.html.markup import Content, Markup, tag

WIDTH = 1000
_CLOCK_STEPS = [minutes * 60 for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)]
_BANDS = {
    **dict.fromkeys(("window", "booked"), (1, 18)),
    **dict.fromkeys(("service", "break", "reload"), (4, 12)),
    "drive": (8, 4),
    "wait": (7, 6),
    "overtime": (17, 3),
}


class Axis:
    """From a round time to a round time, with at most `ticks` steps between."""

    def __init__(self, problem: Problem, first: float, last: float, ticks: int = 6) -> None:
        self.problem = problem
        least = max(last - first, 60 if problem.clock else 1) / ticks
        step: float = phrases.round_step(least)
        if problem.clock:
            step = next((s for s in _CLOCK_STEPS if s >= least), math.ceil(least / DAY) * DAY)
        # With a clock, half steps keep a day of 07:00 to 17:00 from growing an empty hour at each end.
        edge = step / 2 if problem.clock and step >= 7200 else step
        self.first = math.floor(first / edge) * edge
        self.last = max(math.ceil(last / edge) * edge, self.first + edge)
        self.ticks = [n * step for n in range(math.ceil(self.first / step), math.floor(self.last / step) + 1)]
        self._step = step

    def x(self, time: float) -> float:
        return WIDTH * min(max((time - self.first) / (self.last - self.first), 0), 1)

    def labels(self) -> Markup:
        ticks = (tag("span", self._label(t), style=f"left:{self.x(t) / 10:.1f}%") for t in self.ticks)
        return tag("div.ticks", ticks)

    def _label(self, time: float) -> str:
        if not self.problem.clock:
            return words.number(time)
        if self._step >= DAY:
            return phrases.day(self.problem, time)[4:-5] or f"day {time // DAY + 1:.0f}"
        return words.moment(self.problem, time % DAY)[-5:]

    def bars(self, kind: str, spans: Iterable[Window], least: float = 0) -> Markup | None:
        """One path for all the spans. `least` is the width that keeps an instant in sight."""
        top, height = _BANDS[kind]
        boxes = []
        for start, end in spans:
            width = max(self.x(end) - self.x(start), least)
            if width > 0 and end >= self.first and start <= self.last:
                boxes.append(
                    f"M{min(self.x(start), WIDTH - width):.1f} {top}h{width:.1f}v{height}h{-width:.1f}z"
                )
        return tag(f"path.{kind}", d="".join(boxes)) if boxes else None

    def strip(self, *content: Content) -> Markup:
        grid = tag("path.grid", d="".join(f"M{self.x(time):.0f} -40v100" for time in self.ticks))
        return tag("svg.strip", grid, content, viewBox=f"0 0 {WIDTH} 20", preserveAspectRatio="none")


def midnight(problem: Problem, route: Route) -> float:
    return route.departure // DAY * DAY if problem.clock else 0


def shared_axis(problem: Problem, routes: Sequence[Route]) -> Axis:
    """For all routes side by side, each on its own day."""
    first = min(route.departure - midnight(problem, route) for route in routes)
    return Axis(problem, first, max(route.end - midnight(problem, route) for route in routes), 5)


def own_axis(problem: Problem, route: Route) -> Axis:
    """The route and its stops' windows, but for those so far off that they would squeeze it out of sight."""
    reach = 50 * max(route.duration, 1)
    low, high = route.departure - reach, route.end + reach
    if problem.clock:
        low, high = midnight(problem, route), max(math.ceil(route.end / DAY) * DAY, route.departure + 1)
    bounds = [time for stop in route.stops for span in stop.visit.windows for time in span]
    times = [route.departure, route.end, *(time for time in bounds if low < time < high)]
    return Axis(problem, min(times), max(times))


def _activity(axis: Axis, steps: Sequence[Stop | Pause], offset: float = 0) -> Content:
    def bars(kind: str, spans: Iterable[Window], least: float = 0) -> Markup | None:
        return axis.bars(kind, [(start - offset, end - offset) for start, end in spans], least)

    return [
        bars("drive", ((s.arrival - s.travel_time, s.arrival) for s in steps)),
        bars("wait", ((s.arrival, s.start) for s in steps)),
        bars("service", ((s.start, s.end) for s in steps if isinstance(s, Stop)), 3),
        (bars(kind, ((s.start, s.end) for s in steps if s.type == kind), 3) for kind in ("break", "reload")),
    ]


def _end_of_day(axis: Axis, route: Route, offset: float = 0) -> Content:
    """The way home, and the overtime."""
    free, end = (route.steps[-1].end if route.steps else route.departure) - offset, route.end - offset
    return [axis.bars("drive", [(free, end)]), axis.bars("overtime", [(end - route.overtime, end)])]


def whole_route(axis: Axis, route: Route, in_full: bool) -> Markup:
    """In full with each step, and otherwise as one bar."""
    offset = midnight(axis.problem, route)
    if not in_full:
        return axis.strip(axis.bars("service", [(route.departure - offset, route.end - offset)], 3))
    return axis.strip(_activity(axis, route.steps, offset), _end_of_day(axis, route, offset))


def last_leg(axis: Axis, route: Route) -> Markup:
    return axis.strip(_end_of_day(axis, route))


def one_step(axis: Axis, step: Stop | Pause) -> Content:
    """Its windows, and the way to it. Windows beyond the axis are counted at its ends."""
    windows = (step.visit if isinstance(step, Stop) else step.of).windows
    others = [span for span in windows if span != step.window]
    before = sum(closes <= axis.first for _, closes in others)
    after = sum(opens >= axis.last for opens, _ in others)
    return [
        axis.strip(
            axis.bars("window", (s for s in others if s[1] > axis.first and s[0] < axis.last), least=3),
            axis.bars("booked", [step.window] if step.window else [], least=3),
            _activity(axis, [step]),
        ),
        tag("small.before", f"\u25c2{before}", title="earlier windows") if before else None,
        tag("small.after", f"{after}\u25b8", title="later windows") if after else None,
    ]


def legend(routes: Sequence[Route], windows: bool = True) -> Markup:
    """Of what these routes have."""
    meanings = {"drive": "driving", "wait": "waiting", "service": "service"}
    types = {step.type for route in routes for step in route.steps}
    meanings |= {kind: kind for kind in ("break", "reload") if kind in types}
    if any(route.overtime for route in routes):
        meanings["overtime"] = "overtime"
    if windows:
        meanings |= {"booked": "window to book", "window": "other window"}
    keys = []
    for kind, meaning in meanings.items():
        top, height = _BANDS[kind]
        sample = tag("svg", tag(f"path.{kind}", d=f"M1 {top}h26v{height}h-26z"), viewBox="0 0 28 20")
        keys.append(tag("span", sample, meaning))
    return tag("p.legend", keys)


def hatching() -> Markup:
    """The pattern that tells waiting from driving on paper too."""
    stripes = [
        tag("rect", width=12, height=20, fill="#fbdc98"),
        tag("rect", width=6, height=20, fill="#d98a00"),
    ]
    pattern = tag("pattern", stripes, id="waiting", width=12, height=20, patternUnits="userSpaceOnUse")
    return tag("svg.definitions", pattern, aria_hidden="true")
