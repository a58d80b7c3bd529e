"""`--sheets`: a page for each driver, to send alone."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import warn

if TYPE_CHECKING:
    from vrpmtw.model.plan import Plan


def refuse_unwritable(folder: str) -> None:
    """Fail now, and not after the search."""
    from vrpmtw.base.atomic import require_writable

    if not folder or Path(folder).is_file():
        raise InputError(f"--sheets needs the name of a folder, and {folder!r} is not one.")
    require_writable(Path(folder, "sheet.html") if Path(folder).is_dir() else Path(folder))


def write(plan: Plan, folder: str) -> None:
    """Each file is named after its vehicle. No file is deleted."""
    from vrpmtw.base.atomic import write_atomic
    from vrpmtw.report.html import driver_pages

    Path(folder).mkdir(exist_ok=True)
    written: set[str] = set()
    for title, page in driver_pages(plan):
        name = re.sub(r"\W+", "-", title).strip("-")[:50] or "sheet"
        while f"{name}.html".casefold() in written:
            name += f"-{len(written) + 1}"
        written.add(f"{name}.html".casefold())
        write_atomic(Path(folder, f"{name}.html"), page)
    others = sorted(path.name for path in Path(folder).glob("*.html") if path.name.casefold() not in written)
    if others:
        listed = ", ".join(others[:5]) + (", ..." if len(others) > 5 else "")
        warn(f"{folder} also holds pages that are no sheets of this plan: {listed}.")
