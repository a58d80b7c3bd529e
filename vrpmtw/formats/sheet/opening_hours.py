"""OpenStreetMap's `opening_hours`, as in `Mo-Fr 08:00-12:00,14:00-18:00; Sa 09:00-13:00; PH off`."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet.dates import WEEK, Span, is_weekday
from vrpmtw.formats.sheet.table import quoted
from vrpmtw.model.words import DAY

_WEEKDAY = "(?:Mo|Tu|We|Th|Fr|Sa|Su)"
_BY_DATE = re.compile(r"\b(?:Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sep|Oct|Nov|Dec|week|easter|20\d\d)\b|\w\[")
_OWN_SYNTAX = re.compile(rf"\b(?:{_WEEKDAY}(?: ?- ?|,){_WEEKDAY}|[PS]H|off)\b|24/7.")
# Hours of one digit may be in the afternoon, and the library does not know the sun's times here.
_NOT_FOR_IT = re.compile(r"(?<!\d)\d:\d\d|sunrise|sunset|dawn|dusk")
_A_MONDAY = datetime.date(2024, 1, 1)


def spans(cell: str, on: Sequence[datetime.date]) -> list[Span] | None:
    """The hours of each weekday, or of the dates `on` if they depend on the date. None for other text."""
    by_date = _BY_DATE.search(cell)
    if len(cell) > 1000 or _NOT_FOR_IT.search(cell) or not (by_date or _OWN_SYNTAX.search(cell)):
        return None
    from opening_hours import OpeningHours, State, validate

    if not validate(cell):
        return None
    if by_date and (not on or any(map(is_weekday, on))):
        raise InputError(f"the hours {quoted(cell)} depend on the date. Give it in a column, or with --date.")
    hours, found = OpeningHours(cell), []
    for day in on if by_date else WEEK:
        real = day if by_date else _A_MONDAY + (day - WEEK[0])
        midnight = datetime.datetime.combine(real, datetime.time())
        around = midnight - datetime.timedelta(1), midnight + datetime.timedelta(2)
        for start, end, state, _ in hours.intervals(*around):
            opens, closes = ((time - midnight).total_seconds() for time in (start, end or around[1]))
            if closes - opens >= DAY:
                opens, closes = max(opens, 0), min(closes, DAY)
            if state != State.CLOSED and 0 <= opens < min(closes, DAY):
                found.append(Span(day, opens, closes))
    return found
