"""`vrpmtw check`: verify and price a plan, whoever made it."""

from __future__ import annotations

import argparse
from typing import Any

from vrpmtw.cli import inputs
from vrpmtw.cli.console import ExitCode, tell
from vrpmtw.model.words import counted

_DESCRIPTION = """\
Verify and price a plan with code that shares nothing with the solver.
An infeasible plan exits with 1, and the message names the route, the step and the rule.
So does a plan whose order no longer keeps the windows that it books: each such stop is named."""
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
    from vrpmtw.formats.plans import parse_stated
    from vrpmtw.formats.stated import Mismatch
    from vrpmtw.formats.verdict import Verdict, verdict
    from vrpmtw.model.travel import estimate_note

    inputs.refuse_second_stdin(args.file, args.plan)
    problem = inputs.load_problem(args)
    try:
        plan = parse_stated(read_bytes(args.plan), source_name(args.plan), problem)
        found = verdict(problem, plan, args.objective)
    except Mismatch as mismatch:
        found = Verdict(fault=str(mismatch))
    if found.fault:
        tell(f"infeasible: {found.fault}")
    for sentence in found.broken.values():
        tell(f"broken booking: {sentence}")
    if found.checked is None or found.broken:
        return ExitCode.INFEASIBLE
    left = len(found.checked.unassigned)
    print(f"Cost {found.checked.cost:.3f}")
    print(
        f"The plan is feasible: {counted(len(found.checked.used), 'route')}, {left:,} unassigned, "
        f"objective {args.objective}."
    )
    for note in filter(None, (estimate_note(problem), *found.notes)):
        print(note)
    if found.warning:
        tell(f"warning: {found.warning}")
    return ExitCode.OK
