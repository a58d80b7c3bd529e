"""A request's `options` and its size, held against the caps before any work is done."""

from __future__ import annotations

import json
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.dropin.options import DEFAULT_THREADS, MOST_EXPLORATION, Options
from vrpmtw.dropin.replies import Code, Document, TooLarge
from vrpmtw.server.settings import Settings


def screen(body: bytes, settings: Settings) -> Document:
    """Refuse a search that is past a cap, before it waits for a worker. Other faults are the reader's."""
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        document = None
    if isinstance(document, dict):
        refuse_size(document, settings)
        read_options(document.get("options"), settings)
    return {"code": Code.OK}


def refuse_size(problem: Document, settings: Settings) -> None:
    vehicles = _listed(problem, "vehicles")
    reloads = {
        repr((reload.get("location"), reload.get("location_index")))
        for vehicle in vehicles
        for reload in _listed(vehicle, "reloads")
        if isinstance(reload, dict)
    }
    locations = len(_listed(problem, "jobs")) + 2 * len(_listed(problem, "shipments")) + len(reloads)
    for what, count, most in (
        ("locations", locations, settings.max_locations),
        ("vehicles", len(vehicles), settings.max_vehicles),
    ):
        if count > most:
            raise TooLarge(f"there are {count:,} {what}; this server's limit is {most:,}.")


def _listed(owner: Any, key: str) -> list[Any]:
    given = owner.get(key) if isinstance(owner, dict) else None
    return given if isinstance(given, list) else []


def read_options(given: Any, settings: Settings) -> Options:
    """As vroom-express reads them: what is null, unknown or of another type is passed over."""
    given = (
        {key: value for key, value in given.items() if value is not None} if isinstance(given, dict) else {}
    )
    numbers = {key: given[key] for key in "txl" if type(given.get(key)) in (int, float)}
    for key, number in numbers.items():
        if not number >= 0 or (key != "l" and number % 1):
            raise InputError(f"options.{key} must be a {'whole ' * (key != 'l')}number that is not negative.")
    if numbers.get("l", 0) > settings.max_seconds:
        raise TooLarge(f"options.l is above this server's time limit of {settings.max_seconds:g} s.")
    return Options(
        geometry=bool(given.get("g", settings.geometry)),
        plan_mode=bool(given.get("c")),
        exploration=int(numbers.get("x", MOST_EXPLORATION)),
        threads=int(numbers.get("t", DEFAULT_THREADS)),
        limit=numbers.get("l"),
        osrm=settings.osrm,
        most_threads=settings.threads,
        most_seconds=settings.max_seconds,
    )
