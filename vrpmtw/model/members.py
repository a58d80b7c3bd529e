"""What visits, vehicles and breaks share: an id, a name, and how messages refer to them."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_WINDOWS
from vrpmtw.base.values import Window, shown

ALWAYS: Window = (0.0, math.inf)
UNNUMBERED = -1


class Named(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def name(self) -> str: ...
    @property
    def noun(self) -> str: ...


Member = TypeVar("Member", bound=Named)


def store(owner: object, **clean: object) -> None:
    """Set fields of a frozen object while it is being made."""
    vars(owner).update(clean)


def describe(owner: Named) -> str:
    """How a message refers to a visit, a task, a vehicle or a break: `visit 7 ('Bakery')`."""
    words = [owner.noun]
    if isinstance(owner.id, int) and owner.id != UNNUMBERED:
        words.append(shown(owner.id))
    if isinstance(owner.name, str) and owner.name:
        words.append(f"({shown(owner.name)})")
    return " ".join(words)


@contextmanager
def naming(owner: Named) -> Iterator[None]:
    """Clean the owner's id and name, and put them before the cause of any fault."""
    try:
        if not (isinstance(owner.id, int) and owner.id == UNNUMBERED):
            store(owner, id=values.whole(owner.id, "id"))
        values.text(owner.name, "name")
        yield
    except InputError as error:
        raise InputError(f"{describe(owner)}: {error}") from None


def clean_windows(given: Any) -> tuple[Window, ...]:
    windows = values.items(given, "windows")
    if len(windows) > MAX_WINDOWS:
        raise InputError(f"it has {len(windows):,} windows; the limit is {MAX_WINDOWS:,}.")
    return tuple(values.window(window, "the window") for window in windows)


def listed(given: Any, kind: type[Any], what: str, most: int) -> tuple[Any, ...]:
    """At most `most` objects of this class."""
    members = values.items(given, what)
    if len(members) > most:
        raise InputError(f"there are {len(members):,} {what}; the limit is {most:,}.")
    for position, member in enumerate(members, 1):
        if not isinstance(member, kind):
            raise InputError(f"{what}, item {position} must be a {kind.__name__}, not {shown(member)}.")
    return members


def numbered(members: tuple[Member, ...], what: str) -> tuple[Member, ...]:
    """The members, each with an id of its own: its position from 1 where it had none."""
    by_id: dict[int, Member] = {}
    for position, member in enumerate(members, 1):
        if member.id == UNNUMBERED:
            member = copy.copy(member)
            store(member, id=position)
        if member.id in by_id:
            raise InputError(f"{describe(member)}: two {what} have this id.")
        by_id[member.id] = member
    return tuple(by_id.values())
