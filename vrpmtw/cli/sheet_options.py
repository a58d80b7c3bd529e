"""The flags that say how to read a spreadsheet, and what its fleet is."""

from __future__ import annotations

import argparse
from typing import Any

_KEYWORDS = ("vehicles", "capacity", "shift", "fleet", "breaks", "reload", "depot", "date", "sheet")


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a spreadsheet of stops (CSV, XLSX, XLS or ODS)")
    group.add_argument(
        "--vehicles", type=int, metavar="N", help="how many there are (default: as many as it takes)"
    )
    group.add_argument(
        "--capacity", type=float, metavar="AMOUNT", help="of each vehicle, in the unit of the demand"
    )
    group.add_argument("--shift", metavar="FROM-TO", help="when vehicles may be out, as in 07:00-17:00")
    group.add_argument(
        "--fleet", metavar="FILE", help="a spreadsheet of vehicles, in place of the three above"
    )
    group.add_argument(
        "--break",
        action="append",
        dest="breaks",
        metavar="TEXT",
        help='for each driver, as in "30 min between 11:30-13:30", which is when it starts; may be repeated',
    )
    group.add_argument(
        "--reload", type=float, metavar="MINUTES", help="vehicles may load again at the depot, taking so long"
    )
    group.add_argument(
        "--column",
        type=_title_and_meaning,
        action="append",
        metavar="TITLE=MEANING",
        help='what a column holds, as in "Slots=windows", or "Amount=carry" for nothing; may be repeated',
    )
    group.add_argument("--depot", metavar="NAME|LAT,LON", help="the row that is the depot, or where it is")
    group.add_argument(
        "--date", metavar="DAY", help="of the rows that name none, as in 2026-03-25, Tuesday or Mon-Fri"
    )
    group.add_argument("--sheet", metavar="NAME", help="the one worksheet of stops to read")


def _title_and_meaning(text: str) -> tuple[str, str]:
    title, _, meaning = text.rpartition("=")
    if not title.strip():
        raise argparse.ArgumentTypeError(
            f'expected a title and a meaning, as in "Slots=windows", not {text!r}'
        )
    return title, meaning


def read_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `vrpmtw.formats.sheet.parse`; only those that were given."""
    given = {key: getattr(args, key) for key in _KEYWORDS if getattr(args, key) is not None}
    return given | ({"columns": dict(args.column)} if args.column else {})
