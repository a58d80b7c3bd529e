"""One row of stops, once its cells are read."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field

from vrpmtw.formats.sheet.dates import Span
from vrpmtw.formats.sheet.problem.meanings import Sheet
from vrpmtw.formats.sheet.problem.points import Point
from vrpmtw.formats.sheet.table import Row


@dataclass(eq=False, slots=True)
class Place:
    """A stop or a depot. Amounts are by unit.

    `spans`, their `prices` and `days` are as the row has them. `windows` is what those come to on the days
    of the plan, each with its price.
    `type` is what the row says of itself: "depot", "warehouse", "pickup", "delivery" or nothing.
    `partner` is the other end of its shipment. With `is_recurring`, its weekdays are opening hours, and not
    days to be planned.
    """

    sheet: Sheet
    row: Row
    name: str
    point: Point
    type: str = ""
    is_depot: bool = False
    spans: list[Span] = field(default_factory=list)
    prices: list[float] = field(default_factory=list)
    days: tuple[datetime.date, ...] = ()
    windows: dict[Span, float] = field(default_factory=dict)
    is_recurring: bool = False
    service: float = 0.0
    delivery: dict[str, float] = field(default_factory=dict)
    pickup: dict[str, float] = field(default_factory=dict)
    skills: frozenset[int | str] = frozenset()
    priority: int = 0
    release: Span | None = None
    prize: float | None = None
    vehicles: str = ""
    shipment: str = ""
    partner: Place | None = None
    extra: dict[str, str] = field(default_factory=dict)

    @property
    def has_load(self) -> bool:
        return any(self.delivery.values()) or any(self.pickup.values())

    def fault(self, cause: str, *meanings: str) -> None:
        """It is the fault of the columns that have these meanings."""
        columns = [each for meaning in meanings for each in self.sheet.columns_of(meaning)]
        self.sheet.fault(self.row, cause, *columns)

    def warn(self, message: str) -> None:
        self.sheet.warn(message, self.row)
