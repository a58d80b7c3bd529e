"""A request as a problem, with the roads that VROOM would ask for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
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
    _drop_unused_keys(document, options)
    if options.osrm is None and options.geometry:
        raise InputError("geometry is asked for, and this server was started without --osrm.")

    def roads(profile: str, coordinates: Floats, names: Mapping[int, str]) -> Matrices:
        from vrpmtw.dropin.routing import matrices  # loads HTTP and TLS

        return matrices(options, profile, coordinates, names)

    problem = from_document(
        document, source, roads=roads if options.osrm else None, plan_mode=options.plan_mode
    )
    for vehicle in problem.vehicles if problem_units(problem) else ():
        if not vehicle.capacity:
            raise InputError(f"{source}: {describe(vehicle)} has no capacity, and the problem has amounts.")
    if options.geometry:
        from vrpmtw.dropin.routing import with_distances

        problem = with_distances(options, problem)
    return problem


def _drop_unused_keys(document: Document, options: Options) -> None:
    """What VROOM passes over beside a request's own matrices, and `run` does not. Faults are the reader's."""
    priced = set()
    for vehicle, profile, own in _with_own_matrices(document):
        if isinstance(costs := vehicle.get("costs"), dict) and costs.get("per_km"):
            if own.get("costs"):
                del costs["per_km"]
                warn("costs.per_km is ignored beside a costs matrix, as in VROOM.")
            else:
                priced.add(profile)
    for vehicle, profile, own in _with_own_matrices(document):
        measured = own.get("distances") or not own.get("durations") or options.geometry or profile in priced
        if not measured and vehicle.pop("max_distance", None) is not None:
            warn("max_distance is ignored beside a durations matrix without distances, as in VROOM.")


def _with_own_matrices(document: Document) -> Iterator[tuple[Document, str, Document]]:
    """Each vehicle whose profile has any, with the profile and its matrices."""
    matrices = document.get("matrices") or {DEFAULT_PROFILE: {"durations": document.get("matrix")}}
    if isinstance(matrices, dict) and isinstance(document.get("vehicles"), list):
        for vehicle in document["vehicles"]:
            profile = (vehicle.get("profile") or DEFAULT_PROFILE) if isinstance(vehicle, dict) else None
            if isinstance(profile, str) and isinstance(own := matrices.get(profile), dict):
                yield vehicle, profile, own
