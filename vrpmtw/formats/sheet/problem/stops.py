"""A table of stops: a row for each stop and for each depot."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Iterator, Sequence

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import clock, dates, languages, quantities, windows
from vrpmtw.formats.sheet.dates import Span
from vrpmtw.formats.sheet.header import Column, spelled
from vrpmtw.formats.sheet.problem import asides, loads, points
from vrpmtw.formats.sheet.problem.meanings import Sheet, is_off_topic
from vrpmtw.formats.sheet.problem.place import Place
from vrpmtw.formats.sheet.problem.window_columns import Days, WindowColumns
from vrpmtw.formats.sheet.quantities import split_unit, unit_named
from vrpmtw.formats.sheet.table import quoted

_NOWHERE = (math.nan, math.nan)
_RULES = ("vehicle", "shipment", "release time", "prize", "window costs", "depot")
_PICKUP_END = ("pickup name", "pickup windows", "pickup service")

_RANKS = "priority 1 is low, and higher numbers are served first"


def skills(cell: str) -> frozenset[int | str]:
    named = (quantities.plain(skill) for skill in re.split(r"[;,|\n]", cell))
    return frozenset(skill for skill in named if not quantities.is_blank(skill))


class Stops:
    """Finds the columns. `capacity_units` are the fleet's, which tell what is meant among several loads."""

    def __init__(self, sheet: Sheet, capacity_units: Sequence[str]) -> None:
        self.sheet, table = sheet, sheet.table
        if not table.rows:
            raise table.error("there are no rows under the header.")
        table.name_rows(sheet.take("name"))
        table.drop_overlong_rows()
        self.points = points.Points(sheet)
        self.type = sheet.take("type", self._has_types)
        self.origin = (
            [sheet.take(f"pickup {axis}") for axis in ("lat", "lon")] if self.points.geographic else []
        )
        self.columns = {
            meaning: sheet.take(meaning) for meaning in _PICKUP_END if self.origin and all(self.origin)
        }
        self.delivery = loads.take(sheet, "demand", capacity_units)
        self.pickup = loads.take(sheet, "pickup", [load.unit for load in self.delivery])
        self.service = sheet.take("service", self._holds_lengths)
        self.date = sheet.take("date", self._holds_days)
        self.columns |= {meaning: sheet.take(meaning) for meaning in ("skills", "priority")}
        self.columns |= {meaning: sheet.take(meaning, self._fits) for meaning in _RULES}
        self.windows = WindowColumns(sheet)
        self._guess_by_content()
        sheet.numbers.columns += [self.service, *self.columns.values(), *self.windows.costs.values()]

    def _has_types(self, found: Column) -> bool:
        return self.sheet.holds(found, lambda cell: languages.meaning("types", cell), 0)

    def _holds_lengths(self, found: Column) -> bool:
        """`Visit time` may be a time of day as well."""
        return self.sheet.holds(
            found, lambda cell: quantities.seconds(cell, "", "min") < 5 * 3600 or ":" not in cell
        )

    def _holds_days(self, found: Column) -> bool:
        return self.sheet.holds(found, lambda cell: dates.days(cell, True))

    def _fits(self, found: Column) -> bool:
        """`Van` is Dutch for "from", and `Depot` may name the one that serves the stop."""
        if found.key in ("depot", "isdepot"):
            return self.sheet.holds(found, lambda cell: languages.meaning("answers", cell))
        partners = spelled(self.sheet.table.columns, "tot", "tot 1")
        return not (found.key == "van" and partners)

    def _guess_by_content(self) -> None:
        sheet = self.sheet
        self.windows.guess_by_content()
        for each in sheet.unknown():
            is_other = is_off_topic(each)
            if sheet.holds(
                each, lambda cell: languages.meaning("types", cell) in ("pickup", "delivery"), 0.6
            ):
                if not (self.type and self._has_pickups(self.type)) and self._has_pickups(each):
                    self.columns["action"] = sheet.claim_by_content(each, "type")
            elif not self.date and sheet.holds(each, lambda cell: dates.is_weekday(dates.days(cell)[0]), 0.8):
                if is_other or (
                    not sheet.holds(each, lambda cell: len(cell) > 2) and len({*sheet.sample(each)}) < 2
                ):
                    sheet.warn_of_carrying(each, "date")
                else:
                    self.date = sheet.claim_by_content(each, "date")
            elif not self.service and not is_other and self._is_service(each):
                self.service = sheet.claim_by_content(each, "service")
        for each in () if self.date else sheet.likely("date"):
            if sheet.holds(each, lambda cell: len(cell) < 3 and cell.isalpha()):
                sheet.warn(
                    f"the column {quoted(each.title)} is only carried to the output. If it holds the days "
                    "to plan, write them as in Mon or 2026-03-25."
                )
        given = {"demand": self.delivery, "service": self.service, "windows": self.windows.sources}
        missing = [name for name, found in (given | self.columns).items() if not found and name != "depot"]
        sheet.warn_of_misspellings(missing[:5], "is only carried to the output")

    def _has_pickups(self, found: Column) -> bool:
        return any(
            languages.meaning("types", cell) == "pickup"
            for cell in {r.raw(found) for r in self.sheet.table.rows}
        )

    def _is_service(self, found: Column) -> bool:
        sheet = self.sheet
        timed = "min" in (unit_named(found.unit), unit_named(found.key))
        timed = timed or sheet.holds(found, lambda cell: split_unit(cell)[1] == "min")
        named = languages.mentions("hints", "service", found.title) and not languages.mentions(
            "hints", "reference", found.title
        )
        first, last = found.words.partition(" ")[0], found.words.rpartition(" ")[2]
        named = named or "time" in (languages.meaning("window columns", word) for word in (first, last))
        return (timed or named) and sheet.holds(
            found, lambda cell: quantities.seconds(cell, "", "min") <= 4 * 3600, 0.9
        )

    @property
    def units(self) -> list[str]:
        """Those of the demand, and then any others of the pickups."""
        own = [load.unit for load in self.delivery]
        matched = loads.matching(self.pickup, own)
        if len(own) == 1 and matched[0]:
            return [own[0] or matched[0].unit]
        return own + [load.unit for load in self.pickup if load not in matched]

    def read(self, units: Sequence[str], default_days: Days) -> list[Place]:
        """The places, of which those with a fault may be incomplete."""
        sheet, columns = self.sheet, self.columns
        heading_days = asides.drop(sheet, [*self.points.columns], default_days)
        places = [
            Place(sheet, row, row.name, point)
            for row, point in zip(sheet.table.rows, self._points(), strict=True)
        ]
        no_skills: frozenset[int | str] = frozenset()
        cells: dict[str, Sequence[object]] = {
            "service": sheet.each(lambda cell: self._length(cell, self.service), 0.0, self.service),
            "skills": sheet.each(skills, no_skills, columns["skills"]),
            "priority": sheet.each(self._priority, 0, columns["priority"]),
            "prize": sheet.each(lambda cell: self._price(cell, columns["prize"]), None, columns["prize"]),
            "vehicles": sheet.each(str, "", columns["vehicle"]),
            "shipment": sheet.each(quantities.plain, "", columns["shipment"]),
            "type": sheet.each(self._type, "", self.type, columns.get("action"), columns["depot"]),
        }
        for name, found in cells.items():
            for place, value in zip(places, found, strict=True):
                setattr(place, name, value)
        for name, own in (("delivery", self.delivery), ("pickup", self.pickup)):
            for unit, load in zip(units, loads.matching(own, units), strict=True):
                for place, amount in zip(
                    places, loads.amounts(sheet, load, unit) if load else (), strict=False
                ):
                    getattr(place, name)[unit] = amount or 0.0
        self._read_times(places, heading_days)
        return self._with_origins(places) if "pickup name" in columns else places

    def _points(self) -> Iterator[points.Point]:
        """A row that holds only another window is at the place of the row above."""
        table, axes = self.sheet.table, self.points.columns
        times = [each for meaning in ("windows", "from", "to") for each in self.sheet.columns_of(meaning)]
        allowed = [*times, *(c for m in ("name", "date", "window costs") for c in self.sheet.columns_of(m))]
        point, name = _NOWHERE, ""
        for row in table.rows:
            if not any(map(row.raw, axes)) and any(map(row.raw, times)) and point is not _NOWHERE:
                filled = {position for position, cell in enumerate(row.cells) if cell.strip()}
                if row.name in ("", name) and filled <= {each.position for each in allowed}:
                    row.name = name
                    yield point
                    continue
            try:
                point, name = self.points.point(*[row[axis] for axis in axes]), row.name
            except InputError as error:
                point = _NOWHERE
                table.fault(row, str(error))
            yield point

    def _length(self, cell: str, found: Column | None) -> float:
        assert found
        return self.sheet.numbers.seconds(cell, found)

    def _type(self, *cells: str) -> str:
        """Only the word depot is sure of one. The other words for it give "warehouse"."""
        if languages.folded(quantities.plain(cells[0])).rstrip(".") == "depot":
            return "depot"
        found = [self._type_named(cell) for cell in cells[:2]] if self.sheet.may_guess else []
        if "depot" in found or languages.meaning("answers", cells[2]) == "yes":
            return "warehouse"
        return "pickup" if "pickup" in found else "delivery" if "delivery" in found else ""

    def _type_named(self, cell: str) -> str:
        """`Customer pickup` is a pickup too, and so is `P` where others are `D`."""
        if whole := languages.meaning("types", cell):
            return whole
        if cell.lower() in ("p", "d") and self._has_initials:
            return "pickup" if cell.lower() == "p" else "delivery"
        text = f" {' '.join(re.findall('[a-z]+', languages.folded(cell[:80])))} "
        named = {kind for word, kind in languages.meanings("types").items() if f" {word} " in text}
        if "pickup" not in named:
            return ""
        if len(named) == 1 and len(text.split()) < 4 and not languages.mentions("hints", "no task", text):
            return "pickup"
        self.sheet.warn(
            f"the type {quoted(cell)} is read as a delivery. For a load that is collected, write pickup, "
            "or give its amount in a column 'pickup'."
        )
        return ""

    @functools.cached_property
    def _has_initials(self) -> bool:
        return {"p", "d"} <= {row.raw(self.type).strip().lower() for row in self.sheet.table.rows}

    def _priority(self, cell: str) -> int:
        found = self.columns["priority"]
        assert found
        word = re.sub(r"^\d ?[-.:] ?(?=\D)| (?:prio|priority)$", "", quantities.plain(cell))
        if worded := languages.meaning("priorities", word):
            return int(worded)
        if not word.isdecimal() and (answer := languages.meaning("answers", word)):
            return 90 * (answer == "yes")
        if not re.search(r"\d", cell) or re.match(r"[a-z]", word):
            raise InputError(f"the priority {quoted(cell)} must be low, medium or high, or from 0 to 100.")
        level, notes = self.sheet.numbers.whole(cell, found, 100), self.sheet.reading.notes
        if level == 1 and _RANKS not in notes:  # Many planners number the most urgent 1.
            notes.append(_RANKS)
        return level

    def _price(self, cell: str, found: Column | None) -> float:
        """In the unit of the cost, which is a second where the fleet has no prices."""
        assert found
        if {split_unit(cell)[1], unit_named(found.unit)} & {"s", "min", "h"}:
            self.sheet.reading.prices_in.add("time")
            return self.sheet.numbers.seconds(cell, found)
        amount = self.sheet.numbers.amount(cell, found)
        if amount:
            self.sheet.reading.prices_in.add("money")
        return amount

    def _prices(self, found: Column | None) -> list[list[float]]:
        def prices(cell: str) -> list[float]:
            parts = re.split(r" ?(?:[;|/\n]|, ) ?", cell.strip("; ")) if type(cell) is str else [cell]
            return [self._price(part, found) for part in parts]

        return self.sheet.each(prices, [], found)

    def _read_times(self, places: list[Place], heading_days: list[Days]) -> None:
        sheet, sources = self.sheet, self.windows.sources
        days, by_source = self.windows.read(self.date, heading_days)
        listed = self._prices(self.columns["window costs"])
        own_costs = [self.windows.costs.get(source.role.label) for source in sources]
        by_label = [self._prices(each and sheet.claim(each, "window costs")) for each in own_costs]
        day_first = self.windows.day_first
        releases = sheet.each(
            lambda c: clock.one_time(c, "release time", day_first), None, self.columns["release time"]
        )
        for at, place in enumerate(places):
            spans = [span for found in by_source for span in found[at]]
            prices = listed[at]
            if any(own_costs):
                prices = [
                    sum(cost[at]) for found, cost in zip(by_source, by_label, strict=True) for _ in found[at]
                ]
                prices[: len(listed[at])] = listed[at]
            if prices and len(prices) != len(spans):
                place.fault(f"it has {len(spans)} windows and {len(prices)} window costs.", "window costs")
                prices = []
            place.spans, place.prices, place.days, place.release = spans, prices, days[at], releases[at]
            place.is_recurring = self.windows.recurring

    def _with_origins(self, places: list[Place]) -> list[Place]:
        """A row with a place for its pickup is a shipment."""
        sheet, columns = self.sheet, self.columns
        reader = windows.Reader("pickup window", self.windows.day_first)
        origins = sheet.each(points.on_the_globe, None, *self.origin)
        names = sheet.each(str, "", columns["pickup name"])
        spans: list[list[Span]] = sheet.each(reader.spans, [], columns["pickup windows"])
        services = sheet.each(
            lambda c: self._length(c, columns["pickup service"]), None, columns["pickup service"]
        )
        for doubt in reader.doubts[:5]:
            sheet.warn(doubt)
        found = []
        for place, point, name, own, service in zip(places, origins, names, spans, services, strict=True):
            if point:
                origin = Place(
                    sheet,
                    place.row,
                    name or f"Pickup for {place.name}".removesuffix(" for "),
                    point,
                    "pickup",
                )
                origin.spans, origin.days = own, place.days
                origin.service = place.service if service is None else service
                origin.shipment = place.shipment = f"{sheet.table.source}\n{place.row.number}"
                place.type = "delivery"
                found.append(origin)
            found.append(place)
        return found

    def carry(self, places: Sequence[Place]) -> None:
        """Give the places the cells that go to the output. It comes last, when all faults are known."""
        says_more = self.type and any(
            place.row.raw(self.type).strip() for place in places if not place.is_depot
        )
        carried = self.sheet.carried(self.type if says_more else None).items()
        for place in places:
            place.extra = {title: str(place.row.raw(found)).strip() for title, found in carried}
