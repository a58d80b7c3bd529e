"""Prove a plan optimal, or bound how far from it it is."""

from __future__ import annotations

import dataclasses
import math
import os
import time
from collections.abc import Mapping
from dataclasses import dataclass

from vrpmtw.base import values
from vrpmtw.base.atomic import require_writable, write_atomic
from vrpmtw.base.errors import InputError
from vrpmtw.bridge.schedule import make_plan
from vrpmtw.exact.model import Model, Routes
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import OBJECTIVES, Objective, Problem
from vrpmtw.model.rank import rank
from vrpmtw.search.run import default_seconds, solve_once

DEFAULT_SECONDS = 60.0
SEARCH_SHARE = 0.1  # of the time limit, at most
PROVEN = 1e-6  # the relative distance from the bound at which a plan counts as optimal


@dataclass(frozen=True)
class ExactResult:
    """No plan that serves as much as `plan` costs less than `bound`. `optimal`: no plan is better at all."""

    plan: Plan
    bound: float
    optimal: bool


def solve_exact(
    problem: Problem,
    objective: Objective = "distance",
    *,
    time_limit: float = DEFAULT_SECONDS,
    warm_start: bool = True,
    write_model: str | os.PathLike[str] | None = None,
) -> ExactResult:
    """Solve the paper's mixed-integer model with HiGHS, from the search's plan if `warm_start`.

    Plans rank as they do in `solve`. `write_model` is a path for the model in MPS format. A rule or a size
    that the model cannot hold raises InputError. Ctrl-C raises Interrupted, with the best plan so far.
    """
    began = time.perf_counter()
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, not {values.shown(problem)}.")
    if objective not in OBJECTIVES:
        raise InputError(f"objective must be distance or duration, not {values.shown(objective)}.")
    seconds = values.number(time_limit, "the time limit", unbounded=True)
    if write_model is not None:
        require_writable(write_model)
    proof = _Proof(Model(problem, objective), make_plan(problem, objective, {}), began + seconds)
    if warm_start and problem.tasks:
        share = min(SEARCH_SHARE * seconds, default_seconds(problem))
        proof.plan = solve_once(problem, objective, time_limit=share)
    try:
        least_loss = proof.minimise(proof.model.loss_costs, warm_start) if proof.loss() else 0.0
        proof.model.limit_loss(proof.loss())
        if write_model is not None:
            write_atomic(write_model, proof.model.program.mps())
        bound = proof.minimise(proof.model.program.costs, warm_start) if proof.plan.cost else 0.0
    except KeyboardInterrupt:
        raise Interrupted(proof.plan) from None
    if not proof.loss():
        bound = max(bound, proof.model.plain_bound())
    plan = dataclasses.replace(proof.plan, seconds=time.perf_counter() - began)
    optimal = proof.loss() < least_loss + 0.5 and math.isclose(
        plan.cost, bound, rel_tol=PROVEN, abs_tol=PROVEN
    )
    return ExactResult(plan, plan.cost if optimal else min(bound, plan.cost), optimal)


@dataclass
class _Proof:
    """The model, and the best plan known."""

    model: Model
    plan: Plan
    deadline: float

    def loss(self) -> int:
        return self.model.loss(self.plan.orders())

    def minimise(self, costs: Mapping[int, float], warm_start: bool) -> float:
        """Improve the plan under these costs, and give a lower bound on them."""
        bound = 0.0
        while (seconds := self.deadline - time.perf_counter()) > 0:
            start = self.model.start(self.plan.orders()) if warm_start else {}
            outcome = self.model.program.minimise(costs, start, seconds)
            bound = max(bound, outcome.bound)
            settled = outcome.values is None or self._adopt(self.model.routes(outcome.values))
            if outcome.interrupted:
                raise KeyboardInterrupt
            if settled:
                break
        return bound

    def _adopt(self, routes: Routes) -> bool:
        """Keep the routes if they are better. False if one held only by HiGHS's tolerances: it is cut off."""
        problem, objective = self.plan.problem, self.plan.objective
        sound = {}
        for vehicle_id, route in routes.items():
            try:
                make_plan(problem, objective, {vehicle_id: route})
                sound[vehicle_id] = route
            except InputError:
                self.model.forbid(vehicle_id, route)
        self.plan = min(self.plan, make_plan(problem, objective, sound), key=rank)
        return len(sound) == len(routes)
