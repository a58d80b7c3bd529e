"""Which of the problem's tasks each row of a plan means."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
import re

from vrpmtw.formats.sheet.grid import trimmed
from vrpmtw.formats.sheet.header import spelled
from vrpmtw.formats.sheet.inert import unescape, writable
from vrpmtw.formats.sheet.plan import writer
from vrpmtw.formats.sheet.table import Row, Table
from vrpmtw.model.problem import Problem
from vrpmtw.model.visit import Task

SAME_POINT = 2e-5  # degrees, about two metres

_Point = tuple[float, ...]
# Whether the name agrees, and the place; how many carried cells do; and whether the number does.
_Fit = tuple[int, ...]
_WHOLE = re.compile(r"0*([0-9]+)([.,]0{1,2})?")


@functools.lru_cache(maxsize=2**12)
def key(cell: str) -> str:
    """Text as it compares, whatever saving it again did to its spaces, case and leading zeros."""
    text = " ".join(trimmed(unescape(trimmed(writable(cell)))).casefold().split())
    number = len(text) <= 40 and _WHOLE.fullmatch(text)
    return number[1] if number else text


def same_point(one: _Point, other: _Point) -> bool:
    return bool(one and other) and all(abs(a - b) <= SAME_POINT for a, b in zip(one, other, strict=True))


class Finder:
    """Visits are numbered by position, so a number alone may have come to mean another stop.

    The name decides. Among stops of one name, so do the coordinates, then the carried columns, then the
    number. A name that was edited or mangled is overruled where the place and one more cell agree.
    Tasks are known here by their positions in the problem.
    """

    def __init__(self, table: Table, problem: Problem) -> None:
        self.table, self.problem = table, problem
        table.name_rows(next(iter(spelled(table.columns, "name")), None))
        self._id = table.take("visit")
        self._axes = [table.take(axis) for axis in writer.axes(problem)]
        titles = {key(column.title): column for column in table.others()}
        written = writer.carried_titles(problem)
        if "input step" in titles:  # The plan has breaks or reloads, whether or not the problem still has.
            written = {title: "input step" if key(own) == "step" else own for title, own in written.items()}
        self._carried = {title: titles[key(own)] for title, own in written.items() if key(own) in titles}
        self.step = None if titles.get("step") in self._carried.values() else titles.get("step")
        self._names = [key(task.name) for task in problem.tasks]
        self._by_id: dict[str, list[int]] = {}
        self._by_name: dict[str, list[int]] = {}
        for at, task in enumerate(problem.tasks):
            self._by_id.setdefault(str(task.id), []).append(at)
            self._by_name.setdefault(self._names[at], []).append(at)

    def step_type(self, row: Row) -> str:
        return key(row.raw(self.step))

    def names_a_task(self, row: Row) -> bool:
        if self.step_type(row) in ("break", "reload"):
            return False
        return bool(row.name or row.raw(self._id).strip() or any(row.raw(axis) for axis in self._axes))

    def assign(self, rows: list[Row]) -> dict[Row, Task]:
        ranked = {row: choice for row in rows if (choice := self._best(row))}
        # Of two rows that fit one stop, the worse is a stop that has gone; two that fit equally are a fault.
        best: dict[int, _Fit] = {}
        for fit, at in ranked.values():
            best[at] = max(fit, best.get(at, ()))
        return {row: self.problem.tasks[at] for row, (fit, at) in ranked.items() if fit == best[at]}

    def point(self, row: Row) -> _Point:
        with contextlib.suppress(ValueError):
            point = tuple(float(row.raw(axis).replace(",", ".")) for axis in self._axes)
            if all(abs(value) < 1e15 for value in point):
                return point
        return ()

    def _best(self, row: Row) -> tuple[_Fit, int] | None:
        tasks, step_type = self.problem.tasks, self.step_type(row)
        name, point = key(row.name), self.point(row)
        cells = {title: key(row.raw(column)) for title, column in self._carried.items()}
        same_id = self._by_id.get(key(row.raw(self._id)), [])
        numbered = [at for at in same_id if tasks[at].type == step_type] or same_id

        def fit(at: int) -> _Fit:
            visit = tasks[at].visit
            agreeing = sum(key(str(visit.extra.get(title, ""))) == cell for title, cell in cells.items())
            here = same_point(point, writer.point(self.problem, visit.location))
            return self._names[at] == name, here, agreeing, at in numbered

        if len(numbered) == 1 and (own := fit(numbered[0]))[:3] == (True, bool(point), len(cells)):
            return own, numbered[0]
        namesakes = self._by_name.get(name, [])
        if not row.name:  # Only the place, or else the number, tells who it is.
            candidates = self._tasks_at(point) if point else numbered
        elif namesakes and (len(namesakes) == 1 or not point):
            candidates = namesakes
        elif namesakes:
            candidates = [at for at in self._tasks_at(point) if self._names[at] == name]
        elif point:
            candidates = [at for at in numbered if fit(at)[1:3] == (True, len(cells))]
        else:
            candidates = [] if self.problem.clock else numbered
        candidates = [at for at in candidates if tasks[at].type == step_type] or candidates
        ranked = sorted(((fit(at), at) for at in candidates), key=lambda pair: pair[0], reverse=True)
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            one, other = (f"{tasks[at].noun} {tasks[at].id}" for _, at in ranked[:2])
            self.table.fault(row, f"it could be {one} or {other}. Give its number.")
        return ranked[0] if ranked else None

    @functools.cached_property
    def _squares(self) -> dict[tuple[int, ...], list[tuple[int, _Point]]]:
        squares: dict[tuple[int, ...], list[tuple[int, _Point]]] = {}
        for at, task in enumerate(self.problem.tasks):
            point = writer.point(self.problem, task.visit.location)
            if all(map(math.isfinite, point)):
                squares.setdefault(_square(point), []).append((at, point))
        return squares

    def _tasks_at(self, point: _Point) -> list[int]:
        around = itertools.product(*((index - 1, index, index + 1) for index in _square(point)))
        near = (entry for square in around for entry in self._squares.get(square, ()))
        return sorted(at for at, other in near if same_point(point, other))


def _square(point: _Point) -> tuple[int, ...]:
    return tuple(math.floor(value / SAME_POINT) for value in point)
