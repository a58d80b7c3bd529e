"""What a worker does with the body of each kind of request."""

from __future__ import annotations

import json
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import warn
from vrpmtw.dropin.answer import answer
from vrpmtw.dropin.options import Options
from vrpmtw.dropin.reading import loaded, read_problem
from vrpmtw.dropin.replies import Code, Document
from vrpmtw.formats.stated import Mismatch, StatedPlan
from vrpmtw.formats.verdict import Verdict, verdict
from vrpmtw.formats.vroom import plan as plan_files
from vrpmtw.formats.vroom.arithmetic import as_vroom_prices
from vrpmtw.formats.vroom.document import Remarks, members
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey, type_and_number
from vrpmtw.server import offers
from vrpmtw.server.admission import read_options, refuse_size
from vrpmtw.server.settings import Settings


def solve(body: bytes, settings: Settings) -> Document:
    request = _sized(loaded(body), settings)
    return answer(request, read_options(request.get("options"), settings))


def check(body: bytes, settings: Settings) -> Document:
    request = _parts(body, ("problem", "plan"))
    problem = read_problem(
        _sized(request["problem"], settings), Options(osrm=settings.osrm, reuse_roads=True), "problem"
    )
    try:
        found = _judged(problem, plan_files.from_document(request["plan"], "plan", problem))
    except Mismatch as fault:
        found = Verdict(fault=str(fault))
    if found.warning:
        warn(found.warning)
    document: Document = {"code": Code.OK, "feasible": found.checked is not None and not found.broken}
    if found.checked is not None:
        document |= {
            "cost": round(found.checked.cost, 3),
            "unassigned": list(map(_named, found.checked.unassigned)),
        }
    if not document["feasible"]:
        document["fault"] = found.fault or next(iter(found.broken.values()))
        document["broken_bookings"] = [
            _named(key) | {"explanation": why} for key, why in found.broken.items()
        ]
    return document


def _judged(exact: Problem, plan: StatedPlan) -> Verdict:
    """By VROOM's arithmetic, as this server plans. A plan from `vrpmtw run` passes by the exact one."""
    found = verdict(rounded := as_vroom_prices(exact), plan, "distance")
    if rounded is not exact and (found.fault or found.broken):
        other = verdict(exact, plan, "distance")
        return found if other.fault or other.broken else other
    return found


def _named(key: StepKey) -> Document:
    return dict(zip(("type", "id"), type_and_number(key), strict=True))


def offer(body: bytes, settings: Settings) -> Document:
    request = _parts(body, ("problem", "plan", "order"), ("rebook",))
    if not isinstance(rebook := request.get("rebook", False), bool):
        raise InputError("rebook must be true or false.")
    problem = _sized(request["problem"], settings)
    return offers.quote(
        problem,
        request["plan"],
        request["order"],
        Options(osrm=settings.osrm, reuse_roads=True),
        rebook=rebook,
    )


def warm_up() -> None:
    """Load what is loaded on first use, so that the first request is as quick as any."""
    place = {"location": [0, 0]}
    problem = {"vehicles": [{"id": 1, "start": [0, 0]}], "jobs": [{"id": 1, **place}], "options": {"x": 0}}
    plan = solve(json.dumps(problem).encode(), Settings())
    offer(json.dumps({"problem": problem, "plan": plan, "order": place}).encode(), Settings())


def _parts(body: bytes, needed: tuple[str, ...], optional: tuple[str, ...] = ()) -> Document:
    request = loaded(body)
    for key in needed:
        if key not in request:
            raise InputError(f"the key {key!r} is missing; the request needs {', '.join(needed)}.")
    remarks = Remarks("request")
    remarks.unknown_keys("", request, needed + optional)
    remarks.give()
    return request


def _sized(problem: Any, settings: Settings) -> Document:
    document = members(problem, "the problem")
    refuse_size(document, settings)
    return document
