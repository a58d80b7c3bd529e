"""One route: its timeline on the screen, and its driver's sheet on paper or on a phone."""

from __future__ import annotations

import re
from typing import NamedTuple

from vrpmtw.model import display, words
from vrpmtw.model.plan import Pause, Route, Stop
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import estimate_note
from vrpmtw.model.vehicle import Reload
from vrpmtw.report import terminal
from vrpmtw.report.html import contact, phrases, route_map, timeline
from vrpmtw.report.html.markup import Content, Markup, table, tag


def facts(problem: Problem, route: Route) -> str:
    """As in `07:10-13:45, 14 stops, 52.3 km`."""
    times = (display.on_day(problem, time, route.departure) for time in display.route_times(problem, route))
    parts = ["\u2013".join(times), words.counted(len(route.stops), "stop")]
    if route.distance is not None:
        parts.append(words.distance(problem, route.distance))
    return " \xb7 ".join(parts)


def sheet(
    problem: Problem, index: int, route: Route, title: str, unfolded: bool, alone: bool = False
) -> Markup:
    """`alone` is for a page that goes to the driver, and has no prices."""
    buttons = tag(
        "div.handover",
        tag("button", "Print this sheet", data_do="print"),
        None if alone else tag("button", "Save it to send", data_do="save"),
    )
    foot = tag(
        "div.paper",
        timeline.legend([route]),
        tag("small", problem.name and f"Plan for {problem.name}. ", estimate_note(problem)),
    )
    axis = timeline.own_axis(problem, route)
    steps = _Table(problem, route, axis, has_loads=any(map(_loads, route.stops)), priced=not alone)
    content = [buttons, route_map.single(problem, index, route, title), steps.markup(), foot]
    return _folder(problem, index, route, title, content, unfolded, priced=not alone)


def brief(problem: Problem, index: int, route: Route, title: str) -> Markup:
    """The steps as one piece of text, of which a browser can hold hundreds of thousands."""
    return _folder(problem, index, route, title, tag("pre", "\n".join(terminal.steps_table(problem, route))))


def _folder(
    problem: Problem,
    index: int,
    route: Route,
    title: str,
    content: Content,
    unfolded: bool = False,
    priced: bool = True,
) -> Markup:
    day = phrases.day(problem, route.departure)
    parts = [facts(problem, route), f"driving {words.length(problem, route.travel_time)}"]
    for what, time in (("waiting", route.waiting), ("overtime", route.overtime)):
        if time:
            parts.append(f"{what} {words.length(problem, time)}")
    if any(route.load):
        capacity = f" of {display.amounts(route.vehicle.capacity)}" if route.vehicle.capacity else ""
        parts.append(f"load {display.amounts(route.load)}{capacity}")
    priced = priced and not display.cost_is_time(problem)
    price = tag("span.price", f" \xb7 cost {phrases.cost(problem, route.cost)}") if priced else None
    summary = tag(
        "summary",
        tag("h3", re.sub(r" on \d{4}-\d\d-\d\d$", "", title) if day else title),
        tag("time", day) if problem.clock else None,
        tag("span", " \xb7 ".join(parts), price),
    )
    return tag(
        "details.route", summary, content, id=f"route-{index + 1}", open=unfolded, **phrases.of_route(index)
    )


def _loads(stop: Stop) -> dict[str, str]:
    """What to `deliver` and to `collect`."""
    amounts = {"deliver": stop.visit.delivery, "collect": stop.visit.pickup}
    if stop.shipment is not None:
        amounts = {"collect" if stop.type == "pickup" else "deliver": stop.shipment.amount}
    return {verb: display.amounts(units) for verb, units in amounts.items() if any(units)}


class _Table(NamedTuple):
    problem: Problem
    route: Route
    axis: timeline.Axis
    has_loads: bool
    priced: bool

    def markup(self) -> Markup:
        route, vehicle = self.route, self.route.vehicle
        departure, end = display.route_times(self.problem, route)
        numbers = {stop.key: number for number, stop in enumerate(route.stops, 1)}
        rows = []
        for step in route.steps:
            if isinstance(step, Pause):
                rows.append(self._pause(step))
                continue
            other_end = None
            if step.shipment is not None:
                partner = next(task for task in step.shipment.tasks if task.type != step.type)
                way = "for" if step.type == "pickup" else "from"
                other_end = f"{way} stop {numbers[partner.key]}"
            rows.append(self._stop(step, numbers[step.key], other_end))
        if vehicle.start is not None:
            rows.insert(0, self._terminus("Leave the depot", departure, self.axis.strip()))
        if vehicle.end is not None:
            label = ["End at the depot", contact.links(self.problem, vehicle.end)]
            rows.append(self._terminus(label, end, timeline.last_leg(self.axis, route)))
        heads = [
            tag("th.number", "#"),
            tag("th.name", "Stop"),
            tag("th.load", "Deliver") if self.has_loads else None,
            tag("th.slot", "Window to book"),
            tag("th.arrival", "Arrive"),
            tag("th.start", "Start"),
            tag("th.latest", "Latest", title="The latest start that keeps every later window and the shift"),
            tag("th.time", self.axis.labels()),
        ]
        return table("table.stops", heads, rows)

    def _short(self, written: str) -> str:
        return display.on_day(self.problem, written, self.route.departure)

    def _terminus(self, label: Content, time: str, strip: Markup) -> Markup:
        return tag(
            "tr.terminus",
            tag("td.number"),
            tag("td.name", label, colspan=3 + self.has_loads),
            tag("td.start", self._short(time)),
            tag("td.latest"),
            tag("td.time", strip),
        )

    def _stop(self, stop: Stop, number: int, other_end: str | None) -> Markup:
        problem, visit, loads = self.problem, stop.visit, _loads(stop)
        name = [contact.name_and_notes(stop.task, other_end), contact.links(problem, visit.location, visit)]
        load = [
            tag("span", loads["deliver"]) if "deliver" in loads else None,
            tag("small", f"collect {loads['collect']}") if "collect" in loads else None,
        ]
        price = phrases.window_cost(stop) if self.priced else None
        offered = f"Windows: {phrases.windows(problem, list(visit.windows), 50) or 'any time'}"
        return tag(
            "tr",
            tag("td.number", tag("span.badge", str(number))),
            tag("td.name", name),
            tag("td.load", load) if self.has_loads else None,
            tag("td.slot", self._short(phrases.window(problem, stop.window)), price),
            self._times(stop),
            tag("td.time", timeline.one_step(self.axis, stop), title=offered),
        )

    def _pause(self, pause: Pause) -> Markup:
        problem, notes, links = self.problem, [words.length(self.problem, pause.service)], None
        if isinstance(pause.of, Reload):
            notes += [f"leave with {display.amounts(pause.load)}"] if any(pause.load) else []
            links = contact.links(problem, pause.of.location)
        name = [tag("b", display.pause_name(pause)), tag("small.notes", ", ".join(notes)), links]
        return tag(
            "tr.pause",
            tag("td.number"),
            tag("td.name", name, colspan=1 + self.has_loads),
            tag("td.slot", self._short(phrases.window(problem, pause.window))),
            self._times(pause),
            tag("td.time", timeline.one_step(self.axis, pause)),
        )

    def _times(self, step: Stop | Pause) -> Content:
        times = display.stop_times(self.problem, step)
        waits = times.waiting != "0"
        wait = tag("small", f"wait {words.length(self.problem, step.waiting)}") if waits else None
        return [
            tag("td.arrival.waits" if waits else "td.arrival", self._short(times.arrival), wait),
            tag("td.start", self._short(times.start)),
            tag("td.latest", self._short(times.latest)),
        ]
