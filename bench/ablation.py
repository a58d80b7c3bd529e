"""`bench ablate`: what each component earns, as in section 4.2 of the paper."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from bench import benchmark, charts, instances, options, runner
from bench.results import Result
from bench.tables import Table
from vrpmtw.base.errors import InputError
from vrpmtw.base.values import Floats

RESAMPLES = 2_000


def add_parsers(commands: Any) -> None:
    parser = commands.add_parser("ablate", help="leave out one component at a time, and chart the loss")
    parser.add_argument(
        "settings",
        nargs="*",
        metavar="NAME=VALUE,...",
        help="one variant each (default: the paper's eleven components)",
    )
    parser.add_argument("--preset", default="paper", help="default: paper")
    parser.add_argument("--output", type=Path, metavar="FILE", help="draw the charts: .png, .svg or .pdf")
    options.add_running(parser, seeds=3)
    parser.set_defaults(handler=_ablate, objective=["duration"])


def omissions(preset: str, objective: str) -> dict[str, dict[str, Any]]:
    """The settings that leave out each of the paper's components."""
    from vrpmtw.search.params import PaperParams, resolve

    full = resolve(preset, objective, None)
    if not isinstance(full, PaperParams):
        raise InputError(f"preset {preset}: list the settings to try, each as NAME=VALUE.")
    variants: dict[str, dict[str, Any]] = {}
    for key, operators in {"removals": full.removals, "insertions": full.insertions}.items():
        for operator in operators:
            variants[f"no-{operator}"] = {key: [other for other in operators if other != operator]}
    # The paper fixes the temperatures at their averages over the instances. They follow from a cost.
    costs = [instances.reference(name, objective) or 0 for name in instances.SETS["belhaiza"]]
    variants["no-temperature-tuning"] = {"reference_cost": round(fmean(costs))}
    variants["no-implicit-windows"] = {"implicit_windows": False}
    return variants


def increase(full: Floats, variant: Floats, over_seeds: Callable[..., Floats]) -> tuple[float, float, float]:
    """The mean increase in percent and its 95% interval, from costs by instance (row) and seed (column).

    The interval resamples each instance's seeds. That understates the spread of n seeds by
    sqrt((n - 1) / n), which is put back.
    """

    def percent(before: Floats, after: Floats) -> Any:
        return 100 * (over_seeds(after, axis=-1) / over_seeds(before, axis=-1) - 1).mean(axis=-1)

    random, (rows, seeds) = np.random.default_rng(1), full.shape
    drawn = [
        costs[np.arange(rows)[:, None], random.integers(seeds, size=(RESAMPLES, rows, seeds))]
        for costs in (full, variant)
    ]
    spread = 1.96 * float(percent(*drawn).std()) * (seeds / (seeds - 1)) ** 0.5
    value = float(percent(full, variant))
    return value, value - spread, value + spread


def _outcomes(found: Sequence[Result], label: str, args: argparse.Namespace) -> tuple[Floats, Floats]:
    """The costs and the numbers of routes, by instance (row) and seed (column)."""
    known = {(r.run.instance, r.run.seed): r for r in found if r.run.label == label and r.complete}
    names, seeds = instances.select(args.instances), range(1, args.seeds + 1)
    if len(known) < len(names) * len(seeds):
        raise InputError(f"{args.preset}:{label}: some runs have no plan that serves every visit.")
    rows = [[known[name, seed] for seed in seeds] for name in names]
    both = np.array([[(result.cost, len(result.routes)) for result in row] for row in rows])
    return both[..., 0], both[..., 1]


def at_equal_fleet(full: tuple[Floats, Floats], variant: tuple[Floats, Floats]) -> str:
    """The increase in mean cost on the instances whose runs all have one number of routes, and how many.

    A single route more outweighs everything else, and would hide it.
    """
    equal = np.ptp(np.hstack([full[1], variant[1]]), axis=1) == 0
    if not equal.any():
        return ""
    return f"{_cell(*increase(full[0][equal], variant[0][equal], np.mean))} ({equal.sum()})"


def _cell(value: float, low: float, high: float) -> str:
    return f"{value:+.2f}% ± {high - value:.2f}{'' if low <= 0 <= high else ' *'}"


def _ablate(args: argparse.Namespace) -> int:
    if len(args.objective) > 1 or len(args.seconds) > 1 or args.seeds < 2:
        raise InputError("an ablation takes one objective, one budget, and at least two seeds.")
    if args.output:
        charts.canvas(args.output, (1, 1))
    objective = args.objective[0]
    settings = {text: options.settings(text) for text in args.settings} or omissions(args.preset, objective)
    labels = {name: ",".join(filter(None, [args.label, name])) for name in settings}
    variants = [
        (args.preset, labels[name], {objective: benchmark.parameters(args.preset, objective, None, changed)})
        for name, changed in settings.items()
    ]
    runs = options.grid(args, [(args.preset, args.label, {objective: {}}), *variants])
    found = runner.complete(runs, args)

    full = _outcomes(found, args.label, args)
    outcomes = {name: _outcomes(found, label, args) for name, label in labels.items()}
    means = [(name, *increase(full[0], costs, np.mean)) for name, (costs, _) in outcomes.items()]
    means.sort(key=lambda bar: -bar[1])
    bests = [(name, *increase(full[0], outcomes[name][0], np.min)) for name, *_ in means]
    table = Table(["variant", "mean cost", "best cost", "routes a run", "mean at equal fleet (instances)"])
    for mean, best in zip(means, bests, strict=True):
        variant = outcomes[mean[0]]
        more_routes = f"{(variant[1] - full[1]).mean():+.2f}"
        table.add(mean[0], _cell(*mean[1:]), _cell(*best[1:]), more_routes, at_equal_fleet(full, variant))
    table.show()
    print("\n± is the 95% interval over seeds, and * marks one that does not hold 0.")
    if args.output:
        title = f"{args.preset}, {objective}, {runs[0].budget}, {len(full[0])} instances, {args.seeds} seeds"
        panels = {"increase in mean cost, %": means, "increase in best cost, %": bests}
        charts.bars(args.output, f"{title} (lines: 95% over seeds)", panels)
    return 0
