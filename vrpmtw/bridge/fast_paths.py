"""Which rules the core supports, and for which of them it may take each short cut."""

from __future__ import annotations

from typing import NamedTuple

from vrpmtw.model import rules
from vrpmtw.model.problem import Problem

# Rules that only decide which vehicles and which windows a job has.
PLAIN = rules.BASIC | {"vehicles", "margin"}
_OF_TIME = {"breaks", "window_costs", "overtime"}
_OF_TRIPS = {"reloads", "max_reloads", "release_time"}
CORE = PLAIN | _OF_TIME | _OF_TRIPS | {"shipments", "prize", "max_load"}

_FALLING_LOADS = (PLAIN | _OF_TIME | {"prize", "release_time"}) - {"pickup"}
_PLAIN_LABELS = PLAIN | {"prize"}
_INCREMENTAL = (PLAIN | _OF_TIME | {"prize"}) - {"pickup", "max_distance"}
_TIMELESS = _PLAIN_LABELS - {"windows", "max_duration"}
_METRIC = PLAIN | _OF_TIME | {"prize", "release_time", "shipments"}


class FastPaths(NamedTuple):
    """`_model.pxd` says what each means."""

    falling_loads: bool = False
    plain_labels: bool = False
    incremental: bool = False
    metric: bool = False
    timeless: bool = False


def fast_paths(problem: Problem, shared_setups: bool) -> FastPaths:
    straight = not problem.matrices and problem.rounding == "none"
    return FastPaths(
        falling_loads=rules.supports(_FALLING_LOADS, problem),
        plain_labels=rules.supports(_PLAIN_LABELS, problem),
        incremental=rules.supports(_INCREMENTAL, problem),
        metric=rules.supports(_METRIC, problem) and straight and not shared_setups,
        timeless=rules.supports(_TIMELESS, problem),
    )
