"""Turn what a caller passed into clean values, or say what is wrong with it."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_LOCATIONS, MAX_NUMBER, MAX_UNITS
from vrpmtw.base.memory import empty_matrix

Window = tuple[float, float]
Floats = NDArray[np.float64]
_PLAIN, _LISTS = (float, int), (tuple, list)
NONE: frozenset[Any] = frozenset()  # shared, where each new one would take 216 bytes


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with control characters escaped."""
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of more than 60 digits"
    return reprlib.repr(value)


def number(value: Any, what: str, *, unbounded: bool = False) -> float:
    """A number that is not negative. `unbounded` lets infinity pass."""
    if type(value) in _PLAIN and 0.0 <= value <= MAX_NUMBER:
        return float(value)
    if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise InputError(f"{what} must be a number, not {shown(value)}.")
    if 0 <= value <= MAX_NUMBER or (unbounded and value == math.inf):
        return float(value)
    if value != value:
        raise InputError(f"{what} is NaN, not a number.")
    if value < 0:
        raise InputError(f"{what} is negative ({shown(value)}).")
    raise InputError(f"{what} is {shown(value)}, above the limit of {MAX_NUMBER:g}.")


def whole(value: Any, what: str, most: int = 2**64 - 1) -> int:
    """A whole number from 0 to `most`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and 0 <= value <= most:
        return value
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise InputError(f"{what} must be a whole number, not {shown(value)}.")
    if not 0 <= value <= most:
        raise InputError(f"{what} must be from 0 to {most}, not {shown(int(value))}.")
    return int(value)


def text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {shown(value)}.")
    return value


def items(value: Any, what: str) -> tuple[Any, ...]:
    """The members of a list, tuple, set or array."""
    if type(value) in _LISTS:
        return tuple(value)
    scalar = isinstance(value, np.ndarray) and value.ndim == 0
    if scalar or isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, not {shown(value)}.")
    return tuple(value)


def mapping(value: Any, what: str) -> Mapping[Any, Any]:
    if type(value) is not dict and not isinstance(value, Mapping):
        raise InputError(f"{what} must be a mapping, not {shown(value)}.")
    return value


def window(value: Any, what: str) -> Window:
    bounds = value if type(value) in _LISTS else items(value, what)
    if len(bounds) != 2:
        raise InputError(f"{what} must be a pair (opens, closes), not {shown(value)}.")
    opens, closes = bounds
    if type(opens) in _PLAIN and type(closes) in _PLAIN and 0.0 <= opens <= closes <= MAX_NUMBER:
        return float(opens), float(closes)
    opens = number(opens, f"the opening of {what}")
    closes = number(closes, f"the close of {what}", unbounded=True)
    if closes < opens:
        raise InputError(f"{what} [{shown(opens)}, {shown(closes)}] closes before it opens.")
    return opens, closes


def amounts(value: Any, what: str) -> tuple[float, ...]:
    """One number a unit; a bare number is a single unit."""
    if type(value) in _LISTS and len(value) == 1:
        return (number(value[0], what),)
    bare = type(value) not in _LISTS and isinstance(value, numbers.Real)
    units = (value,) if bare else items(value, what)
    if len(units) > MAX_UNITS:
        raise InputError(f"{what} has {len(units):,} units; the limit is {MAX_UNITS}.")
    return tuple([number(unit, what) for unit in units]) if units else ()


def skills(value: Any) -> frozenset[int | str]:
    named = (value,) if isinstance(value, str) else items(value, "skills")
    if not named:
        return NONE
    return frozenset(skill if isinstance(skill, str) else whole(skill, "a skill") for skill in named)


def table(value: Any, what: str, columns: int | None = None) -> Floats:
    """A read-only table of numbers, square unless `columns` is given. One that is so already is shared."""
    rows = value if isinstance(value, np.ndarray) and value.ndim == 2 else items(value, what)
    if len(rows) > MAX_LOCATIONS:
        raise InputError(f"{what} has {len(rows):,} rows; the limit is {MAX_LOCATIONS:,}.")
    width = len(rows) if columns is None else columns
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iuf" and rows.shape[1] == width:
        if (
            rows.dtype == float
            and rows.flags.owndata
            and rows.flags.c_contiguous
            and not rows.flags.writeable
        ):
            return rows
        clean = _empty_table(len(rows), columns, what)
    else:
        _check_shape(rows, width, what)
        clean = _empty_table(len(rows), columns, what)
        _check_entries(rows, what)
    try:
        if len(rows):
            clean[:] = rows
    except OverflowError:
        index = next(k for k, row in enumerate(rows) if any(MAX_NUMBER < abs(x) != math.inf for x in row))
        raise InputError(f"{what}, row {index} has an entry above the limit of {MAX_NUMBER:g}.") from None
    clean.flags.writeable = False
    return clean


def _empty_table(rows: int, columns: int | None, what: str) -> Floats:
    return empty_matrix(rows, what) if columns is None else np.empty((rows, columns))


def _check_shape(rows: Any, width: int, what: str) -> None:
    if set(map(type, rows)) <= {list, tuple} and set(map(len, rows)) <= {width}:
        return
    for index, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray) or getattr(row, "ndim", 1) != 1:
            raise InputError(f"{what}, row {index} must be a list of numbers, not {shown(row)}.")
        if len(row) != width:
            raise InputError(f"{what}, row {index} has {len(row)} entries, and needs {width}.")


def _check_entries(rows: Any, what: str) -> None:
    unknown = (row for row in rows if not (isinstance(row, np.ndarray) and row.dtype.kind in "iuf"))
    kinds = set(map(type, chain.from_iterable(unknown)))
    if wrong := {kind for kind in kinds if kind is bool or not issubclass(kind, numbers.Real)}:
        for index, row in enumerate(rows):
            for column, entry in enumerate(row):
                if type(entry) in wrong:
                    raise InputError(f"{what}, row {index}, column {column} is {shown(entry)}, not a number.")


def matrix(value: Any, what: str) -> Floats:
    """A square table of numbers that are not negative. Infinity means that there is no way."""
    clean = table(value, what)
    if clean.size and not (clean.min() >= 0 and clean.max() <= MAX_NUMBER):
        for row, column in np.argwhere(~((clean >= 0) & ((clean <= MAX_NUMBER) | (clean == math.inf))))[:1]:
            number(float(clean[row, column]), f"{what}, row {row}, column {column}")
    return clean
