"""The columns that hold a row's windows: one, several numbered ones, or pairs of opening and close."""

from __future__ import annotations

import re
from collections.abc import Iterable

from vrpmtw.formats.sheet import windows
from vrpmtw.formats.sheet.quantities import is_blank
from vrpmtw.formats.sheet.table import Column, Row, Table, quoted
from vrpmtw.formats.sheet.windows import Span

# Patterns for a header without its spaces and its number.
WINDOW = "(?:delivery|service)?(?:time)?(?:windows?|slots?)|tws?|(?:opening|delivery)(?:hours|times)"
SHIFT = "shifts?|shifttimes?|workinghours|(?:time)?window|tw"
_OPENS = "from|start|starts|begin|open|opens|opening|earliest|ready"
_CLOSES = "to|until|till|end|ends|finish|close|closes|closing|latest|due"
_DATES = "date, delivery date, visit date, service date"


def _role(column: Column, stem: str) -> tuple[str, str] | None:
    """Whether the column is a "whole" window or its "opens" or "closes", and its number."""
    key = column.key + {"hours": "hours", "": ""}.get(column.unit, re.sub(r"[\W_]", "", column.unit))
    for candidate in (key, column.key):
        word, number = re.sub(r"\d", "", candidate), re.sub(r"\D", "", candidate)
        for role, pattern in (
            ("opens", f"(?:{stem}|time)?(?:{_OPENS})(?:time|at)?"),
            ("closes", f"(?:{stem}|time)?(?:{_CLOSES})(?:time|at)?"),
            ("whole", stem),
        ):
            if re.fullmatch(pattern, word):
                return role, number.lstrip("0") or "1"
    return None


def count(columns: Iterable[Column], stem: str) -> int:
    """1 if any of the columns holds windows, and otherwise 0."""
    return int(any(_role(column, stem) for column in columns))


class WindowColumns:
    def __init__(self, table: Table, stem: str, what: str) -> None:
        self._table, self._what = table, what
        found: dict[str, dict[str, list[Column]]] = {"whole": {}, "opens": {}, "closes": {}}
        for column in table.others():
            if role := _role(column, stem):
                found[role[0]].setdefault(role[1], []).append(column)
        for role_name, numbered in found.items():
            for columns in numbered.values():
                if len(columns) > 1:
                    raise table.twice(columns, what if role_name == "whole" else f"{what} {role_name}")
        for own, other, missing in (("opens", "closes", "close"), ("closes", "opens", "opening")):
            for number, (column,) in found[own].items():
                if number not in found[other] and not found["whole"]:
                    raise table.error(
                        f"the column {quoted(column.title)} has no partner for the {what}'s {missing}. "
                        "Add one, which may be empty, or rename it."
                    )
        self._whole = [column for (column,) in found["whole"].values()]
        self._pairs = [
            (c, found["closes"][n][0]) for n, (c,) in found["opens"].items() if n in found["closes"]
        ]
        self.columns = table.take_all([*self._whole, *(column for pair in self._pairs for column in pair)])
        self._date = table.take(_DATES)
        self._day_first = windows.day_comes_first(
            row.raw(column) for row in table.rows for column in (*self.columns, self._date)
        )

    def read(self, row: Row, *, every_day: bool = False) -> list[Span]:
        """The row's windows. Each cell that cannot be read is a fault of the table.

        `every_day` passes over the date column, which is filled down through the depot's row too.
        """
        found: list[Span] = []
        for column in self._whole:
            with self._table.checking(row):
                found += windows.spans(row[column], self._what, self._day_first)
        for opens, closes in self._pairs:
            with self._table.checking(row):
                found += windows.span_between(row[opens], row[closes], self._what, self._day_first)
        with self._table.checking(row):
            if not every_day and not is_blank(row[self._date]):
                day = windows.date(row[self._date], self._day_first)
                found = [span._replace(day=span.day or day) for span in found or [Span(day, 0, windows.DAY)]]
        return found
