"""A VROOM input file as a Problem."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from pathlib import PurePath
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VEHICLES, MAX_VISITS
from vrpmtw.base.text import at
from vrpmtw.base.values import Floats, shown
from vrpmtw.formats.vroom import steps
from vrpmtw.formats.vroom.document import Remarks, array, load, members
from vrpmtw.formats.vroom.matrices import Roads, read_matrices, remark_on_endless_legs, with_roads
from vrpmtw.formats.vroom.places import Places
from vrpmtw.formats.vroom.tasks import read_jobs, read_shipments
from vrpmtw.formats.vroom.vehicles import read_vehicles
from vrpmtw.model.members import describe
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey, type_and_number
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Shipment, Visit

_KEYS = ("jobs", "shipments", "vehicles", "matrices", "matrix")
# A route of the output may be pasted in as it is.
_STEP_KEYS = (
    *("type", "id", *steps.FORCED, "job", "description", "location", "location_index", "time_window"),
    *(
        "window_cost",
        "setup",
        "service",
        "waiting_time",
        "arrival",
        "duration",
        "distance",
        "load",
        "violations",
    ),
)


def parse(text: str, source: str, roads: Roads | None = None) -> Problem:
    return from_document(load(text, source), source, roads=roads)


def from_document(
    document: Any, source: str, *, roads: Roads | None = None, plan_mode: bool = False
) -> Problem:
    """The problem in loaded JSON, which is left as it is. Errors and warnings begin with `source`.

    `roads` is asked for the travel that the document's own matrices do not give. In `plan_mode`, the
    `service_*` keys of steps are used, and give no warning.
    """
    remarks = Remarks(source)
    with at(source):
        problem = _problem(
            members(document, "a VROOM file"), PurePath(source).stem, remarks, roads, plan_mode
        )
    remarks.give()
    return problem


def _problem(
    document: dict[str, Any], name: str, remarks: Remarks, roads: Roads | None, plan_mode: bool
) -> Problem:
    if "routes" in document and "vehicles" not in document:
        raise InputError("this is a plan, and a problem with jobs and vehicles is needed.")
    for key in ("vehicles", "shipments" if "shipments" in document else "jobs"):
        if key not in document:
            raise InputError(f"the key {key!r} is missing; the file has {shown(list(document))}.")
    remarks.unknown_keys("", document, _KEYS)
    listed_jobs = array(document.get("jobs", []), "jobs", MAX_VISITS)
    listed_shipments = array(document.get("shipments", []), "shipments", MAX_VISITS // 2)
    listed_vehicles = array(document["vehicles"], "vehicles", MAX_VEHICLES)

    matrices, untimed = read_matrices(document, remarks, by_road=roads is not None)
    places = Places(max((len(tables.durations) for tables in matrices.values()), default=0))
    # A task can carry coordinates that differ from those of its index, and a vehicle cannot: it goes first.
    fleet = read_vehicles(listed_vehicles, places, matrices, remarks) if matrices else []
    visits = read_jobs(listed_jobs, places, remarks)
    shipments = read_shipments(listed_shipments, places, remarks)
    fleet = fleet or read_vehicles(listed_vehicles, places, matrices, remarks)
    coordinates = places.coordinates()

    tasks = {visit.id for visit in visits} | {task.key for shipment in shipments for task in shipment.tasks}
    initial = {}
    for given, vehicle in zip(listed_vehicles, fleet, strict=True):
        if given.get("steps") is not None:
            with at(describe(vehicle)):
                initial[vehicle.id] = _route(given["steps"], vehicle, tasks, coordinates, remarks, plan_mode)

    _remark_on_capacities(fleet, visits, shipments, remarks)
    for profile in dict.fromkeys(vehicle.profile for vehicle in fleet if vehicle.profile in matrices):
        if profile not in untimed:
            remark_on_endless_legs(profile, matrices[profile].durations, places, remarks)
    if not matrices:
        places.remark_on_slips(remarks)
    if roads is not None:
        matrices = with_roads(matrices, untimed, fleet, places, roads)
    try:
        return Problem(
            visits,
            fleet,
            shipments=shipments,
            matrices=matrices,
            coordinates=coordinates,
            geographic=places.geographic(),
            initial={vehicle: route for vehicle, route in initial.items() if route},
            name=name,
        )
    except InputError as error:
        raise InputError(re.sub(r"(^| of )visit(?= \d)", r"\1job", str(error))) from None


def _route(
    listed: Any,
    vehicle: Vehicle,
    tasks: Collection[StepKey],
    coordinates: Floats | None,
    remarks: Remarks,
    plan_mode: bool,
) -> list[StepKey]:
    route, place = [], f"a step of {describe(vehicle)}"
    breaks = {("break", rest.id) for rest in vehicle.breaks}
    for position, given in enumerate(array(listed, "steps"), 1):
        with at(f"step {position}"):
            step = members(given, "a step")
            remarks.unknown_keys(place, step, _STEP_KEYS)
            for name in steps.FORCED:
                if name in step and not plan_mode:
                    remarks.add(place, f"{name!r} is ignored, as in VROOM's solving mode.")
            if steps.step_type(step) not in steps.ENDS:
                route.append(key := steps.key_of(step, vehicle, coordinates))
                if step["type"] != "reload" and key not in tasks and key not in breaks:
                    raise InputError("there is no {} {}.".format(*type_and_number(key)))
    return route


def _remark_on_capacities(
    fleet: Sequence[Vehicle], visits: Sequence[Visit], shipments: Sequence[Shipment], remarks: Remarks
) -> None:
    unlimited = [vehicle for vehicle in fleet if not vehicle.capacity]
    if unlimited and (
        any(any(visit.delivery) or any(visit.pickup) for visit in visits)
        or any(any(shipment.amount) for shipment in shipments)
    ):
        for vehicle in unlimited:
            remarks.add(
                describe(vehicle), "it has no capacity, so it carries any load. VROOM would refuse that."
            )
