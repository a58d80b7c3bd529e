"""The flags that describe the fleet of a spreadsheet."""

from __future__ import annotations

import argparse
from typing import Any

_KEYWORDS = ("vehicles", "capacity", "shift", "fleet")


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a spreadsheet of stops (CSV or XLSX)")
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


def read_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `vrpmtw.formats.sheet.parse`; only those that were given."""
    return {key: getattr(args, key) for key in _KEYWORDS if getattr(args, key) is not None}
