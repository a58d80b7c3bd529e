"""What a run is, what it gave, and the JSON-lines files that remember both."""

from __future__ import annotations

import dataclasses
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bench import instances
from vrpmtw.model.problem import Objective
from vrpmtw.model.steps import StepKey

Routes = dict[int, list[StepKey]]  # by vehicle id


@dataclass(frozen=True, kw_only=True)
class Run:
    """One search. `solver` is a preset or a peer, and `label` tells its variants apart."""

    solver: str
    label: str = ""
    instance: str
    objective: Objective
    seconds: float | None = None
    iterations: int | None = None
    seed: int = 1
    params: Mapping[str, Any] = field(default_factory=dict, compare=False)
    clock: str = field(default="wall", compare=False)

    @property
    def series(self) -> str:
        return f"{self.solver}:{self.label}" if self.label else self.solver

    @property
    def budget(self) -> str:
        parts = [] if self.seconds is None else [f"{self.seconds:g} s"]
        return ", ".join(parts if self.iterations is None else [*parts, f"{self.iterations} iterations"])


@dataclass(frozen=True, kw_only=True)
class Result:
    """`cost` is the checker's. It is None, and `fault` says why, when the checker refused the routes.

    `unassigned` does not count visits with a prize. `megabytes` is the peak memory of a whole command.
    """

    run: Run
    cost: float | None
    unassigned: int
    iterations: int
    wall: float
    processor: float
    fault: str = ""
    routes: Routes
    megabytes: float | None = None

    @property
    def complete(self) -> bool:
        return self.cost is not None and not self.unassigned

    @property
    def gap(self) -> float | None:
        """Percent above the instance's reference cost, for a plan that serves every visit."""
        reference = instances.reference(self.run.instance, self.run.objective)
        if self.cost is None or self.unassigned or reference is None:
            return None
        return 100 * (self.cost / reference - 1)


def append(folder: Path, result: Result) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    name = re.sub(r"[^\w+=,.-]", ".", result.run.series)[:120]
    with (folder / f"{name}.jsonl").open("ab+") as file:
        file.seek(max(file.tell() - 1, 0))
        cut_off = file.read(1) not in (b"", b"\n")
        file.write(b"\n" * cut_off + json.dumps(dataclasses.asdict(result)).encode() + b"\n")


def load(folder: Path) -> dict[Run, Result]:
    """The latest result of each run. A line cut off by a crash counts as a run not made."""
    results = {}
    for path in sorted(folder.glob("*.jsonl")):
        for line in path.read_text(encoding="utf-8").splitlines():
            try:
                row = json.loads(line)
            except json.JSONDecodeError:
                continue
            run = Run(**row.pop("run"))
            routes = {
                int(vehicle): [step if isinstance(step, int) else tuple(step) for step in steps]
                for vehicle, steps in row.pop("routes").items()
            }
            results[run] = Result(run=run, routes=routes, **row)
    return results
