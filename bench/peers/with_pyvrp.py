"""PyVRP: a client for each window, of which a group allows one, and a profile for each set of skills."""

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
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit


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
                    prize=prize,
                    required=group is None and not prize,
                    group=group,
                )
            )
    return clients, groups, owners


def _matrix(scaled: Scaled, skills: frozenset[int | str]) -> Any:
    """Travel for a vehicle with these skills: a visit that needs more is farther than any shift lasts."""
    matrix = scaled.travel.copy()
    barred = [visit.location for visit in scaled.visits if not visit.skills <= skills]
    matrix[:, barred] = 2 * max(scaled.inside(vehicle.shift)[1] for vehicle in scaled.vehicles)
    np.fill_diagonal(matrix, 0)
    return matrix


def solve(scaled: Scaled, run: Run, clock: Callable[[], float]) -> tuple[Routes, int]:
    # Where the fleet is too small, a visit is worth more than the longest way there and back.
    prize = 4 * int(scaled.travel.max()) if run.instance == instances.SHORT_FLEET else 0
    clients, groups, owners = _clients(scaled, prize)
    alike: dict[Vehicle, list[int]] = {}
    for vehicle in scaled.vehicles:
        alike.setdefault(dataclasses.replace(vehicle, id=0, name=""), []).append(vehicle.id)
    depots = sorted({place or 0 for vehicle in alike for place in (vehicle.start, vehicle.end)})
    profiles = list(dict.fromkeys(vehicle.skills for vehicle in alike))
    kinds = [
        pyvrp.VehicleType(
            len(ids),
            [scaled.up(amount) for amount in vehicle.capacity],
            start_depot=depots.index(vehicle.start or 0),
            end_depot=depots.index(vehicle.end or 0),
            fixed_cost=scaled.up(vehicle.fixed_cost),
            tw_early=scaled.inside(vehicle.shift)[0],
            tw_late=scaled.inside(vehicle.shift)[1],
            unit_distance_cost=int(run.objective == "distance"),
            unit_duration_cost=int(run.objective == "duration"),
            profile=profiles.index(vehicle.skills),
        )
        for vehicle, ids in alike.items()
    ]
    matrices = [_matrix(scaled, skills) for skills in profiles]
    places = [pyvrp.Location(0, 0) for _ in scaled.travel]
    data = pyvrp.ProblemData(
        places, clients, [pyvrp.Depot(d) for d in depots], kinds, matrices, matrices, groups
    )
    deadline = math.inf

    def out_of_time(best_cost: int) -> bool:
        nonlocal deadline  # as in PyVRP's MaxRuntime, the clock starts after the first solution
        deadline = min(deadline, clock() + (run.seconds or 0))
        return clock() > deadline

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
        params = pyvrp.SolveParams(penalty=_Penalties(**run.params))
        found = pyvrp.solve(data, out_of_time, seed=run.seed, collect_stats=False, params=params)
    spare = [iter(ids) for ids in alike.values()]
    routes = {
        next(spare[route.vehicle_type()]): [owners[step.idx].id for step in route if step.is_client()]
        for route in found.best.routes()
    }
    return routes, found.num_iterations
