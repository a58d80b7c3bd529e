"""HTML in which every string is escaped unless this module made it."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable
from typing import TypeAlias

# Control characters, overrides of the writing direction, and surrogates, which UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class Markup(str):
    """Text that is HTML already."""


Content: TypeAlias = str | Iterable["Content"] | None


def _escaped(text: str) -> str:
    return html.escape(text if text.isprintable() else _UNPRINTABLE.sub("\ufffd", text))


def _write(content: Iterable[Content], pieces: list[str]) -> None:
    for part in content:
        if isinstance(part, str):
            pieces.append(part if isinstance(part, Markup) else _escaped(part))
        elif part is not None:
            _write(part, pieces)


def tag(selector: str, *content: Content, **attributes: object) -> Markup:
    """`tag("td.late", "text", data_route=3)`. An attribute that is None or False is left out."""
    name, _, classes = selector.partition(".")
    pieces = [f'<{name} class="{classes.replace(".", " ")}"' if classes else f"<{name}"]
    for key, value in attributes.items():
        if value is not None and value is not False:
            pieces.append(
                f" {key.replace('_', '-')}" + ("" if value is True else f'="{_escaped(str(value))}"')
            )
    pieces.append(">")
    if name not in ("meta", "input"):
        _write(content, pieces)
        pieces.append(f"</{name}>")
    return Markup("".join(pieces))


def table(selector: str, heads: Iterable[Content], rows: Iterable[Content]) -> Markup:
    return tag(selector, tag("thead", tag("tr", heads)), tag("tbody", rows))
