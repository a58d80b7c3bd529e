"""VROOM, which has several windows a job built in. It has no seed, and no price for waiting."""

from __future__ import annotations

import datetime
from collections.abc import Callable

import numpy as np
import vroom

from bench.peers.scaled import Scaled
from bench.results import Routes, Run


def solve(scaled: Scaled, run: Run, clock: Callable[[], float]) -> tuple[Routes, int]:
    skills = list({skill for visit in scaled.visits for skill in visit.skills})
    model = vroom.Input()
    model.set_durations_matrix("car", scaled.travel.astype(np.uint32))
    for vehicle in scaled.vehicles:
        model.add_vehicle(
            vroom.Vehicle(
                vehicle.id,
                start=vehicle.start,
                end=vehicle.end,
                capacity=[round(amount) for amount in vehicle.capacity],
                skills={number for number, skill in enumerate(skills) if skill in vehicle.skills},
                time_window=vroom.TimeWindow(*scaled.inside(vehicle.shift)),
                costs=vroom.VehicleCosts(fixed=scaled.up(vehicle.fixed_cost)),
            )
        )
    for visit in scaled.visits:
        model.add_job(
            vroom.Job(
                visit.id,
                location=visit.location,
                default_service=scaled.up(visit.service),
                delivery=[round(amount) for amount in visit.delivery],
                skills={skills.index(skill) for skill in visit.skills},
                time_windows=[vroom.TimeWindow(*window) for window in scaled.windows(visit)],
            )
        )
    steps = model.solve(
        exploration_level=run.params.get("exploration_level", 5),
        nb_threads=1,
        timeout=datetime.timedelta(seconds=run.seconds or 0),
    ).routes
    routes: Routes = {}
    for kind, vehicle_id, job in zip(steps["type"], steps["vehicle_id"], steps["id"], strict=True):
        if kind == "job":
            routes.setdefault(int(vehicle_id), []).append(int(job))
    return routes, 0
