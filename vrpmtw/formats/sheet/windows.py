"""Time windows and shifts as people write them: `08:00-10:00; 2pm to 4.30pm`, with dates or without."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_WINDOWS
from vrpmtw.base.values import Window
from vrpmtw.formats.sheet.grid import Number
from vrpmtw.formats.sheet.quantities import number, plain
from vrpmtw.formats.sheet.table import quoted
from vrpmtw.model.problem import Problem

DAY = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}[.,]? )?(?P<date>"
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?/\d\d?/(?:\d{4}|\d\d)|\d\d?-\d\d?-\d{4}"
    r"|\d\d?\.\d\d?\.(?:\d{4}|\d\d(?= \d|$))"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[- ]{_MONTH}(?:,? \d{{4}}|-\d{{4}}|-\d\d)"
    rf"|{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}"
    r")(?![\d:])(?:t(?=\d)|[,:]? ?)"
)
_TIME = re.compile(
    r"(?:(?P<word>noon|midnight)|(?P<military>\d{4})|(?P<hour>\d\d?)"
    r"(?:[:.hu](?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d{1,6})?))?)?)(?!\d)"
    r"(?: ?(?P<half>[ap])\.?(?: ?m\b\.?|(?![a-z]))| ?(?P<unit>hrs|h|uhr|uur|u)\b)?"
    r"(?: ?\(?\+(?P<days>\d{1,3})d?\)?)?"
)
_TO = re.compile(r" ?(?:-{1,2}>?|\u2192|to|until|till|bis|tot) ?")
_AND = re.compile(r"(?:[ ;,|/&+]|and\b|or\b)*")
_ONE_SIDE = re.compile(r"(?:(?P<close>before|by|until|till)|(?P<open>after|from)) ?")
_ANY_TIME = ("", "-", "--", "any", "anytime", "any time", "all day", "none")


class Span(NamedTuple):
    """A window in seconds from the midnight of `day`, which is None where no date was given."""

    day: datetime.date | None
    opens: float
    closes: float

    def counted_from(self, first_day: datetime.date | None) -> Window:
        offset = (self.day - first_day).days * DAY if self.day and first_day else 0
        return self.opens + offset, self.closes + offset


class _Moment(NamedTuple):
    day: datetime.date | None
    clock: re.Match[str]
    end: int


def day_comes_first(cells: Iterable[str]) -> bool | None:
    """Whether 03/04/2026 is in April, if another date of the file, such as 25/04/2026, proves the order."""
    orders = set()
    for cell in cells:
        for first, second in re.findall(r"(?<![\d/-])(\d\d?)[/-](\d\d?)(?:/\d\d|-\d{4})", cell):
            if (int(first) > 12) != (int(second) > 12):
                orders.add(int(first) > 12)
    return orders.pop() if len(orders) == 1 else None


def date(cell: str, day_first: bool | None) -> datetime.date:
    """A cell that holds a date alone, or Excel's count of days where its format was lost."""
    if re.fullmatch("[45][0-9]{4}", cell):
        return datetime.date(1899, 12, 30) + datetime.timedelta(int(cell))
    found = _DATE.fullmatch(re.sub(r"[ t]0?0:00(:00)?$", "", plain(cell)))
    if not found:
        raise InputError(f"the date {quoted(cell)} cannot be read. Write it as 2026-03-25.")
    return _date(found["date"], day_first)


def _date(text: str, day_first: bool | None) -> datetime.date:
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if name := re.search("|".join(_MONTHS), text):
        (day, year), month = numbers, _MONTHS.index(name[0]) + 1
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


def spans(cell: str, what: str = "window", day_first: bool | None = None) -> list[Span]:
    """The windows of one cell. A date holds for the windows after it too."""
    if isinstance(cell, Number):
        raise InputError(f"the {what} {quoted(cell)} is a number. Write it as 08:00-10:00.")
    text = plain(re.sub(r"[\r\n]+", ";", re.sub(r"[\[\]]", " ", cell)))
    if text in _ANY_TIME:
        return []
    if _DATE.fullmatch(text):
        raise InputError(
            f"the {what} {quoted(cell)} is a date with no times. Write it as 08:00-10:00; "
            "a spreadsheet turns 8-10 into a date."
        )
    found: list[Span] = []
    at = _skip_separators(text, 0)
    while at < len(text):
        span, at = _span(text, at, found[-1].day if found else None, what, day_first)
        found.append(span)
        if len(found) > MAX_WINDOWS:
            raise InputError(f"it has more than {MAX_WINDOWS:,} windows, which is the limit.")
        at = _skip_separators(text, at)
    return found


def span_between(opens: str, closes: str, what: str, day_first: bool | None) -> list[Span]:
    """The window, if any, of a column for its opening and one for its close. One may be empty."""
    first, last = (_single_time(cell, what) for cell in (opens, closes))
    if not first and not last:
        return []
    text = f"{first} - {last}" if first and last else f"from {first}" if first else f"until {last}"
    found = spans(text, what, day_first)
    if len(found) != 1:
        raise InputError(f"the {what} {quoted(text)} needs one time in each of its two columns.")
    return found


def _single_time(cell: str, what: str) -> str:
    text = plain(cell)
    if text in _ANY_TIME:
        return ""
    if re.fullmatch(r"0[.,]\d{3,20}", text) or (isinstance(cell, Number) and 0 < float(cell) < 1):
        minutes = round(float(text.replace(",", ".")) * 1440)  # Excel's time is a fraction of the day.
        return f"{minutes // 60:02}:{minutes % 60:02}"
    if isinstance(cell, Number) and not cell.isdecimal():
        raise InputError(f"the {what} has the number {cell} where a time belongs. Write it as 08:30.")
    return text


def _skip_separators(text: str, at: int) -> int:
    found = _AND.match(text, at)
    assert found
    return found.end()


def _moment(text: str, at: int, day_first: bool | None) -> _Moment | None:
    dated = _DATE.match(text, at)
    clock = _TIME.match(text, dated.end() if dated else at)
    if not clock:
        return None
    return _Moment(_date(dated["date"], day_first) if dated else None, clock, clock.end())


def _span(
    text: str, at: int, day: datetime.date | None, what: str, day_first: bool | None
) -> tuple[Span, int]:
    """The window that starts at `at`, and where it ends in the text."""
    begins = at
    if (dated := _DATE.match(text, at)) and _ONE_SIDE.match(text, dated.end()):
        day, at = _date(dated["date"], day_first), dated.end()
    side = _ONE_SIDE.match(text, at)
    first = _moment(text, side.end() if side else at, day_first)
    to = _TO.match(text, first.end) if first else None
    last = _moment(text, to.end(), day_first) if to else None
    if first is None or not (last or (side and not to)) or (last and side and side["close"]):
        rest = quoted(text[begins:].partition(";")[0])
        if first and text[first.end : first.end + 1] in ("", ";"):
            raise InputError(f"the {what} {rest} needs an opening and a close, as in 08:00-10:00.")
        raise InputError(
            f"the {what} {rest} cannot be read. Write it as 08:00-10:00 or 2026-03-25 08:00-10:00."
        )
    end = (last or first).end
    written = f"the {what} {quoted(text[begins:end])}"
    day = first.day or day
    opens = _seconds(first.clock, written)
    closes = _seconds(last.clock, written) if last else opens
    if last and last.clock["half"] and not first.clock["half"] and _could_be_afternoon(first.clock):
        opens += DAY / 2 * (opens + DAY / 2 < closes)  # 2-4pm, but 11-1pm
    elif _could_be_afternoon(first.clock) and opens < 6 * 3600 and not first.clock["minute"]:
        raise InputError(f"{written} could be at night or in the afternoon. Write it as 14:00 or 2pm.")
    if last is None:
        opens, closes = (0.0, closes or DAY) if side and side["close"] else (opens, DAY)
    elif last.day and not day:
        raise InputError(f"{written} has a date for its close and none for its opening.")
    elif last.day and day:
        closes += (last.day - day).days * DAY
    elif closes == 0 and opens > 0:
        closes = DAY
    if closes < opens:
        hint = " If it runs past midnight, put +1 after its close." if opens - closes >= DAY / 2 else ""
        raise InputError(f"{written} closes before it opens.{hint}")
    return Span(day, opens, closes), end


def _could_be_afternoon(clock: re.Match[str]) -> bool:
    hour = clock["hour"]
    return bool(hour) and 1 <= int(hour) < 12 and hour[0] != "0" and not (clock["half"] or clock["unit"])


def _seconds(clock: re.Match[str], written: str) -> float:
    digits = clock["military"] or {"noon": "1200", "midnight": "0000"}.get(clock["word"])
    hour, minute = divmod(int(digits), 100) if digits else (int(clock["hour"]), int(clock["minute"] or 0))
    second = float(clock["second"] or 0)
    if minute > 59 or second >= 60 or hour >= 48 or (clock["half"] and hour > (12, 23)[clock["half"] == "p"]):
        raise InputError(f"{written} holds {quoted(clock[0])}, which is no time of day.")
    if hour > 24 and not clock["minute"]:
        raise InputError(f"{written} holds {quoted(clock[0])}, which is no time of day.")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    return int(clock["days"] or 0) * DAY + hour * 3600.0 + minute * 60 + second


def in_problem(problem: Problem, cell: str) -> list[Window]:
    """Windows as the problem counts time: on its clock and calendar, or else as numbers, `20-35; 60-80`."""
    if not problem.clock:
        return [_between_numbers(part) for part in plain(cell).split(";") if part.strip()]
    found = spans(cell)
    for span in found:
        if span.day and not problem.first_day:
            raise InputError(f"the window {quoted(cell)} has a date, and the problem has none.")
        if span.day and problem.first_day and span.day < problem.first_day:
            raise InputError(
                f"the window {quoted(cell)} is before the plan's first day, {problem.first_day}."
            )
    if problem.first_day and not all(span.day for span in found):
        days = {int(vehicle.shift[0] // DAY) for vehicle in problem.vehicles}
        if len(days) > 1 or (days == {0} and any(o >= DAY for v in problem.visits for o, _ in v.windows)):
            raise InputError(f"the window {quoted(cell)} needs a date, because the plan has several days.")
        day = problem.first_day + datetime.timedelta(min(days.pop(), 10**6))
        found = [span._replace(day=span.day or day) for span in found]
    return [span.counted_from(problem.first_day) for span in found]


def moment_in_problem(problem: Problem, cell: str) -> float:
    """One time as the problem counts it: `08:30`, `2026-03-25 08:30`, or a number where it has no clock."""
    if not problem.clock:
        return number(cell, "the time")
    text = _single_time(cell, "time")
    found = _moment(text, 0, None)
    if not found or found.end < len(text):
        raise InputError(f"the time {quoted(cell)} cannot be read. Write it as 08:30.")
    return Span(found.day, _seconds(found.clock, "the time"), 0).counted_from(problem.first_day)[0]


def _between_numbers(text: str) -> Window:
    found = re.fullmatch(r" ?(\d{1,13}(?:\.\d{1,15})?) ?(?:-|to) ?(\d{1,13}(?:\.\d{1,15})?) ?", text)
    if not found:
        raise InputError(
            f"the window {quoted(text)} must be two numbers, as in 20-35: the problem has no clock."
        )
    return values.window((float(found[1]), float(found[2])), "the window")
