"""Columns, and the header that names them: one line among the first of a grid, or two."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from vrpmtw.base.errors import InputError
from vrpmtw.formats.sheet import languages
from vrpmtw.formats.sheet.grid import Grid, Line, trimmed

HEADER_WITHIN = 30  # lines that hold anything


class Column(NamedTuple):
    """`title` is "Service time (min)" as written; `words` is then "service time" and `unit` is "min".

    A column is `mapped` if the user has said what it means, and `words` is then that meaning.
    """

    position: int
    title: str
    words: str
    unit: str
    mapped: bool = False

    @property
    def key(self) -> str:
        return self.words.replace(" ", "")

    @property
    def whole_key(self) -> str:
        """With the unit, which may be a word of the name, as in "opening hours"."""
        return self.key + re.sub(r"[\W_]", "", self.unit)


# How much these columns look like the header that is sought. Zero means not at all.
Score = Callable[[list[Column]], int]


def column(position: int, title: str) -> Column:
    title = str(trimmed(title))
    plain = languages.folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]))
    bracket = re.search(r"[(\[]([^()\[\]]*)[)\]]", plain)
    words = re.findall(r"[^\W_]+", plain.replace(bracket[0], " ") if bracket else plain)
    unit = re.sub("^(in|en) ", "", bracket[1].strip()).rstrip(".") if bracket else ""
    has_unit = len(words) > 1 and words[-1] in languages.meanings("units")
    if not unit and has_unit and words[-2] not in ("per", "pro", "par", "por", "opening", "overtime"):
        unit = words.pop()
        words = words[:-1] if words[1:][-1:] in (["in"], ["en"]) else words
    return Column(position, title, " ".join(words), unit)


def spelled(columns: Sequence[Column], *names: str) -> list[Column]:
    """The columns that go by the first of these names or, failing that, by any other, in the names' order."""
    own, *others = (name.replace(" ", "") for name in names)
    return [c for c in columns if c.key == own] or [c for key in others for c in columns if c.key == key]


class Header(NamedTuple):
    """`lines` are as they stand in the file, `titles` name the columns, and `grid` goes on below them."""

    score: int
    lines: list[Line]
    titles: list[str]
    grid: Grid


def find(grid: Grid, score: Score) -> Header | None:
    """The line that looks most like the header, with the one above or below if the two name more."""

    def points(titles: Sequence[str]) -> int:
        return score([column(*title) for title in enumerate(titles) if title[1]])

    top: list[Line] = []
    rest: Iterator[Line] = grid.lines
    try:
        top.extend(itertools.islice(grid.lines, HEADER_WITHIN))
    except InputError as error:
        if not grid.delimiter:
            raise
        rest = _raising(error)  # It may be the wrong delimiter, and then the fault is none.
    scores = [points(line.cells) for line in top]
    if not any(scores):
        return None
    best = max(scores)
    first = last = at = scores.index(best)
    titles = top[at].cells
    for above in range(max(at - 1, 0), min(at + 1, len(top) - 1)):
        upper, lower = top[above].cells, top[above + 1].cells
        if sum(map(bool, upper)) > 1 and not any(re.search(r"\d\d|^\W*\d\W*$", cell) for cell in lower):
            joined = _joined(upper, lower, lambda title: points([title]) > 0)
            if points(joined) > best or (
                above == at and all(_is_unit(cell) for cell in lower if cell.strip())
            ):
                best, first, last, titles = points(joined), above, above + 1, joined
    return Header(
        best, top[first : last + 1], titles, grid._replace(lines=itertools.chain(top[last + 1 :], rest))
    )


def _is_unit(cell: str) -> bool:
    return bool(
        re.fullmatch(r"\s*[(\[].*[)\]]\s*|hh?:mm|[-$\u20ac\xa3%]", cell) or languages.meaning("units", cell)
    )


def _joined(upper: list[str], lower: list[str], is_known: Callable[[str], bool]) -> list[str]:
    """A title above holds for the columns to its right that have none of their own."""
    titles, group = [], ""
    for cells in itertools.zip_longest(upper, lower, fillvalue=""):
        own, below = map(trimmed, cells)
        group = own or (group if below else "")
        if not group or below in ("", "-", own):
            titles.append(own or below)
        elif _is_unit(below) and is_known(group):
            titles.append(f"{group} ({below.strip('()[]')})")
        else:
            both = f"{group} {below}"
            titles.append(next(filter(is_known, (both, below, own)), both if own else below))
    return titles


def _raising(error: InputError) -> Iterator[Line]:
    yield from ()
    raise error
