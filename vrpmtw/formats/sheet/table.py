"""A header found among a file's lines, the rows under it, and everything that is wrong with them."""

from __future__ import annotations

import difflib
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import warn
from vrpmtw.formats.sheet.grid import Broken, Grid, Line, grids, trimmed

HEADER_WITHIN = 30  # lines that hold anything
LISTED_ROWS = 10  # for one fault that many rows share
LISTED_FAULTS = 200
_COMMENT = re.compile("#(?![0-9])|```")
_TOTALS = frozenset(("total", "totals", "grand total", "sum"))


def quoted(text: str) -> str:
    """A cell as a message shows it: on one line, not too long, with control characters escaped."""
    return repr(str(text) if len(text) <= 60 else text[:57] + "...")


class Column(NamedTuple):
    """`title` is "Service time (min)" as written; `words` is then "service time" and `unit` is "min"."""

    position: int
    title: str
    words: str
    unit: str

    @property
    def key(self) -> str:
        return self.words.replace(" ", "")


# fmt: off
_UNITS = frozenset({
    "s", "sec", "secs", "seconds", "min", "mins", "minutes", "h", "hr", "hrs", "hours", "m", "km", "deg",
    "kg", "t", "lb", "lbs", "m3", "l", "litres", "liters", "pallets", "crates", "boxes", "parcels", "cases",
    "cages", "units", "pcs", "weight", "volume",
})
# fmt: on


def column(position: int, title: str) -> Column:
    title = trimmed(title)
    plain = unicodedata.normalize("NFKC", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200])).casefold()
    bracket = re.search(r"[(\[]([^()\[\]]*)[)\]]", plain)
    words = re.findall(r"[^\W_]+", plain.replace(bracket[0], " ") if bracket else plain)
    unit = bracket[1].strip().removeprefix("in ").rstrip(".") if bracket else ""
    if not unit and len(words) > 1 and words[-1] in _UNITS and words[-2] not in ("per", "opening"):
        unit = words.pop()
        words = words[:-1] if words[1:][-1:] == ["in"] else words
    return Column(position, title, " ".join(words), unit)


def spelled(columns: Sequence[Column], names: str) -> list[Column]:
    """The columns that go by the first of these names or, failing that, by any other, in the names' order."""
    own, *others = names.replace(" ", "").split(",")
    return [c for c in columns if c.key == own] or [c for key in others for c in columns if c.key == key]


class Row:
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

    def __init__(self, source: str, grid: Grid, header: Line) -> None:
        self.source = source
        self.delimiter = grid.delimiter
        self.columns = [column(*cell) for cell in enumerate(header.cells)]
        self.dropped_rows = False
        self._taken: set[int] = set()
        self._faults: dict[str, list[Row]] = {}
        noun = "line" if grid.delimiter else "row"
        self.header = Row(header, noun)
        self.rows = [Row(line, noun) for line in grid.lines if line.cells != header.cells]
        self.rows = [row for row in self.rows if len(row.cells) > 1 or not _COMMENT.match(row.cells[0])]

    def is_total(self, row: Row) -> bool:
        """Whether this is the last row, and calls itself the sum of the others."""
        words = (cell.strip().rstrip(":").casefold() for cell in row.cells[:3])
        return row is self.rows[-1] and not _TOTALS.isdisjoint(words)

    def take_all(self, columns: Iterable[Column]) -> list[Column]:
        columns = list(columns)
        self._taken.update(column.position for column in columns)
        return columns

    def take(self, names: str) -> Column | None:
        """The one column that goes by these names."""
        found = spelled(self.others(), names)
        if len(found) > 1:
            raise self.twice(found, names.partition(",")[0])
        return self.take_all(found)[0] if found else None

    def take_names(self, names: str) -> Column | None:
        """The column that best names the rows, which messages then quote."""
        for found in self.take_all(spelled(self.others(), names)[:1]):
            for row in self.rows:
                row.name = str(row.raw(found)).strip()
            return found
        return None

    def twice(self, columns: Sequence[Column], meaning: str) -> InputError:
        first, second = (quoted(column.title) for column in columns[:2])
        return self.error(f"the columns {first} and {second} could both be {meaning!r}. Rename one.")

    def others(self) -> list[Column]:
        """The columns that have been given no meaning."""
        return [column for column in self.columns if column.position not in self._taken]

    def warn_of_misspellings(self, missing: Iterable[str], outcome: str) -> None:
        names = list(missing)
        for other in self.others():
            for near in difflib.get_close_matches(other.words, names, 1, 0.8):
                warn(f"{self.source}: the column {quoted(other.title)} {outcome}. Did you mean {near!r}?")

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


def headers(data: bytes, source: str, score: Callable[[list[Column]], int]) -> list[tuple[int, Grid, Line]]:
    """For each reading of the file that has one, the line that looks most like the header; the best first.

    `score` counts the columns that it knows. Each grid is left at the line after its header.
    """
    found = []
    for grid in grids(data, source):
        top: list[Line] = []
        rest: Iterator[Line] = grid.lines
        try:
            top.extend(itertools.islice(grid.lines, HEADER_WITHIN))
        except InputError as error:
            if not grid.delimiter:
                raise
            rest = _raising(error)  # It may be the wrong delimiter, and then the fault is none.
        scores = [score([column(*cell) for cell in enumerate(line.cells) if cell[1]]) for line in top]
        if any(scores):
            at = scores.index(max(scores))
            found.append((max(scores), grid._replace(lines=itertools.chain(top[at + 1 :], rest)), top[at]))
    return sorted(found, key=lambda header: -header[0])


def _raising(error: InputError) -> Iterator[Line]:
    yield from ()
    raise error


def read_table(data: bytes, source: str, score: Callable[[list[Column]], int], needs: str) -> Table:
    found = headers(data, source, score)
    if not found:
        raise InputError(f"{source} has no header row that names the columns. {needs}")
    best, grid, header = found[0]
    rivals = [other.worksheet for points, other, _ in found if other.worksheet and points >= min(best, 3)]
    if len(rivals) > 1:
        raise InputError(
            f"{source}: the sheets {quoted(rivals[0])} and {quoted(rivals[1])} could both be meant. "
            "Hide one, or save the other as a file of its own."
        )
    return Table(source, grid, header)
