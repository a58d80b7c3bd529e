"""`bench plot`, and the ablation's charts: `pip install '.[plots]'`."""

from __future__ import annotations

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from bench import instances, report
from bench.results import Result
from vrpmtw.base.atomic import require_writable
from vrpmtw.base.errors import InputError

Bar = tuple[str, float, float, float]  # name, value, and the two ends of its interval


def add_parsers(commands: Any) -> None:
    parser = report.add_reader(commands, "plot", "draw mean gap against time", _gap_against_time)
    parser.add_argument("--output", type=Path, required=True, metavar="FILE", help=".png, .svg or .pdf")


def canvas(path: Path, size: tuple[float, float]) -> Any:
    """An empty figure, or InputError if it could not be drawn to `path`."""
    try:
        from matplotlib.figure import Figure
    except ModuleNotFoundError:
        raise InputError("charts need Matplotlib: pip install '.[plots]'.") from None
    if path.suffix not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a chart is a .png, .svg or .pdf file.")
    require_writable(path)
    return Figure(figsize=size, dpi=110, layout="constrained")


def _gap_against_time(found: list[Result], args: argparse.Namespace) -> None:
    figure = canvas(args.output, (10, 5.4))
    from matplotlib.ticker import FixedLocator

    panels = figure.subplots(1, len(args.objective), sharey=True, squeeze=False)[0]
    timed = [result for result in found if result.run.seconds and result.gap is not None]
    colours = {series: f"C{k}" for k, series in enumerate(report.grouped(timed, lambda r: r.run.series))}
    names = instances.select(args.instances)
    for axes, objective in zip(panels, args.objective, strict=True):
        ours = [result for result in timed if result.run.objective == objective]
        for series, group in report.grouped(ours, lambda result: result.run.series).items():
            budgets = report.grouped(group, lambda result: result.run.seconds)
            covered = min(len({result.run.instance for result in runs}) for runs in budgets.values())
            label = series if covered == len(names) else f"{series} ({covered} of {len(names)})"
            gaps = [report.mean_gap(runs) for runs in budgets.values()]
            axes.plot(list(budgets), gaps, "o-", color=colours[series], label=label)
        rows = [row for name in names if (row := instances.published().get((name, objective)))]
        if rows:
            paper = [
                100 * fmean(float(row[key]) / float(row["best_published"]) - 1 for row in rows)
                for key in ("alns60_mean", "alns600_mean")
            ]
            axes.plot([60, 600], paper, "s--", color="black", label="published ALNS, on its machine")
        axes.set(title=objective, xlabel="seconds, one thread", xscale="log")
        axes.set_yscale("symlog", linthresh=1, linscale=1.5)
        axes.yaxis.set_major_locator(FixedLocator([-0.5, -0.25, 0, 0.25, 0.5, 1, 2, 5, 10, 20, 50]))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}%")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2)
    panels[0].set_ylabel("mean gap to best_published (logarithmic above 1%)")
    figure.savefig(args.output)


def bars(path: Path, title: str, panels: Mapping[str, Sequence[Bar]]) -> None:
    """Panels of bars side by side. A bar whose interval holds 0 is grey."""
    figure = canvas(path, (10, 1.6 + 0.3 * max(map(len, panels.values()))))
    figure.suptitle(title)
    for axes, (name, rows) in zip(figure.subplots(1, len(panels), sharey=True), panels.items(), strict=True):
        labels, values, lows, highs = zip(*reversed(rows), strict=True)
        colours = ["0.7" if low <= 0 <= high else "C0" for low, high in zip(lows, highs, strict=True)]
        axes.barh(labels, values, color=colours)
        axes.hlines(labels, lows, highs, color="black")
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_xlabel(name)
    figure.savefig(path)
