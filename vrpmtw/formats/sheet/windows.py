"""Time windows and shifts as people write them: `08:00-10:00; 2pm to 4.30pm`, with days or without."""

from __future__ import annotations

import datetime
import re
from collections.abc import Collection, Sequence

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_WINDOWS
from vrpmtw.base.text import warn
from vrpmtw.base.values import Window
from vrpmtw.formats.sheet import clock, dates, opening_hours
from vrpmtw.formats.sheet.clock import Moment
from vrpmtw.formats.sheet.dates import DATE, WEEK, WEEKDAYS, Span
from vrpmtw.formats.sheet.grid import Number
from vrpmtw.formats.sheet.languages import Phrase
from vrpmtw.formats.sheet.quantities import number, plain
from vrpmtw.formats.sheet.table import quoted
from vrpmtw.model.problem import Problem
from vrpmtw.model.words import DAY

HOUR = 3600
NOON = DAY / 2

CLOSED = Phrase("%(time/closed)s")
_TO = Phrase(r" ?(?:-{1,2}>?|\u2192|>|\.{2,3}|%(time/to)s) ?")
_AND = Phrase(r" ?(?:&|%(time/and)s) ?")
_LEAD = Phrase(
    r"(?:(?P<between>%(time/between)s)|(?P<close>%(time/before)s|<=?|\u2264)"
    r"|(?P<open>%(time/after)s|>=?|\u2265)|(?P<at>%(time/at)s|@)) ?"
)
_ONWARDS = Phrase(r" ?(?:%(time/onwards)s|\+(?= ?(?:[;,]|$)))")
_PART_OF_DAY = Phrase(r"(?:(?P<morning>%(time/morning)s)|%(time/afternoon)s)(?= ?(?:[;,]|$))")
_ENDS_HERE = Phrase(r" ?(?:;|$|%(time/and)s)")
_RECURRING = Phrase(
    r"(?<![a-z])(?:%(weekdays)s\.? ?(?:-|%(time/to)s) ?%(weekdays)s"
    r"|%(time/daily)s|%(time/workdays)s|%(time/weekend)s|%(time/closed)s|24/7)"
)
# ISO 8601: a zone after a time, and an interval as two times or as a time and a period.
_ZONE = re.compile(
    r"(?<=\dt)(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?:(z)|[-+]\d\d:?\d\d(?= ?/| ?-+ ?\d{4})|\+\d\d:?\d\d)"
)
_LAST_ZONE = re.compile(r"(?<=\dt)(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)-\d\d:?\d\d(?= ?(?:[;,]|$))")
_SLASH = re.compile(r" ?/ ?")
_PERIOD = re.compile(r"/pt(?=\d)(?:(\d{1,3})h)?(?:(\d{1,4})m)?")

# What a cell is made of: windows, groups of weekdays, and None for "closed".
_Part = Span | list[datetime.date] | None


def is_recurring(cell: str) -> bool:
    """Whether it reads like the hours of every week, and not like slots on some days of this one."""
    return bool(_RECURRING.re.search(dates.comparable(cell)))


def is_on_twelve_hours(cells: Collection[str]) -> bool:
    """Whether these windows show, as `9-5` does, that their writer leaves out "pm" and counts to 12."""
    late_morning, early_afternoon = r"(?<![\d:.-])(?:[7-9]|1[0-2])(?:[:.]\d\d)?", r"[1-6](?:[:.]\d\d)?"
    wraps = re.compile(
        rf"{late_morning} ?(?:-|to|-1[0-2](?:[:.]\d\d)? ?[,;/&]) ?{early_afternoon}(?! ?[\dap+])"
    )
    full = re.compile(r"(?<![\d:.])(?:1[3-9]|2[0-3]|0[0-6])(?!\d)|\d ?[ap]\.?m")
    texts = [plain(cell) for cell in cells]
    return not any(map(full.search, texts)) and any(map(wraps.search, texts))


def spans(cell: str, what: str = "window", day_first: bool | None = None, exact: bool = False) -> list[Span]:
    """The windows of one text, with a warning for what could have been meant otherwise."""
    reader = Reader(what, day_first, exact=exact)
    found = reader.spans(cell)
    for doubt in reader.doubts:
        warn(doubt)
    return found


class Reader:
    """Reads the cells of one table. `doubts` gathers a sentence on each reading that is not certain.

    `00:00-00:00` is the whole day, unless times are `exact`, as in a plan: there it is a slot at midnight.
    """

    def __init__(
        self, what: str, day_first: bool | None = None, twelve_hours: bool = False, exact: bool = False
    ) -> None:
        self.what, self.day_first, self.twelve_hours, self.exact = what, day_first, twelve_hours, exact
        self.doubts: list[str] = []

    def spans(self, cell: str, on: Sequence[datetime.date] = ()) -> list[Span]:
        """The windows of one cell. A day holds for the windows after it. `on` are the row's own days."""
        if isinstance(cell, Number) and not 0 < float(cell) < 1:
            raise InputError(f"the {self.what} {quoted(cell)} is a number. Write it as 08:00-10:00.")
        text = clock.time_text(cell, self.what)
        if not text:
            return []
        if DATE.re.fullmatch(text):
            raise InputError(
                f"the {self.what} {quoted(cell)} is a date with no times. Write it as 08:00-10:00; "
                "a spreadsheet turns 8-10 into a date."
            )
        if re.fullmatch(r"\([^()]+\)", text):
            text = text[1:-1].strip()
        found = None if DATE.re.match(text) else opening_hours.spans(cell, on)
        if found is None:
            found = _on_weekdays(self._parts(self._without_zones(text)))
        if not found:
            raise InputError(f"{quoted(cell)} says that it is closed. Take the row out, or give it a window.")
        return found

    def between(self, opens: str, closes: str) -> list[Span]:
        """The window, if any, of a column for its opening and one for its close. One may be empty."""
        first, last = (
            re.sub(r"^(?=[1-9][0-5]\d$)", "0", clock.time_text(cell, self.what)) for cell in (opens, closes)
        )
        if not first and not last:
            return []
        # calamine gives a date alone for its midnight.
        first, last = (
            f"{text} 00:00" if DATE.re.fullmatch(text) and ":" in first + last else text
            for text in (first, last)
        )
        if not last and (found := clock.moment(first, 0, self.day_first)) and _TO.re.match(first, found.end):
            return self.spans(first)  # One cell is merged across both columns.
        text = f"{first} - {last}" if first and last else f"from {first}" if first else f"until {last}"
        windows = self.spans(text)
        if len(windows) != 1:
            raise InputError(f"the {self.what} {quoted(text)} needs one time in each of its two columns.")
        return windows

    def _without_zones(self, text: str) -> str:
        """A time with an offset is on the local clock already. One in UTC may not be."""
        zones = _ZONE.findall(text)
        if any(utc for _, utc in zones):
            self.doubts.append(f"the {self.what} is in UTC, and is read as local time, like all others.")
        return _LAST_ZONE.sub(r"\1", _ZONE.sub(r"\1", text)) if zones else text

    def _parts(self, text: str) -> list[_Part]:
        parts: list[_Part] = []
        at = dates.past_separators(text, 0)
        while at < len(text):
            before = parts[-1] if parts else None
            if not DATE.re.match(text, at) and (found := WEEKDAYS.re.match(text, at)):
                if isinstance(before, list):
                    before += dates.weekdays(found)
                else:
                    parts.append(dates.weekdays(found))
                at = found.end()
            elif found := CLOSED.re.match(text, at):
                parts.append(None)
                at = found.end()
            elif isinstance(before, list) and (found := clock.ALWAYS.re.match(text, at)):
                parts.append(Span(None, 0.0, DAY))
                at = found.end()
            else:
                span, at = self._span(text, at, before if isinstance(before, Span) else None)
                if isinstance(before, Span) and (both := _between_bounds(before, span)):
                    parts[-1] = both
                else:
                    parts.append(span)
            if len(parts) > MAX_WINDOWS:
                raise InputError(f"it has more than {MAX_WINDOWS:,} windows, which is the limit.")
            at = dates.past_separators(text, at)
        return parts

    def _span(self, text: str, at: int, before: Span | None) -> tuple[Span, int]:
        """The window that starts at `at`, and where it ends in the text."""
        begins, day = at, before.day if before else None
        if dated := DATE.re.match(text, at):
            day, at, before = dates.date(dated["date"], self.day_first), dated.end(), None
        if part := _PART_OF_DAY.re.match(text, at):
            side = "before" if part["morning"] else "after"
            self.doubts.append(f"the {self.what} {quoted(part[0])} is read as {side} 12:00.")
            return Span(day, 0.0, NOON) if part["morning"] else Span(day, NOON, DAY), part.end()
        lead = _LEAD.re.match(text, at)
        side = str(lead.lastgroup) if lead else ""
        first = clock.moment(text, lead.end() if lead else at, self.day_first)
        if first is None:
            raise self._unreadable(text, begins)
        to = _TO.re.match(text, first.end) or (_AND.re.match(text, first.end) if side == "between" else None)
        if not to and not side and (dated or text.count("/") == 1):
            to = _SLASH.match(text, first.end)
        last = clock.moment(text, to.end(), self.day_first) if to else None
        rest = None if last else _PERIOD.match(text, first.end) or _ONWARDS.re.match(text, first.end)
        end = rest.end() if rest else (last or first).end
        if side in (("close", "at") if last else ("between",)) or (to and not last and not rest):
            raise self._unreadable(text, begins)
        written, day = f"the {self.what} {quoted(text[begins:end])}", first.day or day
        opens = self._opening(first, last, written, before, text[:begins])
        if last:
            return Span(day, opens, self._close(opens, first, last, day, written)), end
        if rest and rest.re is _PERIOD:
            return Span(day, opens, opens + int(rest[1] or 0) * HOUR + int(rest[2] or 0) * 60), end
        if rest or side == "open":
            return Span(day, opens, max(opens, DAY)), end
        if side == "close":
            return Span(day, 0.0, opens or DAY), end
        # A time alone is an appointment, unless it may be a count, or one end of a window.
        if not side and not _ENDS_HERE.re.match(text, end):
            raise self._unreadable(text, begins)
        if not side and first.clock[0].isdecimal():
            raise InputError(f"{written} needs an opening and a close, as in 08:00-10:00.")
        return Span(day, opens, opens), end

    def _unreadable(self, text: str, at: int) -> InputError:
        rest = quoted(text[at:].partition(";")[0])
        return InputError(
            f"the {self.what} {rest} cannot be read. Write it as 08:00-10:00 or 2026-03-25 08:00-10:00."
        )

    def _opening(
        self, first: Moment, last: Moment | None, written: str, before: Span | None, lead: str
    ) -> float:
        """An hour without am or pm is in the afternoon where its close, cell or table shows that."""
        opens = first.seconds(written)
        if not first.could_be_afternoon:
            return opens
        if last and last.half:
            return opens + NOON * (opens + NOON < last.seconds(written))  # 2-4pm, but 11-1pm
        if last and opens < 6 * HOUR and not last.could_be_afternoon and last.seconds(written) >= NOON:
            return self._at_night(first, opens, written) if last.seconds(written) > opens + NOON else opens
        # 9:00-12:00, 1:00-5:00 goes on into the afternoon. 14:00-16:00; 7:00-9:00 is on the 24-hour clock.
        counts_to_12 = not re.search(r"(?<![\d:./-])(?:1[3-9]|2[0-3])|-(?:1[3-9]|2[0-3])(?![\d-])", lead)
        follows = before and counts_to_12 and opens < before.opens and before.closes <= opens + NOON
        if follows and before and (opens < 6 * HOUR or before.closes > 13 * HOUR):
            return opens + NOON
        if opens < 7 * HOUR and self.twelve_hours and (follows or opens < 6 * HOUR):
            return opens + NOON
        is_morning = last and first.clock["minute"] and last.seconds(written) >= 8 * HOUR  # 5:30-9:00
        if opens >= 7 * HOUR or (not follows and (opens >= 6 * HOUR or is_morning)):
            return opens
        return self._at_night(first, opens, written)

    def _at_night(self, first: Moment, opens: float, written: str) -> float:
        if opens < 6 * HOUR and not first.clock["minute"]:
            raise InputError(f"{written} could be at night or in the afternoon. Write it as 14:00 or 2pm.")
        hour, minute = divmod(int(opens) // 60, 60)
        self.doubts.append(
            f"{written} is read as early in the morning. For the afternoon write {hour + 12}:{minute:02}, "
            f"and to confirm the morning {hour:02}:{minute:02}."
        )
        return opens

    def _close(
        self, opens: float, first: Moment, last: Moment, day: datetime.date | None, written: str
    ) -> float:
        closes = last.seconds(written)
        if last.day and not day:
            raise InputError(f"{written} has a date for its close and none for its opening.")
        if last.day and day:
            closes += (last.day - day).days * DAY
        elif closes == 0 and (opens > 0 or not self.exact):
            closes = DAY
        elif closes < opens and last.half == "a" and opens >= NOON:
            closes += DAY  # 10pm-2am
        elif closes < opens <= closes + NOON and last.could_be_afternoon:
            moved = opens != first.seconds(written) or first.half == "p"
            # 9-5 closes in the afternoon, and 11:00-10:00 is as likely a slip.
            closes += NOON * (moved or closes < (8 if last.clock["minute"] else 10) * HOUR)
        if closes < opens:
            hint = " If it runs past midnight, put +1 after its close." if opens - closes >= NOON else ""
            raise InputError(f"{written} closes before it opens.{hint}")
        return closes


def _between_bounds(one: Span, other: Span) -> Span | None:
    """`after 9, before 12` is one window. As two, they would allow any time."""
    until, since = sorted((one, other), key=lambda span: span.opens)
    is_pair = one.day == other.day and 0 == until.opens < since.opens < until.closes < since.closes == DAY
    return Span(one.day, since.opens, until.closes) if is_pair else None


def _on_weekdays(parts: list[_Part]) -> list[Span]:
    """Weekdays stand before their hours, or after. Hours for fewer days replace those that they overlap."""
    if not any(isinstance(part, list) for part in parts):
        if None in parts and any(parts):
            raise InputError("it says when it is closed. Give the hours when it is open, as in 08:00-10:00.")
        return [part for part in parts if isinstance(part, Span)]
    if (
        isinstance(parts[-1], list)
        and parts[-2:-1] == [None]
        and not any(isinstance(p, list) for p in parts[-3:-2])
    ):
        parts[-2:] = parts[-1], None  # closed on Sunday
    trailing = isinstance(parts[0], Span) and isinstance(parts[-1], list)
    groups: list[tuple[list[datetime.date], list[Span | None]]] = [(list(WEEK), [])]
    for part in reversed(parts) if trailing else parts:
        if isinstance(part, list):
            groups.append((part, []))
        else:
            groups[-1][1].insert(0 if trailing else len(groups[-1][1]), part)
    if groups[0][1] or all(hours == [None] for _, hours in groups[1:]):
        groups.insert(0, groups[0])
    week: dict[datetime.date, list[tuple[int, Span]]] = {}
    for days, hours in groups[1:]:
        if None in hours and any(hours):
            raise InputError("it says when it is closed. Give the hours when it is open, as in 08:00-10:00.")
        new = [span for span in hours or [Span(None, 0.0, DAY)] if span]
        for day in days:
            old = week.get(day, [])
            replaced = not new or any(
                size > len(days) and span.opens < other.closes and other.opens < span.closes
                for size, other in old
                for span in new
            )
            week[day] = ([] if replaced else old) + [(len(days), span) for span in new]
    return [span._replace(day=span.day or day) for day in sorted(week) for _, span in week[day]]


def in_problem(problem: Problem, cell: str) -> list[Window]:
    """Windows as the problem counts time: on its clock and calendar, or else as numbers, `20-35; 60-80`."""
    if not problem.clock:
        return [_between_numbers(part) for part in plain(cell).split(";") if part.strip()]
    worked = sorted({min(int(vehicle.shift[0] // DAY), 10**6) for vehicle in problem.vehicles})
    first_day, found = problem.first_day or WEEK[0], []
    for span in spans(cell, exact=True):
        if span.day and dates.is_weekday(span.day):
            days = [first_day + datetime.timedelta(days) for days in worked]
            days = [
                day for day in days if dates.falls_on(span.day, day) or (worked == [0] and day == WEEK[0])
            ]
            found += [span._replace(day=day) for day in days]
        elif span.day and not problem.first_day:
            raise InputError(f"the window {quoted(cell)} has a date, and the problem has none.")
        elif span.day and span.day < first_day:
            raise InputError(f"the window {quoted(cell)} is before the plan's first day, {first_day}.")
        elif span.day or not (problem.first_day or (len(worked) > 1 and span.opens < DAY)):
            found.append(span)
        elif len(worked) > 1 or (
            worked == [0] and any(o >= DAY for t in problem.tasks for o, _ in t.visit.windows)
        ):
            needs = "a date" if problem.first_day else "a weekday"
            raise InputError(f"the window {quoted(cell)} needs {needs}, because the plan has several days.")
        else:
            found.append(span._replace(day=first_day + datetime.timedelta(worked[0])))
    if not found and clock.time_text(cell, "window"):
        raise InputError(f"the window {quoted(cell)} is on no day of the plan.")
    return list(dict.fromkeys(span.counted_from(first_day) for span in found))


def moment_in_problem(problem: Problem, cell: str) -> float:
    """One time as the problem counts it: `08:30`, `2026-03-25 08:30`, or a number where it has no clock."""
    if not problem.clock:
        return number(cell, "the time")
    return clock.one_time(cell, "time").counted_from(problem.first_day)[0]


def _between_numbers(text: str) -> Window:
    found = re.fullmatch(r" ?(\d{1,13}(?:\.\d{1,15})?) ?(?:-|to) ?(\d{1,13}(?:\.\d{1,15})?) ?", text)
    if not found:
        raise InputError(
            f"the window {quoted(text)} must be two numbers, as in 20-35: the problem has no clock."
        )
    return values.window((float(found[1]), float(found[2])), "the window")
