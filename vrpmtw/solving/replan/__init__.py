"""Planning the rest of a day that has begun.

`morning` finds what each vehicle has done or is doing. `rest` states what is left as an ordinary problem, so
that the search needs no rule for it. `whole_day` puts the morning and that problem's plan together again.
"""

from __future__ import annotations

import contextlib
import math
import warnings
from collections.abc import Callable, Mapping

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.model.fairness import Balance
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.plan import Plan
from vrpmtw.model.problem import Objective, Problem
from vrpmtw.model.rank import rank
from vrpmtw.search.run import Initial, solve_once
from vrpmtw.solving.balance import Head
from vrpmtw.solving.replan.morning import called_away, mornings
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
    bound = mornings(problem, objective, problem.initial if initial is None else initial, now)
    rest = Rest(problem, bound, now)
    # A driver who waits at a stop is called away only if more can then be served.
    if (free := called_away(problem, bound, now)) != bound and (missed := _missed(rest, objective))[1]:
        other = Rest(problem, free, now)
        rest = other if _missed(other, objective) < missed else rest
    if rest.problem is None:
        return whole_day(rest, Plan(problem=problem, objective=objective, routes=(), unassigned=()))
    try:
        return whole_day(rest, search(rest.problem, None, rest.heads[balance] if balance else {}))
    except Interrupted as interruption:
        raise Interrupted(whole_day(rest, interruption.plan)) from None


def _missed(rest: Rest, objective: Objective) -> tuple[float, float]:
    """The first two parts of the rank, once every task that fits has been put into the earlier plan."""
    if rest.problem is not None:
        with warnings.catch_warnings(), contextlib.suppress(InputError):
            warnings.simplefilter("ignore", InputWarning)  # The search itself gives them.
            return rank(whole_day(rest, solve_once(rest.problem, objective, iterations=0)))[:2]
    return math.inf, math.inf
