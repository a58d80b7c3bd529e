"""`vrpmtw offer`: which of a new order's windows fit into a plan, and at what cost."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from vrpmtw.base.errors import InputError
from vrpmtw.cli import inputs
from vrpmtw.cli.console import ExitCode

if TYPE_CHECKING:
    from vrpmtw.model.problem import Problem
    from vrpmtw.model.visit import Visit

_DESCRIPTION = """\
For each window of one new order, name the cheapest vehicle and place in the plan, or say that it
does not fit. Every stop of the plan keeps its vehicle, its order and the window that it was booked.
Give the options that the plan was made with. Exits with 1 when no window fits."""
_EXAMPLES = """\
examples:
  vrpmtw offer stops.csv plan.csv --vehicles 4 --capacity 120 --shift 07:00-17:00 \\
      --lat 52.3702 --lon 4.8952 --demand 6 --service 10 --windows "08:00-10:00; 14:00-16:00"
  vrpmtw offer day.json plan.json --location 17 --windows "32400-39600; 46800-54000\""""


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "offer", help="which slots can a new order have?", description=_DESCRIPTION, epilog=_EXAMPLES
    )
    parser.add_argument("file", metavar="FILE", help="the problem, without the new order")
    parser.add_argument("plan", metavar="PLAN", help="its plan (CSV, JSON or .sol)")
    inputs.add_objective_option(parser)
    parser.add_argument(
        "--rebook", action="store_true", help="other stops may move to another of their windows"
    )
    add = parser.add_argument_group("the new order").add_argument
    add("--windows", required=True, metavar="TEXT", help="the slots to try, between semicolons")
    add("--lat", metavar="DEGREES", help="where it is, with --lon")
    add("--lon", metavar="DEGREES")
    add("--x", metavar="X", help="where it is, with --y, in the file's unit (km for a spreadsheet)")
    add("--y", metavar="Y")
    add("--location", type=int, metavar="INDEX", help="where it is, as a row of the problem's matrices")
    add("--demand", type=float, nargs="+", default=(), metavar="AMOUNT", help="to deliver; one for each unit")
    add("--pickup", type=float, nargs="+", default=(), metavar="AMOUNT", help="to collect; one for each unit")
    add("--service", default="0", metavar="MINUTES", help="in the file's unit where it has no clock times")
    add("--skills", default="", metavar="TEXT", help="that the vehicle needs, between semicolons")
    inputs.add_problem_options(parser)
    parser.set_defaults(handler=_offer)


def _offer(args: argparse.Namespace) -> int:
    import vrpmtw
    from vrpmtw.base.text import at, peek, read_bytes
    from vrpmtw.bridge.schedule import make_plan
    from vrpmtw.files import read_plan, read_windows
    from vrpmtw.formats import sol
    from vrpmtw.report import offers
    from vrpmtw.roads.osrm import with_road_times

    if args.plan == "-":
        raise InputError("offer needs the plan as a file, not on standard input.")
    # Road times are asked for once, when the new order is among the locations.
    later = args.osrm is not None and args.location is None
    problem = inputs.load_problem(args, with_roads=not later)
    problem, location = _with_location(problem, args)
    order = _order(problem, location, args)
    if later:
        problem = with_road_times(problem, args.osrm)
    routes = read_plan(args.plan, problem)
    if not args.rebook and not sol.recognises(peek(read_bytes(args.plan))):
        problem = vrpmtw.pin(problem, read_windows(args.plan, problem))
    with at(f"{args.plan} does not fit the problem as these options give it"):
        plan = make_plan(problem, args.objective, routes)
    if not args.rebook:
        problem = vrpmtw.pin(problem, plan)  # for the stops whose window the file does not state
    answers = vrpmtw.offer(problem, plan, order)
    print(offers.dumps(plan, answers), end="")
    return ExitCode.OK if any(answer.fits for answer in answers) else ExitCode.INFEASIBLE


def _with_location(problem: Problem, args: argparse.Namespace) -> tuple[Problem, int]:
    """The problem with the order's coordinates added, and the order's location."""
    import dataclasses

    import numpy as np

    from vrpmtw.formats.sheet import quantities

    given = {key for key in ("lat", "lon", "x", "y", "location") if getattr(args, key) is not None}
    if given == {"location"}:
        return problem, args.location
    if problem.coordinates is None or (problem.matrices and args.osrm is None):
        road = "" if problem.coordinates is None else ", or --lat, --lon and --osrm"
        raise InputError(f"travel comes from the problem's matrices, so give the order's --location{road}.")
    if given != ({"lat", "lon"} if problem.geographic else {"x", "y"}):
        flags = "--lat and --lon" if problem.geographic else "--x and --y"
        raise InputError(f"say where the order is with {flags}, as the problem does.")
    if problem.geographic:
        point = quantities.degrees(args.lon, "--lon", "ew"), quantities.degrees(args.lat, "--lat", "ns")
        if abs(point[0]) > 180 or abs(point[1]) > 90:
            raise InputError("--lat must be from -90 to 90, and --lon from -180 to 180.")
    else:
        scale = 1000 if problem.clock else 1
        point = quantities.number(args.x, "--x") * scale, quantities.number(args.y, "--y") * scale
    coordinates = np.vstack([problem.coordinates, point])
    return dataclasses.replace(problem, coordinates=coordinates, matrices={}), len(coordinates) - 1


def _order(problem: Problem, location: int, args: argparse.Namespace) -> Visit:
    from vrpmtw.base.text import at
    from vrpmtw.formats.sheet import quantities, stops, windows
    from vrpmtw.model.visit import Visit

    with at("--windows"):
        slots = windows.in_problem(problem, args.windows)
        if not slots:
            raise InputError("give at least one window.")
    if problem.clock:
        service = quantities.seconds(args.service, "--service", "min")
    else:
        service = quantities.number(args.service, "--service")
    units = max(len(vehicle.capacity) for vehicle in problem.vehicles)
    for flag in ("demand", "pickup"):
        if units and len(getattr(args, flag)) not in (0, units):
            raise InputError(f"--{flag} needs one amount for each unit of capacity, and there are {units}.")
    # JSON numbers its skills, and a spreadsheet names them.
    known = {str(skill).casefold(): skill for vehicle in problem.vehicles for skill in vehicle.skills}
    return Visit(
        location,
        windows=slots,
        service=service,
        delivery=args.demand if units else (),
        pickup=args.pickup if units else (),
        skills=frozenset(known.get(str(skill), skill) for skill in stops.skills(args.skills)),
        name="the new order",
    )
