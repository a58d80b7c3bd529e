"""A mixed-integer program as plain lists, and HiGHS to solve it. Nothing here knows of routes."""

from __future__ import annotations

import math
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

Terms = Iterable[tuple[int, float]]  # (column, coefficient)
GAP = 1e-7  # relative: HiGHS's own 1e-4 would call a plan optimal that is a whole leg too long
# HiGHS heeds neither Ctrl-C nor its time limit during the first relaxation, which takes seconds from this
# many variables on. Such a program is solved in a process that can be ended: this file, run as a script.
MANY_VARIABLES = 10_000
OVERTIME_SECONDS = 0.5


class Outcome(NamedTuple):
    """The best solution if there is one, a lower bound on the objective, and whether Ctrl-C ended it."""

    values: list[float] | None
    bound: float
    interrupted: bool


class Program:
    """Minimise over variables that are not negative."""

    def __init__(self) -> None:
        self.costs: dict[int, float] = {}
        self._names: list[str] = []
        self._binary: list[bool] = []
        self._rows: list[tuple[float, dict[int, float], float]] = []

    def variable(self, name: str, cost: float = 0.0, *, binary: bool = False) -> int:
        column = len(self._names)
        self._names.append(name)
        self._binary.append(binary)
        self.costs[column] = cost
        return column

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        row: dict[int, float] = {}
        for column, coefficient in terms:
            row[column] = row.get(column, 0.0) + coefficient
        self._rows.append((low, row, high))

    def _load(self, costs: Mapping[int, float]) -> Any:
        import highspy

        kinds = highspy.HighsVarType
        lp: Any = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self._names), len(self._rows)
        lp.col_names_, lp.row_names_ = self._names, [f"r{row}" for row in range(len(self._rows))]
        lp.col_cost_ = np.array([costs.get(column, 0.0) for column in range(len(self._names))])
        lp.col_lower_ = np.zeros(len(self._names))
        lp.col_upper_ = np.where(self._binary, 1.0, math.inf)
        lp.integrality_ = [kinds.kInteger if binary else kinds.kContinuous for binary in self._binary]
        lp.row_lower_ = np.array([low for low, _, _ in self._rows])
        lp.row_upper_ = np.array([high for _, _, high in self._rows])
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = np.cumsum([0, *(len(row) for _, row, _ in self._rows)])
        lp.a_matrix_.index_ = [column for _, row, _ in self._rows for column in row]
        lp.a_matrix_.value_ = [value for _, row, _ in self._rows for value in row.values()]
        highs: Any = highspy.Highs
        solver = highs()
        solver.setOptionValue("output_flag", False)
        solver.passModel(lp)
        return solver

    def mps(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.mps"
            self._load(self.costs).writeModel(str(path))
            return path.read_bytes()

    def minimise(self, costs: Mapping[int, float], start: Mapping[int, float], seconds: float) -> Outcome:
        """`start` gives some of the integer variables, and HiGHS completes it."""
        deadline = time.time() + seconds  # the one clock that another process is sure to share
        if len(self._names) < MANY_VARIABLES:
            return self._minimise_here(costs, start, deadline)
        # Later too it is slow to stop, and its bound ends with its process. So it is asked to stop early.
        request = pickle.dumps((vars(self), costs, start, deadline - min(3.0, 0.2 * seconds)))
        patience = max(0.0, deadline - time.time()) + OVERTIME_SECONDS if seconds < 1e6 else None
        try:
            done = subprocess.run(
                [sys.executable, __file__], input=request, capture_output=True, timeout=patience
            )
        except subprocess.TimeoutExpired:
            return Outcome(None, 0.0, False)
        if done.returncode:
            cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise OSError(f"HiGHS ended with status {done.returncode}. {cause}".strip())
        return Outcome(*pickle.loads(done.stdout))

    def _minimise_here(
        self, costs: Mapping[int, float], start: Mapping[int, float], deadline: float
    ) -> Outcome:
        import highspy

        solver = self._load(costs)
        seconds = max(0.0, deadline - time.time())
        for option, value in {"time_limit": seconds, "mip_rel_gap": GAP, "threads": 1}.items():
            solver.setOptionValue(option, value)
        if start:
            solver.setSolution(len(start), np.array(list(start), np.int32), np.array(list(start.values())))
        interrupted = _run(solver)
        info, status = solver.getInfo(), highspy.HighsModelStatus
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        # Every program here has a solution, so any other status is numerical trouble and proves nothing.
        sound = solver.getModelStatus() in (status.kOptimal, status.kTimeLimit, status.kInterrupt)
        bound = info.mip_dual_bound if sound and math.isfinite(info.mip_dual_bound) else 0.0
        return Outcome(list(solver.getSolution().col_value) if found else None, max(bound, 0.0), interrupted)


def _run(solver: Any) -> bool:
    """Solve on another thread, so that this one hears Ctrl-C. Says whether it did."""
    solver.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(solver.run)
        try:
            while not running.done():
                wait([running], 0.1)
        except KeyboardInterrupt:
            solver.cancelSolve()
            return True
        running.result()
    return False


if __name__ == "__main__":
    _program = Program()
    _program.__dict__, *_arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(tuple(_program._minimise_here(*_arguments)), sys.stdout.buffer)
