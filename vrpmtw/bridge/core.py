"""The compiled core's names, or how to build it."""

from pathlib import Path

from vrpmtw.base.errors import CoreNotBuilt

try:
    from vrpmtw._alns import Removal, Repair
    from vrpmtw._anneal import Annealer
    from vrpmtw._filling import fill
    from vrpmtw._model import Model, StepType
    from vrpmtw._neighbours import Neighbours
    from vrpmtw._query import leg_costs, obstacle, quote, round_trips, route_sizes, schedule, totals
    from vrpmtw._savings import join_by_savings
    from vrpmtw._solution import Solution
except ModuleNotFoundError as error:
    if not (error.name or "").startswith("vrpmtw._"):
        raise
    raise CoreNotBuilt(
        f"the compiled core is not built in {Path(__file__).parents[1]}. Build it in the checkout with "
        "`python -m pip install -e .`, or leave the checkout's folder to use an installed copy."
    ) from None

__all__ = [
    "Annealer",
    "Model",
    "Neighbours",
    "Removal",
    "Repair",
    "Solution",
    "StepType",
    "fill",
    "join_by_savings",
    "leg_costs",
    "obstacle",
    "quote",
    "round_trips",
    "route_sizes",
    "schedule",
    "totals",
]
