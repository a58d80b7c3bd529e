"""A VROOM input file as a Problem."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any

from vrpmtw.base import values
from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_VEHICLES, MAX_VISITS, MAX_WINDOWS
from vrpmtw.base.text import at
from vrpmtw.base.values import shown
from vrpmtw.formats.vroom.document import Remarks, array, load, members
from vrpmtw.formats.vroom.places import Places, read_matrices
from vrpmtw.model.members import ALWAYS, Member
from vrpmtw.model.problem import Problem
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.model.visit import Visit

# Keys that mean the same in the model, under the same name.
_SAME_IN_VISIT = ("setup", "service", "delivery", "pickup", "priority")
_SAME_IN_VEHICLE = (
    *("profile", "type", "capacity", "speed_factor"),
    *("max_tasks", "max_travel_time", "max_distance", "max_duration"),
)
_PER_TYPE = ("setup_per_type", "service_per_type")
_COSTS = {"fixed": "fixed_cost", "per_hour": "per_hour", "per_task_hour": "per_task_hour", "per_km": "per_km"}
_PLAN_MODE_KEYS = ("service_at", "service_after", "service_before")

_TOP_KEYS = ("jobs", "vehicles", "matrices", "matrix", "shipments")
_JOB_KEYS = (
    *("id", "description", "location", "location_index", "amount", "skills", "time_windows"),
    *_SAME_IN_VISIT,
    *_PER_TYPE,
)
_VEHICLE_KEYS = (
    *("id", "description", "start", "start_index", "end", "end_index"),
    *("costs", "skills", "time_window", "breaks", "steps"),
    *_SAME_IN_VEHICLE,
)


def parse(text: str, source: str) -> Problem:
    remarks = Remarks(source)
    document = load(text, source)
    with at(source):
        problem = _Reader(members(document, "a VROOM file"), remarks).problem(PurePath(source).stem)
    remarks.give()
    return problem


class _Reader:
    def __init__(self, document: dict[str, Any], remarks: Remarks) -> None:
        if document.get("shipments", []) != []:
            raise InputError("shipments are not supported; only jobs are.")
        if "routes" in document and "vehicles" not in document:
            raise InputError("this is a plan, and a problem with jobs and vehicles is needed.")
        for key in ("vehicles", "jobs"):
            if key not in document:
                raise InputError(f"the key {key!r} is missing; the file has {shown(list(document))}.")
        remarks.unknown_keys("", document, _TOP_KEYS)
        self.remarks = remarks
        self.jobs = array(document["jobs"], "jobs", MAX_VISITS)
        self.vehicles = array(document["vehicles"], "vehicles", MAX_VEHICLES)
        self.matrices = read_matrices(document, remarks)
        self.places = Places(self.matrices)

    def problem(self, name: str) -> Problem:
        visits, fleet, initial = {}, [], {}
        for place, job_id, job in _identified(self.jobs, "job"):
            with at(place):
                visits[job_id] = self._visit(place, job, job_id)
        for place, vehicle_id, vehicle in _identified(self.vehicles, "vehicle"):
            with at(place):
                fleet.append(self._vehicle(place, vehicle, vehicle_id))
                if route := self._steps(place, vehicle.get("steps", []), visits):
                    initial[vehicle_id] = route
        try:
            return Problem(
                list(visits.values()),
                fleet,
                matrices=self.matrices,
                coordinates=self.places.coordinates(),
                geographic=True,
                initial=initial,
                name=name,
            )
        except InputError as error:
            raise InputError(re.sub(r"(^| of )visit(?= \d)", r"\1job", str(error))) from None

    def _visit(self, place: str, job: dict[str, Any], job_id: int) -> Visit:
        self.remarks.unknown_keys(place, job, _JOB_KEYS)
        fields = {key: job[key] for key in _SAME_IN_VISIT if key in job}
        fields |= {key: members(job[key], key) for key in _PER_TYPE if key in job}
        if "amount" in job and job.keys() & {"delivery", "pickup"}:
            self.remarks.add(place, "the deprecated key 'amount' is ignored beside 'delivery' or 'pickup'.")
        elif "amount" in job:
            fields["delivery"] = values.amounts(job["amount"], "amount")
        if "time_windows" in job:
            fields["windows"] = windows = array(job["time_windows"], "time_windows", MAX_WINDOWS)
            if not windows:
                raise InputError("time_windows is empty. Leave it out to allow any time.")
            if not isinstance(windows[0], list):
                raise InputError(
                    f"time_windows must be a list of pairs, as in [[0, 3600]], not {shown(windows)}."
                )
        location = self.places.locate(job, "location", required=True)
        assert location is not None
        return _made(Visit, job, location=location, id=job_id, **fields)

    def _vehicle(self, place: str, vehicle: dict[str, Any], vehicle_id: int) -> Vehicle:
        if vehicle.get("breaks", []) != []:
            raise InputError("breaks are not supported.")
        self.remarks.unknown_keys(place, vehicle, _VEHICLE_KEYS)
        costs = members(vehicle.get("costs", {}), "costs")
        self.remarks.unknown_keys(f"costs of {place}", costs, tuple(_COSTS))
        made = _made(
            Vehicle,
            vehicle,
            id=vehicle_id,
            start=self.places.locate(vehicle, "start"),
            end=self.places.locate(vehicle, "end"),
            shift=values.window(vehicle.get("time_window", ALWAYS), "time_window"),
            **{key: vehicle[key] for key in _SAME_IN_VEHICLE if key in vehicle},
            **{_COSTS[key]: values.number(costs[key], f"costs.{key}") for key in _COSTS if key in costs},
        )
        if made.start is None and made.end is None:
            self.remarks.add(
                place, "there is neither a start nor an end, so the route begins and ends at a job."
            )
        if made.speed_factor > 5:
            raise InputError(f"speed_factor must be at most 5, not {shown(made.speed_factor)}.")
        tables = self.matrices.get(made.profile)
        if tables is not None and tables.costs is not None:
            if made.per_hour != Vehicle.per_hour:
                raise InputError("costs.per_hour and the costs matrix both price its driving. Give only one.")
            if made.per_km:
                self.remarks.add(place, "costs.per_km is added to the costs matrix. VROOM would ignore it.")
        return made

    def _steps(self, place: str, steps: Any, visits: dict[int, Visit]) -> list[int]:
        route = []
        for position, given in enumerate(array(steps, "steps"), 1):
            with at(f"step {position}"):
                step = members(given, "a step")
                self.remarks.unknown_keys(f"a step of {place}", step, ("type", "id", *_PLAN_MODE_KEYS))
                for key in _PLAN_MODE_KEYS:
                    if key in step:
                        self.remarks.add(
                            f"a step of {place}", f"{key!r} is ignored, as in VROOM's solving mode."
                        )
                if is_job(step):
                    route.append(values.whole(step.get("id"), "id"))
                    if route[-1] not in visits:
                        raise InputError(f"there is no job {route[-1]}.")
        return route


def is_job(step: dict[str, Any]) -> bool:
    """Whether a step is a job, and not the start or the end. Other kinds are refused."""
    kind = step.get("type")
    if kind in ("pickup", "delivery", "break"):
        raise InputError(
            f"it is a {kind}, and {'breaks' if kind == 'break' else 'shipments'} are not supported."
        )
    if kind not in ("start", "job", "end"):
        raise InputError(f"type must be start, job or end, not {shown(kind)}.")
    return bool(kind == "job")


def _identified(listed: list[Any], kind: str) -> Iterator[tuple[str, int, dict[str, Any]]]:
    """Each job or vehicle with how messages name it, and its id."""
    seen: dict[int, int] = {}
    for position, given in enumerate(listed, 1):
        with at(f"{kind}s, item {position}"):
            if not isinstance(given, dict):
                raise InputError(f"a {kind} must be an object, not {shown(given)}.")
            if "id" not in given:
                raise InputError(f"the {kind} has no id.")
            own_id = values.whole(given["id"], f"the {kind}'s id")
        name = given.get("description")
        place = f"{kind} {own_id}" + (f" ({shown(name)})" if name and isinstance(name, str) else "")
        with at(place):
            if seen.setdefault(own_id, position) != position:
                raise InputError(
                    f"the id is repeated: items {seen[own_id]} and {position} of {kind}s have it."
                )
            owner = members(given, f"this {kind}")
        yield place, own_id, owner


def _made(kind: type[Member], given: dict[str, Any], **fields: Any) -> Member:
    """A Visit or a Vehicle. Its own errors name it, and the caller does too."""
    name = values.text(given.get("description", ""), "description")
    build: Callable[..., Member] = kind
    try:
        return build(name=name, skills=values.skills(array(given.get("skills", []), "skills")), **fields)
    except InputError as error:
        own_name = f"{kind.__name__.lower()} {fields['id']}" + (f" ({shown(name)})" if name else "")
        raise InputError(str(error).removeprefix(f"{own_name}: ")) from None
