"""`vrpmtw exact`: solve a small problem to proven optimality."""

from __future__ import annotations

import argparse
import os
from typing import TYPE_CHECKING, Any

from vrpmtw.base.errors import InputError
from vrpmtw.cli import inputs, outputs
from vrpmtw.cli.console import ExitCode, tell
from vrpmtw.model.interrupted import Interrupted

if TYPE_CHECKING:
    from vrpmtw.exact import ExactResult

_DESCRIPTION = """\
Solve a small problem as a mixed-integer program, with HiGHS, from the search's plan. Prints the
plan, a lower bound on the cost, and whether the plan is proven optimal.
Ctrl-C stops the proof and keeps the best plan so far."""
_EXAMPLES = """\
examples:
  vrpmtw generate --visits 10 --output small.txt
  vrpmtw exact small.txt --objective duration --output small.sol --write-model small.mps"""


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "exact", help="prove a small problem's optimum", description=_DESCRIPTION, epilog=_EXAMPLES
    )
    parser.add_argument("file", metavar="FILE", help="the problem, or - for stdin")
    inputs.add_objective_option(parser)
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="SECONDS", help="default: 60")
    outputs.add_output_option(parser)
    parser.add_argument("--write-model", metavar="PATH", help="also write the model, as an .mps file")
    inputs.add_problem_options(parser)
    parser.set_defaults(handler=_exact)


def _exact(args: argparse.Namespace) -> int:
    from vrpmtw.exact import solve_exact
    from vrpmtw.report import terminal

    outputs.refuse_unwritable(args.output)
    if args.write_model is not None and os.path.splitext(args.write_model)[1].lower() != ".mps":
        raise InputError(f"{args.write_model}: the name of a model must end in .mps.")
    problem = inputs.load_problem(args)
    try:
        result = solve_exact(
            problem, args.objective, time_limit=args.time_limit, write_model=args.write_model
        )
        plan, verdict, code = result.plan, _verdict(result), ExitCode.OK
    except Interrupted as interruption:
        plan, verdict, code = interruption.plan, "Not proven optimal: interrupted.", ExitCode.INTERRUPTED
    outputs.write_outputs(plan, args.output)
    if "-" in args.output:
        tell(verdict)
    else:
        print(f"{terminal.dumps(plan)}\n{verdict}")
    return code


def _verdict(result: ExactResult) -> str:
    from vrpmtw.model.rank import rank

    cost, bound = result.plan.cost, f"Bound {result.bound:.3f}"
    if result.optimal:
        return f"{bound}: the plan is proven optimal."
    gap = (cost - result.bound) / cost if cost else 0.0
    more = ", and another plan may serve more" if rank(result.plan).unassigned else ""
    return f"{bound}: the plan is not proven optimal. The gap is {gap:.2%}{more}."
