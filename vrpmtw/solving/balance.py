"""Fair work: serve as much as ever, make the longest route as short as can be, and then save cost.

The search knows nothing of fairness. It is run several times within the one budget, each time from the best
plan so far and with a tighter cap on every route.
"""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.model.fairness import Balance, BalancedPlan, workload
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.plan import Plan, Route, Stop
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.model.rank import rank
from vrpmtw.model.vehicle import Vehicle
from vrpmtw.search.params import PaperParams, resolve
from vrpmtw.search.run import Initial, default_seconds
from vrpmtw.search.state import Progress
from vrpmtw.solving.stages import Stages

# Shares of the budget: for the cheapest plan, for serving more if the fleet is full, and for saving cost.
FIRST_SHARE, FULL_FLEET_SHARE, LAST_SHARE = 0.12, 0.3, 0.12
TRIALS = 24
_PRICES = ("fixed_cost", "per_hour", "per_km", "per_task_hour", "overtime_after", "per_overtime_hour")
NEAR = 0.02  # Within this share of a cap that failed, any shorter route will do.
SOFT_STEP = 0.002  # how far a soft cap is below the longest route, as a share of it
EXCESS_PRICE = 10  # of time beyond a soft cap, against time within it


class Head(NamedTuple):
    """Work that a vehicle has `spent` before this problem, and that of a route on which it only goes home."""

    spent: float = 0.0
    idle: float = 0.0


class Fair(NamedTuple):
    """What to balance, and the vehicles that have worked already."""

    balance: Balance
    heads: Mapping[int, Head]

    def longest(self, plan: Plan) -> float:
        """Of the routes that could be shorter."""
        works = ((workload(r, self.balance), self.heads.get(r.vehicle.id, Head())) for r in plan.routes)
        return max((head.spent + work for work, head in works if work > head.idle + 1e-6), default=0.0)

    def rank(self, plan: Plan) -> tuple[float, ...]:
        lost, unassigned, cost = rank(plan)
        return lost, unassigned, round(self.longest(plan), 6), cost


def solve_fairly(
    problem: Problem,
    objective: Objective = "distance",
    *,
    fair: Fair,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    initial: Initial = None,
    progress: Progress | None = None,
    **options: Any,
) -> BalancedPlan:
    """As `solve_once`, which gets the other `options`."""
    if time_limit is None and iterations is None:
        time_limit = max(1.0, default_seconds(problem))
    stages = Stages(time_limit, iterations, seed, progress, options)
    cheapest = stages.run(problem, objective, initial, FIRST_SHARE, "cheapest plan")
    if stages.left() and any(u.reason == "no_room" and u.visit.prize is None for u in cheapest.unassigned):
        cheapest = stages.run(problem, objective, cheapest, FULL_FLEET_SHARE, "cheapest plan")
    settings = resolve(options.get("preset", "default"), objective, options.get("params"))
    balancer = _Balancer(cheapest, fair, stages)
    with warnings.catch_warnings():
        # Each tighter cap breaks the warm start on purpose.
        warnings.filterwarnings("ignore", "the initial plan is infeasible", InputWarning)
        try:
            balancer.shorten(may_price_excess=not isinstance(settings, PaperParams))
            balancer.save_cost()
        except KeyboardInterrupt:  # between two searches
            stages.was_interrupted = True
    plan = balancer.result()
    if stages.was_interrupted:
        raise Interrupted(plan)
    return plan


class _Balancer:
    """`best` is a plan of a variant of `held`: the problem in which no job that was served is optional."""

    def __init__(self, cheapest: Plan, fair: Fair, stages: Stages) -> None:
        self.cheapest, self.best, self.fair, self.stages = cheapest, cheapest, fair, stages
        self.problem = self.held = problem = cheapest.problem
        self.won = {s.key for route in cheapest.routes for s in route.stops if s.visit.prize is not None}
        if self.won:
            visits = [
                dataclasses.replace(visit, prize=None, priority=0) if visit.id in self.won else visit
                for visit in problem.visits
            ]
            self.held = dataclasses.replace(problem, visits=visits)

    def shorten(self, may_price_excess: bool) -> None:
        """Each cap lies between the longest route and one that failed, or that arithmetic rules out."""
        share = (self.stages.left() - LAST_SHARE) / TRIALS
        bound = failed = self._bound()
        timed = self._priced_by_time()
        for trial in range(TRIALS):
            longest = self.fair.longest(self.best)
            if longest <= bound + 1e-6 or self.stages.left() < LAST_SHARE + share / 2:
                return
            cap, impose = (failed + longest) / 2, self._capped
            if self.fair.balance == "stops":
                cap = min(math.floor(cap), longest - 1) if trial else bound
            elif longest - failed < NEAR * longest:
                cap = longest * (1 - 1e-6) - 1e-4
                if may_price_excess and trial % 4 < 3:
                    cap, impose = longest * (1 - SOFT_STEP * (1 + trial % 4)), self._excess_priced
            found = self.stages.run(impose(timed, cap), "duration", self.best, share, "balancing")
            if self._serves_as_much(found) and self.fair.rank(found)[:3] < self.fair.rank(self.best)[:3]:
                self.best = found
            else:
                failed = max(failed, cap)

    def _excess_priced(self, problem: Problem, cap: float) -> Problem:
        """A soft cap lets the search pass through plans that are a little too long."""

        def priced(vehicle: Vehicle) -> Vehicle:
            price = EXCESS_PRICE * vehicle.per_hour
            return dataclasses.replace(
                vehicle, overtime_after=self._own(vehicle, cap), per_overtime_hour=price
            )

        return dataclasses.replace(problem, vehicles=list(map(priced, problem.vehicles)))

    def _own(self, vehicle: Vehicle, cap: float) -> float:
        head = self.fair.heads.get(vehicle.id, Head())
        return max(cap - head.spent, head.idle)

    def _priced_by_time(self) -> Problem:
        """Routes that are quick leave the most room under a cap, whatever they cost."""
        plain = Vehicle()
        prices = {key: getattr(plain, key) for key in _PRICES}
        return dataclasses.replace(
            self.held,
            visits=[visit for visit in self.held.visits if visit.prize is None],
            vehicles=[dataclasses.replace(vehicle, **prices) for vehicle in self.held.vehicles],
        )

    def save_cost(self) -> None:
        if self.stages.left() > 0:
            capped = self._capped(self.held, self.fair.longest(self.best))
            found = self.stages.run(
                capped, self.cheapest.objective, self.best, self.stages.left(), "saving cost"
            )
            if self._serves_as_much(found):
                self.best = found

    def _bound(self) -> float:
        """No longest route is below the average of a fleet that neither drives nor waits."""
        stops = [stop for route in self.best.routes for stop in route.stops]
        work = sum(1 if self.fair.balance == "stops" else stop.service for stop in stops)
        average = (work + sum(head.spent for head in self.fair.heads.values())) / len(self.held.vehicles)
        return math.ceil(average) if self.fair.balance == "stops" else average

    def _capped(self, problem: Problem, cap: float) -> Problem:
        def capped(vehicle: Vehicle) -> Vehicle:
            own = self._own(vehicle, cap)
            if self.fair.balance == "stops":
                most = math.inf if vehicle.max_tasks is None else vehicle.max_tasks
                return dataclasses.replace(vehicle, max_tasks=int(min(own, most)))
            try:
                return dataclasses.replace(vehicle, max_duration=min(own, vehicle.max_duration))
            except InputError:  # Its breaks alone take longer, so it cannot be used.
                return dataclasses.replace(vehicle, max_tasks=0)

        return dataclasses.replace(problem, vehicles=list(map(capped, problem.vehicles)))

    def _serves_as_much(self, plan: Plan) -> bool:
        return rank(plan)[:2] <= rank(self.best)[:2] and not any(u.key in self.won for u in plan.unassigned)

    def result(self) -> BalancedPlan:
        cheapest, plan = self.cheapest, self.best
        if plan is not cheapest:
            longest, orders = self.fair.longest(plan), plan.orders()
            plan = make_plan(self.problem, cheapest.objective, orders)
            if (
                self.fair.longest(plan) > longest + 1e-6
            ):  # Without its cap, a route waits for a cheaper window.
                capped = make_plan(self._capped(self.held, longest), cheapest.objective, orders)
                plan = dataclasses.replace(plan, routes=tuple(map(_timed_as, plan.routes, capped.routes)))
        seconds = self.stages.elapsed()
        return BalancedPlan(
            problem=self.problem,
            objective=plan.objective,
            routes=plan.routes,
            unassigned=plan.unassigned,
            history=((seconds, plan.cost),),
            iterations=self.stages.iterations_done,
            seconds=seconds,
            balance=self.fair.balance,
            longest_before=self.fair.longest(cheapest),
            extra_cost=max(0.0, plan.cost - cheapest.cost),
        )


def _timed_as(route: Route, capped: Route) -> Route:
    """The route, with the times that it has under a cap."""
    visits = {stop.key: stop.visit for stop in route.stops}
    steps = [dataclasses.replace(s, visit=visits[s.key]) if isinstance(s, Stop) else s for s in capped.steps]
    stops = tuple(step for step in steps if isinstance(step, Stop))
    return dataclasses.replace(capped, vehicle=route.vehicle, stops=stops, steps=tuple(steps))
