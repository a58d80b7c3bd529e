"""The tables of a problem: which worksheets hold its stops, its depots and its fleet."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Mapping
from typing import NamedTuple

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import dates, languages, workbooks
from vrpmtw.formats.sheet.header import Column, Header, column, spelled
from vrpmtw.formats.sheet.problem import window_columns
from vrpmtw.formats.sheet.problem.meanings import Kind, named, remapped
from vrpmtw.formats.sheet.problem.window_columns import Days
from vrpmtw.formats.sheet.table import Table, contenders, headers, listing, only, quoted

_NEEDS_STOPS = "It needs lat and lon (or x and y), and type to mark the depot."
_NEEDS_FLEET = "A fleet file has columns such as name, capacity and shift."
_PLACING = {"lat", "lon", "x", "y", "coordinates"}


class Part(NamedTuple):
    """A table of stops, with the day that its title names. With `are_depots`, all its rows are depots."""

    table: Table
    days: Days = ()
    are_depots: bool = False


def is_known(found: Column, kind: Kind) -> bool:
    role = window_columns.role(found, kind)
    return bool(named(kind, found) or (role and role.part != "cost"))


class Sources:
    """Opens files with the user's `mapping`, from a column's title to its meaning."""

    def __init__(self, mapping: Mapping[str, str]) -> None:
        self._titles: dict[str, str] = {}
        self._mapping: dict[str, Column] = {}
        self._seen: list[Column] = []
        for title, meaning in values.mapping(mapping, "columns").items():
            target = column(0, values.text(meaning, "a column's meaning"))
            if languages.meaning("labels", meaning) == "carry":
                target = target._replace(words="")
            elif not any(is_known(target, kind) for kind in ("stop", "fleet")):
                raise InputError(
                    f"--column {quoted(f'{title}={meaning}')}: after the = comes a meaning such as name, "
                    "lat, lon, demand, service, windows, from, to, date, vehicle, or carry."
                )
            own = column(0, values.text(title, "a column's title"))
            self._mapping[own.whole_key or own.title], self._titles[own.whole_key or own.title] = (
                target,
                title,
            )

    def _for(self, kind: Kind) -> dict[str, Column]:
        return {key: to for key, to in self._mapping.items() if not to.words or is_known(to, kind)}

    def _score(self, columns: list[Column], *kinds: Kind) -> int:
        return max(
            len(
                {
                    (c.whole_key, c.mapped and c.title)
                    for c in remapped(columns, self._for(kind))
                    if is_known(c, kind)
                }
            )
            for kind in kinds
        )

    def _columns(self, found: Header, kind: Kind) -> list[Column]:
        return remapped((column(*title) for title in enumerate(found.titles)), self._for(kind))

    def _table(self, source: str, found: Header, kind: Kind) -> Table:
        table = Table(source, found)
        self._seen += table.columns
        table.columns = self._columns(found, kind)
        return table

    def _is_placed(self, found: Header) -> bool:
        return any(named("stop", each) in _PLACING for each in self._columns(found, "stop"))

    def _is_fleet(self, found: Header) -> bool:
        meanings = {named("fleet", each) for each in self._columns(found, "fleet")} - {""}
        if languages.meaning("labels", found.grid.worksheet) == "fleet":
            return bool(meanings)
        return not self._is_placed(found) and "capacity" in meanings and found.score > 1

    def fleet(self, data: bytes, source: str) -> Table:
        found = headers(data, source, lambda columns: self._score(columns, "fleet"))
        found = [each for each in found if self._is_fleet(each)] or found
        return self._table(source, only(contenders(found, source, _NEEDS_FLEET), source), "fleet")

    def stops(self, data: bytes, source: str, wanted: str | None) -> tuple[list[Part], Table | None]:
        """The tables of stops, of which `wanted` may name one, and any worksheet of vehicles beside them."""
        kinds: tuple[Kind, ...] = ("stop", "fleet") if workbooks.is_workbook(data) else ("stop",)
        found = headers(data, source, lambda columns: self._score(columns, *kinds))
        for each in found:
            if all(
                spelled(self._columns(each, "stop"), name) for name in ("vehicle", "visit", "route start")
            ):
                raise InputError(f"{source}: this is a plan, and the file of stops is needed.")
        fleets = [
            each for each in found if len(found) > 1 and self._is_fleet(each) and not self._is_placed(each)
        ]
        found = [each for each in found if each not in fleets]
        found = [each for each in found if self._is_placed(each)] or found
        depots = [each for each in found if len(found) > 1 and _names_depots(each.grid.worksheet)][:1]
        found = [each for each in found if each not in depots]
        if wanted is not None:
            titles = listing(quoted(each.grid.worksheet) for each in found if each.grid.worksheet)
            found = [
                each for each in found if each.grid.worksheet.strip().casefold() == wanted.strip().casefold()
            ]
            if not found:
                raise InputError(
                    f"{source} has no sheet of stops named {quoted(wanted)}; it has {titles or 'none'}."
                )
        found = contenders(found, source, _NEEDS_STOPS)
        days = _days(found)
        if len(found) > 1 and not all(days) and not all(map(self._is_dated, found)):
            only(
                found,
                source,
                "Choose one with --sheet, or name each for its day, as in 2026-03-25 or Monday.",
            )
        name = functools.partial(_name, source, len(found) + len(depots) > 1)
        parts = [Part(self._table(name(each), each, "stop"), are_depots=True) for each in depots]
        for each, day in zip(found, days, strict=True):
            parts.append(Part(self._table(name(each), each, "stop"), day if len(found) > 1 or wanted else ()))
        fleet = fleets[0] if len(fleets) == 1 else None
        return parts, fleet and self._table(_name(source, True, fleet), fleet, "fleet")

    def _is_dated(self, found: Header) -> bool:
        return any(named("stop", each) == "date" for each in self._columns(found, "stop"))

    def refuse_unused_mapping(self) -> None:
        seen = {each.whole_key or each.title or f"column{each.position + 1}" for each in self._seen}
        for key in self._mapping.keys() - seen:
            titles = listing((quoted(each.title) for each in self._seen if each.title), 20)
            raise InputError(f"--column: no column is named {quoted(self._titles[key])}; there are {titles}.")


def _name(source: str, is_one_of_several: bool, found: Header) -> str:
    return f"{source}, sheet {quoted(found.grid.worksheet)}" if is_one_of_several else source


def _names_depots(title: str) -> bool:
    return languages.meaning("types", title) == "depot" or languages.meaning("labels", title) == "depots"


def _days(found: list[Header]) -> list[Days]:
    titles = [each.grid.worksheet for each in found]
    with contextlib.suppress(InputError):
        days = [dates.day_in_title(title, dates.day_comes_first(titles)) for title in titles]
        if len(set(days)) == len(days):
            return [(day,) if day else () for day in days]
    return [()] * len(found)
