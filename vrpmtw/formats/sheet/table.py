"""The rows under a header, and everything that is wrong with them."""

from __future__ import annotations

import copy
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import grid, header, workbooks
from vrpmtw.formats.sheet.grid import Broken, Line, trimmed
from vrpmtw.formats.sheet.header import Column, Header, Score, column, spelled

LISTED_ROWS = 10  # for one fault that many rows share
LISTED_FAULTS = 200
_COMMENT = re.compile("#(?![0-9])|```")


def quoted(text: str) -> str:
    """A cell as a message shows it: on one line, not too long, with control characters escaped."""
    return repr(str(text) if len(text) <= 60 else text[:57] + "...")


def listing(items: Iterable[str], most: int = 10) -> str:
    shown = list(itertools.islice(items, most + 1))
    return ", ".join(shown[:most] + ["..."] * (len(shown) > most))


class Row:
    __slots__ = ("cells", "name", "noun", "number")

    def __init__(self, line: Line, noun: str) -> None:
        self.number, self.cells = line
        self.noun = noun
        self.name = ""

    def raw(self, column: Column | None) -> str:
        return self.cells[column.position] if column and column.position < len(self.cells) else ""

    def __getitem__(self, column: Column | None) -> str:
        """The trimmed cell, which is empty where the table has no such column."""
        cell = trimmed(self.raw(column))
        if isinstance(cell, Broken) and column:
            cause = "a formula with no saved result" if cell.startswith("=") else "an error"
            raise InputError(f"{quoted(column.title)} holds {quoted(cell)}, {cause}.")
        return cell

    @property
    def place(self) -> str:
        return f"{self.noun} {self.number}" + (f" ({quoted(self.name)[1:-1]})" if self.name else "")


class Table:
    """The rows under a header. Faults are gathered, so that one message can list them all."""

    def __init__(self, source: str, found: Header) -> None:
        self.source = source
        self.delimiter, self.worksheet = found.grid.delimiter, found.grid.worksheet
        self.columns = [column(*title) for title in enumerate(found.titles)]
        self.dropped_rows = False
        self._taken: set[int] = set()
        self._faults: dict[str, list[Row]] = {}
        noun = "line" if self.delimiter else "row"
        self.header = Row(found.lines[0], noun)
        repeated = [line.cells for line in found.lines]
        self.rows = [
            Row(line, noun)
            for line in found.grid.lines
            if line.cells not in repeated and (len(line.cells) > 1 or not _COMMENT.match(line.cells[0]))
        ]

    def afresh(self) -> Table:
        """The same rows, to be read in another way."""
        table = copy.copy(self)
        table._taken, table._faults = set(), {}
        return table

    def take_all(self, columns: Iterable[Column]) -> list[Column]:
        columns = list(columns)
        self._taken.update(column.position for column in columns)
        return columns

    def take(self, *names: str) -> Column | None:
        """The one column that goes by these names."""
        found = spelled(self.others(), *names)
        if len(found) > 1:
            first, second = (quoted(column.title) for column in found[:2])
            raise self.error(f"the columns {first} and {second} could both be {names[0]!r}. Rename one.")
        return self.take_all(found)[0] if found else None

    def name_rows(self, column: Column | None) -> None:
        """Messages then quote the row's cell in this column."""
        self.take_all(filter(None, [column]))
        for row in self.rows:
            row.name = str(row.raw(column)).strip()

    def others(self) -> list[Column]:
        """The columns that have been given no meaning."""
        return [column for column in self.columns if column.position not in self._taken]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.header.place}: {cause}")

    def fault(self, row: Row, cause: str) -> None:
        self._faults.setdefault(cause, []).append(row)

    @contextmanager
    def checking(self, row: Row) -> Iterator[None]:
        """Note an InputError as a fault of the row, and go on."""
        try:
            yield
        except InputError as error:
            self.fault(row, str(error))

    def drop_overlong_rows(self) -> None:
        """In text, a cell beyond the header means that a delimiter inside a value has shifted the others."""
        if self.delimiter:
            for row in self.rows:
                if len(row.cells) > len(self.columns):
                    self.dropped_rows = True
                    self.fault(
                        row,
                        f"it has more cells than the header's {len(self.columns)}. Name every column, and "
                        f'put a value that holds {self.delimiter!r} in "quotes".',
                    )
            self.rows = [row for row in self.rows if len(row.cells) <= len(self.columns)]

    def raise_faults(self, kind: type[InputError] = InputError) -> None:
        lines = []
        for cause, rows in self._faults.items():
            if len(rows) <= LISTED_ROWS:
                lines += [(row.number, f"{row.place}: {cause}") for row in rows]
            else:
                lines.append((rows[0].number, f"{rows[0].noun}s {_ranges(rows)}: {cause}"))
        listed = [line for _, line in sorted(lines, key=lambda line: line[0])]
        if len(listed) == 1:
            raise kind(f"{self.source}, {listed[0]}")
        if len(listed) > LISTED_FAULTS:
            listed[LISTED_FAULTS:] = [f"and {len(listed) - LISTED_FAULTS:,} more."]
        if listed:
            count = sum(map(len, self._faults.values()))
            raise kind("\n  ".join([f"{self.source} has {count:,} faults:", *listed]))


def _ranges(rows: Sequence[Row]) -> str:
    """Row numbers as `2-9, 12`."""
    numbers = sorted({row.number for row in rows})
    runs = [[n for _, n in run] for _, run in itertools.groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def headers(data: bytes, source: str, score: Score) -> list[Header]:
    """The header of each worksheet that has one, or the best among the ways to split a text."""
    if len(data) > grid.MAX_BYTES:
        raise InputError(f"{source} is larger than the limit of {grid.MAX_BYTES // 2**20} MB.")
    if workbooks.is_workbook(data):
        return [found for sheet in workbooks.grids(data, source) if (found := header.find(sheet, score))]
    readings = [found for split in grid.text_grids(data, source) if (found := header.find(split, score))]
    return sorted(readings, key=lambda found: -found.score)[:1]


def contenders(found: Sequence[Header], source: str, needs: str) -> list[Header]:
    """The best header, and any other that is good enough to be meant."""
    if not found:
        raise InputError(f"{source} has no header row that names the columns. {needs}")
    enough = min(3, max(each.score for each in found))
    return [each for each in found if each.score >= enough]


def only(found: Sequence[Header], source: str, advice: str = "") -> Header:
    if len(found) > 1:
        first, second = (quoted(each.grid.worksheet) for each in found[:2])
        advice = advice or "Hide one, or save the other as a file of its own."
        raise InputError(f"{source}: the sheets {first} and {second} could both be meant. {advice}")
    return found[0]
