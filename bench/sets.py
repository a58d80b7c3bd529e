"""`bench sets`: presets and peers side by side, on the public sets that have best known plans."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

from bench import instances, options, peers, runner
from bench.report import grouped
from bench.results import Result
from bench.tables import Table
from vrpmtw.base.errors import InputError

USUAL = [name for name in instances.SOLVED if name != "large"]
FLEET_FIRST = "lilim"


def add_parsers(commands: Any) -> None:
    parser = commands.add_parser("sets", help="run the public sets, and print gaps to their best known plans")
    parser.add_argument(
        "solvers",
        nargs="*",
        default=["default", "pyvrp", "hgs"],
        help="presets or peers; a peer skips the sets that it cannot model (default: default pyvrp hgs)",
    )
    parser.add_argument(
        "--sets",
        dest="instances",
        nargs="+",
        default=USUAL,
        metavar="SET",
        help=f"sets, or instances such as 'lilim/lc*' (default: {' '.join(USUAL)})",
    )
    parser.add_argument("--seconds", nargs="+", type=options.seconds, default=[30.0], help="default: 30")
    parser.add_argument("--workers", type=int, choices=(1, 2), default=2, help="runs at once (default: 2)")
    options.add_clock(parser)
    options.add_records(parser, seeds=3)
    parser.set_defaults(handler=_sets, objective=["distance"], iterations=None, scheduler=None)


def _sets(args: argparse.Namespace) -> int:
    # A label names a state of our code, so the peers' runs serve every label.
    variants: list[tuple[str, str, dict[str, Any]]] = [
        (solver, "" if solver in peers.NAMES else args.label, {"distance": {}}) for solver in args.solvers
    ]
    runs = [run for run in options.grid(args, variants) if peers.models(run.solver, run.instance)]
    for run in runs:
        if instances.set_of(run.instance) not in instances.SOLVED:
            raise InputError(f"{run.instance} has no best known plan: use `bench run`.")
    found = runner.complete(runs, args)
    for budget, group in grouped(found, lambda result: result.run.budget).items():
        print(f"\n{budget}, the mean of {args.seeds} seed(s), above the best known plan\n")
        table(group).show()
    return int(len(found) < len(runs))


class _Score(NamedTuple):
    """Of some runs: the mean gap, the routes over the best known, and how many have no full plan."""

    gap: float | None
    extra_routes: float | None
    failed: int

    def __str__(self) -> str:
        parts = [] if self.extra_routes is None else [f"{self.extra_routes:+.3g} routes"]
        parts += [] if self.gap is None else [f"{self.gap:.2f}%"]
        return ", ".join(parts + [f"{self.failed} failed"] * bool(self.failed))


def _of_instance(found: Sequence[Result]) -> _Score:
    """Where vehicles count first, the gap is that of the driving, in the runs with the best known fleet."""
    name = found[0].run.instance
    best, routes = instances.best_known(name)
    plans = [(result.cost or 0.0, len(result.routes)) for result in found if result.complete]
    fixed, extra_routes, costs = 0.0, None, [cost for cost, _ in plans]
    if plans and instances.set_of(name) == FLEET_FIRST:
        fixed = routes * instances.load(name).vehicles[0].fixed_cost
        extra_routes = fmean(used - routes for _, used in plans)
        costs = [cost for cost, used in plans if used == routes]
    gap = 100 * (fmean(costs) - best) / (best - fixed) if costs else None
    return _Score(gap, extra_routes, len(found) - len(plans))


def _of_set(scores: Sequence[_Score]) -> _Score:
    """Gaps are averaged, and routes added up."""
    gaps = [score.gap for score in scores if score.gap is not None]
    routes = [score.extra_routes for score in scores if score.extra_routes is not None]
    return _Score(
        fmean(gaps) if gaps else None, sum(routes) if routes else None, sum(s.failed for s in scores)
    )


def table(found: Sequence[Result]) -> Table:
    """A column for each series. A row for each instance, and one for each set."""
    series = list(dict.fromkeys(result.run.series for result in found))
    shown = Table(["instance", *series])
    for title, members in grouped(found, lambda result: instances.set_of(result.run.instance)).items():
        scores: dict[str, list[_Score]] = {each: [] for each in series}
        for name, group in grouped(members, lambda result: result.run.instance).items():
            row = {each: _of_instance(runs) for each, runs in grouped(group, lambda r: r.run.series).items()}
            shown.add(name, *(row.get(each, "") for each in series))
            for each, score in row.items():
                scores[each].append(score)
        shown.add(f"**{title}**", *map(_of_set, scores.values()))
    return shown
