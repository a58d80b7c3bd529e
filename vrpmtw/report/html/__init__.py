"""plan.html: one file that needs no network, and that reads without its script."""

from vrpmtw.report.html.page import driver_pages, dumps

__all__ = ["driver_pages", "dumps"]
