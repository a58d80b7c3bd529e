"""What every page has around its content: the style, the script, and a policy that lets nothing else in."""

from __future__ import annotations

import base64
import functools
import hashlib
import os
import re
from importlib import resources

from vrpmtw.base.text import warn
from vrpmtw.report.html import timeline
from vrpmtw.report.html.markup import Content, Markup, tag

# The OpenStreetMap Foundation's own server refuses pages opened from a file, which send no referrer.
TILES = "https://tile.openstreetmap.de/{z}/{x}/{y}.png"


def document(title: str, *content: Content, alone: bool = False) -> str:
    """`alone` is for the page of one driver."""
    script = Markup(_asset("page.js") + _asset("map.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    tiles, server = _tiles()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'; img-src {server}"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("title", title),
        tag("style", Markup(_asset("page.css"))),
    )
    parts = [timeline.hatching(), content, tag("script", script)]
    body = tag("body.alone" if alone else "body", parts, data_tiles=tiles)
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


@functools.cache
def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _tiles() -> tuple[str, str]:
    """The address of a map tile, and its server."""
    tiles = os.environ.get("VRPMTW_TILES") or TILES
    if not re.fullmatch(r"https?://[\w.:-]+/(?=.*\{z})(?=.*\{x})(?=.*\{y})\S+", tiles):
        warn(f"VRPMTW_TILES is not used: it must be an address with {{z}}, {{x}} and {{y}}, like {TILES}.")
        tiles = TILES
    return tiles, "/".join(tiles.split("/")[:3])
