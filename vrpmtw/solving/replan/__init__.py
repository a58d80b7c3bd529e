"""Planning the rest of a day that has begun.

`morning` finds what each vehicle has done or is doing. `rest` states what is left as an ordinary problem, so
that the search needs no rule for it. `whole_day` puts the morning and that problem's plan together again.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

from vrpmtw.model.fairness import Balance
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.search.run import Initial
from vrpmtw.solving.balance import Head
from vrpmtw.solving.replan.morning import mornings
from vrpmtw.solving.replan.rest import Rest
from vrpmtw.solving.replan.whole_day import whole_day


def replan(
    problem: Problem,
    objective: Objective,
    initial: Initial,
    now: float,
    balance: Balance | None,
    search: Callable[[Problem, Initial, Mapping[int, Head]], Plan],
) -> Plan:
    """`search` solves a problem from a warm start, given what each vehicle has worked already."""
    rest = Rest(
        problem, mornings(problem, objective, problem.initial if initial is None else initial, now), now
    )
    if rest.problem is None:
        return whole_day(rest, Plan(problem=problem, objective=objective, routes=(), unassigned=()))
    try:
        return whole_day(rest, search(rest.problem, None, rest.heads[balance] if balance else {}))
    except Interrupted as interruption:
        raise Interrupted(whole_day(rest, interruption.plan)) from None
