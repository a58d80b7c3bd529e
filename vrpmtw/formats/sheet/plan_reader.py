"""plan.csv read back, after a planner or a spreadsheet program has been at it."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import warn
from vrpmtw.base.values import Window
from vrpmtw.formats.sheet import plan_writer, quantities, windows
from vrpmtw.formats.sheet.grid import trimmed
from vrpmtw.formats.sheet.inert import unescape, writable
from vrpmtw.formats.sheet.table import Column, Row, Table, quoted, read_table, spelled
from vrpmtw.formats.stated import Mismatch, StatedPlan
from vrpmtw.model import display
from vrpmtw.model.problem import Problem
from vrpmtw.model.visit import Visit

SAME_POINT = 2e-5  # degrees, about two metres
_NEEDS = "A plan needs the column vehicle, and name or visit."


class _Match(NamedTuple):
    row: Row
    visit: Visit


def score(columns: list[Column]) -> int:
    if not spelled(columns, "vehicle") or not spelled(columns, "name, visit"):
        return 0
    return sum(
        bool(spelled(columns, name)) for name in ("vehicle", "visit", "name", "stop", "window", "start")
    )


def parse_routes(
    data: bytes, source: str, problem: Problem, *, skip_missing: bool = False
) -> dict[int, list[int]]:
    """Visit ids by vehicle id, in the order of the rows. A row with no vehicle is left out.

    With `skip_missing`, a stop that the problem no longer has is a warning and not a fault.
    """
    table = read_table(data, source, score, _NEEDS)
    vehicle_column = table.take("vehicle")
    labels = display.vehicle_labels(problem)
    by_label = {_key(label): vehicle for vehicle, label in display.vehicle_titles(problem).items()}
    by_label |= {_key(label): vehicle for vehicle, label in labels.items()}
    if not any(re.search(r"\d", vehicle.name) for vehicle in problem.vehicles):  # else "2" could mean "Van 2"
        by_label |= {str(vehicle): vehicle for vehicle in labels}
    placed: list[tuple[int, _Match]] = []
    for match in _matches(table, problem, lambda row: row.raw(vehicle_column), skip_missing):
        label = match.row.raw(vehicle_column)
        if _key(label) in by_label:
            placed.append((by_label[_key(label)], match))
        else:
            known = ", ".join(map(quoted, list(labels.values())[:5])) + (", ..." if len(labels) > 5 else "")
            table.fault(match.row, f"the fleet has no vehicle {quoted(label)}; it has {known}.")
    table.raise_faults(InputError if table.dropped_rows else Mismatch)
    routes: dict[int, list[_Match]] = {}
    for vehicle, match in placed:
        routes.setdefault(vehicle, []).append(match)
    _warn_of_strays(table, placed, labels)
    _warn_of_renumbering(table, routes, labels)
    return {vehicle: [match.visit.id for match in route] for vehicle, route in routes.items()}


def parse_stated(data: bytes, source: str, problem: Problem) -> StatedPlan:
    """The routes and the stops left out, for `check`. Times are rounded, and stale once a row is moved."""
    routes = parse_routes(data, source, problem)
    table = read_table(data, source, score, _NEEDS)
    listed = {match.visit.id for match in _matches(table, problem, lambda _: "any row", skip_missing=False)}
    table.raise_faults(Mismatch)
    return StatedPlan(
        {k: [*route] for k, route in routes.items()}, [*sorted(listed.difference(*routes.values()))]
    )


def promised_windows(data: bytes, source: str, problem: Problem) -> dict[int, Window]:
    """By visit id, the window that each row books: what `vrpmtw.pin` takes.

    The stops file may have gained, lost or reordered rows since. A row with no window promises nothing.
    """
    table = read_table(data, source, score, _NEEDS)
    column = table.take("window, windows")
    if column is None:
        raise table.error("the plan has no column 'window'.")
    promised = {}
    for row, visit in _matches(table, problem, lambda row: row.raw(column), skip_missing=True):
        with table.checking(row):
            promised[visit.id] = _window(problem, visit, row[column])
    table.raise_faults()
    return promised


def _key(cell: str) -> str:
    """Text as it compares, whatever saving it again did to its spaces, case and leading zeros."""
    key = " ".join(trimmed(unescape(trimmed(writable(cell)))).casefold().split())
    number = re.fullmatch(r"0*([0-9]+)([.,]0{1,2})?", key[:40])
    return number[1] if number and len(key) <= 40 else key


def _window(problem: Problem, visit: Visit, cell: str) -> Window:
    own = {quantities.plain(plan_writer.window_cell(problem, window)): window for window in visit.windows}
    if quantities.plain(cell) in own:
        return own[quantities.plain(cell)]
    found = windows.in_problem(problem, cell)
    if len(found) != 1:
        raise InputError(f"{quoted(cell)} must be one window.")
    if found[0] not in visit.windows:
        offered = "; ".join(list(own)[:6]) or "any time"
        raise InputError(
            f"it was promised {quoted(cell)}, and its windows are now {offered}. "
            "Give it that window again, or empty this cell to release the promise."
        )
    return found[0]


def _matches(
    table: Table, problem: Problem, wanted: Callable[[Row], str], skip_missing: bool
) -> list[_Match]:
    """The visit of each row whose `wanted` cell is filled."""
    finder = _Finder(table, problem)
    table.drop_overlong_rows()
    stops = [row for row in table.rows if finder.names_a_stop(row)]
    found = finder.assign(stops)
    rows = [row for row in stops if not quantities.is_blank(wanted(row))]
    _warn_of_renaming(table, [_Match(row, found[row]) for row in rows if row in found])
    missing = [row for row in rows if row not in found]
    if skip_missing and found and missing:
        listed = ", ".join(row.place for row in missing[:10]) + (", ..." if len(missing) > 10 else "")
        warn(f"{table.source}: skipped because the problem no longer has them: {listed}.")
    else:
        for row in missing:
            table.fault(row, "the problem has no such stop.")
    first: dict[int, Row] = {}
    for row in rows:
        if row in found and first.setdefault(found[row].id, row) is not row:
            table.fault(row, f"this stop is on {row.noun} {first[found[row].id].number} too.")
    return [_Match(row, found[row]) for row in rows if row in found]


class _Finder:
    """Visits are numbered by position, so a number alone may have come to mean another stop.

    The name decides. Among stops of one name, so do the coordinates, then the carried columns, then the
    number. A name that was edited or mangled is overruled where the place and one more cell agree.
    """

    def __init__(self, table: Table, problem: Problem) -> None:
        self.table, self.problem = table, problem
        self.name = table.take_names("name")
        self.id = table.take("visit")
        self.axes = [table.take(axis) for axis in plan_writer.axes(problem)]
        titles = {_key(column.title): column for column in table.others()}
        written = plan_writer.carried_titles(problem)
        self.carried = {title: titles[_key(own)] for title, own in written.items() if _key(own) in titles}
        self.by_id = {str(visit.id): visit for visit in problem.visits}
        self.by_name: dict[str, list[Visit]] = {}
        for visit in problem.visits:
            self.by_name.setdefault(_key(visit.name), []).append(visit)
        self._points = np.array([plan_writer.point(problem, visit) for visit in problem.visits])
        self._names = {visit.id: _key(visit.name) for visit in problem.visits}
        self._extras = {v.id: {t: _key(str(cell)) for t, cell in v.extra.items()} for v in problem.visits}

    def names_a_stop(self, row: Row) -> bool:
        return bool(row.name or row.raw(self.id).strip() or any(row.raw(axis) for axis in self.axes))

    def assign(self, rows: list[Row]) -> dict[Row, Visit]:
        ranked = {row: self._best(row) for row in rows}
        # Of two rows that fit one stop, the worse is a stop that has gone; two that fit equally are a fault.
        best: dict[int, tuple[int, ...]] = {}
        for choice in filter(None, ranked.values()):
            best[choice[1].id] = max(choice[0], best.get(choice[1].id, ()))
        return {
            row: choice[1] for row, choice in ranked.items() if choice and choice[0] == best[choice[1].id]
        }

    def _best(self, row: Row) -> tuple[tuple[int, ...], Visit] | None:
        numbered = self.by_id.get(_key(row.raw(self.id)))
        name, point = _key(row.name), self._point(row)
        here = self._visits_at(point)
        cells = {title: _key(row.raw(column)) for title, column in self.carried.items()}

        def fit(visit: Visit) -> tuple[int, ...]:
            extra = self._extras[visit.id]
            agreeing = sum(extra.get(title, "") == cell for title, cell in cells.items())
            return self._names[visit.id] == name, visit.id in here, agreeing, visit is numbered

        if numbered and fit(numbered)[:3] == (True, bool(point), len(cells)):
            return fit(numbered), numbered
        namesakes = self.by_name.get(name, [])
        if not row.name:  # Only the place, or else the number, tells who it is.
            candidates = list(here.values()) if point else [numbered] if numbered else []
        elif namesakes and (len(namesakes) == 1 or not point):
            candidates = namesakes
        elif namesakes:
            candidates = [visit for visit in here.values() if self._names[visit.id] == name]
        elif point:
            candidates = [numbered] if numbered and fit(numbered)[1:3] == (True, len(cells)) else []
        else:
            candidates = [numbered] if numbered and not self.problem.clock else []
        ranked = sorted(((fit(visit), visit) for visit in candidates), key=lambda pair: pair[0], reverse=True)
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            self.table.fault(
                row, f"it could be visit {ranked[0][1].id} or {ranked[1][1].id}. Give its number."
            )
        return ranked[0] if ranked else None

    def _visits_at(self, point: tuple[float, ...]) -> dict[int, Visit]:
        if not point or not self.problem.visits:
            return {}
        first, second = (np.abs(self._points[:, axis] - point[axis]) <= SAME_POINT for axis in (0, 1))
        visits = (self.problem.visits[int(at)] for at in np.flatnonzero(first & second))
        return {visit.id: visit for visit in visits}

    def _point(self, row: Row) -> tuple[float, ...]:
        with contextlib.suppress(ValueError):
            point = tuple(float(row.raw(axis).replace(",", ".")) for axis in self.axes)
            if all(map(math.isfinite, point)):
                return point
        return ()


def _warn_of_renaming(table: Table, matches: list[_Match]) -> None:
    """It may be another customer in the same building. Names without letters are just mangled."""
    renamed = [
        f"{row.place} as {quoted(visit.name)}"
        for row, visit in matches
        if row.name and _key(row.name) != _key(visit.name) and any(map(str.isalpha, visit.name))
    ]
    if renamed:
        listed = ", ".join(renamed[:10]) + (", ..." if len(renamed) > 10 else "")
        warn(f"{table.source}: read by number and place, though the name differs: {listed}.")


def _warn_of_strays(table: Table, placed: list[tuple[int, _Match]], labels: dict[int, str]) -> None:
    """A row that was moved to another vehicle's rows and still names its old vehicle, or the reverse."""
    runs = [(vehicle, list(run)) for vehicle, run in itertools.groupby(placed, lambda pair: pair[0])]
    for vehicle in dict.fromkeys(vehicle for vehicle, _ in runs):
        own = sorted((run for other, run in runs if other == vehicle), key=len) if len(runs) > 1 else []
        if len(own) > 1:
            warn(
                f"{table.source}, {own[0][0][1].row.place}: the rows of vehicle {quoted(labels[vehicle])} "
                "are not together. The vehicle column decides who drives, and the order of the rows when."
            )
            return


def _warn_of_renumbering(table: Table, routes: dict[int, list[_Match]], labels: dict[int, str]) -> None:
    """Stop numbers that were changed while the rows stayed where they were."""
    stop, start = table.take("stop"), table.take("start")
    for vehicle, route in routes.items() if stop and start else ():
        numbers, starts = ([_digits(row.raw(column)) for row, _ in route] for column in (stop, start))
        if all(numbers) and numbers != sorted(numbers) and starts == sorted(starts):
            warn(
                f"{table.source}: the stop numbers of vehicle {quoted(labels[vehicle])} are not in the order "
                "of its rows. The order of the rows is what counts."
            )


def _digits(cell: str) -> list[int]:
    return [int(digits) for digits in re.findall("[0-9]{1,15}", cell)]
