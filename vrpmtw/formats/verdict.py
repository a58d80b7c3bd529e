"""All that `check` says of a plan file: its fault, its broken bookings, and the cost that it states."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Mapping
from typing import NamedTuple

from vrpmtw.base.values import shown
from vrpmtw.check import Checked, Infeasible, broken_bookings, check
from vrpmtw.formats.nodes import NodeProblem
from vrpmtw.formats.stated import StatedPlan
from vrpmtw.formats.vroom.arithmetic import as_vroom_counts, cost_noise
from vrpmtw.model.problem import Problem
from vrpmtw.model.steps import StepKey

_SCALES = (10, 100, 1000)


@dataclasses.dataclass(frozen=True)
class Verdict:
    """Either `checked` or `fault` is given. `broken` has a sentence for each task that loses its booking.

    A stated cost that differs is worth a `warning`, not a fault: the routes are no less drivable.
    """

    checked: Checked | None = None
    fault: str = ""
    broken: Mapping[StepKey, str] = dataclasses.field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warning: str = ""


class _Remark(NamedTuple):
    note: str = ""
    warning: str = ""


def verdict(problem: Problem, plan: StatedPlan, objective: str) -> Verdict:
    """VROOM's plan is held to VROOM's arithmetic. So may be any whose times are whole seconds."""
    if plan.origin == "vroom":
        return _by_vrooms_arithmetic(problem, plan, objective)
    exact = _verdict(problem, plan, objective)
    whole = plan.times and not any(time % 1 for times in plan.times.values() for time in times.arrivals)
    if whole and exact.fault and not (rounded := _by_vrooms_arithmetic(problem, plan, objective)).fault:
        return rounded
    return exact


def _by_vrooms_arithmetic(problem: Problem, plan: StatedPlan, objective: str) -> Verdict:
    found = _verdict(coarse := as_vroom_counts(problem), plan, objective)
    note = "Travel is counted as VROOM does: in whole seconds, and with 1 / speed_factor in hundredths."
    return found if coarse is problem else dataclasses.replace(found, notes=(note, *found.notes))


def _verdict(problem: Problem, plan: StatedPlan, objective: str) -> Verdict:
    try:
        checked = check(
            problem,
            plan.routes,
            objective,
            unassigned=plan.unassigned,
            times=plan.times,
            place_breaks=plan.place_breaks,
        )
    except Infeasible as fault:
        broken = {}
        with contextlib.suppress(Infeasible):
            broken = broken_bookings(problem, plan.routes, plan.booked, place_breaks=plan.place_breaks)
        return Verdict(fault=str(fault), broken=broken)
    # Times that passed are the proof that their route keeps its bookings.
    proven = {key for vehicle in plan.times for key in plan.routes[vehicle]}
    booked = {key: window for key, window in plan.booked.items() if key not in proven}
    note, warning = _on_the_cost(problem, plan, objective, checked)
    return Verdict(
        checked,
        broken=broken_bookings(problem, plan.routes, booked, place_breaks=plan.place_breaks),
        notes=(note,) if note else (),
        warning=warning,
    )


def _on_the_cost(problem: Problem, plan: StatedPlan, objective: str, checked: Checked) -> _Remark:
    fleet = {vehicle.id: vehicle for vehicle in problem.vehicles}
    used = [fleet[vehicle_id] for vehicle_id in checked.used]
    fixed = sum(vehicle.fixed_cost for vehicle in used)
    without = f"Without the vehicles' fixed cost of {shown(fixed)}, it is {checked.cost - fixed:.3f}"
    if (stated := plan.cost) is None:
        vehicles_first = fixed and isinstance(problem, NodeProblem) and problem.shipments
        return _Remark(f"{without}." if vehicles_first else "")

    # A file rounds the cost to its last digit.
    decimals = len(f"{stated:.3f}".rstrip("0").partition(".")[2])
    allowance = 0.5 * 10.0**-decimals
    if not decimals and plan.origin != "sol":
        allowance += cost_noise(checked.cost, [(vehicle, len(plan.routes[vehicle.id])) for vehicle in used])

    def is_stated(cost: float) -> bool:
        return abs(stated - cost) <= allowance + 1e-6

    if is_stated(checked.cost):
        return _Remark()
    if plan.origin == "sol":
        if is_stated(checked.cost - fixed):
            return _Remark(f"{without}, as the file states.")
        for scale in _SCALES if stated > 200 * allowance else ():  # A digit or two would match by chance.
            for how, scaled in (("times", checked.cost * scale), ("divided by", checked.cost / scale)):
                if is_stated(scaled):
                    return _Remark(f"The file states this cost {how} {scale:,}: {shown(stated)}.")
    other = "duration" if objective == "distance" else "distance"
    if is_stated(check(problem, plan.routes, other, place_breaks=plan.place_breaks).cost):
        advice = f"That is its cost under --objective {other}."
    else:
        advice = "Was it edited, or made with another --round, --fixed-cost or --speed?"
    return _Remark(warning=f"the plan states a cost of {stated:.3f}. {advice}")
