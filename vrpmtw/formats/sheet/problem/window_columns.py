"""The columns that hold a row's windows: one, several, pairs of opening and close, or one a weekday."""

from __future__ import annotations

import datetime
import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

from vrpmtw.formats.sheet import dates, languages, windows
from vrpmtw.formats.sheet.dates import WEEK, Span
from vrpmtw.formats.sheet.header import Column, column
from vrpmtw.formats.sheet.problem.meanings import Kind, Sheet, flag, is_off_topic
from vrpmtw.formats.sheet.quantities import is_nothing
from vrpmtw.formats.sheet.table import quoted
from vrpmtw.model.words import DAY

Days = tuple[datetime.date, ...]

# The titles that are sure, without their spaces and their number.
_SURE = {
    "stop": "(?:delivery|service)?(?:time)?(?:windows?|slots?)|tws?|(?:opening|delivery)(?:hours|times)",
    "fleet": "shifts?|shifttimes?|workinghours|(?:time)?window|tw",
}
_OPENS = "from|start|starts|begin|open|opens|opening|earliest|ready"
_CLOSES = "to|until|till|end|ends|finish|close|closes|closing|latest|due"
_CLOCK = re.compile(r"\d ?(?::|[ap]\.?m|h\b|h\d|uhr|uur)|\d\.\d\d ?-", re.IGNORECASE)


class Role(NamedTuple):
    """A "whole" window, its "opens" or "closes", or its "cost". `label` tells it from the row's others."""

    part: str
    label: str
    sure: bool = False
    weekday: datetime.date | None = None
    names_a_window: bool = False


class _Source(NamedTuple):
    """One column of whole windows, or an opening and a close of which one may be missing."""

    columns: tuple[Column | None, ...]
    role: Role


@functools.cache
def _tokens() -> tuple[re.Pattern[str], dict[str, str]]:
    listed = languages.meanings("window columns") | languages.meanings("weekdays")
    tokens = {column(0, word).whole_key: meaning for word, meaning in reversed(listed.items())}
    return re.compile(r"\d+|" + "|".join(sorted(tokens, key=len, reverse=True))), tokens


def _words(found: Column) -> list[str]:
    """The known words that make up the whole title, if any do. Short ones are no part of a compound."""
    words = _tokens()[0].findall(found.whole_key)
    apart = re.findall(r"\d+|[^\W\d_]+", f"{found.words} {found.unit}")
    is_whole = "".join(words) == found.whole_key and all(len(word) > 2 or word in apart for word in words)
    return words if is_whole else []


@functools.lru_cache(maxsize=2**12)
def role(found: Column, kind: Kind) -> Role | None:
    """What the title says. Languages join words in any order, as in `Zeitfensterende` or `fin du créneau`."""
    stem = _SURE[kind]
    sure = {
        "opens": f"(?:{stem}|time)?(?:{_OPENS})(?:time|at)?",
        "closes": f"(?:{stem}|time)?(?:{_CLOSES})(?:time|at)?",
        "whole": stem,
    }
    words = _words(found) or _words(found._replace(unit=""))
    meanings = [_tokens()[1].get(word, "other") for word in words]
    weekdays = [WEEK[int(meaning) - 1] for meaning in meanings if meaning.isdecimal()]
    for key in () if weekdays else (found.whole_key, found.key):
        for part, title in sure.items():
            if re.fullmatch(title, re.sub(r"\d", "", key)):
                number = re.sub(r"\D", "", key).lstrip("0")
                return Role(part, "" if number == "1" else number, True, None, True)
    is_named = "window" in meanings or (kind == "fleet" and "shift" in meanings)
    sides = {"opens", "closes"}.intersection(meanings)
    is_vague = not is_named and (
        "cost" in meanings or not (sides or weekdays or {"time", "other"} & {*meanings})
    )
    if is_vague or len(weekdays) > 1 or found.whole_key.isdecimal():
        return None
    label = "".join(word for word, meaning in zip(words, meanings, strict=True) if meaning == "other")
    part = "cost" if "cost" in meanings else sides.pop() if len(sides) == 1 else "whole"
    return Role(
        part, "" if label in ("1", "01") else label, found.mapped, next(iter(weekdays), None), is_named
    )


class WindowColumns:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self._what = sheet, "window" if sheet.kind == "stop" else "shift"
        self._meaning = "windows" if sheet.kind == "stop" else "shift"
        self._trial = windows.Reader(self._what, day_first=True, twelve_hours=True)
        self.sources: list[_Source] = []
        self.costs: dict[str, Column] = {}
        self.day_first: bool | None = None
        self.recurring = False  # whether weekdays are those of opening hours, and not the days to plan
        self._choose(self._candidates())

    def _candidates(self) -> list[_Source]:
        sheet = self.sheet
        groups: dict[tuple[str, datetime.date | None], dict[str, list[tuple[Column, Role]]]] = {}
        for each in sheet.table.others():
            found = role(each, sheet.kind)
            if found and (found.sure or (sheet.may_guess and self._fits(each, found))):
                groups.setdefault((found.label, found.weekday), {}).setdefault(found.part, []).append(
                    (each, found)
                )
        sources = []
        for (label, _), parts in groups.items():
            for each, _ in parts.get("cost", ()):
                self.costs[label] = each
            whole = parts.get("whole", [])
            if len(plain := [each for each, found in whole if found.sure and not each.mapped]) > 1:
                raise sheet.twice(plain, self._what)
            sources += [_Source((each,), found) for each, found in whole]
            sources += self._pairs(parts.get("opens", []), parts.get("closes", []))
        return sorted(sources, key=lambda source: min(filter(None, source.columns)))

    def _fits(self, found: Column, guess: Role) -> bool:
        sheet = self.sheet
        if guess.part == "cost" or not sheet.sample(found):
            return guess.names_a_window or guess.part in ("opens", "closes")
        if guess.part != "whole":
            return sheet.holds(
                found, lambda cell: self._trial.between(cell + ":00" * (len(cell) < 3), "") is not None
            )
        if guess.names_a_window and sheet.holds(found, lambda cell: _CLOCK.search(cell)):
            return True
        is_timed = guess.names_a_window or guess.weekday or not guess.label
        return sheet.holds(found, lambda cell: self._is_window(cell) or (is_timed and self._is_time(cell)))

    def _is_window(self, cell: str) -> bool:
        if windows.CLOSED.re.fullmatch(dates.comparable(cell)):
            return True
        spans = self._trial.spans(cell, [datetime.date(2024, 1, 1)])
        return any(0 < span.closes - span.opens < DAY for span in spans)

    def _is_time(self, cell: str) -> bool:
        """A time below 05:00 alone is a length of time."""
        return all(span.opens >= 5 * 3600 for span in self._trial.spans(cell))

    def _pairs(self, *sides: list[tuple[Column, Role]]) -> list[_Source]:
        """Titles that repeat, as from, to, from, to, go together in their order."""
        opens, closes = (
            [e for e in side if e[0].mapped] or [e for e in side if e[1].sure] or side for side in sides
        )
        for side, name in ((opens, "opens"), (closes, "closes")):
            if len({each.key for each, _ in side}) > 1 or (len(side) > 1 and len(opens) != len(closes)):
                raise self.sheet.twice([each for each, _ in side], f"{self._what} {name}")
        if opens and closes:
            return [
                _Source((first, last), one._replace(sure=one.sure and other.sure))
                for (first, one), (last, other) in zip(opens, closes, strict=True)
            ]
        return [_Source((each, None) if opens else (None, each), found) for each, found in opens or closes]

    def _choose(self, candidates: list[_Source]) -> None:
        """More hours may be those of the shop, so they count only if their title makes them a second."""
        sheet = self.sheet
        lone = [source for source in candidates if None in source.columns]
        whole = [source for source in candidates if source not in lone]
        chosen = [source for source in whole if source.role.sure]
        rest = [
            source for source in whole if not source.role.sure and any(map(self._is_filled, source.columns))
        ]
        rest.sort(key=lambda source: (bool(source.role.weekday), not source.role.names_a_window))
        for source in sorted(rest, key=lambda source: bool(source.role.label)):
            keys = [[each and each.key for each in other.columns] for other in (source, *chosen)]
            by_weekday = [bool(other.role.weekday) for other in chosen]
            second = all(by_weekday) if source.role.weekday else source.role.label or keys[0] in keys[1:]
            if not chosen or second:
                chosen.append(source)
            else:
                sheet.warn_of_carrying(next(filter(None, source.columns)), self._meaning)
        for source in [] if any(len(source.columns) == 1 for source in chosen) else lone:
            (own,) = filter(None, source.columns)
            if source.role.sure and not own.mapped and not self._fits(own, source.role):
                raise sheet.table.error(
                    f"the column {quoted(own.title)} has no partner for the {self._what}'s other end. "
                    "Add one, which may be empty, or rename it."
                )
            if source.role.sure or (not chosen and self._is_filled(own)):
                chosen.append(source)
        chosen += [
            source for source in lone if source not in chosen and any(c and c.mapped for c in source.columns)
        ]
        for source in sorted(chosen, key=candidates.index):
            self.sources.append(source)
            meanings = [self._meaning] if len(source.columns) == 1 else ["from", "to"]
            for each, meaning in zip(source.columns, meanings, strict=True):
                if each:
                    sheet.claim(each, meaning, guess=not source.role.sure)

    def _is_filled(self, found: Column | None) -> bool:
        return bool(found and self.sheet.sample(found))

    def guess_by_content(self) -> None:
        """Among the columns that nothing else has taken."""
        sheet = self.sheet
        found = [
            each
            for each in sheet.unknown()
            if sheet.holds(each, lambda cell: _CLOCK.search(cell) and self._is_window(cell))
        ]
        doubtful = [each for each in found if is_off_topic(each)]
        plain = [each for each in found if each not in doubtful]
        seconds = [each for each in plain if languages.mentions("window columns", "other", each.title)]
        alike = len({re.sub(r"\d", "", each.key) for each in plain if each not in seconds}) < 2
        taken = seconds if self.sources else plain if alike else []
        for each in sheet.unknown():
            if each in taken:
                self.sources.append(
                    _Source((sheet.claim_by_content(each, self._meaning),), Role("whole", "?"))
                )
            elif self._says_when_shut(each):
                sheet.warn(
                    f"the column {quoted(each.title)} seems to say when a stop is closed, and is only "
                    "carried. Leave those hours out of its windows, as in 09:00-12:00; 13:00-17:00, "
                    f"or add {flag(each, 'carry')}."
                )
            elif each in found or (not self.sources and not taken and self._may_hold_times(each)):
                sheet.warn_of_carrying(each, self._meaning)

    def _says_when_shut(self, found: Column) -> bool:
        return (
            self.sheet.kind == "stop"
            and languages.mentions("hints", "shut", found.title)
            and self.sheet.holds(found, lambda cell: re.search(r"\d", cell) and self._trial.spans(cell))
        )

    def _may_hold_times(self, found: Column) -> bool:
        named = role(found, self.sheet.kind)
        return bool(named and (named.names_a_window or named.weekday) and self._is_filled(found)) or (
            self.sheet.holds(found, lambda cell: len(cell) < 40 and self._trial.spans(cell))
            and not is_off_topic(found)
            and not self.sheet.holds(found, lambda cell: not re.search(r"\d", cell))
        )

    def read(
        self, date: Column | None, default_days: Sequence[Days]
    ) -> tuple[list[Days], list[list[list[Span]]]]:
        """Each row's days, and for each of `sources` the windows that each row has there."""
        sheet = self.sheet
        texts = {
            "-".join(map(row.raw, source.columns)) for source in self.sources for row in sheet.table.rows
        }
        self.day_first = dates.day_comes_first({*texts, *(row.raw(date) for row in sheet.table.rows)})
        reader = windows.Reader(self._what, self.day_first, windows.is_on_twelve_hours(texts))
        self.recurring = any(source.role.weekday for source in self.sources)
        own_days: list[Days] = sheet.each(lambda cell: dates.days(cell, self.day_first), (), date)
        days = [own or default for own, default in zip(own_days, default_days, strict=True)]
        doubted: dict[tuple[str, ...], str] = {}

        def spans(source: _Source, on: Days, *cells: str) -> list[Span]:
            weekday = source.role.weekday
            if weekday and windows.CLOSED.re.fullmatch(dates.comparable(cells[0])):
                return []
            reader.doubts.clear()
            found = (
                reader.between(*cells)
                if len(cells) == 2
                else reader.spans(cells[0], on or sheet.reading.days)
            )
            if reader.doubts:
                doubted[cells] = reader.doubts[0]
            if weekday and not found and not is_nothing(cells[0]):
                found = [Span(None, 0.0, DAY)]
            if any(dates.is_weekday(span.day) for span in found) and windows.is_recurring(cells[0]):
                self.recurring = True
            return [span._replace(day=span.day or weekday) for span in found]

        nothing: list[Span] = []
        found = [
            sheet.each(functools.partial(spans, s), nothing, *s.columns, given=days) for s in self.sources
        ]
        if doubted:
            self._warn(doubted)
        return days, found

    def _warn(self, doubted: dict[tuple[str, ...], str]) -> None:
        rows = [
            (row, doubt)
            for row in self.sheet.table.rows
            for source in self.sources
            if (doubt := doubted.get(tuple(row.raw(each).strip() for each in source.columns)))
        ]
        for row, doubt in rows[:5]:
            self.sheet.warn(doubt, row)
        if len(rows) > 5:
            self.sheet.warn(f"there is a like doubt about {len(rows) - 5:,} more {self._what}s.")


def on_days(spans: Sequence[Span], days: Days) -> list[list[Span]]:
    """What each window comes to on these days. One for a weekday holds on that weekday alone."""
    if not days:
        return [[span] for span in spans]
    return [
        [span]
        if span.day and not dates.is_weekday(span.day)
        else [span._replace(day=day) for day in days if not span.day or dates.falls_on(span.day, day)]
        for span in spans
    ]
