"""The problem to solve: frozen, validated, and the solver's only input.

Times and distances may be in any unit. Only the names of the prices assume seconds and metres:
`per_hour` buys 3,600 units of time and `per_km` 1,000 units of distance.
"""

from __future__ import annotations

import dataclasses
import datetime
import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER, MAX_VEHICLES, MAX_VISITS
from vrpmtw.base.values import Floats, shown
from vrpmtw.model.members import altered, describe, listed, numbered, store
from vrpmtw.model.steps import StepKey
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Shipment, Task, Visit

Objective = Literal["distance", "duration"]
OBJECTIVES = ("distance", "duration")
ROUNDINGS = ("none", "nearest", "dimacs", "thousandths")
DEFAULT_ROAD_SPEED = 30.0  # km/h along the great circle


@dataclass(frozen=True, eq=False)
class Matrices:
    """Travel from each location (row) to each location (column). Infinity means that there is no way.

    `costs`, where given, replaces `per_hour` as the price of driving.
    """

    durations: Floats
    distances: Floats | None = None
    costs: Floats | None = None

    def __post_init__(self) -> None:
        store(self, durations=values.matrix(self.durations, "the durations matrix"))
        for key in ("distances", "costs"):
            if getattr(self, key) is not None:
                matrix = values.matrix(getattr(self, key), f"the {key} matrix")
                if len(matrix) != len(self.durations):
                    raise InputError(
                        f"the {key} matrix has {len(matrix)} rows, and the durations {len(self.durations)}."
                    )
                store(self, **{key: matrix})


@dataclass(frozen=True, eq=False)
class Problem:
    """Visits and shipments, a fleet, and the travel between their locations.

    Travel comes from `matrices` (one `Matrices`, a bare table of durations, or a mapping from vehicle
    profile to either) and otherwise from `coordinates`, a row for each location. Coordinates are x and y,
    covered at `speed` distance units per time unit (1 by default) after `rounding` the distance; or, when
    `geographic`, longitude and latitude, and travel is an estimate in seconds and metres along the great
    circle at `speed` km/h. Beside matrices, coordinates are only drawn, and an unknown one is NaN.

    `finish_in_window` makes service end inside the window too, and `margin` makes it start at least so long
    before the window closes. `initial` maps vehicle ids to steps and is the warm start when `solve` is given
    none. `clock` says that times are seconds from midnight, to be shown as clock times; `first_day` is the
    date of that midnight.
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
    initial: Mapping[int, Sequence[StepKey]] = field(default_factory=dict, repr=False)
    clock: bool = False
    first_day: datetime.date | None = None
    name: str = ""
    shipments: Sequence[Shipment] = ()
    margin: float = 0.0

    def __post_init__(self) -> None:
        store(
            self,
            visits=numbered(listed(self.visits, Visit, "visits", MAX_VISITS), "visits"),
            vehicles=numbered(listed(self.vehicles, Vehicle, "vehicles", MAX_VEHICLES), "vehicles"),
            shipments=_numbered_ends(listed(self.shipments, Shipment, "shipments", MAX_VISITS // 2)),
            name=values.text(self.name, "name"),
            initial={
                vehicle: values.items(route, "an initial route")
                for vehicle, route in values.mapping(self.initial, "initial").items()
            },
        )
        if not self.vehicles:
            raise InputError("the problem has no vehicle.")
        if len(self.tasks) > MAX_VISITS:
            raise InputError(
                f"there are {len(self.tasks):,} visits and ends of shipments; the limit is {MAX_VISITS:,}."
            )
        self._clean_settings()
        self._clean_travel()
        self._check_locations()
        self._check_units()
        self._check_allowed_vehicles()

    @functools.cached_property
    def tasks(self) -> tuple[Task, ...]:
        """The visits as jobs, and then each shipment's pickup and delivery."""
        jobs = [Task("job", visit) for visit in self.visits]
        return (*jobs, *(task for shipment in self.shipments for task in shipment.tasks))

    @functools.cached_property
    def location_count(self) -> int:
        """How many locations every vehicle knows."""
        if not self.matrices and self.coordinates is not None:
            return len(self.coordinates)
        return min(len(self.matrices[vehicle.profile].durations) for vehicle in self.vehicles)

    def __repr__(self) -> str:
        shipments = f"{len(self.shipments)} shipments, " if self.shipments else ""
        return f"<Problem {self.name!r}: {len(self.visits)} visits, {shipments}{len(self.vehicles)} vehicles>"

    def _clean_settings(self) -> None:
        store(self, margin=values.number(self.margin, "margin"))
        if self.rounding not in ROUNDINGS:
            raise InputError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {shown(self.rounding)}.")
        if self.speed is not None and values.number(self.speed, "speed") < 1e-6:
            raise InputError(f"speed must be above 0, not {shown(self.speed)}.")

    def _clean_travel(self) -> None:
        given: Any = {} if self.matrices is None else self.matrices
        if not isinstance(given, Mapping):
            shared = given if isinstance(given, Matrices) else Matrices(given)
            given = {vehicle.profile: shared for vehicle in self.vehicles}
        store(self, matrices={k: m if isinstance(m, Matrices) else Matrices(m) for k, m in given.items()})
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
        store(self, coordinates=points)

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
        used: list[tuple[Task | Vehicle, str, int | None]] = [
            (task, "location", task.visit.location) for task in self.tasks if task.visit.location >= size
        ]
        astray = [v for v in self.vehicles if (v.start or 0) >= size or (v.end or 0) >= size]
        used += [(v, key, getattr(v, key)) for v in astray for key in ("start", "end")]
        used += [(v, "reload at location", reload.location) for v in self.vehicles for reload in v.reloads]
        for owner, key, location in used:
            if location is not None and location >= size:
                raise InputError(
                    f"{describe(owner)}: its {key} {location} is outside {source} ({size} rows)."
                )

    def _amounts(self) -> Iterator[tuple[Task | Vehicle, str, Sequence[float]]]:
        for vehicle in self.vehicles:
            yield vehicle, "capacity", vehicle.capacity
            for rest in vehicle.breaks:
                yield vehicle, f"max_load in {describe(rest)}", rest.max_load
        for task in self.tasks:
            yield task, "delivery", task.visit.delivery
            yield task, "pickup", task.visit.pickup
            if task.shipment is not None:
                yield task, "amount", task.shipment.amount

    def _check_units(self) -> None:
        given = filter(itemgetter(2), self._amounts())
        if (first := next(given, None)) is None:
            return
        for owner, key, amounts in given:
            if len(amounts) != len(first[2]):
                raise InputError(
                    f"{describe(owner)}: its {key} has {len(amounts)} units, and the "
                    f"{first[1]} of {describe(first[0])} has {len(first[2])}."
                )

    def _check_allowed_vehicles(self) -> None:
        fleet = {vehicle.id for vehicle in self.vehicles}
        for task in self.tasks:
            if not task.visit.vehicles <= fleet:
                unknown = min(task.visit.vehicles - fleet)
                raise InputError(
                    f"{describe(task)}: it is tied to vehicle {unknown}, which is not in the fleet."
                )


def with_settings(problem: Problem, **settings: Any) -> Problem:
    """With another `rounding`, `speed`, `margin` or `finish_in_window`, and no second look at each visit."""
    changed = altered(problem, **settings)
    changed._clean_settings()
    return changed


def _numbered_ends(shipments: tuple[Shipment, ...]) -> tuple[Shipment, ...]:
    pickups = numbered(tuple(shipment.pickup for shipment in shipments), "pickups")
    deliveries = numbered(tuple(shipment.delivery for shipment in shipments), "deliveries")
    return tuple(
        shipment
        if shipment.pickup is pickup and shipment.delivery is delivery
        else dataclasses.replace(shipment, pickup=pickup, delivery=delivery)
        for shipment, pickup, delivery in zip(shipments, pickups, deliveries, strict=True)
    )
