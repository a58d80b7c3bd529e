"""What visits, vehicles and breaks share: an id, a name, and how messages refer to them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import MISSING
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
Frozen = TypeVar("Frozen")
# What makes a field clean, given its value and its name.
Cleaner = Callable[[Any, str], Any]


def store(owner: object, **clean: object) -> None:
    """Set fields of a frozen object while it is being made."""
    vars(owner).update(clean)


def altered(original: Frozen, **clean: object) -> Frozen:
    """A copy of a frozen object with these fields, which are not checked."""
    made, fields = object.__new__(type(original)), vars(original).copy()
    fields.update(clean)
    object.__setattr__(made, "__dict__", fields)
    return made


def describe(owner: Named) -> str:
    """How a message refers to a visit, a task, a vehicle or a break: `visit 7 ('Bakery')`."""
    words = [owner.noun]
    if isinstance(owner.id, int) and owner.id != UNNUMBERED:
        words.append(shown(owner.id))
    if isinstance(owner.name, str) and owner.name:
        words.append(f"({shown(owner.name)})")
    return " ".join(words)


def cleaning(kind: type[Named], **cleaners: Cleaner) -> Callable[[Named], None]:
    """A function that cleans a member's id, its name and these fields, and names the member in any fault.

    It passes over the fields that were not given, which in a large problem are nearly all.
    """
    every: dict[str, Cleaner] = {"id": _clean_id, "name": values.text, **cleaners}
    table = [(key, getattr(kind, key, MISSING), cleaner) for key, cleaner in every.items()]

    def clean(owner: Named) -> None:
        fields = vars(owner)
        try:
            for key, default, cleaner in table:
                if fields[key] is not default:
                    fields[key] = cleaner(fields[key], key)
        except InputError as error:
            raise fault(owner, error) from None

    return clean


def fault(owner: Named, cause: object) -> InputError:
    return InputError(f"{describe(owner)}: {cause}")


def _clean_id(given: Any, what: str) -> int:
    return UNNUMBERED if isinstance(given, int) and given == UNNUMBERED else values.whole(given, what)


def clean_windows(given: Any, what: str = "windows") -> tuple[Window, ...]:
    windows = values.items(given, what)
    if len(windows) > MAX_WINDOWS:
        raise InputError(f"it has {len(windows):,} windows; the limit is {MAX_WINDOWS:,}.")
    return tuple([values.window(window, "the window") for window in windows])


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
            member = altered(member, id=position)
        if member.id in by_id:
            raise InputError(f"{describe(member)}: two {what} have this id.")
        by_id[member.id] = member
    return tuple(by_id.values())
