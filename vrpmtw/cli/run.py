"""`vrpmtw run`: solve a problem, print the plan and write it."""

from __future__ import annotations

import argparse
import math
import time
from typing import TYPE_CHECKING, Any

from vrpmtw.base.errors import InputError
from vrpmtw.cli import driver_sheets, inputs, now_option, outputs, run_options
from vrpmtw.cli.console import ExitCode, stdin_has_data, tell
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.report.progress import progress_bar

if TYPE_CHECKING:
    from vrpmtw.model.earlier import EarlierPlan
    from vrpmtw.model.plan import Plan
    from vrpmtw.model.problem import Problem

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
  vrpmtw run day.json --initial plan.json --pin plan.json --now 12:30 --output noon.json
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
    parser.add_argument(
        "--balance",
        choices=("duration", "stops"),
        help="share the work fairly: make the longest route as short as can be, and then save cost",
    )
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

    add = parser.add_argument_group("during the day").add_argument
    add("--initial", metavar="PLAN", help="start from this whole or partial plan, and list what changes")
    add("--pin", metavar="PLAN", help="keep the windows that this plan promised")
    add(
        "--now",
        metavar="TIME",
        help="as in 12:30: keep what the initial plan has done or under way by then, and plan the rest",
    )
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
    from vrpmtw.report import changes, terminal

    if args.file is None and "-" not in (args.initial, args.pin) and stdin_has_data():
        args.file = "-"
    inputs.refuse_second_stdin(args.file, args.initial, args.pin)
    outputs.refuse_unwritable(args.output)
    if args.sheets is not None:
        driver_sheets.refuse_unwritable(args.sheets)
    if args.file is None and "-" in args.output:  # else the report's title says so
        tell("warning: no FILE was given, so this is the built-in example. To read standard input, give -.")
    problem, earlier = _read(args)
    try:
        plan, code = _search(args, problem, earlier), ExitCode.OK
    except Interrupted as interruption:
        plan, code = interruption.plan, ExitCode.INTERRUPTED
        tell("interrupted: the plan is the best found so far.")
    if args.osrm is not None and (args.sheets or any(path.lower().endswith(".html") for path in args.output)):
        plan = _with_streets(plan, args.osrm)
    outputs.write_outputs(plan, args.output)
    if args.sheets is not None:
        driver_sheets.write(plan, args.sheets)
    if not args.quiet:
        remarks = [] if earlier is None else changes.lines(earlier, plan)
        if "-" not in args.output:
            print(terminal.dumps(plan, remarks), end="")
        elif remarks[1:]:
            tell("\n".join(remarks))
    return code


def _read(args: argparse.Namespace) -> tuple[Problem, EarlierPlan | None]:
    from vrpmtw.base.text import read_bytes, source_name

    problem = inputs.load_problem(args)
    path = args.pin if args.initial is None and args.now is not None else args.initial
    if args.now is not None and path is None and not problem.initial:
        raise InputError("--now needs the plan that is being driven: give it with --initial.")
    if args.balance is not None and len(problem.vehicles) >= len(problem.tasks) > 1:
        tell("warning: the fleet has a vehicle for every stop, and --balance may use them all.")
    contents = {each: read_bytes(each) for each in {path, args.pin} - {None}}
    initial = None
    if path is not None:
        from vrpmtw.formats import earlier

        initial = earlier.parse(contents[path], source_name(path), problem, with_times=args.now is not None)
    if args.pin is not None:
        from vrpmtw import pin
        from vrpmtw.formats import plans

        problem = pin(problem, plans.parse_windows(contents[args.pin], source_name(args.pin), problem))
    return problem, initial


def _search(args: argparse.Namespace, problem: Problem, initial: EarlierPlan | None) -> Plan:
    from vrpmtw import solve

    now = None if args.now is None else now_option.parse(args.now, problem)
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
            balance=args.balance,
            now=now,
        )


def _with_streets(plan: Plan, url: str) -> Plan:
    """The streets are only drawn, so the plan is not lost for want of them."""
    from vrpmtw.roads.streets import with_streets

    try:
        return with_streets(plan, url)
    except (InputError, KeyboardInterrupt) as fault:
        tell(f"warning: the map has straight lines in place of streets: {str(fault) or 'interrupted.'}")
        return plan


def _time_left(args: argparse.Namespace) -> float | None:
    """Reading counts against the limit, but a slow file or server takes no more than half of it."""
    if args.time_limit is None:
        return None
    return float(max(args.time_limit - (time.perf_counter() - args.started), args.time_limit / 2))
