"""The work to be done: visits, shipments, and the tasks that they come to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, NamedTuple

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Window, shown
from vrpmtw.model.members import UNNUMBERED, altered, clean_windows, cleaning, describe, fault, store
from vrpmtw.model.steps import StepKey, TaskType


@dataclass(frozen=True)
class Visit:
    """A customer to serve once, starting inside any one of its windows.

    `location` is a row of the problem's matrices or coordinates. No `windows` means any time.
    `setup` is spent before the service unless the vehicle's previous stop is at the same location.
    The `*_per_type` mappings replace `service` and `setup` for vehicles of that `Vehicle.type`.
    When the fleet is full, a `promised` visit is served before all others, and then `priority` decides.
    `extra` is carried to the output untouched. Without an `id`, visits are numbered from 1.

    The trip that serves it begins no earlier than `release_time`. With a `prize` it is optional, and leaving
    it out costs the prize. `window_costs` has a price for each window, paid if work starts there. `vehicles`
    holds the ids of the only vehicles that may serve it; with none, any may.
    """

    noun: ClassVar[str] = "visit"

    location: int
    _: KW_ONLY
    windows: Sequence[Window] = ()
    service: float = 0.0
    setup: float = 0.0
    delivery: Sequence[float] = ()
    pickup: Sequence[float] = ()
    skills: frozenset[int | str] = values.NONE
    priority: int = 0
    promised: bool = False
    service_per_type: Mapping[str, float] = field(default_factory=dict, hash=False)
    setup_per_type: Mapping[str, float] = field(default_factory=dict, hash=False)
    id: int = UNNUMBERED
    name: str = ""
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)
    release_time: float = 0.0
    prize: float | None = None
    window_costs: Sequence[float] = ()
    vehicles: frozenset[int] = values.NONE

    def __post_init__(self) -> None:
        _clean_visit(self)
        if self.window_costs and len(self.window_costs) != len(self.windows):
            raise fault(
                self,
                f"window_costs needs a price for each of its {len(self.windows)} windows, "
                f"and has {len(self.window_costs)}.",
            )
        if self.promised and self.prize is not None:
            raise fault(self, "it is promised, and its prize makes it optional. Give only one.")


def _per_type(times: Any, what: str) -> dict[str, float]:
    if type(times) is dict and not times:
        return {}
    return {
        values.text(kind, f"a key of {what}"): values.number(time, f"{what}[{shown(kind)}]")
        for kind, time in values.mapping(times, what).items()
    }


def _window_costs(costs: Any, what: str) -> tuple[float, ...]:
    return tuple(values.number(cost, "a window's cost") for cost in values.items(costs, what))


def _vehicle_ids(ids: Any, what: str) -> frozenset[int]:
    return frozenset(values.whole(each, "a vehicle's id") for each in values.items(ids, what)) or values.NONE


_clean_visit = cleaning(
    Visit,
    location=values.whole,
    windows=clean_windows,
    service=values.number,
    setup=values.number,
    delivery=values.amounts,
    pickup=values.amounts,
    skills=lambda given, _: values.skills(given),
    priority=lambda given, what: values.whole(given, what, 100),
    promised=lambda given, _: bool(given),
    service_per_type=_per_type,
    setup_per_type=_per_type,
    extra=lambda given, what: dict(values.mapping(given, what)),
    release_time=values.number,
    prize=values.number,
    window_costs=_window_costs,
    vehicles=_vehicle_ids,
)


_BLANK = Visit(0)


def unchecked_visit(**clean: Any) -> Visit:
    """For a reader of large files that has cleaned these fields itself. It takes a fifth of the time."""
    return altered(_BLANK, service_per_type={}, setup_per_type={}, extra={}, **clean)


@dataclass(frozen=True)
class Shipment:
    """Goods that one vehicle takes from `pickup` to `delivery`, with `amount` on board in between.

    Both ends are served, or neither. `skills` and `priority` hold for each end. An end's id need be unique
    only among the pickups, or among the deliveries.
    """

    pickup: Visit
    delivery: Visit
    _: KW_ONLY
    amount: Sequence[float] = ()
    skills: frozenset[int | str] = frozenset()
    priority: int = 0

    def __post_init__(self) -> None:
        for key, end in (("pickup", self.pickup), ("delivery", self.delivery)):
            if not isinstance(end, Visit):
                raise InputError(f"a shipment's {key} must be a Visit, not {shown(end)}.")
        for task in self.tasks:
            own = {
                "delivery": any(task.visit.delivery),
                "pickup": any(task.visit.pickup),
                "release_time": task.visit.release_time,
                "prize": task.visit.prize is not None,
            }
            for key in filter(own.get, own):
                raise InputError(f"{describe(task)}: an end of a shipment takes no {key} of its own.")
        try:
            store(
                self,
                amount=values.amounts(self.amount, "amount"),
                skills=values.skills(self.skills),
                priority=values.whole(self.priority, "priority", 100),
            )
        except InputError as error:
            raise InputError(f"the shipment of {describe(self.tasks[0])}: {error}") from None

    @property
    def tasks(self) -> tuple[Task, Task]:
        return Task("pickup", self.pickup, self), Task("delivery", self.delivery, self)


class Task(NamedTuple):
    """A job (a visit on its own), or one end of a shipment."""

    type: TaskType
    visit: Visit
    shipment: Shipment | None = None

    @property
    def key(self) -> StepKey:
        return self.visit.id if self.shipment is None else (self.type, self.visit.id)

    @property
    def id(self) -> int:
        return self.visit.id

    @property
    def name(self) -> str:
        return self.visit.name

    @property
    def noun(self) -> str:
        return "visit" if self.shipment is None else self.type

    @property
    def skills(self) -> frozenset[int | str]:
        """Its own, and its shipment's."""
        return self.visit.skills if self.shipment is None else self.visit.skills | self.shipment.skills

    @property
    def priority(self) -> int:
        own = self.visit.priority
        return own if self.shipment is None else max(own, self.shipment.priority)
