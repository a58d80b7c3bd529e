"""Vidal's HGS-CVRP, through `hygese`. It has no windows, and counts processor time."""

from __future__ import annotations

from collections.abc import Callable

import hygese

from bench.peers.scaled import Scaled
from bench.results import Routes, Run


def solve(scaled: Scaled, run: Run, clock: Callable[[], float]) -> tuple[Routes, int]:
    assert scaled.coordinates is not None
    # It needs coordinates for its SWAP* moves, and takes none below 0.
    x, y = (scaled.coordinates - scaled.coordinates.min(axis=0)).T.copy()
    instance = {
        "x_coordinates": x,
        "y_coordinates": y,
        "distance_matrix": scaled.travel,
        "demands": [0, *(visit.delivery[0] for visit in scaled.visits)],
        "vehicle_capacity": scaled.vehicles[0].capacity[0],
    }
    parameters = hygese.AlgorithmParameters(timeLimit=run.seconds, seed=run.seed)
    found = hygese.Solver(parameters, verbose=False).solve_cvrp(instance)
    return {
        vehicle.id: [scaled.visits[node - 1].id for node in route]
        for vehicle, route in zip(scaled.vehicles, found.routes, strict=False)
    }, 0
