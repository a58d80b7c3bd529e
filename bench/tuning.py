"""`bench tune`: search a preset's parameters with Optuna, as section 4.1 of the paper does with irace."""

from __future__ import annotations

import argparse
import dataclasses
import functools
import json
import math
import random
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from statistics import fmean
from typing import Any

from bench import instances, options, runner
from bench.results import Run
from bench.tables import Table
from vrpmtw.base.atomic import require_writable, write_atomic
from vrpmtw.base.errors import InputError
from vrpmtw.check import Infeasible, check
from vrpmtw.model.problem import Problem

# The first lines of the paper's tuning tables. A worsening of 0 has no temperature, so those start at 0.01.
PAPER_RANGES = {
    "tuning_iterations": (10, 10_000),
    "worsening_start": (0.01, 1000.0),
    "worsening_end": (0.01, 100.0),
    "score_accepted": (1, 20),
    "score_improved": (1, 20),
    "score_best": (1, 20),
    "decay": (0.7, 0.99),
}
FINALISTS = 3
FINAL_SEEDS = (2, 3)
LEFT_OUT = 0.1  # what a visit left out adds to a cost, as a share of it: more than a route of its own


def add_parsers(commands: Any) -> None:
    parser = commands.add_parser("tune", help="tune a preset on instances with shuffled windows")
    parser.add_argument("--preset", default="paper", help="default: paper")
    parser.add_argument("--output", type=Path, required=True, metavar="FILE", help="the parameter file")
    parser.add_argument("--minutes", type=options.seconds, default=30, help="of trials, in all (default: 30)")
    parser.add_argument("--trials", type=options.count, help="stop sooner, at this many for each objective")
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--seconds", type=options.seconds, default=2.0, help="a run's time (default: 2)")
    budget.add_argument("--iterations", type=options.count, help="a repeatable budget instead")
    parser.add_argument("--training", type=options.count, default=12, help="instances (default: 12)")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="tune just these parameters")
    parser.add_argument("--label", default="", help="start another study, after the code has changed")
    options.add_selection(parser)
    options.add_results(parser)
    options.add_workers(parser)
    parser.set_defaults(handler=_tune)


def shuffled(problem: Problem, seed: int) -> Problem:
    """The problem with its sets of windows dealt anew, such that each visit can still be served alone."""
    draw, count = random.Random(seed), len(problem.visits)
    vehicle = problem.vehicles[0]

    def fits(visit: int, windows: Any) -> bool:
        moved = dataclasses.replace(problem.visits[visit], windows=windows)
        try:
            check(dataclasses.replace(problem, visits=[moved], vehicles=[vehicle]), {vehicle.id: [moved.id]})
        except Infeasible:
            return False
        return True

    dealt = [visit.windows for visit in problem.visits]
    for one in range(count):
        other = draw.randrange(one, count)
        if fits(one, dealt[other]) and fits(other, dealt[one]):
            dealt[one], dealt[other] = dealt[other], dealt[one]
    visits = [
        dataclasses.replace(v, windows=windows) for v, windows in zip(problem.visits, dealt, strict=True)
    ]
    return dataclasses.replace(problem, visits=visits)


def ranges(preset: str, objective: str, only: Sequence[str] | None) -> dict[str, tuple[Any, Any, Any]]:
    """The preset's value, the low and the high of each parameter to tune."""
    from vrpmtw.search.params import PaperParams, resolve

    usual = resolve(preset, objective, None)
    found = {}
    for field in dataclasses.fields(usual):
        value = getattr(usual, field.name)
        if isinstance(usual, PaperParams):
            bounds = PAPER_RANGES.get(field.name)
        else:
            bounds = (field.metadata["low"], field.metadata["high"]) if "low" in field.metadata else None
        if bounds and not isinstance(value, bool | tuple):
            kind = int if field.type in (int, "int") else float
            found[field.name] = kind(value), kind(bounds[0]), kind(bounds[1])
    for name in set(only or ()) - set(found):
        raise InputError(f"preset {preset} has no parameter {name!r} to tune; it has {', '.join(found)}.")
    return {name: bounds for name, bounds in found.items() if not only or name in only}


@dataclasses.dataclass
class _Scorer:
    """Costs of a configuration on the training set."""

    workers: Executor
    training: Sequence[Problem]
    pattern: Run

    def costs(self, params: Mapping[str, Any], seeds: Sequence[int]) -> list[float]:
        runs = [dataclasses.replace(self.pattern, params=params, seed=seed) for seed in seeds]
        tasks = [functools.partial(runner.execute, run, problem) for run in runs for problem in self.training]
        costs = []
        for future in [self.workers.submit(task) for task in tasks]:
            result = future.result()
            if result is None:
                raise InputError("the machine is too busy to time runs on it: try --clock processor.")
            assert result.cost is not None, result.fault
            costs.append(result.cost * (1 + LEFT_OUT * result.unassigned))
        return costs


def _excess(costs: Sequence[float], usual: Sequence[float]) -> float:
    return 100 * fmean(cost / base - 1 for cost, base in zip(costs, usual, strict=True))


def _study(args: argparse.Namespace, pattern: Run, names: Sequence[str]) -> Any:
    try:
        import optuna
    except ModuleNotFoundError:
        raise InputError("tuning needs Optuna: pip install '.[tuning]'.") from None
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    args.results.mkdir(parents=True, exist_ok=True)
    # Trials compare only when all of this is the same, so it is the study's name.
    terms = [pattern.series, pattern.objective, pattern.budget, pattern.clock, *names, *(args.only or ())]
    study = optuna.create_study(
        study_name=" ".join(terms), storage=f"sqlite:///{args.results / 'tuning.db'}", load_if_exists=True
    )
    study.sampler = optuna.samplers.TPESampler(seed=len(study.trials))
    return study


def _explore(
    study: Any, scorer: _Scorer, space: Mapping[str, Any], seconds: float, trials: int | None
) -> None:
    """Add trials until the study as a whole has had its time. The first trial is the preset itself."""
    from optuna.exceptions import TrialPruned

    from vrpmtw.search.params import resolve

    def score(trial: Any) -> float:
        for name, (_, low, high) in space.items():
            suggest = trial.suggest_int if isinstance(low, int) else trial.suggest_float
            suggest(name, low, high, log=low > 0 and high >= 100 * low)
        try:
            resolve(scorer.pattern.solver, scorer.pattern.objective, trial.params)
        except InputError as clash:  # of values that are each in their range
            raise TrialPruned(str(clash)) from None
        began = time.perf_counter()
        costs = scorer.costs(trial.params, [1])
        trial.set_user_attr("seconds", time.perf_counter() - began)
        if "usual" not in study.user_attrs:
            study.set_user_attr("usual", costs)
        return _excess(costs, study.user_attrs["usual"])

    if "usual" not in study.user_attrs:
        study.enqueue_trial({name: value for name, (value, _, _) in space.items()})
    while True:
        done = _finished(study)
        if sum(trial.user_attrs["seconds"] for trial in done) >= seconds or len(done) >= (trials or math.inf):
            return
        study.optimize(score, n_trials=1)


def _finished(study: Any) -> list[Any]:
    return [trial for trial in study.get_trials(deepcopy=False) if trial.value is not None]


def _final(study: Any, scorer: _Scorer) -> tuple[float, dict[str, Any]]:
    """The best of many noisy trials is partly lucky, so the leaders meet the preset again on new seeds."""
    leaders = sorted(_finished(study), key=lambda trial: trial.value)[:FINALISTS]
    usual = scorer.costs({}, FINAL_SEEDS)
    entries = [(_excess(scorer.costs(trial.params, FINAL_SEEDS), usual), trial.params) for trial in leaders]
    return min([(0.0, {}), *entries], key=lambda entry: entry[0])


def _tune(args: argparse.Namespace) -> int:
    require_writable(args.output)
    spaces = {objective: ranges(args.preset, objective, args.only) for objective in args.objective}
    among = instances.select(args.instances)
    names = [among[number * len(among) // args.training] for number in range(args.training)]
    training = [shuffled(instances.load(name), seed) for seed, name in enumerate(names)]
    file: dict[str, Any] = {"format": 1, "preset": args.preset}
    table = Table(["objective", "trials", "best trial", "winner, on new seeds"])
    with runner.executor(args) as workers:
        for objective, space in spaces.items():
            pattern = Run(
                solver=args.preset,
                label=args.label,
                instance="",
                objective=objective,
                seconds=None if args.iterations else args.seconds,
                iterations=args.iterations,
                clock=args.clock,
            )
            study, scorer = _study(args, pattern, names), _Scorer(workers, training, pattern)
            _explore(study, scorer, space, 60 * args.minutes / len(spaces), args.trials)
            change, file[objective] = _final(study, scorer)
            table.add(objective, len(_finished(study)), f"{study.best_value:+.2f}%", f"{change:+.2f}%")
    write_atomic(args.output, json.dumps(file, indent=2) + "\n")
    table.show()
    return 0
