"""Rows that are no stop and no vehicle: totals, and headings between the others."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Sequence

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import dates, languages, quantities
from vrpmtw.formats.sheet.grid import Banner
from vrpmtw.formats.sheet.header import Column
from vrpmtw.formats.sheet.problem.meanings import Sheet
from vrpmtw.formats.sheet.problem.window_columns import Days
from vrpmtw.formats.sheet.table import Row


def drop(sheet: Sheet, axes: Sequence[Column], default_days: Days) -> list[Days]:
    """Take them out of the table. For each row that stays, give the day of the heading above it, if any."""
    table, days = sheet.table, []
    kept: list[Row] = []
    sums = _Sums(sheet)
    for row in table.rows:
        is_placed = any(
            row.raw(axis)[:1].isdigit() or not quantities.is_nothing(row.raw(axis)) for axis in axes
        )
        filled = [] if is_placed else [cell for cell in row.cells if cell.strip()]
        day = _day(filled[0]) if len(filled) == 1 and axes else ()
        if day:
            default_days = day
        elif _is_total(row, is_placed, row is table.rows[-1], axes, sums, kept):
            sheet.passed_over.append(row)
            sums.start_anew(len(kept))
        elif len(filled) == 1 and isinstance(filled[0], Banner):
            sheet.passed_over.append(row)
        else:
            kept.append(row)
            days.append(default_days)
    table.rows = kept
    return days


def _day(cell: str) -> Days:
    with contextlib.suppress(InputError):
        return dates.days(cell.strip(" :"))
    return ()


def _is_total(
    row: Row, is_placed: bool, is_last: bool, axes: Sequence[Column], sums: _Sums, above: list[Row]
) -> bool:
    """A shop may be called Total too, but then it has a place of its own."""
    if is_placed and not is_last:
        return False
    labels = [re.sub(r"[\d:=()]+.*", "", cell) for cell in row.cells[:4]]
    is_labelled = any(languages.meaning("labels", label) == "total" for label in labels)
    if is_placed:
        are_numbers = all(_figure(row.raw(axis)) is not None for axis in axes)
        return is_labelled and len(axes) == 2 and (not are_numbers or sums.add_up(row, axes[:1], above))
    if is_labelled or not axes:
        return is_labelled
    could_be = not row.name or row.name[0].isdigit() or languages.mentions("labels", "total", row.name)
    return could_be and sums.add_up(row, [each for each in sums.columns if each not in axes], above)


def _figure(cell: str) -> float | None:
    with contextlib.suppress(InputError):
        return quantities.number(
            quantities.split_unit(cell)[0].strip(quantities.CURRENCIES).replace(",", "."), ""
        )
    return None


class _Sums:
    """Running sums of the rows above, kept only for the columns that are asked for."""

    def __init__(self, sheet: Sheet) -> None:
        self.columns = [each for each in sheet.numbers.columns if each]
        self._running: dict[Column, list[float]] = {}
        self._since = 0

    def start_anew(self, at: int) -> None:
        self._since = at

    def add_up(self, row: Row, columns: Sequence[Column], above: list[Row]) -> bool:
        """Whether one of these cells is the sum of all rows above, or of those since the last total."""
        for each in columns:
            if own := _figure(row.raw(each)):
                running = self._running.setdefault(each, [0.0])
                for other in above[len(running) - 1 :]:
                    running.append(running[-1] + (_figure(other.raw(each)) or 0))
                for since in (0, self._since):
                    is_sum = math.isclose(running[-1] - running[since], own, rel_tol=1e-4)
                    if is_sum and running[-2:-1] != [running[since]] and len(above) > since + 1:
                        return True
        return False
