"""Which column means what, how sure that is, and the account of it that the user gets.

A column is sure if it has one of the plain English names, or if the user has mapped it. Any other is a guess:
the sheet's author may have meant it as a note, so it must not cost a sheet that reads well without it.
"""

from __future__ import annotations

import datetime
import difflib
import functools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import languages
from vrpmtw.formats.sheet.header import Column, column, spelled
from vrpmtw.formats.sheet.quantities import Quantities, is_nothing, unit_named
from vrpmtw.formats.sheet.table import Row, Table, listing, quoted

Kind = Literal["stop", "fleet"]
Value = TypeVar("Value")

SAMPLE = 50  # filled cells that show what a column holds


@dataclass
class Reading:
    """One try at a file. `guesses` are taken "strictly", "leniently" (a bad cell is a warning) or "never"."""

    guesses: Literal["strictly", "leniently", "never"]
    days: tuple[datetime.date, ...]  # of the rows that name none
    warnings: list[str] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    prices_in: set[str] = field(default_factory=set)  # what prizes and window costs are given in


@functools.cache
def _keys(kind: Kind) -> dict[str, str]:
    groups = (f"{kind} columns", f"sure {kind} columns")
    return {
        column(0, name).whole_key: meaning
        for group in groups
        for name, meaning in languages.meanings(group).items()
    }


@functools.cache
def _ranks(kind: Kind) -> dict[str, int]:
    return {key: rank for rank, key in enumerate(_keys(kind))}


def named(kind: Kind, found: Column) -> str:
    """The meaning that its title alone suggests, or the empty string."""
    keys = _keys(kind)
    return keys.get(found.whole_key) or keys.get(found.key, "")


def remapped(columns: Iterable[Column], mapping: Mapping[str, Column]) -> list[Column]:
    """`mapping` has the meanings that the user gave, by the `whole_key` or the text of a title."""
    found = []
    for own in columns:
        target = mapping.get(own.whole_key or own.title or f"column{own.position + 1}")
        found.append(
            own._replace(words=target.words, unit=target.unit or own.unit, mapped=True) if target else own
        )
    return found


class Sheet:
    """A table of stops or of vehicles, whose columns are being given their meanings."""

    def __init__(self, table: Table, kind: Kind, reading: Reading) -> None:
        self.table, self.kind, self.reading = table.afresh(), kind, reading
        self.numbers = Quantities(self.table)
        self.may_guess = reading.guesses != "never"
        self.passed_over: list[Row] = []
        self._meanings: dict[Column, str] = {}
        self._guessed: set[Column] = set()
        self._unread: dict[Column, list[tuple[Row, str]]] = {}
        reading.sheets.append(self)

    @property
    def has_guessed(self) -> bool:
        return bool(self._guessed)

    def unknown(self) -> list[Column]:
        """The columns that a guess may still take."""
        return [found for found in self.table.others() if not found.mapped] if self.may_guess else []

    def sure(self, meaning: str) -> list[Column]:
        others = self.table.others()
        mapped = [found for found in others if found.mapped and named(self.kind, found) == meaning]
        names = languages.words(f"sure {self.kind} columns", meaning)
        own = spelled([found for found in others if not found.mapped], *names) if names else []
        if mapped and meaning in ("demand", "pickup", "capacity"):
            units = {unit_named(found.unit) for found in mapped}
            return mapped + [c for c in own if c.unit and units.isdisjoint(("", unit_named(c.unit)))]
        return mapped or own

    def likely(self, meaning: str) -> list[Column]:
        """The likeliest first, and empty ones last."""
        ranks = _ranks(self.kind)
        found = [each for each in self.unknown() if named(self.kind, each) == meaning]
        return sorted(
            found, key=lambda c: (not self.sample(c), ranks.get(c.whole_key) or ranks.get(c.key, 0))
        )

    def take(self, meaning: str, fits: Callable[[Column], bool] = bool) -> Column | None:
        """The column of that meaning. A guess is taken only if it `fits`."""
        found = self.sure(meaning)
        if len(found) > 1 and meaning != "name":
            raise self.twice(found, meaning)
        if found:
            return self.claim(found[0], meaning, guess=False)
        return next((self.claim(each, meaning) for each in self.likely(meaning) if fits(each)), None)

    def claim(self, found: Column, meaning: str, *, guess: bool = True) -> Column:
        self.table.take_all([found])
        self._meanings[found] = meaning
        if guess and not found.mapped:
            self._guessed.add(found)
        return found

    def columns_of(self, meaning: str) -> list[Column]:
        return [found for found, own in self._meanings.items() if own == meaning]

    def release(self, found: Column) -> None:
        """It is only carried after all."""
        del self._meanings[found]

    def claim_by_content(self, found: Column, meaning: str) -> Column:
        self.warn(
            f"the column {quoted(found.title)} is read as {meaning}, going by what it holds. "
            f"Confirm that with {flag(found, meaning)}, or undo it with {flag(found, 'carry')}."
        )
        return self.claim(found, meaning)

    def warn_of_carrying(self, found: Column, meaning: str) -> None:
        self.warn(
            f"the column {quoted(found.title)} is only carried to the output. "
            f"If it holds {meaning}, add {flag(found, meaning)}; if not, {flag(found, 'carry')}."
        )

    def warn_of_misspellings(self, missing: list[str], outcome: str) -> None:
        for other in self.table.others():
            for near in [] if other.mapped else difflib.get_close_matches(other.words, missing, 1, 0.8):
                self.warn(f"the column {quoted(other.title)} {outcome}. Did you mean {near!r}?")

    def twice(self, columns: list[Column], meaning: str) -> InputError:
        first, second = (quoted(each.title) for each in columns[:2])
        return self.table.error(
            f"the columns {first} and {second} could both be {meaning!r}. "
            f"Rename one, or set it aside with {flag(columns[1], 'carry')}."
        )

    def sample(self, found: Column) -> list[str]:
        cells = []
        for row in self.table.rows:
            if (cell := row.raw(found)) and not is_nothing(cell):
                cells.append(cell if type(cell) is not str else cell.strip())
                if len(cells) == SAMPLE:
                    break
        return cells

    def holds(self, found: Column, test: Callable[[str], Any], share: float = 0.5) -> bool:
        """Whether more than this share of its filled cells pass the test, and raise nothing."""
        cells, passed = self.sample(found), 0
        for cell in cells:
            try:
                passed += bool(test(cell))
            except InputError:
                continue
        return passed > share * len(cells)

    def each(
        self,
        read: Callable[..., Value],
        default: Value,
        *columns: Column | None,
        given: Sequence[Hashable] = (),
    ) -> list[Value]:
        """For each row, `read` of its cells in these columns. Cells that say nothing give the default.

        Equal cells are read once. A cell that cannot be read is a fault, and gives the default too.
        `given` has a first argument of `read` for each row.
        """
        if not any(columns):
            return [default] * len(self.table.rows)
        known: dict[tuple[object, ...], Value] = {}
        found = []
        for at, row in enumerate(self.table.rows):
            cells, first = [*map(row.raw, columns)], given[at : at + 1]
            key = (*first, *cells, *map(type, cells))
            if key not in known:
                try:
                    cells = [row[each] for each in columns]
                    known[key] = default if all(map(is_nothing, cells)) else read(*first, *cells)
                except InputError as error:
                    self.fault(row, str(error), *columns)
            found.append(known.get(key, default))
        return found

    def fault(self, row: Row, cause: str, *columns: Column | None) -> None:
        guessed = [each for each in columns if each and each in self._guessed]
        if self.reading.guesses == "leniently" and guessed:
            for each in guessed:
                self._unread.setdefault(each, []).append((row, cause))
        else:
            self.table.fault(row, cause)

    def warn(self, message: str, row: Row | None = None) -> None:
        self.reading.warnings.append(f"{self.table.source}{f', {row.place}' if row else ''}: {message}")

    def warn_of_unread_cells(self) -> None:
        together: dict[tuple[tuple[Row, str], ...], list[Column]] = {}
        for found, cells in self._unread.items():
            together.setdefault(tuple(cells), []).append(found)
        for ((row, cause), *others), columns in together.items():
            more = f", nor on {listing(str(other.number) for other, _ in others)}" if others else ""
            self.warn(
                f"{cause} So the column {listing(quoted(each.title) for each in columns)} has no effect on "
                f"this {row.noun}{more}. If it is only a note, add {flag(columns[0], 'carry')}.",
                row,
            )

    def carried(self, *also: Column | None) -> dict[str, Column]:
        """By title, the columns that go to the output: those of no meaning, and those not wholly read."""
        columns = {*self.table.columns} - {*self._meanings} | {*self._unread, *filter(None, also)}
        carried: dict[str, Column] = {}
        for found in sorted(columns):
            if found.title or any(row.raw(found) for row in self.table.rows):
                title = found.title or f"column {found.position + 1}"
                carried[f"{title} (column {found.position + 1})" if title in carried else title] = found
        return carried

    def account(self) -> str:
        """How the columns were read, in one line."""
        read = (
            meaning if found.title.casefold() == meaning else f"{quoted(found.title)} as {meaning}"
            for found, meaning in sorted(self._meanings.items())
        )
        rest = [quoted(title) for title, found in self.carried().items() if found not in self._meanings]
        parts = [f"read {listing(read, 30)}"]
        if rest:
            parts.append(f"{'only carried' if self.kind == 'stop' else 'did not use'} {listing(rest, 20)}")
        if self.passed_over:
            parts.append(f"passed over {listing((row.place for row in self.passed_over), 5)}")
        return "; ".join(parts)


def flag(found: Column, meaning: str) -> str:
    title = quoted(found.title or f"column {found.position + 1}")[1:-1]
    return f'--column "{title}={meaning}"'


def is_off_topic(found: Column) -> bool:
    """Whether its title, as `Last visit` or `Closed`, says that its times or days are not those to plan."""
    return any(languages.mentions("hints", hint, found.title) for hint in ("another", "shut"))
