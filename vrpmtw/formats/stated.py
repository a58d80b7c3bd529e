"""What a plan file says, before anything is checked or timed."""

from __future__ import annotations

from dataclasses import dataclass, field

from vrpmtw.base.errors import InputError
from vrpmtw.check import Times


class Mismatch(InputError):
    """A plan that is readable, but names what the problem does not have, or gives a vehicle two routes."""


@dataclass
class StatedPlan:
    """`routes` and `times` are by vehicle id, and visits are given by their ids."""

    routes: dict[int, list[int]] = field(default_factory=dict)
    unassigned: list[int] = field(default_factory=list)
    cost: float | None = None
    times: dict[int, Times] = field(default_factory=dict)
