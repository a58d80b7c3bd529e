"""What is left of the day, as an ordinary problem.

A vehicle that is out starts where it is, with an anchor: a job there that it must serve, which begins when
its current trip began and lasts until it is free again. So its time counts from the morning, and a delivery
that is released now needs a reload or a vehicle that has not left. What it has collected is the anchor's
pickup, and each shipment on board is picked up again just after the anchor.
"""

from __future__ import annotations

import copy
import dataclasses
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from vrpmtw.base.errors import InputError
from vrpmtw.bridge.steps import margin_of
from vrpmtw.model import display
from vrpmtw.model.fairness import Balance
from vrpmtw.model.members import ALWAYS, store
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey
from vrpmtw.model.travel import route_legs, travel
from vrpmtw.model.vehicle import Reload, Vehicle
from vrpmtw.model.visit import Shipment, Task, Visit
from vrpmtw.solving.balance import Head
from vrpmtw.solving.replan.morning import TOLERANCE, Morning, places_with_setup


class Rest:
    """`problem` is the rest of `day`, or None if no vehicle is left. It starts from the earlier plan.

    `originals` has the day's task for each of its keys but the `anchors`. `binding` are the keys that must be
    served, each with what a vehicle fails to do otherwise.
    """

    def __init__(self, day: Problem, mornings: Sequence[Morning], now: float) -> None:
        self.day, self.now = day, now
        self.mornings = {m.vehicle.id: m for m in mornings if m.departure < now}
        self.originals: dict[StepKey, Task] = {}
        self.binding: dict[StepKey, str] = {}
        self.on_board: set[StepKey] = set()
        self._tasks = {task.key: task for task in day.tasks}
        self._titles = display.vehicle_titles(day)
        self._new_ids = itertools.count(max((task.id for task in day.tasks), default=0) + 1)
        self._visits: list[Visit] = []
        self._shipments: list[Shipment] = []
        self.heads: dict[Balance, dict[int, Head]] = {"duration": {}, "stops": {}}
        self._starts: dict[int, list[StepKey]] = {}
        self._locations = np.unique([task.visit.location for task in day.tasks])
        self._setups = places_with_setup(day)

        fleet = [
            self._out(self.mornings[v.id]) if v.id in self.mornings else self._idle(v) for v in day.vehicles
        ]
        vehicles = [vehicle for vehicle in fleet if vehicle is not None]
        self._fleet = frozenset(vehicle.id for vehicle in vehicles)
        self._add_unbound_tasks()
        self._rank_promises_below_anchors()
        keys = {task.key: key for key, task in self.originals.items()}
        for morning in mornings:
            if morning.vehicle.id in self._fleet:
                rest = (keys.get(key) if key in self._tasks else key for key in morning.rest)
                self._starts.setdefault(morning.vehicle.id, []).extend(k for k in rest if k is not None)
        self.problem = None
        if vehicles:
            self.problem = dataclasses.replace(
                day, visits=self._visits, shipments=self._shipments, vehicles=vehicles, initial=self._starts
            )

    def _idle(self, vehicle: Vehicle) -> Vehicle | None:
        """None if its shift is over, or it is too late for a break that it would have to take."""
        try:
            return dataclasses.replace(vehicle, shift=(max(vehicle.shift[0], self.now), vehicle.shift[1]))
        except InputError:
            return None

    def _out(self, morning: Morning) -> Vehicle | None:
        """The vehicle from where it is, with what is left of its limits. None if its day is over."""
        day, vehicle, kept = self.day, morning.vehicle, morning.kept
        places = [step.location for step in kept if step.location is not None]
        if not places and vehicle.start is None:
            return self._idle(vehicle)
        free = max(self.now, kept[-1].end if kept else 0)
        if morning.heading_for in self._setups:
            return None
        if morning.heading_for is not None:
            places.append(morning.heading_for)
        legs, place = route_legs(day, vehicle, places), [vehicle.start, *places][-1]
        assert place is not None
        if morning.heading_for is not None:
            free = self._free_after_turning(morning, legs.durations[-2])
        reloads = [position for position, step in enumerate(kept) if isinstance(step.member, Reload)]
        began = kept[reloads[-1]].start if reloads else morning.departure
        trip = [step.member for step in kept[max(reloads, default=0) :] if isinstance(step.member, Task)]
        # A matrix may give a time for staying in one place.
        stay = route_legs(day, vehicle, [place, place]).durations[1]
        closing = min(vehicle.shift[1], morning.departure + vehicle.max_duration)
        if morning.is_homebound and free + 2 * stay >= closing:
            return None

        service = max(0.0, free - began - stay)
        anchor = self._anchor(vehicle, place, began + stay, 0, service)
        collected = _total(task.visit.pickup for task in trip)
        self._visits.append(dataclasses.replace(anchor, pickup=collected))
        self.binding[anchor.id] = f"{self._titles[vehicle.id]} can no longer end its day within its rules"
        self._starts[vehicle.id] = [anchor.id]
        may_reload = bool(vehicle.reloads) and len(reloads) != vehicle.max_reloads
        for task in self._load(morning, trip, began):
            self._carry(task, vehicle, may_reload, place, free, stay)

        spent = began - morning.departure
        done = sum(isinstance(step.member, Task) for step in kept) - len(self._starts[vehicle.id])
        self.heads["duration"][vehicle.id] = Head(spent, service + 2 * stay if morning.is_homebound else 0)
        self.heads["stops"][vehicle.id] = Head(done, morning.is_homebound)
        taken = {step.key for step in kept}
        used = {
            "max_tasks": done,
            "max_reloads": len(reloads),
            "max_travel_time": sum(legs.durations[:-1]),
            "max_distance": sum((legs.distances or [])[:-1]),
            "max_duration": spent,
            "overtime_after": spent,
        }
        limits: dict[str, Any] = {
            limit: max(0, getattr(vehicle, limit) - amount)
            for limit, amount in used.items()
            if getattr(vehicle, limit) is not None
        }
        breaks = [rest for rest in vehicle.breaks if ("break", rest.id) not in taken]
        try:
            shift = began, vehicle.shift[1]
            return dataclasses.replace(vehicle, start=place, shift=shift, breaks=breaks, **limits)
        except InputError:
            raise InputError(f"{self.binding[anchor.id]}.") from None

    def _free_after_turning(self, morning: Morning, way: float) -> float:
        """When a vehicle can leave the place that it is heading for.

        A route cannot call at a place for nothing, so the whole day will go straight on from the last stop.
        Where a matrix makes that slower than the way by this place, the difference is waited.
        """
        vehicle, kept = morning.vehicle, morning.kept
        last = max(position for position, step in enumerate(kept) if step.location is not None)
        left = kept[last].end + sum(step.end - step.start for step in kept[last + 1 :])
        if self.day.matrices:
            places = np.array([*self._locations, *(reload.location for reload in vehicle.reloads)], dtype=int)
            straight, by_there = (
                travel(self.day, vehicle.profile, np.array(origin), places).durations
                for origin in (kept[last].location, morning.heading_for)
            )
            reached = np.isfinite(by_there)
            slower = (straight[reached] - by_there[reached]).max(initial=0) / vehicle.speed_factor
            way = max(way, float(slower))
        return max(self.now, kept[-1].end, left + way)

    def _anchor(self, vehicle: Vehicle, place: int, start: float, leeway: float, service: float) -> Visit:
        window = start, start + leeway + margin_of(self.day, service)
        own = frozenset([vehicle.id])
        return Visit(
            place, windows=[window], service=service, promised=True, vehicles=own, id=next(self._new_ids)
        )

    def _load(self, morning: Morning, trip: list[Task], began: float) -> list[Task]:
        """The deliveries that are on board: of shipments picked up, and of jobs loaded for this trip."""
        ends = [task.shipment.tasks[1] for task in trip if task.shipment and task.type == "pickup"]
        delivered = {task.key for task in trip}
        load = [task for task in ends if task.key not in delivered]
        for key in morning.rest if began < self.now else ():
            if isinstance(key, tuple) and key[0] == "reload":
                break
            if isinstance(key, int) and any((visit := self._tasks[key].visit).delivery):
                is_allowed = morning.vehicle.id in (visit.vehicles or [morning.vehicle.id])
                load += [self._tasks[key]] if is_allowed and visit.release_time <= began + TOLERANCE else []
        return load

    def _carry(
        self, task: Task, vehicle: Vehicle, may_reload: bool, place: int, free: float, stay: float
    ) -> None:
        """Tie a delivery to the vehicle that has its goods."""
        self.on_board.add(task.key)
        visit = self._from_now(task.visit, vehicles=[vehicle.id])
        fault = (
            f"{self._titles[vehicle.id]} has the goods for {display.task_name(task)} and cannot deliver them"
        )
        if visit is None:
            if task.shipment is not None:
                raise InputError(f"{fault}: its last window has closed.")
            return
        # As a shipment, a job cannot be put off until after a reload, which would hide its goods meanwhile.
        # A shipment has no prize and no pickup of its own, and would free two tasks if it were unassigned.
        is_plain = visit.prize is None and not any(visit.pickup) and vehicle.max_tasks is None
        if task.shipment is None and not (may_reload and is_plain):
            self._visits.append(visit)
            self.originals[visit.id] = task
            return
        start = self._starts[vehicle.id]
        pickup = self._anchor(vehicle, place, free, (len(start) + 1) * stay, 0)
        if task.shipment is None:
            delivery = dataclasses.replace(visit, delivery=(), release_time=0, id=pickup.id)
            pickup = dataclasses.replace(pickup, promised=False)
            shipment = Shipment(pickup, delivery, amount=visit.delivery)
        else:
            shipment = dataclasses.replace(task.shipment, pickup=pickup, delivery=visit)
            self.binding["pickup", pickup.id] = fault
        self._shipments.append(shipment)
        self.originals["delivery", shipment.delivery.id] = task
        start.append(("pickup", pickup.id))

    def _add_unbound_tasks(self) -> None:
        """Those that are neither kept nor on board, unless no window or no vehicle is left for them."""
        bound = self.on_board.union(step.key for morning in self.mornings.values() for step in morning.kept)

        def open_to_fleet(task: Task, **changes: Any) -> Visit | None:
            allowed = task.visit.vehicles & self._fleet
            if task.key in bound or (task.visit.vehicles and not allowed):
                return None
            return self._from_now(task.visit, vehicles=allowed, **changes)

        for task in self.day.tasks[: len(self.day.visits)]:
            release = max(task.visit.release_time, self.now * any(task.visit.delivery))
            if visit := open_to_fleet(task, release_time=release):
                self._visits.append(visit)
                self.originals[task.key] = task
        for shipment in self.day.shipments:
            pickup, delivery = map(open_to_fleet, shipment.tasks)
            if pickup and delivery:
                self._shipments.append(dataclasses.replace(shipment, pickup=pickup, delivery=delivery))
                self.originals |= {task.key: task for task in shipment.tasks}

    def _from_now(self, visit: Visit, **changes: Any) -> Visit | None:
        """The visit with what is left of its windows, or None if nothing is."""
        windows = visit.windows or [ALWAYS]
        left = [position for position, (_, closes) in enumerate(windows) if closes >= self.now]
        if not left:
            return None
        return dataclasses.replace(
            visit,
            windows=[(max(windows[position][0], self.now), windows[position][1]) for position in left],
            window_costs=[visit.window_costs[position] for position in left if visit.window_costs],
            **changes,
        )

    def _rank_promises_below_anchors(self) -> None:
        """Only what is binding stays promised. The day's promises get a priority above all the day's."""
        above_all = sum(task.priority for task in self.day.tasks) + 1

        def ranked(task: Task) -> Visit:
            if not task.visit.promised or task.key in self.binding:
                return task.visit
            visit = copy.copy(task.visit)
            store(visit, promised=False, priority=task.priority + above_all)  # beyond what a caller may give
            return visit

        self._visits = [ranked(Task("job", visit)) for visit in self._visits]
        self._shipments = [
            dataclasses.replace(each, pickup=ranked(each.tasks[0]), delivery=ranked(each.tasks[1]))
            for each in self._shipments
        ]


def _total(amounts: Iterable[Sequence[float]]) -> list[float]:
    return [math.fsum(unit) for unit in itertools.zip_longest(*amounts, fillvalue=0.0)]
