"""`vrpmtw check`: verify and price a plan, whoever made it."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from vrpmtw.cli import inputs
from vrpmtw.cli.console import ExitCode, tell
from vrpmtw.model.words import counted

if TYPE_CHECKING:
    from vrpmtw.formats.stated import StatedPlan
    from vrpmtw.model.problem import Problem

_DESCRIPTION = """\
Verify and price a plan with code that shares nothing with the solver.
An infeasible plan exits with 1, and the message names the route, the visit and the rule."""
_EXAMPLES = """\
examples:
  vrpmtw check day.json plan.json --objective duration
  vrpmtw check C1_10_1.vrp C1_10_1.sol --round dimacs"""


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "check", help="verify and price a plan", description=_DESCRIPTION, epilog=_EXAMPLES
    )
    parser.add_argument("file", metavar="FILE", help="the problem, or - for stdin")
    parser.add_argument("plan", metavar="PLAN", help="a .sol, JSON or CSV plan, or - for stdin")
    inputs.add_objective_option(parser)
    inputs.add_problem_options(parser)
    parser.set_defaults(handler=_check)


def _check(args: argparse.Namespace) -> int:
    from vrpmtw.base.text import read_bytes, source_name
    from vrpmtw.check import Infeasible, check
    from vrpmtw.formats.plans import parse_stated
    from vrpmtw.formats.stated import Mismatch
    from vrpmtw.model.travel import estimate_note

    inputs.refuse_second_stdin(args.file, args.plan)
    problem = inputs.load_problem(args)
    try:
        plan = parse_stated(read_bytes(args.plan), source_name(args.plan), problem)
        checked = check(problem, plan.routes, args.objective, unassigned=plan.unassigned, times=plan.times)
    except (Infeasible, Mismatch) as fault:
        tell(f"infeasible: {fault}")
        return ExitCode.INFEASIBLE
    routes = counted(sum(map(bool, plan.routes.values())), "route")
    print(f"Cost {checked.cost:.3f}")
    print(
        f"The plan is feasible: {routes}, {len(checked.unassigned):,} unassigned, objective {args.objective}."
    )
    if note := estimate_note(problem):
        print(note)
    _compare_stated_cost(problem, plan, args.objective, checked.cost)
    return ExitCode.OK


def _compare_stated_cost(problem: Problem, plan: StatedPlan, objective: str, cost: float) -> None:
    """A cost that differs is worth a warning, not a failure: the routes are no less drivable."""
    from vrpmtw.check import check

    stated = plan.cost
    if stated is None:
        return
    # A file rounds the cost to its last digit. VROOM rounds each route's to a whole number.
    decimals = len(f"{stated:.3f}".rstrip("0").partition(".")[2])
    allowance = 0.5 * 10**-decimals * (1 if decimals else max(len(plan.routes), 1)) + 1e-6
    if abs(stated - cost) <= allowance:
        return
    other = "duration" if objective == "distance" else "distance"
    if abs(stated - check(problem, plan.routes, other).cost) <= allowance:
        advice = f"That is its cost under --objective {other}."
    else:
        advice = "Was it edited, or made with another --round, --fixed-cost or --speed?"
    tell(f"warning: the plan states a cost of {stated:.3f}. {advice}")
