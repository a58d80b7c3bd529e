"""What a driver needs of a stop: its address and notes, and links to navigate there and to call."""

from __future__ import annotations

import functools
import math
import re
import unicodedata
from urllib.parse import quote

from vrpmtw.model import display
from vrpmtw.model.problem import Problem
from vrpmtw.model.visit import Task, Visit
from vrpmtw.report.html.markup import Content, Markup, tag

# This address opens Google's app where a phone has it, and a web page anywhere else.
DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination="
# What a word of a column's title is, in English, German, French, Spanish or Dutch. The first match counts.
_KINDS = {
    "other": r"e?mail|courriel|correo|web\w*|url|fax",
    "phone": r"\w*(phone|telefo+n)\w*|tel|telnr|tlf|tfno|mobi[el]+\w*|cell|handy\w*|rufnummer|portable|movil"
    r"|celular|gsm|whatsapp",
    "address": r"\w*(add?ress?e?|anschrift)|addr|street|strasse|straat\w*|rue|calle|direccion|domicilio"
    r"|house|haus(nummer|nr)|huis(nummer|nr)|post(al|code|leitzahl)?|zip(code)?|plz|cp"
    r"|city|town|ort|stadt|ville|ciudad|localidad|poblacion|(woon)?plaats|stad",
    "note": r"notes?|notiz\w*|notas?|notities?|comm?enta?\w*|remar[kq]\w*|bemerkung\w*|opmerking\w*"
    r"|hinweis\w*|observacion\w*|instruc\w*",
}
_DIALLED = re.compile(r"(?<![\w+])\(?\+?\d[\d ().\-/\xa0]{4,40}\d")


@functools.lru_cache(1024)
def _kind(title: str) -> str:
    plain = unicodedata.normalize("NFKD", title.casefold()).encode("ascii", "ignore").decode()
    parts = re.findall("[a-z]+", plain[:100])
    return next(
        (kind for kind, word in _KINDS.items() if any(re.fullmatch(word, part) for part in parts)), "other"
    )


def _cells(visit: Visit) -> list[tuple[str, str, str]]:
    """The kind, the title and the text of each carried cell that is filled."""
    return [(_kind(str(title)), str(title), str(cell)) for title, cell in visit.extra.items() if cell]


def _address(visit: Visit) -> str:
    return ", ".join(cell for kind, _, cell in _cells(visit) if kind == "address")


def name_and_notes(task: Task, remark: str | None = None) -> Content:
    """A cell that would not explain itself comes with its column's title."""
    notes = [remark] if remark else []
    for kind, title, cell in _cells(task.visit):
        is_in_name = task.shipment is not None and cell.casefold() == task.type
        if kind != "address" and not is_in_name:
            notes.append(f"{title}: {cell}" if kind == "other" else cell)
    address = _address(task.visit)
    return [
        tag("b", display.task_name(task)),
        tag("small.address", address) if address else None,
        tag("small.notes", (tag("span", note) for note in notes)) if notes else None,
    ]


def links(problem: Problem, location: int, visit: Visit | None = None) -> Markup | None:
    """The way is to the coordinates, which the plan was made for, and only without them to the address."""
    place = _address(visit) if visit else ""
    if problem.geographic and problem.coordinates is not None:
        east, north = problem.coordinates[location]
        place = f"{north:.6f},{east:.6f}" if math.isfinite(east + north) else place
    found = []
    if place:
        href = DIRECTIONS + quote(place, safe=",", errors="replace")
        found.append(tag("a", "Navigate", href=href, target="_blank", rel="noreferrer"))
    numbers = _phone_numbers(visit) if visit else []
    found += [tag("a", f"Call {n}" if len(numbers) > 1 else "Call", href=f"tel:{n}") for n in numbers]
    return tag("span.links", found) if found else None


def _phone_numbers(visit: Visit) -> list[str]:
    """Those in a column for them, and international ones in any column."""
    numbers = []
    for kind, _, cell in _cells(visit):
        for written in _DIALLED.findall(cell):
            # A slash follows an area code, or stands between two whole numbers.
            parts = written.replace("(0)", "" if "+" in written else "0").split("/")
            dialled = [re.sub(r"[^0-9+]", "", part) for part in parts]
            for number in dialled if min(map(len, dialled)) >= 7 else ["".join(dialled)]:
                if 6 <= len(number) <= 16 and (kind == "phone" or (number[0] == "+" and len(number) > 9)):
                    numbers.append(number)
    return list(dict.fromkeys(numbers))
