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
    return html.escape(_UNPRINTABLE.sub("\ufffd", text))


def join(*content: Content) -> Markup:
    return Markup(
        "".join(
            part if isinstance(part, Markup) else _escaped(part) if isinstance(part, str) else join(*part)
            for part in content
            if part is not None
        )
    )


def tag(selector: str, *content: Content, **attributes: object) -> Markup:
    """`tag("td.late", "text", data_route=3)`. An attribute that is None or False is left out."""
    name, *classes = selector.split(".")
    attributes = {"class": " ".join(classes) or None, **attributes}
    written = "".join(
        f" {key.replace('_', '-')}" + ("" if value is True else f'="{_escaped(str(value))}"')
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    return Markup(f"<{name}{written}>" + ("" if name in ("meta", "input") else f"{join(*content)}</{name}>"))


def table(selector: str, heads: Iterable[Content], rows: Iterable[Content]) -> Markup:
    return tag(selector, tag("thead", tag("tr", heads)), tag("tbody", rows))
