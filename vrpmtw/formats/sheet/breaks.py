"""A driver's breaks as people write them: `30 min between 11:30-13:30`."""

from __future__ import annotations

import re
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import dates, quantities, windows
from vrpmtw.formats.sheet.dates import Span
from vrpmtw.formats.sheet.languages import Phrase
from vrpmtw.formats.sheet.table import quoted

_NUMBER = r"\d+(?:[.,]\d+)?"
_MINUTES = rf"{_NUMBER}[ -]?(?:%(units/min)s\.?|m\b|')"
# `12h-13h` and `12h a 13h` are times of day.
_HOURS = r"(?<![\d:.])[0-4](?:[.,]\d+)? ?%(units/h)s(?: ?\d\d(?![\d:.-])(?: ?%(units/min)s)?)?(?! ?-)"
_NEXT = Phrase(rf"(?:[;,+]|(?<![a-z])%(time/and)s) ?(?=(?:[a-z]+:? )?(?:{_MINUTES}|{_HOURS}))")
_LENGTH = Phrase(
    rf"(?<![\d:.])(?:%(time/for)s )?\(?(?P<length>{_HOURS}|{_MINUTES}|^0:\d\d|^\d+(?=$| [a-z]| \d\d?[:-]))\)?"
)
_NAME = Phrase(r"(?<![a-z])(?:%(fleet columns/break)s):?")
_MAX_LOAD = Phrase(
    rf",? ?(?:max(?:imum)?[ _.]*load:? ?(?P<load>{_NUMBER}(?: ?/ ?{_NUMBER})*)|%(labels/empty)s)"
)
_AFTER_WORK = Phrase(r"%(time/after)s [1-8](?:[.,]5)? ?%(units/h)s")
_EXAMPLE = 'Write it as "30 min between 11:30-13:30".'


class Rest(NamedTuple):
    """A break before it is given its day. A `max_load` of one zero means empty in every unit."""

    written: str
    length: float
    spans: list[Span]
    max_load: tuple[float, ...]


def read_breaks(cell: str) -> list[Rest]:
    """A new length begins another break. A window with no length is a break of just those times."""
    text = dates.comparable(cell)
    if quantities.is_nothing(cell) or text in ("0", "no"):
        return []
    parts = [""]
    for part in _NEXT.re.split(text):
        if _LENGTH.re.search(parts[-1]):
            parts.append(part)
        else:
            parts[-1] += f" {part}"
    return [rest for part in parts for rest in _rests(part.strip())]


def _rests(written: str) -> list[Rest]:
    load = _MAX_LOAD.re.search(written)
    figures = (load["load"] or "0").split("/") if load else []
    max_load = tuple(quantities.number(figure, "the max load") for figure in figures)
    text = _NAME.re.sub("", _MAX_LOAD.re.sub("", written)).strip()
    if _AFTER_WORK.re.search(text):
        raise InputError(
            f"the break {quoted(written)} must go by the clock, not by hours of work. {_EXAMPLE}"
        )
    length = _LENGTH.re.search(text)
    hours = (text[: length.start()] + " " + text[length.end() :] if length else text).strip(" ,:()")
    try:
        spans = windows.spans(hours, "window")
    except InputError as error:
        cause = _EXAMPLE if "cannot be read" in str(error) else f"There, {error}"
        raise InputError(f"the break {quoted(written)} cannot be read. {cause}") from None
    if length:
        return [
            Rest(
                written,
                quantities.seconds(length["length"].replace("-", " "), "the break", "min"),
                spans,
                max_load,
            )
        ]
    if not spans or re.search("[a-z]{4}", hours) or not all(0 < s.closes - s.opens <= 3600 for s in spans):
        raise InputError(f"the break {quoted(written)} needs a length. {_EXAMPLE}")
    return [Rest(written, s.closes - s.opens, [s._replace(closes=s.opens)], max_load) for s in spans]
