"""From a loaded request to the answer, with every key that VROOM's has."""

from __future__ import annotations

import time

from vrpmtw.base.errors import InputError
from vrpmtw.dropin.effort import search
from vrpmtw.dropin.options import Options
from vrpmtw.dropin.reading import SOURCE, has_matrices, read_problem
from vrpmtw.dropin.replies import Document
from vrpmtw.dropin.rounding import make_whole
from vrpmtw.formats.vroom.arithmetic import as_vroom_prices
from vrpmtw.formats.vroom.output import to_document


def answer(request: Document, options: Options) -> Document:
    problem = as_vroom_prices(read_problem(request, options), plan_mode=options.plan_mode)
    if not problem.tasks:
        raise InputError(f"{SOURCE}: there is no job and no shipment.")
    read = time.perf_counter()
    if options.plan_mode:
        from vrpmtw.formats.vroom.plan_mode import evaluate

        document = evaluate(request, problem)
    else:
        document = to_document(search(problem, options))
    make_whole(document, problem, plan_mode=options.plan_mode)
    _match_keys(document, indexed=has_matrices(request))
    solved = time.perf_counter()
    if options.geometry:
        from vrpmtw.dropin.routing import add_geometry

        add_geometry(options, problem, document["routes"])
    spans = {
        "loading": read - options.began,
        "solving": solved - read,
        "routing": time.perf_counter() - solved,
    }
    document["summary"]["computing_times"] = {name: int(1000 * seconds) for name, seconds in spans.items()}
    return document


def _match_keys(document: Document, *, indexed: bool) -> None:
    """VROOM still writes the deprecated `amount`, and a `location_index` only where the request has them."""
    for owner in (document["summary"], *document["routes"]):
        if "delivery" in owner:
            owner["amount"] = owner["delivery"]
    if not indexed:
        for owner in (
            *document["unassigned"],
            *(step for route in document["routes"] for step in route["steps"]),
        ):
            owner.pop("location_index", None)
