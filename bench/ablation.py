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
from vrpmtw.errors import InputError
from vrpmtw.values import Floats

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


def _costs(found: Sequence[Result], label: str, args: argparse.Namespace) -> Floats:
    known = {(r.run.instance, r.run.seed): r.cost for r in found if r.run.label == label and r.complete}
    names, seeds = instances.select(args.instances), range(1, args.seeds + 1)
    if len(known) < len(names) * len(seeds):
        raise InputError(f"{args.preset}:{label}: some runs have no plan that serves every visit.")
    return np.array([[known[name, seed] for seed in seeds] for name in names])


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

    full = _costs(found, args.label, args)
    costs = {name: _costs(found, label, args) for name, label in labels.items()}
    means = sorted(
        ((name, *increase(full, each, np.mean)) for name, each in costs.items()), key=lambda b: -b[1]
    )
    bests = [(name, *increase(full, costs[name], np.min)) for name, *_ in means]
    table = Table(["variant", "mean cost", "beyond noise", "best cost", "beyond noise"])
    for pair in zip(means, bests, strict=True):
        cells = [
            (f"{v:+.2f}% ± {high - v:.2f}", "no" if low <= 0 <= high else "yes") for _, v, low, high in pair
        ]
        table.add(pair[0][0], *cells[0], *cells[1])
    table.show()
    if args.output:
        title = f"{args.preset}, {objective}, {runs[0].budget}, {len(full)} instances, {args.seeds} seeds"
        panels = {"increase in mean cost, %": means, "increase in best cost, %": bests}
        charts.bars(args.output, f"{title} (lines: 95% over seeds)", panels)
    return 0
