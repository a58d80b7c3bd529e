"""JSON as such: syntax, nesting, repeated and unknown keys."""

from __future__ import annotations

import difflib
import json
import re
from collections import Counter
from collections.abc import Collection
from itertools import accumulate
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import warn
from vrpmtw.base.values import shown

MAX_DEPTH = 32
MAX_WARNINGS = 20

_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?', re.S)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_DEEPER = dict(zip(b"[]{}", (1, -1, 1, -1), strict=True))


class _Repeating(dict[str, Any]):
    """An object that had `key` twice. It is refused by whoever knows which job or vehicle it is."""

    key: str


def recognises(head: str) -> bool:
    """A title in brackets above a table is not taken for JSON."""
    return bool(re.match(r'\s*(\{|\[\s*([\[\]{"]|\d+\s*,|$))', head))


def load(text: str, source: str) -> Any:
    brackets = _STRING.sub("", text).encode().translate(None, _NOT_BRACKETS)
    if max(accumulate(map(_DEEPER.__getitem__, brackets)), default=0) > MAX_DEPTH:
        raise InputError(f"{source}: the JSON is nested deeper than the limit of {MAX_DEPTH} levels.")
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        rest = text[error.pos :].strip()
        if not rest or (error.msg.startswith("Unterminated") and "\n" not in rest):
            cause = "the JSON is cut off"
        else:
            cause = f"this is not valid JSON: {error.msg.removesuffix(' at').lower()} at {shown(rest[:12])}"
        raise InputError(f"{source}, line {error.lineno}, column {error.colno}: {cause}.") from None
    except ValueError:
        raise InputError(f"{source}: the JSON has a number with thousands of digits.") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    plain = dict(pairs)
    if len(plain) == len(pairs):
        return plain
    repeating = _Repeating(plain)
    repeating.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return repeating


def members(value: Any, what: str) -> dict[str, Any]:
    """The members of an object. One that is null counts as absent."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be an object, not {shown(value)}.")
    if isinstance(value, _Repeating):
        raise InputError(f"the key {shown(value.key)} is given twice in {what}.")
    if None not in value.values():
        return value.copy()
    return {key: member for key, member in value.items() if member is not None}


def array(value: Any, what: str, most: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {shown(value)}.")
    if most is not None and len(value) > most:
        raise InputError(f"there are {len(value):,} {what}; the limit is {most:,}.")
    return value


class Remarks:
    """Warnings about a file, each given once however many jobs or vehicles it applies to."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._places: dict[str, list[str]] = {}
        self._unknown: dict[tuple[str, tuple[str, ...]], str] = {}

    def add(self, place: str, remark: str) -> None:
        self._places.setdefault(remark, []).append(place)

    def unknown_keys(self, place: str, given: Collection[str], known: tuple[str, ...]) -> None:
        for key in given:
            if key not in known:
                if (key, known) not in self._unknown:
                    advice = _nearest(key, known) if len(self._unknown) < MAX_WARNINGS else ""
                    self._unknown[key, known] = f"the unknown key {shown(key)} is ignored. {advice}"
                self.add(place, self._unknown[key, known])

    def give(self) -> None:
        for remark, places in list(self._places.items())[:MAX_WARNINGS]:
            others = f" and {len(places) - 1:,} more" if len(places) > 1 else ""
            warn(
                f"{self._source}, {places[0]}{others}: {remark}" if places[0] else f"{self._source}: {remark}"
            )
        if (more := len(self._places) - MAX_WARNINGS) > 0:
            warn(f"{self._source}: {more:,} more keys are ignored.")


def _nearest(key: str, known: tuple[str, ...]) -> str:
    word = key[:60].lower()
    if close := difflib.get_close_matches(word, known, 1):
        return f"Did you mean {close[0]!r}?"
    return f"The nearest known key is {difflib.get_close_matches(word, known, 1, 0)[0]!r}."
