"""The page's sections, from the top down."""

from __future__ import annotations

import base64
import dataclasses
import datetime
import hashlib
import re
from importlib import resources

from vrpmtw.base.version import VERSION
from vrpmtw.model import display, words
from vrpmtw.model.plan import Plan
from vrpmtw.model.travel import estimate_note
from vrpmtw.report.html import cost_chart, phrases, route_map, route_sheet, timeline
from vrpmtw.report.html.markup import Content, Markup, table, tag

FEW_ROUTES, MANY_ROUTES = 5, 8
UNFOLDED = 150  # With more stops than this, routes start folded.
_REASONS = {
    "capacity": "Too large",
    "skills": "Skills",
    "time_windows": "Time windows",
    "limits": "Route limits",
    "no_room": "Fleet is full",
}


def dumps(plan: Plan) -> str:
    plan, time_note = _on_a_clock(plan)
    style, script = (_asset(name) for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    title = f"Plan for {plan.problem.name}" if plan.problem.name else "Plan"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag(
            "meta",
            http_equiv="Content-Security-Policy",
            content=f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'",
        ),
        tag("title", title),
        tag("style", style),
    )
    titles = display.vehicle_titles(plan.problem)
    chart = cost_chart.chart(plan)
    # A few routes leave room for the chart beside the map.
    beside, below = (chart, None) if len(plan.routes) <= FEW_ROUTES else (None, chart)
    side = tag("div.side", _fleet(plan, titles), beside)
    body = tag(
        "body",
        timeline.hatching(),
        _header(plan, title, time_note),
        _totals(plan),
        tag("section", route_map.whole(plan, titles), side, id="overview"),
        _left_out(plan),
        _routes(plan, titles),
        _bookings(plan, titles),
        below and tag("section", below),
        tag("footer", f"vrpmtw {VERSION}, objective {plan.objective}, cost {plan.cost:.3f}"),
        tag("script", script),
    )
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def _on_a_clock(plan: Plan) -> tuple[Plan, str]:
    """A problem on the globe counts in seconds. Where they span hours, people read them as clock times."""
    last = max((route.end for route in plan.routes), default=0)
    if plan.problem.clock or not plan.problem.geographic or last < 2 * 3600:
        return plan, ""
    unix = last > 366 * words.DAY
    problem = dataclasses.replace(
        plan.problem, clock=True, first_day=datetime.date(1970, 1, 1) if unix else None
    )
    note = " Times are in UTC." if unix else " Clock times count from the input's second 0."
    return dataclasses.replace(plan, problem=problem), note


def _asset(name: str) -> Markup:
    return Markup(resources.files(__package__).joinpath(name).read_text("utf-8"))


def _header(plan: Plan, title: str, time_note: str) -> Markup:
    problem = plan.problem
    departures = sorted(route.departure for route in plan.routes)
    days = dict.fromkeys(phrases.day(problem, time) for time in departures[:1] + departures[-1:])
    counted = "driving" if plan.objective == "distance" else "driving, waiting and service"
    aim = f"Planned for the least cost of vehicles and {counted}."
    if display.cost_is_time(problem):
        aim = f"Planned for the least time spent on {counted}."
    dates = " to ".join(days)
    links = [("routes", "Routes"), ("bookings", "Booking list")] if plan.routes else []
    return tag(
        "header",
        tag(
            "div",
            tag("h1", title),
            tag("p", dates and f"{dates}. ", aim, " ", estimate_note(problem), time_note),
        ),
        tag(
            "nav", (tag("a", label, href=f"#{to}") for to, label in links), tag("button", "Print", id="print")
        ),
    )


def _totals(plan: Plan) -> Markup:
    problem, routes = plan.problem, plan.routes

    def total(label: str, value: Content, kind: str = "") -> Markup:
        return tag(f"div{kind}", tag("dt", label), tag("dd", value))

    def time(label: str, length: float) -> Markup:
        parts = re.split("( h| min)", words.length(problem, length)) if problem.clock else [f"{length:,.1f}"]
        return total(label, [tag("small", p) if index % 2 else p for index, p in enumerate(parts)])

    served = len(problem.visits) - len(plan.unassigned)
    tiles = [total("Stops served", [f"{served:,}", tag("small", f" of {len(problem.visits):,}")])]
    if plan.unassigned:
        tiles.append(total("Left out", tag("a", f"{len(plan.unassigned):,}", href="#left-out"), ".alarm"))
    tiles.append(total("Routes", f"{len(routes):,}"))
    if not display.cost_is_time(problem):
        tiles.append(total("Cost", phrases.cost(problem, plan.cost)))
    if routes and all(route.distance is not None for route in routes):
        figure, _, unit = phrases.distance(problem, sum(route.distance or 0 for route in routes)).partition(
            " "
        )
        tiles.append(total("Distance", [figure, tag("small", f" {unit}")]))
    tiles += [
        time("Working time", sum(route.duration for route in routes)),
        time("Driving", sum(route.travel_time for route in routes)),
        time("Service", sum(stop.setup + stop.service for route in routes for stop in route.stops)),
        time("Waiting", sum(route.waiting for route in routes)),
    ]
    return tag("dl", tiles, id="totals")


def _fleet(plan: Plan, titles: dict[int, str]) -> Markup | None:
    if not plan.routes:
        return None
    axis = timeline.shared_axis(plan.problem, plan.routes)
    rows = (
        tag(
            "a",
            tag("b", titles[route.vehicle.id]),
            tag("small", route_sheet.facts(plan.problem, route)),
            timeline.whole_route(axis, route),
            href=f"#route-{index + 1}",
            **phrases.of_route(index),
        )
        for index, route in enumerate(plan.routes)
    )
    kind = "div.many" if len(plan.routes) > MANY_ROUTES else "div"
    return tag(kind, axis.labels(), tag("div.rows", rows), timeline.legend(3), id="fleet")


def _left_out(plan: Plan) -> Markup | None:
    if not plan.unassigned:
        return None
    rows = (
        tag(
            "tr",
            tag("td.name", phrases.name_and_notes(left.visit)),
            tag("td.reason", _REASONS[left.reason]),
            tag("td", left.explanation),
            tag("td.others", phrases.windows(plan.problem, list(left.visit.windows), 4) or "any time"),
        )
        for left in plan.unassigned
    )
    heads = [tag("th", "Stop"), tag("th", "Reason"), tag("th", "Why"), tag("th.others", "Its windows")]
    return tag("section", tag("h2", "Left out"), tag("div.card", table("table", heads, rows)), id="left-out")


def _routes(plan: Plan, titles: dict[int, str]) -> Markup | None:
    if not plan.routes:
        return None
    unfolded = sum(len(route.stops) for route in plan.routes) <= UNFOLDED
    sheets = (
        route_sheet.sheet(plan.problem, index, route, titles[route.vehicle.id], unfolded)
        for index, route in enumerate(plan.routes)
    )
    return tag("section", tag("div.heading", tag("h2", "Routes"), timeline.legend()), sheets, id="routes")


def _by_name(name: str) -> list[str]:
    """Sorts `Visit 9` before `Visit 10`."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name.casefold())]


def _bookings(plan: Plan, titles: dict[int, str]) -> Markup | None:
    """By name, for whoever rings the customers."""
    if not plan.routes:
        return None
    problem, rows = plan.problem, []
    for index, route in enumerate(plan.routes):
        for number, stop in enumerate(route.stops, 1):
            others = [span for span in stop.visit.windows if span != stop.window]
            start = display.stop_times(problem, stop).start
            row = tag(
                "tr",
                tag("td.name", phrases.name_and_notes(stop.visit)),
                tag("td.slot", phrases.window(problem, stop.window)),
                tag("td.start", phrases.on_day(problem, start, stop.window[0]) if stop.window else start),
                tag(
                    "td.vehicle",
                    tag("a", titles[route.vehicle.id], href=f"#route-{index + 1}"),
                    f", stop {number}",
                ),
                tag("td.others", phrases.windows(problem, others, 3)),
                **phrases.of_route(index),
            )
            rows.append((_by_name(phrases.name(stop.visit)), row))
    heads = [tag("th", title) for title in ("Stop", "Window to book", "Expected")]
    heads += [tag("th.vehicle", "Vehicle"), tag("th.others", "Its other windows")]
    find = tag("input", type="search", placeholder="Find a stop", aria_label="Find a stop", id="find")
    return tag(
        "section",
        tag("div.heading", tag("h2", "Booking list"), find),
        tag("div.card", table("table", heads, (row for _, row in sorted(rows)))),
        id="bookings",
    )
