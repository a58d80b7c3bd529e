"""plan.xlsx: a summary, the booking list with the rows of plan.csv, and a sheet for each driver."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterator, Sequence

from vrpmtw.base.memory import collector_paused
from vrpmtw.formats.sheet import windows
from vrpmtw.formats.sheet.plan import writer
from vrpmtw.formats.sheet.plan.writer import Cells
from vrpmtw.formats.sheet.xlsx import Cell, Length, Time, Workbook
from vrpmtw.model import display, words
from vrpmtw.model.plan import Plan, Route
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import estimate_note

BOOKINGS = "Bookings"
MOST_DRIVERS = 250  # A spreadsheet program is of no use with more sheets.

_TIMES = ("arrival", "start", "end", "latest", "route_start", "route_end")
_NUMBERS = ("stop", "visit", "waiting", "shipment", "demand", "pickup", "lat", "lon", "x", "y")
_NUMBER = re.compile(r"-?\d{1,15}(\.\d+)?")
_FOR_DRIVERS = ("stop", "name", "step", "arrival", "start", "end", "window", "latest", "demand", "pickup")


@collector_paused()
def dumps(plan: Plan) -> bytes:
    problem = plan.problem
    header, blocks = writer.titles(problem), list(writer.blocks(plan))
    carried = list(writer.carried_titles(problem).values())
    typed = _typer(problem, carried)

    def table(titles: Sequence[str], rows: Sequence[Cells]) -> Iterator[list[Cell]]:
        return ([typed(title, cells.get(title, "")) for title in titles] for cells in rows)

    book = Workbook()
    _add_summary(book, plan, typed)
    bookings = table(header, [cells for _, rows in blocks for cells in rows])
    book.add(BOOKINGS, header, bookings, text_columns=["window"])
    names, axes = display.vehicle_titles(problem), writer.axes(problem)
    place = ", ".join(axes)
    for route, rows in blocks[:-1] if len(plan.routes) <= MOST_DRIVERS else ():
        assert route
        for cells in rows if axes else ():
            cells[place] = ", ".join(cells[axis] for axis in axes if axis in cells)
        titles = [title for title in (*_FOR_DRIVERS, *carried) if title in header]
        titles = [title for title in (*titles, place) if any(cells.get(title) for cells in rows)]
        lines = [f"{names[route.vehicle.id]}: {_day_of(problem, route)}", estimate_note(problem)]
        book.add(names[route.vehicle.id], titles, table(titles, rows), above=list(filter(None, lines)))
    return book.saved()


def _typer(problem: Problem, carried: Sequence[str]) -> Callable[[str, str], Cell]:
    """From a cell of plan.csv, so that both files round alike."""

    @functools.cache
    def time(text: str) -> Cell:
        return Time(windows.moment_in_problem(problem, text), problem.first_day)

    @functools.lru_cache(2**14)
    def typed(title: str, text: str) -> Cell:
        if not text or title in carried:
            return text
        if title in _TIMES and problem.clock:
            return time(text)
        return float(text) if (title in _NUMBERS or title in _TIMES) and _NUMBER.fullmatch(text) else text

    return typed


def _day_of(problem: Problem, route: Route) -> str:
    departure, end = display.route_times(problem, route)
    far = "" if route.distance is None else f", {words.distance(problem, route.distance)}"
    return f"{words.counted(len(route.stops), 'stop')}{far}, from {departure} to {end}"


def _add_summary(book: Workbook, plan: Plan, typed: Callable[[str, str], Cell]) -> None:
    problem, routes = plan.problem, plan.routes
    in_metres = problem.clock or problem.geographic

    def length(time: float) -> Cell:
        return Length(round(time / 60) * 60) if problem.clock else round(time, 2)

    def figures(own: Sequence[Route]) -> list[Cell]:
        times = (sum(getattr(route, key) for route in own) for key in ("duration", "travel_time", "waiting"))
        known = [route.distance for route in own if route.distance is not None]
        far = round(sum(known) / (1000 if in_metres else 1), 1) if known else None
        cost = sum(route.cost for route in own)
        return [*map(length, times), far, length(cost) if is_time else round(cost, 2)]

    is_time, labels = display.cost_is_time(problem), display.vehicle_titles(problem)
    rows: list[list[Cell]] = []
    for route in routes:
        ends = (typed("start", time) for time in display.route_times(problem, route))
        rows.append([labels[route.vehicle.id], len(route.stops), *ends, *figures([route])])
    served = sum(len(route.stops) for route in routes)
    rows.append(["Total", served, None, None, *figures(routes)])
    lines = [
        f"{problem.name or 'Plan'}{f', {problem.first_day}' if problem.first_day else ''}",
        f"{words.counted(served, 'stop')} on {words.counted(len(routes), 'route')}, "
        f"{len(plan.unassigned):,} unassigned, objective {plan.objective}.",
        f"Cost is {display.time_paid(plan.objective)}." if is_time else f"Cost {words.number(plan.cost)}.",
        estimate_note(problem),
        f"To change the plan, edit the sheet {BOOKINGS}: only that is read back. Unassigned stops are last.",
        f"With more than {MOST_DRIVERS} routes there is no sheet for each." * (len(routes) > MOST_DRIVERS),
    ]
    header = ["vehicle", "stops", "departure", "end", "duration", "driving", "waiting"]
    book.add(
        "Summary", [*header, "km" if in_metres else "distance", "cost"], rows, above=list(filter(None, lines))
    )
