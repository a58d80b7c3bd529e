"""Ctrl-C with a plan in hand. This module loads no NumPy, so that the command line starts quickly."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vrpmtw.model.plan import Plan


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `plan` is the best plan found until then."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan
