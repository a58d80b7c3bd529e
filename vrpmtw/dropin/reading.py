"""A request as a problem, with the roads that VROOM would ask for."""

from __future__ import annotations

import contextlib
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import decode, warn
from vrpmtw.base.values import Floats
from vrpmtw.dropin.options import Options
from vrpmtw.dropin.replies import Document
from vrpmtw.formats.vroom.document import load, members
from vrpmtw.formats.vroom.output import problem_units
from vrpmtw.formats.vroom.problem import from_document
from vrpmtw.model.members import describe
from vrpmtw.model.problem import Matrices, Problem
from vrpmtw.model.vehicle import DEFAULT_PROFILE

SOURCE = "input"


def loaded(body: bytes) -> Document:
    return members(load(decode(body, SOURCE), SOURCE), f"the {SOURCE}")


def has_matrices(request: Document) -> bool:
    return bool(request.get("matrices") or request.get("matrix"))


def read_problem(request: Any, options: Options, source: str = SOURCE) -> Problem:
    """vroom-express hands a request on with its `options` still in it, and they are not the problem's."""
    document = members(request, f"the {source}")
    document.pop("options", None)
    _drop_unused_per_km(document)
    if options.osrm is None and options.geometry:
        raise InputError("geometry is asked for, and this server was started without --osrm.")

    def roads(profile: str, coordinates: Floats) -> Matrices:
        from vrpmtw.dropin.routing import matrices  # loads HTTP and TLS

        return matrices(options, document, profile, coordinates)

    problem = from_document(
        document, source, roads=roads if options.osrm else None, plan_mode=options.plan_mode
    )
    for vehicle in problem.vehicles if problem_units(problem) else ():
        if not vehicle.capacity:
            raise InputError(f"{source}: {describe(vehicle)} has no capacity, and the problem has amounts.")
    if options.geometry:
        from vrpmtw.dropin.routing import with_distances

        problem = with_distances(options, document, problem)
    return problem


def _drop_unused_per_km(document: Document) -> None:
    """Beside a costs matrix VROOM ignores it, where `run` adds it. Faults are left to the reader."""
    for vehicle in document["vehicles"] if isinstance(document.get("vehicles"), list) else ():
        with contextlib.suppress(AttributeError, KeyError, TypeError):
            own = document["matrices"][vehicle.get("profile") or DEFAULT_PROFILE]
            if own["costs"] and vehicle["costs"].pop("per_km"):
                warn("costs.per_km is ignored beside a costs matrix, as in VROOM.")
