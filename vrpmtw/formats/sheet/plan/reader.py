"""plan.csv or plan.xlsx read back, after a planner or a spreadsheet program has been at it."""

from __future__ import annotations

import collections
import contextlib
import functools
import itertools
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.memory import collector_paused
from vrpmtw.base.text import warn
from vrpmtw.base.values import Window
from vrpmtw.check import Times
from vrpmtw.formats.sheet import quantities, windows
from vrpmtw.formats.sheet.header import Column, Header, spelled
from vrpmtw.formats.sheet.plan import options, writer
from vrpmtw.formats.sheet.plan.finder import Finder, key, same_point
from vrpmtw.formats.sheet.table import Row, Table, contenders, headers, listing, only, quoted
from vrpmtw.formats.stated import Mismatch, StatedPlan
from vrpmtw.model import display
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Task

_NEEDS = "A plan needs the column vehicle, and name or visit."


class _Step(NamedTuple):
    row: Row
    key: StepKey


def _score(columns: list[Column]) -> int:
    """A driver's sheet, which is no plan, gets 1."""
    found = {
        name for name in ("vehicle", "visit", "name", "stop", "window", "start") if spelled(columns, name)
    }
    return len(found) if "vehicle" in found and found & {"name", "visit"} else int({"stop", "start"} <= found)


def parse_routes(
    data: bytes, source: str, problem: Problem, *, skip_missing: bool = False
) -> dict[int, list[StepKey]]:
    """Steps by vehicle id, in the order of the rows. A row with no vehicle is unassigned.

    With `skip_missing`, a stop that the problem no longer has is a warning and not a fault.
    """
    return _keys(_Sheet(data, source, problem).routes(skip_missing))


def parse_stated(data: bytes, source: str, problem: Problem) -> StatedPlan:
    """All that `check` may hold a sheet to. Its times are rounded, and stale once a row is moved."""
    sheet = _Sheet(data, source, problem)
    routes = _keys(sheet.routes(skip_missing=False))
    listed = sheet.tasks(sheet.task_rows, skip_missing=False)
    sheet.table.raise_faults(Mismatch)
    served = set(itertools.chain(*routes.values()))
    booked = {}
    for row, task in listed.items():
        try:
            if not quantities.is_blank(row.raw(sheet.window)):
                booked[task.key] = sheet.booked_window(row, task)
        except InputError as error:
            warn(f"{source}, {row.place}: its booking is not checked, because {error}")
    unassigned = [task.key for task in listed.values() if task.key not in served]
    return StatedPlan(routes, unassigned, booked=booked, place_breaks=sheet.finder.step is None)


def promised_windows(data: bytes, source: str, problem: Problem) -> dict[StepKey, Window]:
    """By task, the window that each row books: what `vrpmtw.pin` takes.

    The stops file may have gained, lost or reordered rows since. A row with no window promises nothing.
    """
    sheet = _Sheet(data, source, problem)
    if sheet.window is None:
        raise sheet.table.error("the plan has no column 'window'.")
    promised = {}
    for row, task in sheet.tasks(_filled(sheet.task_rows, sheet.window), skip_missing=True).items():
        with sheet.table.checking(row):
            promised[task.key] = sheet.booked_window(row, task)
            if promised[task.key] not in task.visit.windows:
                offered = "; ".join(map(sheet.window_cell, task.visit.windows[:6])) or "any time"
                raise InputError(
                    f"it was promised {quoted(row[sheet.window])}, and its windows are now {offered}. "
                    "Give it that window again, or empty this cell to release the promise."
                )
    sheet.table.raise_faults()
    return promised


def stated_times(data: bytes, source: str, problem: Problem) -> dict[int, Times]:
    """By vehicle id, the times of the steps that `parse_routes` gives with `skip_missing`.

    They are rounded as the sheet shows them. A route is left out if its times are missing, or are out of
    order because a row was moved.
    """
    sheet = _Sheet(data, source, problem)
    columns = [sheet.table.take(title) for title in ("arrival", "start", "route start", "route end")]
    found = {}
    for vehicle, steps in sheet.routes(skip_missing=True).items():
        with contextlib.suppress(InputError):
            arrivals, starts, departures, ends = (
                [windows.moment_in_problem(problem, row[column]) for row, _ in steps] for column in columns
            )
            if starts == sorted(starts) and len({*zip(departures, ends, strict=True)}) == 1:
                found[vehicle] = Times(departures[0], arrivals, starts, [None] * len(steps), ends[0])
    return found


def refuse_forgotten_flags(data: bytes, source: str, problem: Problem, given: Collection[str]) -> None:
    """Raise if the plan was made with a flag that is not among those `given`, named without dashes."""
    options.refuse_forgotten(_record(_open(data, source)[0]), source, problem, given)


def _open(data: bytes, source: str) -> tuple[Table, list[Header]]:
    """The table of the plan, and the headers of a workbook's sheets for drivers."""
    found = headers(data, source, _score)
    plans = [each for each in found if each.score > 1]
    table = Table(source, only(contenders(plans, source, _NEEDS), source))
    return table, [each for each in found if each.score == 1]


def _warn_of_edited_copies(drivers: list[Header], source: str, worksheet: str) -> None:
    for found in drivers:
        numbers = [cells[0] for _, cells in found.grid.lines if cells[0].strip()]
        if found.titles[0] == "stop" and numbers != [str(number + 1) for number in range(len(numbers))]:
            warn(
                f"{source}: the sheet {quoted(found.grid.worksheet)} was edited, and only the sheet "
                f"{quoted(worksheet)} is read. Make the change there."
            )
            return


def _record(table: Table) -> str:
    column = table.take(options.TITLE.replace("_", " "))
    return next(filter(None, (row.raw(column) for row in table.rows)), "")


def _keys(routes: dict[int, list[_Step]]) -> dict[int, list[StepKey]]:
    return {vehicle: [step.key for step in steps] for vehicle, steps in routes.items()}


def _filled(rows: Iterable[Row], column: Column | None) -> list[Row]:
    return [row for row in rows if not quantities.is_blank(row.raw(column))]


class _Sheet:
    """A plan's table, with the task of each row that names one."""

    @collector_paused()
    def __init__(self, data: bytes, source: str, problem: Problem) -> None:
        self.problem = problem
        table, others = _open(data, source)
        self.table = table
        _warn_of_edited_copies(others, source, table.worksheet)
        if record := _record(table):
            options.warn_of_changes(record, source, problem)
        self.vehicle, self.window = table.take("vehicle"), table.take("window", "windows")
        self.window_cell = functools.cache(functools.partial(writer.window_cell, problem))
        self.finder = Finder(table, problem)
        table.drop_overlong_rows()
        self.task_rows = [row for row in table.rows if self.finder.names_a_task(row)]
        self._found = self.finder.assign(self.task_rows)

    def tasks(self, rows: list[Row], skip_missing: bool) -> dict[Row, Task]:
        table, found = self.table, {row: self._found[row] for row in rows if row in self._found}
        _warn_of_renaming(table, found)
        missing = [row for row in rows if row not in found]
        if skip_missing and self._found and missing:
            listed = listing(row.place for row in missing)
            warn(f"{table.source}: skipped because the problem no longer has them: {listed}.")
        else:
            for row in missing:
                table.fault(row, "the problem has no such stop.")
        first: dict[StepKey, Row] = {}
        for row, task in found.items():
            if first.setdefault(task.key, row) is not row:
                table.fault(row, f"this stop is on {row.noun} {first[task.key].number} too.")
        return found

    def routes(self, skip_missing: bool) -> dict[int, list[_Step]]:
        table, labels = self.table, display.vehicle_labels(self.problem)
        tasks = self.tasks(_filled(self.task_rows, self.vehicle), skip_missing)
        by_label = _vehicles_by_label(self.problem)
        known = listing(map(quoted, labels.values()), 5)
        placed: list[tuple[int, _Step]] = []
        rests: collections.Counter[int] = collections.Counter()
        for row in _filled(table.rows, self.vehicle):
            vehicle, step_type = by_label.get(key(row.raw(self.vehicle))), self.finder.step_type(row)
            if vehicle is None:
                if row in tasks:
                    table.fault(
                        row, f"the fleet has no vehicle {quoted(row.raw(self.vehicle))}; it has {known}."
                    )
            elif row in tasks:
                placed.append((vehicle.id, _Step(row, tasks[row].key)))
            elif step_type == "break" and rests[vehicle.id] < len(vehicle.breaks):
                placed.append((vehicle.id, _Step(row, ("break", vehicle.breaks[rests[vehicle.id]].id))))
                rests[vehicle.id] += 1
            elif step_type == "reload":
                if (location := self._reload(row, vehicle)) is not None:
                    placed.append((vehicle.id, _Step(row, ("reload", location))))
                elif not skip_missing:
                    table.fault(row, f"vehicle {quoted(labels[vehicle.id])} cannot reload there.")
        table.raise_faults(InputError if table.dropped_rows else Mismatch)
        used = {vehicle for vehicle, step in placed if step.row in tasks}
        routes: dict[int, list[_Step]] = {}
        for vehicle_id, step in placed:
            if vehicle_id in used:
                routes.setdefault(vehicle_id, []).append(step)
        _warn_of_strays(table, placed, labels)
        _warn_of_renumbering(table, routes, labels)
        return routes

    def _reload(self, row: Row, vehicle: Vehicle) -> int | None:
        """The location of the vehicle's reload that the row means: by its place, and then by its name."""
        locations = [reload.location for reload in vehicle.reloads]
        if point := self.finder.point(row):
            locations = [at for at in locations if same_point(point, writer.point(self.problem, at))]
        if len(locations) > 1:
            locations = [at for at in locations if [at] == _digits(row.name)]
        return locations[0] if locations else None

    def booked_window(self, row: Row, task: Task) -> Window:
        """A cell as it was written is the task's own window, however that was rounded."""
        cell = row[self.window]
        for window in task.visit.windows:
            if quantities.plain(cell) == self.window_cell(window).strip():
                return window
        found = windows.in_problem(self.problem, cell)
        if len(found) != 1:
            raise InputError(f"{quoted(cell)} must be one window.")
        return found[0]


def _vehicles_by_label(problem: Problem) -> dict[str, Vehicle]:
    fleet = {vehicle.id: vehicle for vehicle in problem.vehicles}
    found: dict[str, int] = {}
    # A plan of one day may leave the day out, and so the word before a number.
    days = {vehicle.name.rpartition(" on ")[2] for vehicle in problem.vehicles}
    for vehicle in problem.vehicles if len(days) == 1 and problem.first_day else ():
        name = vehicle.name.rpartition(" on ")[0]
        found |= dict.fromkeys((key(name), key(name.removeprefix("Vehicle "))), vehicle.id)
    for labels in (display.vehicle_titles(problem), display.vehicle_labels(problem)):
        found |= {key(label): vehicle for vehicle, label in labels.items()}
    if not any(re.search(r"\d", vehicle.name) for vehicle in problem.vehicles):  # else "2" could mean "Van 2"
        found |= {str(vehicle): vehicle for vehicle in fleet}
    return {label: fleet[vehicle] for label, vehicle in found.items()}


def _warn_of_renaming(table: Table, tasks: dict[Row, Task]) -> None:
    """It may be another customer in the same building. Names without letters are just mangled."""
    renamed = [
        f"{row.place} as {quoted(task.name)}"
        for row, task in tasks.items()
        if row.name not in ("", task.name) and key(row.name) != key(task.name)
        if any(map(str.isalpha, task.name))
    ]
    if renamed:
        warn(f"{table.source}: read by number and place, though the name differs: {listing(renamed)}.")


def _warn_of_strays(table: Table, placed: list[tuple[int, _Step]], labels: dict[int, str]) -> None:
    """A row that was moved to another vehicle's rows and still names its old vehicle, or the reverse."""
    runs: dict[int, list[list[Row]]] = {}
    for vehicle, run in itertools.groupby(placed, lambda pair: pair[0]):
        runs.setdefault(vehicle, []).append([step.row for _, step in run])
    for vehicle, own in runs.items():
        if len(own) > 1:
            stray = min(own, key=len)[0]
            warn(
                f"{table.source}, {stray.place}: the rows of vehicle {quoted(labels[vehicle])} "
                "are not together. The vehicle column decides who drives, and the order of the rows when."
            )
            return


def _warn_of_renumbering(table: Table, routes: dict[int, list[_Step]], labels: dict[int, str]) -> None:
    """Stop numbers that were changed while the rows stayed where they were."""
    stop, start = (next(iter(spelled(table.columns, title)), None) for title in ("stop", "start"))
    for vehicle, route in routes.items() if stop and start else ():
        rows = [row for row, _ in route if row.raw(stop)]
        numbers, starts = ([_digits(row.raw(column)) for row in rows] for column in (stop, start))
        if all(numbers) and numbers != sorted(numbers) and starts == sorted(starts):
            warn(
                f"{table.source}: the stop numbers of vehicle {quoted(labels[vehicle])} are not in the order "
                "of its rows. The order of the rows is what counts."
            )


def _digits(cell: str) -> list[int]:
    return [int(digits) for digits in re.findall("[0-9]{1,15}", cell)]
