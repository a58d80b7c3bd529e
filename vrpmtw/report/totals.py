"""What the terminal and the page both say of a whole plan."""

from __future__ import annotations

from vrpmtw.model import display, words
from vrpmtw.model.fairness import BalancedPlan, workload
from vrpmtw.model.plan import Pause, Plan
from vrpmtw.model.travel import estimate_note

LARGE_WAITING = 0.1  # of the working time


def times(plan: Plan) -> dict[str, float]:
    """Where the working time goes. Breaks, reloading and overtime are there only if the plan has any."""
    routes = plan.routes
    pauses = [step for route in routes for step in route.steps if isinstance(step, Pause)]
    rare = {
        "breaks": sum(pause.service for pause in pauses if pause.type == "break"),
        "reloading": sum(pause.service for pause in pauses if pause.type == "reload"),
        "overtime": sum(route.overtime for route in routes),
    }
    return {
        "driving": sum(route.travel_time for route in routes),
        "service": sum(stop.setup + stop.service for route in routes for stop in route.stops),
        "waiting": sum(route.waiting for route in routes),
        **{what: time for what, time in rare.items() if time},
    }


def distance(plan: Plan) -> float | None:
    known = [route.distance for route in plan.routes if route.distance is not None]
    return sum(known) if known and len(known) == len(plan.routes) else None


def prices(plan: Plan) -> dict[str, float]:
    """The parts of the cost that are not for vehicles and their time, if the plan has any."""
    parts = {
        "window costs": sum(stop.window_cost for route in plan.routes for stop in route.stops),
        "prizes forgone": plan.prizes_forgone,
    }
    return {what: price for what, price in parts.items() if price}


def notes(plan: Plan) -> list[str]:
    """Sentences that whoever reads the plan should not miss."""
    fairness = _fairness(plan) if isinstance(plan, BalancedPlan) and plan.routes else ""
    return [note for note in (fairness, _waiting(plan), estimate_note(plan.problem)) if note]


def _waiting(plan: Plan) -> str:
    problem = plan.problem
    waiting = sum(route.waiting for route in plan.routes)
    working = sum(route.duration for route in plan.routes)
    if plan.objective != "distance" or waiting <= max(LARGE_WAITING * working, 1800 * problem.clock):
        return ""
    return (
        f"Drivers wait {words.length(problem, waiting)}, {waiting / working:.0%} of their working time. "
        "Under the objective distance waiting is free: --objective duration cuts it."
    )


def _fairness(plan: BalancedPlan) -> str:
    problem = plan.problem

    def told(work: float) -> str:
        return words.length(problem, work) if plan.balance == "duration" else words.counted(int(work), "stop")

    works = [workload(route, plan.balance) for route in plan.routes]
    price = words.number(plan.extra_cost, 3)
    if display.cost_is_time(problem):
        price = f"{words.length(problem, plan.extra_cost)} more {display.time_paid(plan.objective)}"
    if plan.cost > plan.extra_cost:
        price += f" ({plan.extra_cost / (plan.cost - plan.extra_cost):.1%})"
    return (
        f"Balanced: the longest route has {told(max(works))}, down from {told(plan.longest_before)}, "
        f"and the shortest {told(min(works))}. Fairness cost {price}."
        if max(works) < plan.longest_before - 1e-6
        else f"Balanced: no plan was found whose longest route has less than {told(max(works))}. "
        "Fairness cost nothing."
    )
