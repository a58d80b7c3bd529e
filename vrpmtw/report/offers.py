"""What `vrpmtw offer` prints: a line for each window of the new order."""

from __future__ import annotations

from collections.abc import Sequence

from vrpmtw.model import display, words
from vrpmtw.model.offer import Offer
from vrpmtw.model.plan import Plan
from vrpmtw.model.travel import estimate_note


def dumps(plan: Plan, offers: Sequence[Offer]) -> str:
    problem = plan.problem
    least = min((offer.extra_cost for offer in offers if offer.extra_cost is not None), default=0.0)
    windows = [words.window(problem, offer.window) for offer in offers]
    lines = []
    for window, offer in zip(windows, offers, strict=True):
        cheapest = len(offers) > 1 and offer.extra_cost is not None and offer.extra_cost <= least + 1e-6
        lines.append(f"{window:{max(map(len, windows))}}  {_answer(plan, offer)}{' (cheapest)' * cheapest}")
    return "".join(f"{words.safe(line)}\n" for line in [*lines, estimate_note(problem)] if line)


def _answer(plan: Plan, offer: Offer) -> str:
    if offer.vehicle is None or offer.position is None or offer.start is None or offer.extra_cost is None:
        return f"does not fit: {offer.explanation}" if offer.explanation else "does not fit"
    problem = plan.problem
    stops = next((route.stops for route in plan.routes if route.vehicle.id == offer.vehicle.id), ())
    place = "as its first stop" if stops else "as a new route"
    if offer.position:
        before = stops[offer.position - 1].task
        name = display.task_name(before)
        place = f"as stop {offer.position + 1}, after {name if before.name else name.lower()}"
    extra = f"extra cost {offer.extra_cost:.2f}"
    if display.cost_is_time(problem):
        minutes, paid = round(offer.extra_cost / 60, 1), display.time_paid(plan.objective)
        extra = f"{words.number(abs(minutes))} min {'less' if minutes < 0 else 'more'} {paid}"
    vehicle = display.vehicle_titles(problem)[offer.vehicle.id]
    return f"{vehicle} at {words.moment(problem, offer.start, offer.window)} {place}: {extra}"
