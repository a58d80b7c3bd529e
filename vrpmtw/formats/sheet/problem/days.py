"""The days of the plan, and the windows that each stop has on them."""

from __future__ import annotations

import datetime
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_WINDOWS
from vrpmtw.formats.sheet import dates
from vrpmtw.formats.sheet.dates import WEEK, Span, is_weekday
from vrpmtw.formats.sheet.problem.place import Place
from vrpmtw.formats.sheet.problem.window_columns import Days, on_days
from vrpmtw.formats.sheet.table import listing
from vrpmtw.model.words import DAY

MAX_DAYS = 366

Day = datetime.date | None


class Calendar(NamedTuple):
    """`days` are dates, weekdays, or None alone. Time is counted from the midnight of `origin`."""

    days: Sequence[Day]

    @property
    def origin(self) -> Day:
        """A week counts from Monday, so that a plan keeps its times when the first day's stops go."""
        return WEEK[0] if len(self.days) > 1 and is_weekday(self.days[0]) else self.days[0]

    @property
    def first_day(self) -> Day:
        return None if is_weekday(self.origin) else self.origin

    def title(self, day: Day) -> str:
        """How a vehicle's name ends."""
        return f" on {dates.name(day)}" if day and (self.first_day or len(self.days) > 1) else ""


def settle(stops: list[Place], shifts: Sequence[Sequence[Span]], given: Days) -> Calendar:
    """Set the stops' `windows`. `given` are the days of those that name none, and `shifts` the fleet's."""
    for place in stops:
        _apply_own_days(place)
    named = {span.day for place in stops for span in place.windows if span.day and _is_to_plan(place, span)}
    real = sorted(day for day in (*named, *given) if not is_weekday(day))
    if real:
        _date_weekdays(stops, real[0])
    _apply_given_days(stops, given)
    days = _days_of(stops) or _days_of_shifts(stops, shifts)
    for place in stops:
        if any(span.day not in days for span in place.windows):
            _apply_plan_days(place, days)
        if len(place.windows) > MAX_WINDOWS:
            place.fault(f"it has more than {MAX_WINDOWS:,} windows, which is the limit.")
    if days == [None]:
        _on_a_working_day(stops)
    elif len(days) > 1 and is_weekday(days[0]):
        stops[0].sheet.reading.notes.append(
            "times count from Monday, so 09:00+1 is on Tuesday; --date gives dates"
        )
    return Calendar(days)


def _is_to_plan(place: Place, span: Span) -> bool:
    """Whether its day is a day of the plan, and not just one on which the stop is open."""
    return not (is_weekday(span.day) and place.is_recurring)


def _apply_own_days(place: Place) -> None:
    place.windows = dict.fromkeys(place.spans, 0.0)
    if place.prices:
        priced = sorted(zip(place.prices, place.spans, strict=True), key=lambda pair: -pair[0])
        place.windows |= {span: price for price, span in priced}
    if place.days:
        _keep_to(place, place.days, "date")
        place.is_recurring = len(place.days) > 4 and all(map(is_weekday, place.days))


def _keep_to(place: Place, days: Days, *blamed: str) -> None:
    windows = place.windows or {Span(None, 0.0, DAY): 0.0}
    found = zip(on_days(list(windows), days), windows.values(), strict=True)
    place.windows = {span: price for spans, price in found for span in spans}
    if not place.windows:
        closed = listing(day.strftime("%A") if is_weekday(day) else f"{day:%A} {day}" for day in days)
        place.fault(
            f"it is closed on {closed}. Take the row out, or give it another day.", *blamed, "windows"
        )


def _date_weekdays(stops: list[Place], first: datetime.date) -> None:
    """Beside dates, a weekday to be planned is the next such day."""
    for place in stops:
        if place.days and not place.is_recurring:
            place.windows = {
                span._replace(day=first + datetime.timedelta((span.day.weekday() - first.weekday()) % 7))
                if span.day and is_weekday(span.day)
                else span: price
                for span, price in place.windows.items()
            }


def _apply_given_days(stops: list[Place], given: Days) -> None:
    for place in stops if given else ():
        if not place.days or place.is_recurring:
            _keep_to(place, given)
            place.is_recurring = False


def _days_of(stops: list[Place]) -> list[Day]:
    """The days on which some stop is to be served."""
    dated = [(s.day, s, place) for place in stops for s in place.windows if s.day and _is_to_plan(place, s)]
    dated = [entry for entry in dated if not is_weekday(entry[0])] or dated
    if not dated:
        return []
    middle = sorted(day for day, _, _ in dated)[len(dated) // 2].toordinal()
    days: set[int] = set()
    for day, span, place in dated:
        first = day.toordinal()
        last = first + max(0, math.ceil(span.closes / DAY) - 1)
        if max(middle - first, last - middle) > MAX_DAYS / 2:
            place.fault("its window is more than half a year from the others. Check the date.")
        else:
            days.update(range(first, last + 1))
    if len({day for day, _, _ in dated}) == 1:
        _apply_given_days([p for p in stops if any(not span.day for span in p.windows)], (dated[0][0],))
    elif not is_weekday(dated[0][0]):
        for place in stops:
            if any(span.day is None for span in place.windows):
                place.fault("its window needs a date, because the others are on several days.", "date")
    return [datetime.date.fromordinal(day) for day in sorted(days)]


def _days_of_shifts(stops: list[Place], shifts: Sequence[Sequence[Span]]) -> list[Day]:
    """Where no stop has a day, the shifts may have. One that is for all of Monday to Friday does not tell."""
    telling = [spans for spans in shifts if not {span.day for span in spans}.issuperset(WEEK[:5])]
    days = sorted({span.day for spans in telling for span in spans if span.day})
    days = [day for day in days if not is_weekday(day)] or days
    if len(days) > 1 and any(not span.day for place in stops for span in place.windows):
        raise InputError(
            f"{stops[0].sheet.table.source}: the shifts are on several days, so the windows need dates. "
            "Give them in a column, or with --date."
        )
    return [*days] or [None]


def _apply_plan_days(place: Place, days: Collection[Day]) -> None:
    if None not in days:
        _keep_to(place, tuple(filter(None, days)))


def _on_a_working_day(stops: list[Place]) -> None:
    """With no day to go by, opening hours must be the same from Monday to Friday."""
    assumed = None
    for place in stops:
        if any(span.day for span in place.windows):
            week = [
                {
                    span._replace(day=None): price
                    for span, price in place.windows.items()
                    if span.day in (day, None)
                }
                for day in WEEK
            ]
            if not week[0] or any(hours != week[0] for hours in week[:5]):
                place.fault(
                    "its hours differ by weekday. Say which day is planned, as in --date Tuesday, "
                    "--date 2026-03-25 or --date Mon-Fri.",
                    "windows",
                )
            elif any(hours != week[0] for hours in week):
                assumed = assumed or place
            place.windows = week[0] if all(hours == week[0] for hours in week[:5]) else {}
    if assumed:
        assumed.warn(
            "no day is given, so the hours of Monday to Friday are used. For another day, add --date."
        )
