"""The problem to solve: frozen, validated, and the solver's only input.

Times and distances may be in any unit. Only the names of the prices assume seconds and metres:
`per_hour` buys 3,600 units of time and `per_km` 1,000 units of distance.
"""

from __future__ import annotations

import copy
import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER, MAX_VEHICLES, MAX_VISITS, MAX_WINDOWS
from vrpmtw.base.values import Floats, Window, shown

Objective = Literal["distance", "duration"]
OBJECTIVES = ("distance", "duration")
ROUNDINGS = ("none", "nearest", "dimacs")
ALWAYS: Window = (0.0, math.inf)
DEFAULT_PROFILE = "car"
DEFAULT_ROAD_SPEED = 30.0  # km/h along the great circle
UNNUMBERED = -1


def _store(owner: object, **clean: object) -> None:
    vars(owner).update(clean)


@contextmanager
def _naming(owner: Visit | Vehicle) -> Iterator[None]:
    """Clean the owner's id and name, and put them before the cause of any fault."""
    try:
        if not (isinstance(owner.id, int) and owner.id == UNNUMBERED):
            _store(owner, id=values.whole(owner.id, "id"))
        values.text(owner.name, "name")
        yield
    except InputError as error:
        raise InputError(f"{describe(owner)}: {error}") from None


def describe(owner: Visit | Vehicle) -> str:
    """How a message refers to a visit or a vehicle: `visit 7 ('Bakery')`."""
    words = ["visit" if isinstance(owner, Visit) else "vehicle"]
    if isinstance(owner.id, int) and owner.id != UNNUMBERED:
        words.append(shown(owner.id))
    if isinstance(owner.name, str) and owner.name:
        words.append(f"({shown(owner.name)})")
    return " ".join(words)


@dataclass(frozen=True)
class Visit:
    """A customer to serve once, starting inside any one of its windows.

    `location` is a row of the problem's matrices or coordinates. No `windows` means any time.
    `setup` is spent before the service unless the vehicle's previous stop is at the same location.
    The `*_per_type` mappings replace `service` and `setup` for vehicles of that `Vehicle.type`.
    When the fleet is full, a `promised` visit is served before all others, and then `priority` decides.
    `extra` is carried to the output untouched. Without an `id`, visits are numbered from 1.
    """

    location: int
    _: KW_ONLY
    windows: Sequence[Window] = ()
    service: float = 0.0
    setup: float = 0.0
    delivery: Sequence[float] = ()
    pickup: Sequence[float] = ()
    skills: frozenset[int | str] = frozenset()
    priority: int = 0
    promised: bool = False
    service_per_type: Mapping[str, float] = field(default_factory=dict, hash=False)
    setup_per_type: Mapping[str, float] = field(default_factory=dict, hash=False)
    id: int = UNNUMBERED
    name: str = ""
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        with _naming(self):
            windows = values.items(self.windows, "windows")
            if len(windows) > MAX_WINDOWS:
                raise InputError(f"it has {len(windows):,} windows; the limit is {MAX_WINDOWS:,}.")
            _store(
                self,
                location=values.whole(self.location, "location"),
                windows=tuple(values.window(window, "the window") for window in windows),
                service=values.number(self.service, "service"),
                setup=values.number(self.setup, "setup"),
                delivery=values.amounts(self.delivery, "delivery"),
                pickup=values.amounts(self.pickup, "pickup"),
                skills=values.skills(self.skills),
                priority=values.whole(self.priority, "priority", 100),
                promised=bool(self.promised),
                service_per_type=_per_type(self.service_per_type, "service_per_type"),
                setup_per_type=_per_type(self.setup_per_type, "setup_per_type"),
                extra=dict(values.mapping(self.extra, "extra")),
            )


def _per_type(times: Any, what: str) -> dict[str, float]:
    return {
        values.text(kind, f"a key of {what}"): values.number(time, f"{what}[{shown(kind)}]")
        for kind, time in values.mapping(times, what).items()
    }


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """One vehicle, which drives at most one route. `[vehicle] * 10` is a fleet of ten.

    `start` and `end` are locations; with None the route begins or ends at a visit. No `capacity`
    means any load. `max_duration` (the paper's T^k) caps the time from departure to return, waiting
    included. Travel times are divided by `speed_factor`. Without an `id`, vehicles are numbered from 1.
    """

    start: int | None = 0
    end: int | None = 0
    capacity: Sequence[float] = ()
    shift: Window = ALWAYS
    fixed_cost: float = 0.0
    per_hour: float = 3600.0
    per_km: float = 0.0
    per_task_hour: float = 0.0
    skills: frozenset[int | str] = frozenset()
    speed_factor: float = 1.0
    max_tasks: int | None = None
    max_travel_time: float = math.inf
    max_distance: float = math.inf
    max_duration: float = math.inf
    profile: str = DEFAULT_PROFILE
    type: str = ""
    id: int = UNNUMBERED
    name: str = ""

    def __post_init__(self) -> None:
        with _naming(self):
            clean: dict[str, object] = {}
            for key in ("start", "end", "max_tasks"):
                if getattr(self, key) is not None:
                    clean[key] = values.whole(getattr(self, key), key)
            for key in ("fixed_cost", "per_hour", "per_km", "per_task_hour", "speed_factor"):
                clean[key] = values.number(getattr(self, key), key)
            for key in ("max_travel_time", "max_distance", "max_duration"):
                clean[key] = values.number(getattr(self, key), key, unbounded=True)
            if self.speed_factor < 0.001:
                raise InputError(f"speed_factor must be at least 0.001, not {shown(self.speed_factor)}.")
            _store(
                self,
                capacity=values.amounts(self.capacity, "capacity"),
                shift=values.window(self.shift, "the shift"),
                skills=values.skills(self.skills),
                profile=values.text(self.profile, "profile"),
                type=values.text(self.type, "type"),
                **clean,
            )


@dataclass(frozen=True, eq=False)
class Matrices:
    """Travel from each location (row) to each location (column). Infinity means that there is no way.

    `costs`, where given, replaces `per_hour` as the price of driving.
    """

    durations: Floats
    distances: Floats | None = None
    costs: Floats | None = None

    def __post_init__(self) -> None:
        _store(self, durations=values.matrix(self.durations, "the durations matrix"))
        for key in ("distances", "costs"):
            if getattr(self, key) is not None:
                matrix = values.matrix(getattr(self, key), f"the {key} matrix")
                if len(matrix) != len(self.durations):
                    raise InputError(
                        f"the {key} matrix has {len(matrix)} rows, and the durations {len(self.durations)}."
                    )
                _store(self, **{key: matrix})


@dataclass(frozen=True, eq=False)
class Problem:
    """Visits, a fleet, and the travel between their locations.

    Travel comes from `matrices` (one `Matrices`, a bare table of durations, or a mapping from vehicle
    profile to either) and otherwise from `coordinates`, a row for each location. Coordinates are x and y,
    covered at `speed` distance units per time unit (1 by default) after `rounding` the distance; or, when
    `geographic`, longitude and latitude, and travel is an estimate in seconds and metres along the great
    circle at `speed` km/h. Beside matrices, coordinates are only drawn, and an unknown one is NaN.

    `finish_in_window` makes service end inside the window too. `initial` maps vehicle ids to visit ids and
    is the warm start when `solve` is given none. `clock` says that times are seconds from midnight, to be
    shown as clock times; `first_day` is the date of that midnight.
    """

    visits: Sequence[Visit]
    vehicles: Sequence[Vehicle]
    _: KW_ONLY
    matrices: Mapping[str, Matrices] = field(default_factory=dict, repr=False)
    coordinates: Floats | None = field(default=None, repr=False)
    geographic: bool = False
    speed: float | None = None
    rounding: str = "none"
    finish_in_window: bool = False
    initial: Mapping[int, Sequence[int]] = field(default_factory=dict, repr=False)
    clock: bool = False
    first_day: datetime.date | None = None
    name: str = ""

    def __post_init__(self) -> None:
        _store(
            self,
            visits=_numbered(self.visits, Visit, MAX_VISITS),
            vehicles=_numbered(self.vehicles, Vehicle, MAX_VEHICLES),
            name=values.text(self.name, "name"),
            initial={
                vehicle: values.items(route, "an initial route")
                for vehicle, route in values.mapping(self.initial, "initial").items()
            },
        )
        if not self.vehicles:
            raise InputError("the problem has no vehicle.")
        self._clean_travel()
        self._check_locations()
        self._check_units()

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.visits)} visits, {len(self.vehicles)} vehicles>"

    def _clean_travel(self) -> None:
        given: Any = {} if self.matrices is None else self.matrices
        if not isinstance(given, Mapping):
            shared = given if isinstance(given, Matrices) else Matrices(given)
            given = {vehicle.profile: shared for vehicle in self.vehicles}
        _store(self, matrices={k: m if isinstance(m, Matrices) else Matrices(m) for k, m in given.items()})
        if self.rounding not in ROUNDINGS:
            raise InputError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {shown(self.rounding)}.")
        if self.speed is not None and values.number(self.speed, "speed") < 1e-6:
            raise InputError(f"speed must be above 0, not {shown(self.speed)}.")
        if self.coordinates is None:
            if not self.matrices:
                raise InputError("the problem needs matrices or coordinates.")
            return
        points = values.table(self.coordinates, "coordinates", columns=2)
        bounds = (180, 90) if self.geographic else (MAX_NUMBER, MAX_NUMBER)
        wrong = np.abs(points) > bounds if self.matrices else ~(np.abs(points) <= bounds)
        for row, column in np.argwhere(wrong)[:1]:
            axis = (("x", "y"), ("longitude", "latitude"))[bool(self.geographic)][column]
            raise InputError(
                f"coordinates, row {row}: the {axis} is {shown(float(points[row, column]))}, "
                f"and must be from {-bounds[column]:g} to {bounds[column]:g}."
            )
        _store(self, coordinates=points)

    def _check_locations(self) -> None:
        sizes = {} if self.coordinates is None else {"the coordinates": len(self.coordinates)}
        for vehicle in self.vehicles if self.matrices else ():
            matrices = self.matrices.get(vehicle.profile)
            if matrices is None:
                raise InputError(
                    f"{describe(vehicle)}: its profile {shown(vehicle.profile)} has no matrices."
                )
            if matrices.distances is None and (vehicle.per_km or vehicle.max_distance < math.inf):
                raise InputError(f"{describe(vehicle)}: per_km and max_distance need a distances matrix.")
            sizes[f"the matrix of profile {shown(vehicle.profile)}"] = len(matrices.durations)
        source, size = min(sizes.items(), key=lambda item: item[1])
        used: list[tuple[Visit | Vehicle, str, int | None]] = [
            (v, "location", v.location) for v in self.visits
        ]
        used += [(v, key, getattr(v, key)) for v in self.vehicles for key in ("start", "end")]
        for owner, key, location in used:
            if location is not None and location >= size:
                raise InputError(
                    f"{describe(owner)}: its {key} {location} is outside {source} ({size} rows)."
                )

    def _check_units(self) -> None:
        given: list[tuple[Visit | Vehicle, str]] = [(v, "capacity") for v in self.vehicles if v.capacity]
        given += [(v, key) for v in self.visits for key in ("delivery", "pickup") if getattr(v, key)]
        for owner, key in given:
            if len(getattr(owner, key)) != len(getattr(*given[0])):
                raise InputError(
                    f"{describe(owner)}: its {key} has {len(getattr(owner, key))} units, and the "
                    f"{given[0][1]} of {describe(given[0][0])} has {len(getattr(*given[0]))}."
                )


def importances(visits: Sequence[Visit]) -> list[int]:
    """The priorities that plans are ranked by: a promise outweighs all the priority that there is."""
    promise = sum(visit.priority for visit in visits) + 1
    return [visit.priority + visit.promised * promise for visit in visits]


Member = TypeVar("Member", Visit, Vehicle)


def _numbered(given: Any, kind: type[Member], most: int) -> tuple[Member, ...]:
    """The members, each with an id of its own: its position from 1 where it had none."""
    what = f"{kind.__name__.lower()}s"
    members = values.items(given, what)
    if len(members) > most:
        raise InputError(f"the problem has {len(members):,} {what}; the limit is {most:,}.")
    by_id: dict[int, Member] = {}
    for position, member in enumerate(members, 1):
        if not isinstance(member, kind):
            raise InputError(f"{what}, item {position} must be a {kind.__name__}, not {shown(member)}.")
        if member.id == UNNUMBERED:
            member = copy.copy(member)
            _store(member, id=position)
        if member.id in by_id:
            raise InputError(f"{describe(member)}: two {what} have this id.")
        by_id[member.id] = member
    return tuple(by_id.values())
