"""`bench gaps`, `versus`, `cases` and `export`: what the recorded runs say."""

from __future__ import annotations

import argparse
import fnmatch
from collections.abc import Callable, Hashable, Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, TypeVar

from bench import instances, options, results
from bench.results import Result
from bench.tables import Table, figure
from vrpmtw.base.atomic import write_atomic
from vrpmtw.base.errors import InputError

Key = TypeVar("Key", bound=Hashable)
ROUNDING = 0.05  # the published costs have one decimal
PUBLISHED = ("hvnts_best", "hvnts_mean", "alns60_best", "alns60_mean", "alns600_best", "alns600_mean")


def add_parsers(commands: Any) -> None:
    add_reader(commands, "gaps", "mean gaps of the recorded runs", lambda found, _: gaps(found).show())
    versus = add_reader(commands, "versus", "gaps on just the cases where a rival finds a plan", _versus)
    versus.add_argument("--rival", default="pyvrp+fleet", metavar="SERIES", help="default: pyvrp+fleet")
    about = "a row for each series on the road and Homberger cases"
    add_reader(commands, "cases", about, lambda found, _: cases(found).show(), ("road", "homberger"))
    export = add_reader(commands, "export", "write plans below the paper's best as .sol files", _export)
    export.add_argument("--to", type=Path, default=instances.ROOT / "data" / "plans", metavar="DIR")


def add_reader(
    commands: Any,
    name: str,
    about: str,
    show: Callable[[list[Result], argparse.Namespace], None],
    sets: Sequence[str] = ("belhaiza",),
) -> Any:
    """A command that gives `show` the recorded results that its options select."""
    parser = commands.add_parser(name, help=about)
    parser.add_argument("series", nargs="*", default=["*"], help="solver or solver:label; wildcards work")
    parser.add_argument("--seconds", nargs="+", type=options.seconds, help="only these budgets")
    options.add_selection(parser, sets)
    options.add_results(parser)

    def handler(args: argparse.Namespace) -> int:
        show(_recorded(args, args.series, args.seconds), args)
        return 0

    parser.set_defaults(handler=handler)
    return parser


def _recorded(
    args: argparse.Namespace, series: Sequence[str], seconds: Sequence[float] | None
) -> list[Result]:
    names = instances.select(args.instances)
    found = [
        result
        for run, result in results.load(args.results).items()
        if run.instance in names
        and run.objective in args.objective
        and (not seconds or run.seconds in seconds)
        and any(fnmatch.fnmatchcase(run.series, pattern) for pattern in series)
    ]
    if not found:
        raise InputError(f"{args.results} holds no such run of {' or '.join(series)}.")
    return sorted(found, key=lambda r: (r.run.series, r.run.seconds or 0, r.run.objective))


def grouped(found: Iterable[Result], key: Callable[[Result], Key]) -> dict[Key, list[Result]]:
    groups: dict[Key, list[Result]] = {}
    for result in found:
        groups.setdefault(key(result), []).append(result)
    return groups


def mean_gap(found: Iterable[Result]) -> float | None:
    """The mean over instances of the mean over seeds, among the runs that served every visit."""
    cases = grouped(found, lambda result: (result.run.instance, result.run.objective)).values()
    each = [fmean(gaps) for case in cases if (gaps := [r.gap for r in case if r.gap is not None])]
    return fmean(each) if each else None


def _fleet_share(found: Sequence[Result]) -> float | None:
    fits = [
        result.complete and len(result.routes) <= published
        for result in found
        if (published := instances.published_routes(result.run.instance, result.run.objective))
    ]
    return 100 * fmean(fits) if fits else None


def gaps(found: Iterable[Result]) -> Table:
    header = ["series", "budget", "objective", "instances", "runs", "no plan", "mean gap", "worst gap"]
    table = Table([*header, "routes <= published", "iterations/s"])
    for key, group in grouped(found, lambda r: (r.run.series, r.run.budget, r.run.objective)).items():
        iterations, seconds = sum(r.iterations for r in group), sum(r.processor for r in group)
        table.add(
            *key,
            len({result.run.instance for result in group}),
            len(group),
            sum(not result.complete for result in group),
            figure(mean_gap(group), "{:.2f}%"),
            figure(max((r.gap for r in group if r.gap is not None), default=None), "{:.2f}%"),
            figure(_fleet_share(group), "{:.1f}%"),
            figure(iterations / seconds if iterations and seconds else None, "{:,.0f}"),
        )
    return table


def versus(found: Iterable[Result], rival: Iterable[Result]) -> Table:
    """Each series beside the rival's longest budget, on the cases where both have a plan."""
    planned = [result for result in rival if result.gap is not None]
    longest = max((result.run.seconds or 0 for result in planned), default=0)
    planned = [result for result in planned if (result.run.seconds or 0) == longest]
    theirs = grouped(planned, lambda result: (result.run.instance, result.run.objective))
    shared = [r for r in found if (r.run.instance, r.run.objective) in theirs and r.gap is not None]
    table = Table(
        ["series", "budget", "objective", "instances", "mean gap", "rival's", "won", "tied", "lost"]
    )
    for key, group in grouped(shared, lambda r: (r.run.series, r.run.budget, r.run.objective)).items():
        ours = grouped(group, lambda result: (result.run.instance, result.run.objective))
        leads = [round((mean_gap(theirs[case]) or 0) - (mean_gap(own) or 0), 3) for case, own in ours.items()]
        table.add(
            *key,
            len(ours),
            figure(mean_gap(group), "{:.2f}%"),
            figure(mean_gap(result for case in ours for result in theirs[case]), "{:.2f}%"),
            sum(lead > 0 for lead in leads),
            leads.count(0),
            sum(lead < 0 for lead in leads),
        )
    return table


def _versus(found: list[Result], args: argparse.Namespace) -> None:
    others = [result for result in found if result.run.series != args.rival]
    versus(others, _recorded(args, [args.rival], None)).show()


def cases(found: Iterable[Result]) -> Table:
    header = ["instance", "objective", "series", "budget", "runs", "no plan"]
    table = Table([*header, "mean cost", "routes", "unassigned", "gap"])
    groups = grouped(found, lambda r: (r.run.instance, r.run.objective, r.run.series, r.run.budget))
    for key in sorted(groups, key=lambda key: key[:3]):
        plans = [(r.cost, len(r.routes), r.unassigned) for r in groups[key] if r.cost is not None]
        means = [f"{fmean(column):,.1f}" for column in zip(*plans, strict=True)] or [""] * 3
        runs = len(groups[key])
        table.add(*key, runs, runs - len(plans), *means, figure(mean_gap(groups[key]), "{:.2f}%"))
    return table


def per_instance(found: Iterable[Result]) -> Table:
    """The paper's result table for one series, budget and objective, with our columns beside its own."""
    header = ["instance", "published routes", *PUBLISHED, "best_published"]
    table = Table([*header, "runs", "routes", "best", "mean", "best gap %", "mean gap %"])
    columns = []
    for (name, objective), group in grouped(found, lambda r: (r.run.instance, r.run.objective)).items():
        paper = instances.published().get((name, objective))
        plans = [(r.cost, len(r.routes)) for r in group if r.cost is not None and not r.unassigned]
        if paper is None:
            continue
        row = [name, paper["routes"], *(paper[key] for key in (*PUBLISHED, "best_published")), len(plans)]
        if not plans:
            table.add(*row, *[""] * 5)
            continue
        (best, routes), mean = min(plans), fmean(cost for cost, _ in plans)
        costs = [*(float(paper[key]) for key in (*PUBLISHED, "best_published")), best, mean]
        columns.append(above := [100 * (cost / float(paper["best_published"]) - 1) for cost in costs])
        table.add(*row, routes, f"{best:.1f}", f"{mean:.1f}", f"{above[-2]:.2f}", f"{above[-1]:.2f}")
    if columns:
        means = [f"{fmean(column):.2f}" for column in zip(*columns, strict=True)]
        table.add("mean gap %", "", *means[:-2], "", "", "", "", *means[-2:])
    return table


def _export(found: list[Result], args: argparse.Namespace) -> None:
    from vrpmtw.bridge.schedule import make_plan
    from vrpmtw.check import check
    from vrpmtw.files import read_plan
    from vrpmtw.formats import sol

    table = Table(["file", "cost", "best_published", "series"])
    complete = [result for result in found if result.complete]
    for (name, objective), group in grouped(complete, lambda r: (r.run.instance, r.run.objective)).items():
        if (paper := instances.published().get((name, objective))) is None:
            continue
        best, problem = min(group, key=lambda result: result.cost or 0), instances.load(name)
        path = args.to / f"{name}-{objective}.sol"
        to_beat = float(paper["best_published"]) - ROUNDING
        if path.exists():
            to_beat = min(to_beat, check(problem, read_plan(path, problem), objective).cost - 1e-6)
        if best.cost is not None and best.cost < to_beat:
            args.to.mkdir(parents=True, exist_ok=True)
            write_atomic(path, sol.dumps(make_plan(problem, objective, best.routes)))
            table.add(path.name, f"{best.cost:.3f}", paper["best_published"], best.run.series)
    table.show()
