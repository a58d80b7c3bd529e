"""Which rows are depots."""

from __future__ import annotations

import math

from vrpmtw.base.errors import InputError
from vrpmtw.base.text import at
from vrpmtw.formats.sheet import languages, quantities
from vrpmtw.formats.sheet.grid import Line
from vrpmtw.formats.sheet.problem import points
from vrpmtw.formats.sheet.problem.place import Place
from vrpmtw.formats.sheet.table import Row, quoted


def mark(places: list[Place], given: str | None, geographic: bool) -> tuple[list[Place], Place | None]:
    """The places with their depots marked, each once, and the depot that `given` names or places."""
    chosen = None if given is None else _given(places, given, geographic)
    found = [place for place in places if place.type == "depot"]
    if not found and (hinted := _hinted(places)) and (not chosen or hinted[0].type == "warehouse"):
        found = hinted
        if not chosen:
            found[0].sheet.reading.notes.append(f"the depot is {found[0].row.place}")
    if chosen and chosen not in places:
        places = [*places, chosen]
    elif chosen:
        found += [place for place in places if (place.name, place.point) == (chosen.name, chosen.point)]
    for place in (*found, *filter(None, [chosen])):
        place.is_depot = True
    if not found and not chosen:
        table = places[0].sheet.table
        if not table.dropped_rows:
            table.fault(
                table.header,
                "no row is the depot. Write 'depot' in its row, in a column named 'type', "
                "or name or place it with --depot.",
            )
    return places, chosen


def _hinted(places: list[Place]) -> list[Place]:
    """By a word such as warehouse, as its type or in its name. A customer so called has a load."""
    typed = [place for place in places if place.type == "warehouse"]
    if typed:
        return [place for place in typed if not place.has_load] or typed
    named = [place for place in places if languages.meaning("types", place.name) == "depot"]
    if named:
        return [place for place in named if not place.has_load] or named
    idle = [place for place in places if not place.has_load and not place.service]
    found = [
        place
        for place in idle
        if languages.mentions("types", "depot", place.name)
        or any(languages.meaning("types", cell) == "depot" for cell in place.row.cells)
        or any(languages.mentions("types", "depot", place.row.raw(c)) for c in place.sheet.columns_of("type"))
    ]
    is_one = len({(place.name, place.point) for place in found}) == 1
    return found if is_one else []


def _given(places: list[Place], text: str, geographic: bool) -> Place:
    def key(cell: str) -> str:
        return languages.folded(quantities.plain(cell))

    wanted = key(text)
    found = [place for place in places if key(place.name) == wanted]
    if found and wanted:
        if others := [place for place in found if place.point != found[0].point]:
            raise InputError(
                f"--depot {quoted(text)} could be {found[0].row.place} or {others[0].row.place}. "
                "Give its coordinates."
            )
        return found[0]
    try:
        first, second, _ = points.two_parts(text)
        quantities.degrees(first, "", "ns") if geographic else quantities.number(first, "")
    except InputError:
        example = "lat and lon, as in 52.38,4.87" if geographic else "x and y in km, as in 12.5,40"
        raise InputError(
            f"{places[0].sheet.table.source}: no row is named {quoted(text)}. "
            f"Give --depot the name of a row, or its {example}."
        ) from None
    with at("--depot"):
        if geographic:
            point = points.on_the_globe(first, second)
        else:
            point = quantities.number(first, "x") * 1000, quantities.number(second, "y") * 1000
    for place in places:
        if math.dist(place.point, point) < 1e-7 and not place.has_load and not place.service:
            return place
    return Place(places[0].sheet, Row(Line(1, []), "--depot"), "Depot", point)
