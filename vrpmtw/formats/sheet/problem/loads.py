"""Columns of demand, pickup and capacity, and their units."""

from __future__ import annotations

import collections
import re
from collections.abc import Sequence
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_UNITS
from vrpmtw.formats.sheet import languages
from vrpmtw.formats.sheet.grid import Money
from vrpmtw.formats.sheet.header import Column
from vrpmtw.formats.sheet.problem.meanings import Sheet, flag, named
from vrpmtw.formats.sheet.quantities import number, split_unit, unit_named
from vrpmtw.formats.sheet.table import quoted

# The size of each unit, by what it measures.
_SIZES = {
    "weight": {"g": 0.001, "kg": 1.0, "t": 1000.0, "lb": 0.45359237},
    "volume": {"l": 1.0, "m3": 1000.0},
}
_NO_LOAD = ("s", "min", "h", "m", "km", "mi", "deg")
_BEFORE_UNIT = ("total", "max", "maximum")
_VAGUE = ("", *_SIZES)


class Load(NamedTuple):
    """`unit` is empty where nothing names it, and may be only "weight" or "volume"."""

    column: Column
    unit: str


def factor(unit: str, into: str) -> float | None:
    """What turns an amount in one unit into the other, if anything does."""
    for measure, sizes in _SIZES.items():
        if {unit, into} <= {measure, *sizes}:
            return sizes[unit] / sizes[into] if measure not in (unit, into) else 1.0
    return 1.0 if unit == into else None


def matching(loads: Sequence[Load], units: Sequence[str]) -> list[Load | None]:
    """The load for each unit. Where there is one of each, one of them need not say what it is in."""
    if len(loads) == len(units) == 1 and (loads[0].unit in _VAGUE or units[0] in _VAGUE):
        return [loads[0]]
    return [
        min(
            (load for load in loads if factor(load.unit, unit)),
            key=lambda load: load.unit != unit,
            default=None,
        )
        for unit in units
    ]


def take(sheet: Sheet, meaning: str, wanted: Sequence[str] = ()) -> list[Load]:
    """The columns of this meaning. Among several, those in the `wanted` units are meant."""
    sure = [_load(sheet, each) for each in sheet.sure(meaning) if _is_load(sheet, each)]
    likely = [_load(sheet, each) for each in _likely(sheet, meaning) if each not in sheet.sure(meaning)]
    units = {load.unit for load in sure}
    clash = len(sure) > 1 and (
        len(units) < len(sure) or "" in units or not all(load.column.unit for load in sure)
    )
    named_units = [load for load in (*sure, *likely) if load.unit]
    picked = [load for unit in wanted if unit for load in named_units if factor(load.unit, unit)]
    picked = [load for load in dict.fromkeys(matching(picked, wanted) if picked else ()) if load]
    if picked and (clash or {*sure} <= {*picked}):
        loads = sorted(picked)
    elif clash:
        raise sheet.twice([load.column for load in sure], meaning)
    else:
        loads = sure or (
            likely if meaning == "capacity" and all(load.unit for load in likely) else likely[:1]
        )
        if meaning == "demand" and not sure and len(likely) > 1:
            first, second = (load.column for load in likely[:2])
            sheet.warn(
                f"the column {quoted(first.title)} is read as demand, and {quoted(second.title)} is only "
                f"carried. For the other, add {flag(second, 'demand')}; for both, give the fleet "
                "a capacity for each."
            )
    if len(loads) > MAX_UNITS:
        raise sheet.table.error(f"it has {len(loads):,} units of {meaning}; the limit is {MAX_UNITS}.")
    for load in loads:
        sheet.numbers.columns.append(sheet.claim(load.column, meaning, guess=load not in sure))
    return loads


def _likely(sheet: Sheet, meaning: str) -> list[Column]:
    """A title such as `Pallets` names only its unit."""
    by_unit = [
        each
        for each in (() if meaning == "pickup" else sheet.unknown())
        if (each.key in _BEFORE_UNIT or not named(sheet.kind, each)) and _title_unit(each)
    ]
    return [
        each
        for each in dict.fromkeys((*sheet.likely(meaning), *by_unit))
        if sheet.holds(each, lambda cell: number(split_unit(cell)[0], "") >= 0) and _is_load(sheet, each)
    ]


def _title_unit(found: Column) -> str:
    unit = languages.meaning("units", found.unit if found.key in _BEFORE_UNIT else found.key)
    return "" if unit in _NO_LOAD else unit


def _load(sheet: Sheet, found: Column) -> Load:
    in_cells = collections.Counter(filter(None, (split_unit(cell)[1] for cell in sheet.sample(found))))
    titled = unit_named(found.unit) or _title_unit(found)
    return Load(found, in_cells.most_common(1)[0][0] if in_cells and titled in _VAGUE else titled)


def _is_load(sheet: Sheet, found: Column) -> bool:
    """`Amount` may be money, and `Delivery hours` is no amount at all."""
    if found.mapped or not sheet.may_guess:
        return True
    if found.key != "amount" and not found.key.endswith("amount"):
        return unit_named(found.unit) not in _NO_LOAD[:3]
    cells = sheet.sample(found)
    priced = any(
        isinstance(cell, Money) or languages.mentions("hints", "money", cell)
        for cell in (found.title, *cells)
    )
    signed = any(re.search("[$\u20ac\xa3]", cell) for cell in (found.title, *cells))
    cents = not found.unit and any(re.fullmatch(r"[\d.,' ]*\d[.,]\d\d", cell) for cell in cells)
    if priced or signed or cents:
        message = (
            f"the column {quoted(found.title)} seems to hold money, and is only carried. "
            f"If it is the load, add {flag(found, 'demand')}."
        )
        if not any(message in warning for warning in sheet.reading.warnings):
            sheet.warn(message)
        return False
    return True


def amounts(sheet: Sheet, load: Load | None, unit: str) -> list[float | None]:
    """Each row's amount in `unit`, or None where it has none."""
    if load is None:
        return [None] * len(sheet.table.rows)
    in_cells: set[str] = set()

    def amount(cell: str) -> float:
        figure, own = split_unit(cell)
        if not own or languages.meaning("hints", own) == "money":
            figure, own = cell, load.unit
        in_cells.add(own)
        to_column = factor(own, load.unit) if load.unit else 1.0
        if to_column is None:
            raise InputError(f"{load.column.words} {quoted(cell)} is not in {load.unit}, as its column is.")
        scale = factor(own, unit) if unit not in _VAGUE else None
        return round(sheet.numbers.amount(figure, load.column) * (scale or to_column), 12)

    found = sheet.each(amount, None, load.column)
    if (
        len(in_cells) > 1
        and unit_named(load.column.unit) in _VAGUE
        and unit in (*_VAGUE, load.unit)
        and load.unit
    ):
        # The commonest unit wins, and tomorrow that may be another.
        remark = f"{quoted(load.column.title)} counts in {load.unit}, as does a capacity with no unit"
        if remark not in sheet.reading.notes:
            sheet.reading.notes.append(remark)
    return found
