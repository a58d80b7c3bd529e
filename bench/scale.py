"""`bench scale`: the time, peak memory and gap of the whole `vrpmtw run` command on large problems."""

from __future__ import annotations

import argparse
import dataclasses
import fnmatch
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from bench import instances, options, results, runner
from bench.report import grouped
from bench.results import Result, Run
from bench.tables import Table, figure
from vrpmtw.base.errors import InputError
from vrpmtw.files import read, read_plan
from vrpmtw.formats.generate import generate

# Instances and their time limits. A generated one is measured against its own longest run.
CASES = {
    "large/Leuven1": (1.0,),
    "large/Ghent1": (5.0, 30.0),
    "large/Flanders2": (60.0,),
    "generated/100000": (30.0,),
    "generated/5000": (2.0, 60.0),
}
# A child's peak memory starts from its parent's, so a small process starts and measures the command.
_MEASURE = """\
import os, subprocess, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak / 1e6)
sys.exit(status != 0)
"""


def add_parsers(commands: Any) -> None:
    parser = commands.add_parser("scale", help="time the whole command on large problems, one at a time")
    parser.add_argument(
        "cases",
        nargs="*",
        default=list(CASES),
        help=f"{', '.join(CASES)} (the default), wildcards, or generated/N for N visits",
    )
    parser.add_argument("--seconds", nargs="+", type=options.seconds, help="default: each case's own limits")
    options.add_records(parser, seeds=1)
    parser.set_defaults(handler=_scale)


def _selected(patterns: Sequence[str]) -> list[str]:
    names = []
    for pattern in patterns:
        generated = pattern.startswith("generated/") and pattern.partition("/")[2].isdecimal()
        if not (found := [pattern] if generated else fnmatch.filter(CASES, pattern)):
            raise InputError(f"no case matches {pattern!r}; try {', '.join(CASES)}.")
        names += found
    return list(dict.fromkeys(names))


def _scale(args: argparse.Namespace) -> int:
    runs = [
        Run(solver="default", label=args.label, instance=name, objective="distance", seconds=limit, seed=seed)
        for seed in range(1, args.seeds + 1)
        for name in _selected(args.cases)
        for limit in args.seconds or CASES.get(name, CASES["generated/5000"])
    ]
    folder = args.results / "scale"  # apart, since these times include reading and writing
    known = {} if args.again else results.load(folder)
    for run in runs:
        if run not in known:
            known[run] = result = measure(run)
            results.append(folder, result)
            if not args.quiet:
                print(
                    f"{run.instance} {run.budget} seed {run.seed}: {runner.outcome(result)}", file=sys.stderr
                )
    table([known[run] for run in runs]).show()
    return 0


def measure(run: Run) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan.sol"
        if run.instance in instances.SETS["large"]:
            path, rounding = instances.solved_file(run.instance)
        else:
            path, rounding = Path(folder) / "generated.txt", "none"
            path.write_text(generate(int(run.instance.partition("/")[2])))
        flags = f"--round {rounding} --time-limit {run.seconds} --seed {run.seed} --quiet".split()
        command = [sys.executable, "-m", "vrpmtw", "run", str(path), *flags, "--output", str(plan)]
        # An installed package has its bytecode. The example makes it, whatever the environment forbids.
        cached = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        example = [*command[:4], "--iterations", "1", "--output", str(plan)]
        subprocess.run(example, stdin=subprocess.DEVNULL, capture_output=True, env=cached)
        done = subprocess.run(
            [sys.executable, "-S", "-c", _MEASURE, *command], capture_output=True, text=True, env=cached
        )
        if done.returncode:
            raise OSError(f"`vrpmtw run` failed on {run.instance}. {done.stderr.strip()}".strip())
        wall, processor, megabytes = map(float, done.stdout.split())
        problem = read(path, rounding=rounding)
        result = runner.priced(run, problem, read_plan(plan, problem), wall, processor)
    return dataclasses.replace(result, megabytes=megabytes)


def _mean_cost(found: Sequence[Result]) -> float | None:
    return fmean(r.cost or 0 for r in found) if all(result.complete for result in found) else None


def _gap(name: str, limit: float, by_limit: Mapping[float, Sequence[Result]]) -> str:
    longest = max(by_limit)
    best, against = instances.reference(name, "distance"), "the best known"
    if best is None and limit < longest:
        best, against = _mean_cost(by_limit[longest]), f"our {longest:g} s"
    cost = _mean_cost(by_limit[limit])
    return f"{100 * (cost / best - 1):.2f}% above {against}" if cost and best else ""


def table(found: Sequence[Result]) -> Table:
    """Means over the seeds, but the most memory. Less processor than wall time shows a busy machine."""
    shown = Table(["case", "limit", "wall", "processor", "peak memory", "unassigned", "cost", "gap"])
    for name, members in grouped(found, lambda result: result.run.instance).items():
        by_limit = grouped(members, lambda result: result.run.seconds or 0.0)
        for limit, group in by_limit.items():
            shown.add(
                name,
                f"{limit:g} s",
                f"{fmean(result.wall for result in group):.2f} s",
                f"{fmean(result.processor for result in group):.2f} s",
                f"{max(result.megabytes or 0 for result in group):.0f} MB",
                next((r.fault for r in group if r.fault), max(result.unassigned for result in group)),
                figure(_mean_cost(group), "{:.0f}"),
                _gap(name, limit, by_limit),
            )
    return shown
