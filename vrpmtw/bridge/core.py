"""The compiled core's names, or how to build it."""

from pathlib import Path

from vrpmtw.base.errors import CoreNotBuilt

try:
    from vrpmtw._alns import Solution
    from vrpmtw._anneal import Annealer, Insertion, Removal
    from vrpmtw._model import Model
    from vrpmtw._probe import quote, schedule
except ModuleNotFoundError as error:
    if not (error.name or "").startswith("vrpmtw._"):
        raise
    raise CoreNotBuilt(
        f"the compiled core is not built in {Path(__file__).parents[1]}. Build it in the checkout with "
        "`python -m pip install -e .`, or leave the checkout's folder to use an installed copy."
    ) from None

__all__ = ["Annealer", "Insertion", "Model", "Removal", "Solution", "quote", "schedule"]
