"""Tables as Markdown that also reads well in a terminal, and as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence


def figure(value: float | None, form: str) -> str:
    return "" if value is None else form.format(value)


class Table:
    def __init__(self, header: Sequence[str]) -> None:
        self.rows = [list(header)]

    def add(self, *cells: object) -> None:
        self.rows.append([str(cell) for cell in cells])

    def show(self) -> None:
        widths = [max(3, *map(len, column)) for column in zip(*self.rows, strict=True)]
        for row in (self.rows[0], ["-" * width for width in widths], *self.rows[1:]):
            print("|", " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)), "|")

    def csv(self) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(self.rows)
        return text.getvalue()
