"""The page's sections, from the top down."""

from __future__ import annotations

import dataclasses
import datetime
import re
from collections.abc import Iterator

from vrpmtw.base.version import VERSION
from vrpmtw.model import display, words
from vrpmtw.model.plan import Plan, Unassigned
from vrpmtw.report import totals
from vrpmtw.report.html import contact, cost_chart, phrases, route_map, route_sheet, timeline
from vrpmtw.report.html.document import document
from vrpmtw.report.html.markup import Content, Markup, table, tag

FEW_ROUTES, MANY_ROUTES = 5, 8
UNFOLDED = 150  # With more stops than this, routes start folded.
IN_FULL = 5_000  # With more stops than this, each is a line of text: a browser could not lay out more.
_REASONS = {
    "capacity": "Too large",
    "skills": "Skills",
    "time_windows": "Time windows",
    "limits": "Route limits",
    "no_room": "Fleet is full",
    "not_worth_it": "Not worth it",
    "no_road": "No road",
}


def dumps(plan: Plan) -> str:
    plan, time_note = _on_a_clock(plan)
    title = f"Plan for {plan.problem.name}" if plan.problem.name else "Plan"
    titles = display.vehicle_titles(plan.problem)
    in_full = len(plan.problem.tasks) <= IN_FULL
    chart = cost_chart.chart(plan)
    # A few routes leave room for the chart beside the map.
    beside, below = (chart, None) if len(plan.routes) <= FEW_ROUTES else (None, chart)
    side = tag("div.side", _fleet(plan, titles, in_full), beside)
    return document(
        title,
        _header(plan, title, time_note, in_full),
        _totals(plan),
        tag("section", route_map.whole(plan, titles, markers=in_full), side, id="overview"),
        _unassigned(plan),
        _routes(plan, titles, in_full),
        _bookings(plan, titles) if in_full else None,
        below and tag("section", below),
        tag("footer", f"vrpmtw {VERSION}, objective {plan.objective}, cost {plan.cost:.3f}"),
    )


def driver_pages(plan: Plan) -> Iterator[tuple[str, str]]:
    """Each route's title, and a page that holds its sheet and nothing of the other routes."""
    plan, time_note = _on_a_clock(plan)
    titles = display.vehicle_titles(plan.problem)
    for index, route in enumerate(plan.routes):
        title = titles[route.vehicle.id]
        sheet = route_sheet.sheet(plan.problem, index, route, title, unfolded=True, alone=True)
        yield title, document(title, sheet, tag("footer", time_note) if time_note else None, alone=True)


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


def _header(plan: Plan, title: str, time_note: str, in_full: bool) -> Markup:
    problem = plan.problem
    departures = sorted(route.departure for route in plan.routes)
    days = dict.fromkeys(phrases.day(problem, time) for time in departures[:1] + departures[-1:])
    counted = "driving" if plan.objective == "distance" else "driving, waiting and service"
    aim = f"Planned for the least cost of vehicles and {counted}."
    if display.cost_is_time(problem):
        aim = f"Planned for the least time spent on {counted}."
    dates = " to ".join(days)
    links = [("routes", "Routes"), ("bookings", "Booking list")][: 1 + in_full] if plan.routes else []
    return tag(
        "header",
        tag(
            "div",
            tag("h1", title),
            tag("p", dates and f"{dates}. ", " ".join([aim, *totals.notes(plan)]), time_note),
        ),
        tag(
            "nav",
            (tag("a", label, href=f"#{to}") for to, label in links),
            tag("button", "Print", data_do="print"),
        ),
    )


def _totals(plan: Plan) -> Markup:
    problem, routes = plan.problem, plan.routes

    def total(label: str, value: Content, kind: str = "") -> Markup:
        return tag(f"div{kind}", tag("dt", label), tag("dd", value))

    def time(label: str, length: float) -> Markup:
        parts = re.split("( h| min)", words.length(problem, length)) if problem.clock else [f"{length:,.1f}"]
        return total(label, [tag("small", p) if index % 2 else p for index, p in enumerate(parts)])

    served = len(problem.tasks) - len(plan.unassigned)
    tiles = [total("Stops served", [f"{served:,}", tag("small", f" of {len(problem.tasks):,}")])]
    if plan.unassigned:
        tiles.append(total("Unassigned", tag("a", f"{len(plan.unassigned):,}", href="#unassigned"), ".alarm"))
    tiles.append(total("Routes", f"{len(routes):,}"))
    if not display.cost_is_time(problem):
        tiles.append(total("Cost", phrases.cost(problem, plan.cost)))
    tiles += [total(what.capitalize(), f"{price:,.2f}") for what, price in totals.prices(plan).items()]
    if (driven := totals.distance(plan)) is not None:
        figure, _, unit = words.distance(problem, driven).partition(" ")
        tiles.append(total("Distance", [figure, tag("small", f" {unit}")]))
    tiles.append(time("Working time", sum(route.duration for route in routes)))
    tiles += [time(what.capitalize(), length) for what, length in totals.times(plan).items()]
    return tag("dl", tiles, id="totals")


def _fleet(plan: Plan, titles: dict[int, str], in_full: bool) -> Markup | None:
    if not plan.routes:
        return None
    axis = timeline.shared_axis(plan.problem, plan.routes)
    rows = (
        tag(
            "a",
            tag("b", titles[route.vehicle.id]),
            tag("small", route_sheet.facts(plan.problem, route)),
            timeline.whole_route(axis, route, in_full),
            href=f"#route-{index + 1}",
            **phrases.of_route(index),
        )
        for index, route in enumerate(plan.routes)
    )
    kind = "div.many" if len(plan.routes) > MANY_ROUTES else "div"
    return tag(
        kind,
        axis.labels(),
        tag("div.rows", rows),
        timeline.legend(plan.routes, windows=False) if in_full else None,
        id="fleet",
    )


def _unassigned(plan: Plan) -> Markup | None:
    if not plan.unassigned:
        return None

    def row(left: Unassigned) -> Markup:
        prize = left.visit.prize
        return tag(
            "tr",
            tag("td.name", contact.name_and_notes(left.task)),
            tag("td.reason", _REASONS[left.reason], tag("small", f"prize {prize:,.2f}") if prize else None),
            tag("td", left.explanation),
            tag("td.others", phrases.windows(plan.problem, list(left.visit.windows), 4) or "any time"),
        )

    heads = [tag("th", "Stop"), tag("th", "Reason"), tag("th", "Why"), tag("th.others", "Its windows")]
    more = len(plan.unassigned) - IN_FULL
    return tag(
        "section",
        tag("h2", "Unassigned"),
        tag("div.card", table("table", heads, map(row, plan.unassigned[:IN_FULL]))),
        tag("p", f"And {more:,} more, which --output plan.csv lists.") if more > 0 else None,
        id="unassigned",
    )


def _routes(plan: Plan, titles: dict[int, str], in_full: bool) -> Markup | None:
    if not plan.routes:
        return None
    problem = plan.problem
    named = [(problem, index, route, titles[route.vehicle.id]) for index, route in enumerate(plan.routes)]
    heading: list[Content] = [tag("h2", "Routes")]
    if in_full:
        unfolded = sum(len(route.stops) for route in plan.routes) <= UNFOLDED
        sheets = [route_sheet.sheet(*each, unfolded) for each in named]
        if problem.clock and not problem.first_day:
            heading.append(tag("label", "Date on the sheets ", tag("input", type="date", id="date")))
        heading.append(timeline.legend(plan.routes))
    else:
        sheets = [route_sheet.brief(*each) for each in named]
        heading.append(tag("small", "In a plan this large, --sheets FOLDER writes each driver's full sheet."))
    return tag("section", tag("div.heading", heading), sheets, id="routes")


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
                tag("td.name", contact.name_and_notes(stop.task)),
                tag("td.slot", phrases.window(problem, stop.window), phrases.window_cost(stop)),
                tag("td.start", display.on_day(problem, start, stop.window[0]) if stop.window else start),
                tag(
                    "td.vehicle",
                    tag("a", titles[route.vehicle.id], href=f"#route-{index + 1}"),
                    f", stop {number}",
                ),
                tag("td.others", phrases.windows(problem, others, 3)),
                **phrases.of_route(index),
            )
            rows.append((_by_name(display.task_name(stop.task)), row))
    heads = [tag("th", title) for title in ("Stop", "Window to book", "Expected")]
    heads += [tag("th.vehicle", "Vehicle"), tag("th.others", "Its other windows")]
    find = tag("input", type="search", placeholder="Find a stop", aria_label="Find a stop", id="find")
    return tag(
        "section",
        tag("div.heading", tag("h2", "Booking list"), find),
        tag("div.card", table("table", heads, (row for _, row in sorted(rows)))),
        id="bookings",
    )
