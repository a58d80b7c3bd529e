"""PyVRP: a client for each window, in a group that allows one; a profile for each set of barred visits."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pyvrp

from bench import instances
from bench.peers.scaled import Scaled
from bench.results import Routes, Run
from vrpmtw.model.steps import StepKey
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Shipment, Visit

# Enough to put vehicles first in Li and Lim's set. PyVRP's penalties cannot outweigh much more.
FLEET_FIRST = 10_000


@dataclasses.dataclass
class _Penalties(pyvrp.PenaltyParams):
    """PyVRP lowers its penalties slowly from 50,000, so a short run never crosses infeasible plans."""

    first_penalty: float = 2.0

    def midpoint_penalties(self, data: Any) -> tuple[list[float], float, float]:
        return [self.first_penalty] * data.num_load_dimensions, self.first_penalty, self.first_penalty


def _clients(scaled: Scaled, prize: int) -> tuple[list[Any], list[Any], list[Visit]]:
    """Clients, their groups, and the visit of each client. With a prize, visits are optional."""
    clients: list[Any] = []
    groups: list[Any] = []
    owners = []
    for visit in scaled.visits:
        windows = scaled.windows(visit)
        group = len(groups) if len(windows) > 1 else None
        if group is not None:
            members = list(range(len(clients), len(clients) + len(windows)))
            groups.append(pyvrp.ClientGroup(members, required=not prize))
        for opens, closes in windows:
            owners.append(visit)
            clients.append(
                pyvrp.Client(
                    visit.location,
                    delivery=[scaled.up(amount) for amount in visit.delivery],
                    service_duration=scaled.up(visit.service),
                    tw_early=opens,
                    tw_late=closes,
                    release_time=scaled.up(visit.release_time),
                    prize=prize or scaled.up(visit.prize or 0),
                    required=group is None and not prize and visit.prize is None,
                    group=group,
                )
            )
    return clients, groups, owners


def _shipment(scaled: Scaled, shipment: Shipment) -> Any:
    pickup, delivery = shipment.pickup, shipment.delivery
    (first,), (second,) = scaled.windows(pickup), scaled.windows(delivery)
    return pyvrp.Shipment(
        pickup.location,
        delivery.location,
        *first,
        scaled.up(pickup.service),
        *second,
        scaled.up(delivery.service),
        amount=[scaled.up(amount) for amount in shipment.amount],
    )


def _barred(scaled: Scaled, vehicle: Vehicle) -> tuple[int, ...]:
    """The locations of the visits that the vehicle may not serve."""
    return tuple(
        visit.location
        for visit in scaled.visits
        if not visit.skills <= vehicle.skills or (visit.vehicles and vehicle.id not in visit.vehicles)
    )


def _matrix(scaled: Scaled, barred: tuple[int, ...]) -> Any:
    """A barred visit is farther than any shift lasts."""
    matrix = scaled.travel.copy()
    if barred:
        matrix[:, barred] = 2 * max(scaled.inside(vehicle.shift)[1] for vehicle in scaled.vehicles)
    np.fill_diagonal(matrix, 0)
    return matrix


def _kind(scaled: Scaled, vehicle: Vehicle, count: int, depots: list[int], profile: int, run: Run) -> Any:
    rate = round(vehicle.per_hour / 3600)
    return pyvrp.VehicleType(
        count,
        [scaled.up(amount) for amount in vehicle.capacity],
        start_depot=depots.index(vehicle.start or 0),
        end_depot=depots.index(vehicle.end or 0),
        fixed_cost=scaled.up(
            min(vehicle.fixed_cost, FLEET_FIRST) if scaled.shipments else vehicle.fixed_cost
        ),
        tw_early=scaled.inside(vehicle.shift)[0],
        tw_late=scaled.inside(vehicle.shift)[1],
        shift_duration=scaled.down(vehicle.max_duration),
        unit_distance_cost=rate * (run.objective == "distance"),
        unit_duration_cost=rate * (run.objective == "duration"),
        profile=profile,
        reload_depots=[depots.index(reload.location) for reload in vehicle.reloads],
    )


def solve(scaled: Scaled, run: Run, clock: Callable[[], float]) -> tuple[Routes, int]:
    # Where the fleet is too small, a visit is worth more than the longest way there and back.
    prize = 4 * int(scaled.travel.max()) if run.instance == instances.SHORT_FLEET else 0
    clients, groups, owners = _clients(scaled, prize)
    alike: dict[tuple[Vehicle, tuple[int, ...]], list[int]] = {}
    for vehicle in scaled.vehicles:
        kind = dataclasses.replace(vehicle, id=0, name=""), _barred(scaled, vehicle)
        alike.setdefault(kind, []).append(vehicle.id)
    depots = sorted({place or 0 for vehicle, _ in alike for place in (vehicle.start, vehicle.end)})
    profiles = list(dict.fromkeys(barred for _, barred in alike))
    kinds = [
        _kind(scaled, vehicle, len(ids), depots, profiles.index(barred), run)
        for (vehicle, barred), ids in alike.items()
    ]
    matrices = [_matrix(scaled, barred) for barred in profiles]
    places = [pyvrp.Location(0, 0) for _ in scaled.travel]
    shipments = [_shipment(scaled, shipment) for shipment in scaled.shipments]
    data = pyvrp.ProblemData(
        places, clients, [pyvrp.Depot(d) for d in depots], kinds, matrices, matrices, groups, shipments
    )
    deadline = math.inf

    def out_of_time(best_cost: int) -> bool:
        nonlocal deadline  # as in PyVRP's MaxRuntime, the clock starts after the first solution
        deadline = min(deadline, clock() + (run.seconds or 0))
        return clock() > deadline

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
        # With one window a visit, PyVRP runs as its authors tuned it.
        penalties = _Penalties(**run.params) if groups or run.params else pyvrp.PenaltyParams()
        params = pyvrp.SolveParams(penalty=penalties)
        found = pyvrp.solve(data, out_of_time, seed=run.seed, collect_stats=False, params=params)

    def key(step: Any) -> StepKey:
        if step.is_depot():
            return "reload", depots[step.idx]
        if step.is_client():
            return owners[int(step.idx)].id
        return scaled.shipments[int(step.idx)].tasks[not step.is_pickup()].key

    spare = [iter(ids) for ids in alike.values()]
    routes = {
        next(spare[route.vehicle_type()]): [key(step) for step in list(route)[1:-1]]
        for route in found.best.routes()
    }
    return routes, found.num_iterations
