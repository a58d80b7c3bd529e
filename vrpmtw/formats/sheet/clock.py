"""One time of day as people write it: `08:00`, `8.30 pm`, `9h30`, `noon`, with a date or without."""

from __future__ import annotations

import datetime
import re
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import dates
from vrpmtw.formats.sheet.grid import Number
from vrpmtw.formats.sheet.languages import Phrase
from vrpmtw.formats.sheet.quantities import is_nothing
from vrpmtw.formats.sheet.table import quoted
from vrpmtw.model.words import DAY

ALWAYS = Phrase(r"%(time/always)s(?! ?[-\d])")
_TIME = Phrase(
    r"(?:%(time/the)s )?(?:(?P<noon>%(time/noon)s)|(?P<midnight>%(time/midnight)s)|(?P<military>\d{4})"
    r"|(?P<hour>\d\d?)(?:(?:[:.]|(?P<mark>[hu]| h (?=[0-5]\d(?![:.h]| h))))(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:\.\d{1,6})?))?)?)(?!\d)"
    # The Spanish "9 a 12" has no "am" in it.
    r"(?:(?! a (?:\d|la|mid|med)) ?(?P<half>[ap])\.?(?: ?m\b\.?|(?![a-z]))| ?(?P<unit>%(time/oclock)s)\.?)?"
    r"(?: ?\(?\+(?P<days>\d{1,3})d?\)?(?![\d:.h]|-\d(?!.*\+)))?"
)


class Moment(NamedTuple):
    """`end` is where it ends in the text."""

    day: datetime.date | None
    clock: re.Match[str]
    end: int

    @property
    def half(self) -> str:
        """The "a" or "p" of am and pm, if it has one."""
        return self.clock["half"] or ""

    @property
    def could_be_afternoon(self) -> bool:
        """`2:30` could, and `02:30`, `2h30` and `2:30 am` could not."""
        clock = self.clock
        marked = clock["half"] or clock["days"] or clock["mark"] or clock["unit"] not in (None, "o'clock")
        return bool(clock["hour"]) and 1 <= int(clock["hour"]) < 12 and clock["hour"][0] != "0" and not marked

    def seconds(self, written: str) -> float:
        clock = self.clock
        digits = clock["military"] or ("1200" if clock["noon"] else "0000" if clock["midnight"] else "")
        hour, minute = divmod(int(digits), 100) if digits else (int(clock["hour"]), int(clock["minute"] or 0))
        second = float(clock["second"] or 0)
        latest = {"a": 12, "p": 23}.get(self.half, 47 if clock["minute"] else 24)
        if minute > 59 or second >= 60 or hour > latest:
            raise InputError(f"{written} holds {quoted(clock[0])}, which is no time of day.")
        if self.half:
            hour = hour % 12 + 12 * (self.half == "p")
        return int(clock["days"] or 0) * DAY + hour * 3600.0 + minute * 60 + second


def moment(text: str, at: int, day_first: bool | None) -> Moment | None:
    dated = dates.DATE.re.match(text, at)
    clock = _TIME.re.match(text, dated.end() if dated else at)
    if not clock:
        return None
    return Moment(dates.date(dated["date"], day_first) if dated else None, clock, clock.end())


def time_text(cell: str, what: str) -> str:
    """A cell that should hold one time, as comparable text. It is empty where any time will do."""
    text = re.sub(r"^([1-9][0-5]\d ?- ?[12]\d[0-5]\d)$", r"0\1", dates.comparable(cell))  # 900-1200
    if is_nothing(cell) or ALWAYS.re.fullmatch(text):
        return ""
    if re.fullmatch(r"0[.,]\d{3,20}", text) or (isinstance(cell, Number) and 0 < float(cell) < 1):
        minutes = round(float(text.replace(",", ".")) * 1440)  # Excel's time is a fraction of the day.
        return f"{minutes // 60:02}:{minutes % 60:02}"
    if isinstance(cell, Number) and not cell.isdecimal():
        raise InputError(f"the {what} has the number {cell} where a time belongs. Write it as 08:30.")
    return text


def one_time(cell: str, what: str, day_first: bool | None = None) -> dates.Span:
    """The time of a cell, as a window of no length."""
    text = time_text(cell, what)
    found = moment(text, 0, day_first)
    if not found or found.end < len(text):
        raise InputError(f"the {what} {quoted(cell)} cannot be read. Write it as 08:30.")
    time = found.seconds(f"the {what}")
    return dates.Span(found.day, time, time)
