"""`vrpmtw run`: solve a problem, print the plan and write it."""

from __future__ import annotations

import argparse
import math
import time
from typing import TYPE_CHECKING, Any

from vrpmtw.cli import driver_sheets, inputs, outputs, run_options
from vrpmtw.cli.console import ExitCode, stdin_has_data, tell
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.report.progress import progress_bar

if TYPE_CHECKING:
    from vrpmtw.model.plan import Plan

_DESCRIPTION = """\
Solve a problem and print the plan. The format of FILE is recognised by its content: VROOM's
JSON, a table of stops (CSV, XLSX), or Belhaiza's, Solomon's or VRPLIB's format.
Ctrl-C stops the search and keeps the best plan so far."""
_EXAMPLES = """\
examples:
  vrpmtw run
  vrpmtw run rm101.txt --objective duration --time-limit 60 --output rm101.sol
  vrpmtw run stops.csv --vehicles 4 --capacity 120 --shift 07:00-17:00 --output plan.html
  vrpmtw run day.json --initial plan.json --output plan.json
  vrpmtw run - --output - < day.json > plan.json"""


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("run", help="solve a problem", description=_DESCRIPTION, epilog=_EXAMPLES)
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="the problem, or - for stdin (default: what is piped in, else an example)",
    )
    inputs.add_objective_option(parser)
    outputs.add_output_option(parser)
    parser.add_argument("--sheets", metavar="FOLDER", help="write a page for each driver into this folder")
    parser.add_argument("--quiet", "-q", action="store_true", help="print only warnings and errors")

    add = parser.add_argument_group("the search").add_argument
    add(
        "--time-limit",
        type=_seconds,
        metavar="SECONDS",
        help="for reading and searching (default: 10, less on a tiny problem)",
    )
    add("--iterations", type=int, metavar="N", help="without a time limit, a seed always gives the same plan")
    add("--seed", type=int, default=1, metavar="N", help="default: 1")
    add("--preset", choices=("default", "paper", "paper-original"), default="default", help="which search")
    add("--params", metavar="FILE", help="a JSON file of search parameters")
    add("--initial", metavar="PLAN", help="start from this whole or partial plan (.sol, JSON or CSV)")
    add("--pin", metavar="PLAN", help="keep the windows that this plan promised (JSON or CSV)")
    run_options.add_options(parser)
    inputs.add_problem_options(parser)
    parser.set_defaults(handler=_run)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number of seconds, not {text!r}")
    return seconds


def _run(args: argparse.Namespace) -> int:
    from vrpmtw.report import terminal

    if args.file is None and "-" not in (args.initial, args.pin) and stdin_has_data():
        args.file = "-"
    inputs.refuse_second_stdin(args.file, args.initial, args.pin)
    outputs.refuse_unwritable(args.output)
    if args.sheets is not None:
        driver_sheets.refuse_unwritable(args.sheets)
    if args.file is None and "-" in args.output:  # else the report's title says so
        tell("warning: no FILE was given, so this is the built-in example. To read standard input, give -.")
    try:
        plan, code = _search(args), ExitCode.OK
    except Interrupted as interruption:
        plan, code = interruption.plan, ExitCode.INTERRUPTED
        tell("interrupted: the plan is the best found so far.")
    outputs.write_outputs(plan, args.output)
    if args.sheets is not None:
        driver_sheets.write(plan, args.sheets)
    if not args.quiet and "-" not in args.output:
        print(terminal.dumps(plan), end="")
    return code


def _search(args: argparse.Namespace) -> Plan:
    from vrpmtw import pin, solve
    from vrpmtw.files import read_plan, read_windows

    problem = inputs.load_problem(args)
    if args.pin is not None:
        problem = pin(problem, read_windows(args.pin, problem))
    initial = None if args.initial is None else read_plan(args.initial, problem)
    with run_options.executor(args) as executor, progress_bar(not args.quiet) as progress:
        return solve(
            problem,
            args.objective,
            time_limit=_time_left(args),
            iterations=args.iterations,
            seed=args.seed,
            preset=args.preset,
            params=args.params,
            initial=initial,
            progress=progress,
            runs=args.runs,
            executor=executor,
        )


def _time_left(args: argparse.Namespace) -> float | None:
    """Reading counts against the limit, but a slow file or server takes no more than half of it."""
    if args.time_limit is None:
        return None
    return float(max(args.time_limit - (time.perf_counter() - args.started), args.time_limit / 2))
