"""What a plan file says, before anything is checked or timed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Window
from vrpmtw.model.steps import StepKey

if TYPE_CHECKING:
    from vrpmtw.check import Times


class Mismatch(InputError):
    """A plan that is readable, but names what the problem does not have, or gives a vehicle two routes."""


@dataclass
class StatedPlan:
    """`routes` and `times` are by vehicle id. `booked` holds the window that the file states for a task.

    `place_breaks` says that the format cannot state breaks, so that the checker must place them. `origin`
    says whose habits of scaling or rounding the figures may have.
    """

    routes: dict[int, list[StepKey]] = field(default_factory=dict)
    unassigned: list[StepKey] = field(default_factory=list)
    cost: float | None = None
    times: dict[int, Times] = field(default_factory=dict)
    booked: dict[StepKey, Window] = field(default_factory=dict)
    place_breaks: bool = False
    origin: Literal["sol", "vroom"] | None = None
