"""Dates and weekdays as people write them. A weekday is kept as that day of the calendar's first week."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Window
from vrpmtw.formats.sheet import languages
from vrpmtw.formats.sheet.languages import Phrase
from vrpmtw.formats.sheet.quantities import plain
from vrpmtw.formats.sheet.table import quoted
from vrpmtw.model.words import DAY

WEEK = tuple(datetime.date.min + datetime.timedelta(days) for days in range(7))  # from Monday

DATE = Phrase(
    r"(?:%(weekdays)s\.?,? )?(?P<date>"
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?/\d\d?/(?:\d{4}|\d\d)|\d\d?-\d\d?-\d{4}"
    r"|\d\d?\.\d\d?\.(?:\d{4}|\d\d(?= \d|$))"
    r"|\d\d?(?:st|nd|rd|th|er|\.| de)?[- ]%(months)s\.?(?:(?:,| de)? \d{4}|-\d{4}|-\d\d)"
    r"|%(months)s\.? \d\d?(?:st|nd|rd|th)?,? \d{4}"
    r")(?![\d:])(?:t(?=\d)|[,:]? ?)"
)
_MONTH = Phrase(r"(?<![a-z])%(months)s")
# One weekday, a range of them, or a word for several.
WEEKDAYS = Phrase(
    r"(?:(?:%(time/the)s|%(time/after)s) )?"
    r"(?:(?P<first>%(weekdays)s)\.?(?: ?(?:-|%(time/to)s) ?(?P<last>%(weekdays)s)\.?)?"
    r"|(?P<daily>%(time/daily)s)|(?P<workdays>%(time/workdays)s)|(?P<weekend>%(time/weekend)s)):?"
)
SEPARATORS = Phrase(r"(?:[ ;,|/&+]|%(time/and)s)*")


class Span(NamedTuple):
    """A window in seconds from the midnight of `day`, which is None where no day was given."""

    day: datetime.date | None
    opens: float
    closes: float

    def counted_from(self, first_day: datetime.date | None) -> Window:
        offset = (self.day - first_day).days * DAY if self.day and first_day else 0
        return self.opens + offset, self.closes + offset


def is_weekday(day: datetime.date | None) -> bool:
    return day is not None and day.year == 1


def falls_on(day: datetime.date, other: datetime.date) -> bool:
    """Whether it is that day, or is a weekday and the other is one of those."""
    return day == other or (is_weekday(day) and day.weekday() == other.weekday())


def name(day: datetime.date) -> str:
    return languages.words("weekdays", str(day.isoweekday()))[0].title() if is_weekday(day) else str(day)


def comparable(cell: str) -> str:
    """The cell as the patterns for days and times expect it."""
    return languages.folded(plain(re.sub(r"[\r\n]+", ";", re.sub(r"[\[\]]", " ", cell))))


def past_separators(text: str, at: int) -> int:
    found = SEPARATORS.re.match(text, at)
    assert found
    return found.end()


def day_comes_first(cells: Iterable[str]) -> bool | None:
    """Whether 03/04/2026 is in April, if another date of the file, such as 25/04/2026, proves the order."""
    orders = set()
    for cell in cells:
        for first, second in re.findall(r"(?<![\d/-])(\d\d?)[/-](\d\d?)(?:/\d\d|-\d{4})", cell):
            if (int(first) > 12) != (int(second) > 12):
                orders.add(int(first) > 12)
    return orders.pop() if len(orders) == 1 else None


def days(cell: str, day_first: bool | None = None) -> tuple[datetime.date, ...]:
    """The dates or weekdays of a cell, which may be Excel's count of days where its format was lost."""
    if re.fullmatch("[45][0-9]{4}", cell):
        return (datetime.date(1899, 12, 30) + datetime.timedelta(int(cell)),)
    text = re.sub(r"[ t]0?0:00(:00)?$", "", comparable(cell))
    found: list[datetime.date] = []
    at = 0
    while not found or at < len(text):
        if match := DATE.re.match(text, at):
            found.append(date(match["date"], day_first))
        elif match := WEEKDAYS.re.match(text, at):
            found += weekdays(match)
        else:
            raise InputError(f"the date {quoted(cell)} cannot be read. Write it as 2026-03-25 or as Monday.")
        at = past_separators(text, match.end())
    return tuple(dict.fromkeys(found))


def day_in_title(title: str, day_first: bool | None) -> datetime.date | None:
    """The date, or else the one weekday, that the title of a worksheet or of some rows names."""
    text = comparable(title[:100].replace("_", " "))
    starts = [word.start() for word in re.finditer(r"\w+", text)]
    for dated in filter(None, (DATE.re.match(text, at) for at in starts)):
        return date(dated["date"], day_first)
    named = {day for at in starts if (match := WEEKDAYS.re.match(text, at)) for day in weekdays(match)}
    if len(named) > 1:  # "Mar" is a Tuesday in French, and a month in English.
        named = {
            day for word in re.findall("[a-z]+", text) if not _MONTH.re.match(word) for day in _weekday(word)
        }
    return named.pop() if len(named) == 1 else None


def _weekday(word: str) -> list[datetime.date]:
    return [WEEK[int(number) - 1] for number in languages.meaning("weekdays", word)]


def weekdays(match: re.Match[str]) -> list[datetime.date]:
    """The days of a match of WEEKDAYS."""
    if not match["first"]:
        return list(WEEK if match["daily"] else WEEK[:5] if match["workdays"] else WEEK[5:])
    first, last = (_weekday(word)[0].weekday() for word in (match["first"], match["last"] or match["first"]))
    return [WEEK[(first + step) % 7] for step in range((last - first) % 7 + 1)]


def date(text: str, day_first: bool | None) -> datetime.date:
    """The date of a match of DATE."""
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if named := _MONTH.re.search(text):
        (day, year), month = numbers, int(languages.meaning("months", named[0]))
    elif re.match(r"\d{4}", text):
        year, month, day = numbers
    else:
        day, month, year = numbers
        if "." not in text and day != month and max(day, month) <= 12 and day_first is None:
            raise InputError(
                f"the date {quoted(text)} could have the day or the month first. Write it as year-month-day."
            )
        if "." not in text and (month > 12 or (day <= 12 and day_first is False)):
            day, month = month, day
    try:
        found = datetime.date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        raise InputError(f"there is no date {quoted(text)}.") from None
    if not 1970 <= found.year < 3000:
        raise InputError(f"the date {quoted(text)} is too far from today.")
    return found
