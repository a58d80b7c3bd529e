"""plan.html: one file that needs no network, and that reads without its script."""

from vrpmtw.report.html.page import dumps

__all__ = ["dumps"]
