"""The price of each slot of a new order, from JSON to JSON."""

from __future__ import annotations

import dataclasses
import itertools
import pickle
from typing import Any

import numpy as np

from vrpmtw.base.errors import InputError
from vrpmtw.base.limits import MAX_NUMBER
from vrpmtw.base.text import at, warn
from vrpmtw.base.values import Window
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.dropin.options import Options
from vrpmtw.dropin.reading import has_matrices, read_problem
from vrpmtw.dropin.replies import Code, Document, TooLarge, collected_warnings
from vrpmtw.dropin.rounding import cut
from vrpmtw.dropin.routing import with_roads
from vrpmtw.formats.vroom import plan as plan_files
from vrpmtw.formats.vroom.arithmetic import as_vroom_prices, nearest
from vrpmtw.formats.vroom.document import array, members
from vrpmtw.model.offer import Offer
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Problem
from vrpmtw.model.travel import estimate_note
from vrpmtw.model.visit import Shipment, Visit
from vrpmtw.solving.booking import offer, pin

MOST_SLOTS = 1_000  # a shipment has one for each pair of its ends' windows
REMEMBERED_PLANS = 4
_ENDS = ("pickup", "delivery")

Order = Visit | Shipment


def quote(request: Document, plan: Any, given_order: Any, options: Options, *, rebook: bool) -> Document:
    listed = _with_ids(members(given_order, "the order"), request)
    if has_matrices(request):
        problem, order = _read_with_order(request, listed, options)
        booked = _booked(problem, plan, rebook)
        problem = booked.problem
    else:
        # A checkout asks about one plan many times, and reading it takes far longer than an offer.
        booked = _remembered(request, plan, options, rebook)
        alone, order = _read_with_order({"vehicles": request["vehicles"]}, listed, Options())
        problem, order = _placed(booked.problem, alone, order)
        if options.osrm:
            problem = with_roads(options, problem)
    if isinstance(order, Shipment) and len(order.pickup.windows) * len(order.delivery.windows) > MOST_SLOTS:
        raise TooLarge(f"the order has over {MOST_SLOTS:,} pairs of a pickup window and a delivery window.")
    offers = [_slot(found) for found in offer(problem, booked, order)]
    return {"code": Code.OK, **({"note": note} if (note := estimate_note(problem)) else {}), "offers": offers}


def _booked(problem: Problem, plan: Any, rebook: bool) -> Plan:
    problem = as_vroom_prices(problem)
    stated = plan_files.from_document(plan, "plan", problem)
    if not rebook:
        unstated = {key for route in stated.routes.values() for key in route} - stated.booked.keys()
        if any(task.key in unstated and task.visit.windows for task in problem.tasks):
            stated.booked = plan_files.windows_from_document(plan, "plan", problem)  # from its times
        problem = pin(problem, stated.booked)
    with at("the plan does not fit the problem"):
        return make_plan(problem, "distance", stated.routes)


_plans: dict[bytes, tuple[Plan, list[str]]] = {}  # with their warnings; the last was used last


def _remembered(request: Document, plan: Any, options: Options, rebook: bool) -> Plan:
    key = pickle.dumps([request, plan, rebook])  # only compared, and quicker to make than JSON
    if (found := _plans.pop(key, None)) is None:
        with collected_warnings() as messages:
            found = _booked(read_problem(request, options, "problem"), plan, rebook), messages
    _plans[key] = found
    if len(_plans) > REMEMBERED_PLANS:
        del _plans[next(iter(_plans))]
    for message in found[1]:
        warn(message)
    return found[0]


def _placed(problem: Problem, alone: Problem, order: Order) -> tuple[Problem, Order]:
    """An order that was read `alone`, among the problem's coordinates. Equal ones are one location."""
    assert problem.coordinates is not None and alone.coordinates is not None
    rows = {point: row for row, point in enumerate(map(tuple, problem.coordinates.tolist()))}
    points = alone.coordinates.tolist()

    def placed(visit: Visit) -> Visit:
        return dataclasses.replace(visit, location=rows.setdefault(tuple(points[visit.location]), len(rows)))

    if isinstance(order, Visit):
        order = placed(order)
    else:
        order = dataclasses.replace(order, pickup=placed(order.pickup), delivery=placed(order.delivery))
    return dataclasses.replace(problem, coordinates=np.array(list(rows)), matrices={}), order


def _read_with_order(request: Document, order: Document, options: Options) -> tuple[Problem, Order]:
    """The order is read as the problem's last, so that it gets a location and roads, and then taken out."""
    key = "shipments" if _is_a_shipment(order) else "jobs"
    problem = read_problem(request | {key: [*request.get(key, []), order]}, options, "problem")
    if key == "shipments":
        return dataclasses.replace(problem, shipments=problem.shipments[:-1]), problem.shipments[-1]
    return dataclasses.replace(problem, visits=problem.visits[:-1]), problem.visits[-1]


def _is_a_shipment(order: Document) -> bool:
    return any(isinstance(order.get(end), dict) for end in _ENDS)


def _with_ids(order: Document, request: Document) -> Document:
    if not _is_a_shipment(order):
        return _numbered("job", order, array(request.get("jobs", []), "jobs"))
    listed = [other for other in array(request.get("shipments", []), "shipments") if isinstance(other, dict)]
    return order | {
        end: _numbered(
            end, members(order.get(end), f"the order's {end}"), [other.get(end) for other in listed]
        )
        for end in _ENDS
    }


def _numbered(kind: str, task: Document, others: list[Any]) -> Document:
    """With an id that no other has, and a name for messages, unless it has its own."""
    taken = {
        other["id"]
        for other in others
        if isinstance(other, dict) and isinstance(other.get("id"), int | float)
    }
    if type(task.get("id")) in (int, float) and task["id"] in taken:
        raise InputError(
            f"the order: the problem already has {kind} {task['id']}. Leave the order out of it."
        )
    return {"id": next(n for n in itertools.count() if n not in taken), "description": "the order"} | task


def _slot(found: Offer) -> Document:
    slot: Document = {"time_window": _whole(found.window), "fits": found.fits}
    if found.vehicle is None or found.extra_cost is None or found.start is None:
        return slot | {"reason": found.reason, "explanation": found.explanation}
    slot |= {"cost": nearest(found.extra_cost), "vehicle": found.vehicle.id}
    slot |= {"position": found.position, "start": cut(found.start)}
    if found.pickup_start is not None:
        window = {} if found.pickup_window is None else {"time_window": _whole(found.pickup_window)}
        slot["pickup"] = window | {"position": found.pickup_position, "start": cut(found.pickup_start)}
    return slot


def _whole(window: Window) -> list[int]:
    return [cut(min(moment, MAX_NUMBER)) for moment in window]
