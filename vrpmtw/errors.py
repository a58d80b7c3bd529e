"""What the package raises and warns with."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vrpmtw.plan import Plan


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input that was used, though perhaps not as its author meant."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `plan` is the best plan found until then."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan


class CoreNotBuilt(ImportError):
    """The package was imported from a checkout whose extensions have not been compiled."""
