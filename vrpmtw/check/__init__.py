"""Check and price a plan in plain Python, as a second opinion on the solver.

Nothing here is shared with the core, `bridge` or `model.travel`: legs, loads and times are computed again.
"""

from vrpmtw.check.bookings import broken_bookings
from vrpmtw.check.faults import TOLERANCE, Infeasible
from vrpmtw.check.plan import SUPPORTED, Checked, check
from vrpmtw.check.stated_times import Times

__all__ = ["SUPPORTED", "TOLERANCE", "Checked", "Infeasible", "Times", "broken_bookings", "check"]
