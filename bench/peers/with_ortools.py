"""OR-Tools' guided local search, with the time between windows cut out of each visit's domain."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from bench import instances
from bench.peers.scaled import Scaled
from bench.results import Routes, Run
from vrpmtw.base.errors import InputError


def solve(scaled: Scaled, run: Run, clock: Callable[[], float]) -> tuple[Routes, int]:
    if run.instance in instances.SETS["road"]:
        raise InputError("the OR-Tools model has one depot and equal vehicles, so not the road case.")
    vehicle, visits = scaled.vehicles[0], scaled.visits
    places = [vehicle.start or 0, *(visit.location for visit in visits)]
    services = np.array([0, *(scaled.up(visit.service) for visit in visits)])
    opens, closes = scaled.inside(vehicle.shift)

    nodes = pywrapcp.RoutingIndexManager(len(places), len(scaled.vehicles), 0)
    model = pywrapcp.RoutingModel(nodes)
    travel = scaled.travel[np.ix_(places, places)]
    # Every plan pays the same service, and in the arcs' costs it would blur the search's penalties.
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(travel.tolist()))
    model.SetFixedCostOfAllVehicles(scaled.up(vehicle.fixed_cost))
    loads = model.RegisterUnaryTransitVector([0, *(round(visit.delivery[0]) for visit in visits)])
    model.AddDimension(loads, 0, round(vehicle.capacity[0]), True, "load")
    legs = model.RegisterTransitMatrix((travel + services[:, None]).tolist())
    model.AddDimension(legs, closes, closes, False, "time")
    times = model.GetDimensionOrDie("time")
    if run.objective == "duration":
        times.SetSlackCostCoefficientForAllVehicles(1)
    for number in range(len(scaled.vehicles)):
        times.CumulVar(model.Start(number)).SetMin(opens)
    for node, visit in enumerate(visits, 1):
        start, windows = times.CumulVar(nodes.NodeToIndex(node)), scaled.windows(visit)
        start.SetRange(windows[0][0], windows[-1][1])
        for earlier, later in itertools.pairwise(windows):
            start.RemoveInterval(earlier[1] + 1, later[0] - 1)

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(round(1000 * (run.seconds or 0)))
    found = model.SolveWithParameters(search)
    routes: Routes = {}
    for number, driven in enumerate(scaled.vehicles if found else ()):
        at = model.Start(number)
        while not model.IsEnd(at := found.Value(model.NextVar(at))):
            routes.setdefault(driven.id, []).append(visits[nodes.IndexToNode(at) - 1].id)
    return routes, 0
