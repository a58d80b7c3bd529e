"""A VRPLIB file's specifications and sections as checked numbers. A fault is named with its line."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER, MAX_UNITS
from vrpmtw.base.text import at, numbered_lines, numbers
from vrpmtw.base.values import Floats

_REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_SECTION")
_SPECIFICATIONS = ("TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_SECTIONS = (
    *("NODE_COORD", "EDGE_WEIGHT", "DEPOT", "DEMAND", "LINEHAUL", "BACKHAUL", "TIME_WINDOW", "PRIZE"),
    *("PICKUP_AND_DELIVERY", "VEHICLES_DEPOT", "VEHICLES_RELOAD_DEPOT", "VEHICLES_ALLOWED_CLIENTS"),
)
# Each is one number for all, or a section with a row for each node or vehicle.
_EITHER = (
    *("SERVICE_TIME", "RELEASE_TIME", "CAPACITY", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST"),
    *("VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_RELOADS"),
)
_KNOWN = {*_REMARKS, *_SPECIFICATIONS, *_EITHER, *(f"{key}_SECTION" for key in (*_SECTIONS, *_EITHER))}
_GROUPS = ("MUTUALLY_EXCLUSIVE_GROUP_SECTION", "GTSP_SETS", "GTSP_SET_SECTION")
_KEYWORD = re.compile(r"([A-Z][A-Z0-9_]*)\s*(?::\s*(.*))?", re.I)


def recognises(head: str) -> bool:
    """Two of the first lines are specifications that VRPLIB defines."""
    keywords = "NAME|COMMENT|TYPE|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE"
    return sum(bool(re.match(rf"({keywords})\s*:", line, re.I)) for _, line in numbered_lines(head)[:20]) > 1


@dataclass
class Entry:
    """A specification with its value, or a section with its numbered lines."""

    keyword: str
    line: int
    value: str
    rows: list[tuple[int, str]] = field(default_factory=list)

    @property
    def is_section(self) -> bool:
        return self.keyword.endswith("_SECTION")


class Document(dict[str, Entry]):
    """The entries, by their keywords without `_SECTION`."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        rows = None
        for numbered in numbered_lines(text):
            number, line = numbered
            if not (found := line[0].isalpha() and _KEYWORD.fullmatch(line)):
                if rows is None:
                    with self.at_line(number):
                        raise InputError(f"expected KEY : VALUE, not {values.shown(line)}.")
                rows.append(numbered)
            elif line.upper() == "EOF":
                break
            else:
                with self.at_line(number):
                    entry = self._add(Entry(found[1].upper(), number, found[2] or ""))
                rows = entry.rows if entry.is_section else None
                if rows is not None and entry.value:
                    rows.append((number, entry.value))

    def _add(self, entry: Entry) -> Entry:
        if entry.keyword in _GROUPS:
            raise InputError(f"client groups ({entry.keyword}) are not supported.")
        if entry.keyword not in _KNOWN:
            raise InputError(f"{entry.keyword[:60]} is not supported, and may change the answer.")
        key = entry.keyword.removesuffix("_SECTION")
        if key in self and entry.keyword not in _REMARKS:
            raise InputError(f"{self[key].keyword} is given on line {self[key].line} already.")
        self[key] = entry
        return entry

    def __missing__(self, key: str) -> Entry:
        raise self.lacks(key)

    def lacks(self, key: str) -> InputError:
        keyword = f"{key}_SECTION" if key in _SECTIONS else key
        return InputError(f"{self.source}: {keyword} is missing. Is the file cut off?")

    def at_line(self, number: int) -> AbstractContextManager[None]:
        return at(f"{self.source}, line {number}")

    def at_end(self, key: str) -> AbstractContextManager[None]:
        """At the entry's last line."""
        entry = self[key]
        return self.at_line(entry.rows[-1][0] if entry.rows else entry.line)

    def choice(self, key: str, choices: Collection[str]) -> str:
        """TSPLIB's own files may have a remark after the word."""
        given = self[key].value
        if (word := "".join(given.upper().split()[:1])) not in choices:
            with self.at_end(key):
                raise InputError(f"{key} {values.shown(given)} is not supported, only {', '.join(choices)}.")
        return word

    def figure(self, key: str) -> float:
        entry = self[key]
        with self.at_line(entry.line):
            if len(given := numbers(entry.value)) != 1:
                raise InputError(f"{key} needs one number.")
            return values.number(given[0], key)

    def count(self, key: str, most: int) -> int:
        if not (1 <= (figure := self.figure(key)) <= most and figure.is_integer()):
            with self.at_end(key):
                raise InputError(f"{key} must be a whole number from 1 to the limit of {most:,}.")
        return int(figure)

    def each_row(self, key: str, read: Callable[[list[float]], Any]) -> list[Any]:
        """What `read` makes of the numbers on each line of a section."""
        found = []
        for number, line in self[key].rows:
            with self.at_line(number):
                found.append(read(numbers(line)))
        return found

    def lists(self, key: str, size: tuple[str, int], read: Callable[[list[float]], Any]) -> list[Any]:
        """What `read` makes of each row after its number. `size` is as `("DIMENSION", 5)`."""
        entry, position = self[key], 0

        def numbered(row: list[float]) -> Any:
            nonlocal position
            if row[0] != (position := position + 1):
                raise InputError(f"row {position} of {entry.keyword} is numbered {values.shown(row[0])}.")
            return read(row[1:])

        found = self.each_row(key, numbered)
        if len(found) != size[1]:
            with self.at_end(key):
                raise InputError(f"{entry.keyword} has {len(found):,} rows, and {size[0]} is {size[1]:,}.")
        return found

    def table(self, key: str, size: tuple[str, int], width: int | None, signed: bool = False) -> Floats:
        """A section without its rows' numbers. Without a `width`, it has a column for each unit of load."""
        entry = self[key]
        words = [line.split() for _, line in entry.rows]
        columns = width or min(max(len(words[0]) - 1, 1) if words else 1, MAX_UNITS)
        least = -MAX_NUMBER if signed else 0
        # All at once, which is quick. Row by row finds the fault, if there is one.
        if len(words) == size[1] and set(map(len, words)) == {1 + columns}:
            table = _floats(chain.from_iterable(words), len(words) * (1 + columns)).reshape(len(words), -1)
            in_order = np.array_equal(table[:, 0], np.arange(1, len(words) + 1))
            if in_order and least <= table.min() and table.max() <= MAX_NUMBER:
                return table[:, 1:]

        def checked(row: list[float]) -> list[float]:
            if len(row) != columns:
                raise InputError(
                    f"a row of {entry.keyword} needs {1 + columns} numbers, and this has {1 + len(row)}."
                )
            for number in row:
                values.number(
                    abs(number) if signed else number, in_words(key), unbounded=key == "TIME_WINDOW"
                )
            return row

        return np.array(self.lists(key, size, checked))

    def column(self, key: str, size: tuple[str, int], default: Any, *, units: bool = False) -> list[Any]:
        """A value for each node or vehicle. With `units`, it is a tuple."""
        if key not in self:
            return [default] * size[1]
        if not self[key].is_section:
            return [(self.figure(key),) if units else self.figure(key)] * size[1]
        table = self.table(key, size, None if units else 1)
        return list(map(tuple, table.tolist()) if units else table[:, 0].tolist())

    def stream(self, key: str, what: str) -> Floats:
        """A section's numbers, however they are wrapped into lines."""
        lines = (line.split() for _, line in self[key].rows)
        found = _floats(chain.from_iterable(lines), 1)
        if found.size and not (found.min() >= 0 and found.max() <= MAX_NUMBER):
            self.each_row(key, lambda row: [values.number(number, what) for number in row])
        return found


def in_words(key: str) -> str:
    return "a coordinate" if key == "NODE_COORD" else f"the {key.replace('_', ' ').lower()}"


def _floats(words: Any, count: int) -> Floats:
    """The words as numbers, or `count` NaNs if one is none."""
    try:
        return np.fromiter(map(float, words), float)
    except ValueError:
        return np.full(count, np.nan)
