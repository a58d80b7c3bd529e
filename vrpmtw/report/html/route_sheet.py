"""One route: its timeline on the screen, and its driver's sheet on paper."""

from __future__ import annotations

from vrpmtw.model import display, words
from vrpmtw.model.plan import Route, Stop
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import estimate_note
from vrpmtw.report.html import phrases, route_map, timeline
from vrpmtw.report.html.markup import Content, Markup, table, tag


def facts(problem: Problem, route: Route) -> str:
    """As in `07:10-13:45, 14 stops, 52.3 km`."""
    times = (phrases.on_day(problem, time, route.departure) for time in display.route_times(problem, route))
    parts = ["\u2013".join(times), words.counted(len(route.stops), "stop")]
    if route.distance is not None:
        parts.append(phrases.distance(problem, route.distance))
    return " \xb7 ".join(parts)


def sheet(problem: Problem, index: int, route: Route, title: str, unfolded: bool) -> Markup:
    axis = timeline.own_axis(problem, route)
    departure, end = (
        phrases.on_day(problem, t, route.departure) for t in display.route_times(problem, route)
    )
    loads = any(any(stop.visit.delivery) or any(stop.visit.pickup) for stop in route.stops)

    def terminus(label: str, time: str, strip: Markup) -> Markup:
        return tag(
            "tr.terminus",
            tag("td.number"),
            tag("td.name", label, colspan=3 + loads),
            tag("td.start", time),
            tag("td.latest"),
            tag("td.time", strip),
        )

    rows = [_row(problem, route, number, stop, axis, loads) for number, stop in enumerate(route.stops, 1)]
    if route.vehicle.start is not None:
        rows.insert(0, terminus("Leave the depot", departure, axis.strip()))
    if route.vehicle.end is not None:
        rows.append(terminus("End at the depot", end, timeline.last_leg(axis, route)))
    heads = [
        tag("th.number", "#"),
        tag("th.name", "Stop"),
        tag("th.load", "Deliver") if loads else None,
        tag("th.slot", "Window to book"),
        tag("th.arrival", "Arrive"),
        tag("th.start", "Start"),
        tag("th.latest", "Latest", title="The latest start that keeps every later window and the shift"),
        tag("th.time", axis.labels()),
    ]
    return tag(
        "details.route",
        tag("summary", tag("h3", title), tag("span", _summary(problem, route))),
        route_map.single(problem, index, route, title),
        table("table.stops", heads, rows),
        tag(
            "div.paper",
            timeline.legend(),
            tag("small", problem.name and f"Plan for {problem.name}. ", estimate_note(problem)),
        ),
        id=f"route-{index + 1}",
        open=unfolded,
        **phrases.of_route(index),
    )


def _summary(problem: Problem, route: Route) -> str:
    parts = [phrases.day(problem, route.departure), facts(problem, route)]
    parts.append(f"driving {words.length(problem, route.travel_time)}")
    if route.waiting:
        parts.append(f"waiting {words.length(problem, route.waiting)}")
    if any(route.load):
        capacity = f" of {display.amounts(route.vehicle.capacity)}" if route.vehicle.capacity else ""
        parts.append(f"load {display.amounts(route.load)}{capacity}")
    if not display.cost_is_time(problem):
        parts.append(f"cost {phrases.cost(problem, route.cost)}")
    return " \xb7 ".join(filter(None, parts))


def _row(problem: Problem, route: Route, number: int, stop: Stop, axis: timeline.Axis, loads: bool) -> Markup:
    def short(written: str) -> str:
        return phrases.on_day(problem, written, route.departure)

    visit, times = stop.visit, display.stop_times(problem, stop)
    waits = times.waiting != "0"
    wait = tag("small", f"wait {words.length(problem, stop.waiting)}") if waits else None
    load: Content = [
        display.amounts(visit.delivery) if any(visit.delivery) else None,
        tag("small", f"collect {display.amounts(visit.pickup)}") if any(visit.pickup) else None,
    ]
    offered = f"Windows: {phrases.windows(problem, list(visit.windows), 50) or 'any time'}"
    return tag(
        "tr",
        tag("td.number", tag("span.badge", str(number))),
        tag("td.name", phrases.name_and_notes(visit)),
        tag("td.load", load) if loads else None,
        tag("td.slot", short(phrases.window(problem, stop.window))),
        tag("td.arrival.waits" if waits else "td.arrival", short(times.arrival), wait),
        tag("td.start", short(times.start)),
        tag("td.latest", short(times.latest)),
        tag("td.time", timeline.one_stop(axis, stop), title=offered),
    )
