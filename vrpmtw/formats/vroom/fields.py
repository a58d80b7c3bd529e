"""What jobs, shipments, vehicles and breaks have in common in a file: ids, names, windows and limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER, MAX_WINDOWS
from vrpmtw.base.text import at
from vrpmtw.base.values import shown
from vrpmtw.formats.vroom.document import array, members
from vrpmtw.model.vehicle import Break, Vehicle
from vrpmtw.model.visit import Visit

Member = TypeVar("Member", Visit, Vehicle, Break)


class Ids:
    """The ids of one kind of object, such as jobs, none of which may be repeated."""

    def __init__(self, kind: str, listed_in: str) -> None:
        self._kind, self._listed_in = kind, listed_in
        self._positions: dict[int, int] = {}

    def each(self, listed: list[Any]) -> Iterator[tuple[str, dict[str, Any]]]:
        return (self.identify(given, position) for position, given in enumerate(listed, 1))

    def identify(self, given: Any, position: int) -> tuple[str, dict[str, Any]]:
        """How messages name the object, and its members."""
        kind = self._kind
        with at(f"{self._listed_in}, item {position}"):
            if not isinstance(given, dict):
                raise InputError(f"a {kind} must be an object, not {shown(given)}.")
            if "id" not in given:
                raise InputError(f"the {kind} has no id.")
            own_id = values.whole(given["id"], f"the {kind}'s id")
        place = _named(kind, own_id, given.get("description"))
        with at(place):
            if (first := self._positions.setdefault(own_id, position)) != position:
                raise InputError(
                    f"the id is repeated: items {first} and {position} of {self._listed_in} have it."
                )
            return place, members(given, f"this {kind}") | {"id": own_id}


def made(kind: type[Member], given: dict[str, Any], **fields: Any) -> Member:
    """The object with its id and name. Its own errors name it, and the caller does too."""
    name = values.text(given.get("description", ""), "description")
    build: Callable[..., Member] = kind
    try:
        return build(id=given["id"], name=name, **fields)
    except InputError as error:
        raise InputError(str(error).removeprefix(f"{_named(kind.noun, given['id'], name)}: ")) from None


def _named(noun: str, own_id: int, name: object) -> str:
    return f"{noun} {own_id}" + (f" ({shown(name)})" if name and isinstance(name, str) else "")


def lists(given: dict[str, Any], *keys: str) -> dict[str, list[Any]]:
    return {key: array(given[key], key) for key in keys if key in given}


def time_windows(given: dict[str, Any]) -> list[Any]:
    if "time_windows" not in given:
        return []
    windows = array(given["time_windows"], "time_windows", MAX_WINDOWS)
    if not windows:
        raise InputError("time_windows is empty. Leave it out to allow any time.")
    if not isinstance(windows[0], list):
        raise InputError(f"time_windows must be a list of pairs, as in [[0, 3600]], not {shown(windows)}.")
    return [window(pair) for pair in windows]


def window(pair: Any) -> Any:
    return [pair[0], limit(pair[1])] if isinstance(pair, list) and len(pair) == 2 else pair


def limit(value: Any, none: float = math.inf) -> Any:
    """Programs write their largest number for a limit that is none."""
    return none if type(value) in (int, float) and value > MAX_NUMBER else value


def room(amounts: Any) -> Any:
    """A `capacity` or a `max_load`."""
    return [limit(amount, MAX_NUMBER) for amount in amounts] if isinstance(amounts, list) else amounts
