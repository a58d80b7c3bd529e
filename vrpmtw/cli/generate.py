"""`vrpmtw generate`: write a feasible instance."""

from __future__ import annotations

import argparse
import re
from typing import Any

from vrpmtw.cli.console import ExitCode

_EXAMPLES = """\
examples:
  vrpmtw generate --visits 1000 --output big.txt
  vrpmtw generate --visits 2000 --layout clustered --route-length 500 --windows 50 --output long.txt
  vrpmtw generate --visits 100 --windows 1-3 --width 10-30 | vrpmtw run -"""


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "generate",
        help="write a feasible instance of any size",
        description="Write a feasible instance in Belhaiza's format. The same options give the same file.",
        epilog=_EXAMPLES,
    )
    add = parser.add_argument
    add("--visits", type=int, required=True, metavar="N", help="how many visits")
    add("--seed", type=int, default=1, metavar="N", help="default: 1")
    add("--layout", choices=("random", "clustered", "mixed"), default="random", help="default: random")
    add("--windows", type=_range, default=(2, 6), metavar="N[-M]", help="windows a visit (default: 2-6)")
    add("--width", type=_range, metavar="N[-M]", help="of each window (default: open 25-50%% of the day)")
    add("--route-length", type=int, default=10, metavar="N", help="visits that fill a vehicle (default: 10)")
    add("--output", "-o", default="-", metavar="PATH", help="default: stdout")
    parser.set_defaults(handler=_generate)


def _range(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d+)(?:-(\d+))?", text)
    if not found:
        raise argparse.ArgumentTypeError(f"expected a whole number or a range such as 2-6, not {text!r}")
    return int(found[1]), int(found[2] or found[1])


def _generate(args: argparse.Namespace) -> int:
    from vrpmtw.base.atomic import write_atomic
    from vrpmtw.formats.generate import generate

    options = {key: getattr(args, key) for key in ("layout", "windows", "width", "route_length")}
    text = generate(args.visits, args.seed, **options)
    if args.output == "-":
        print(text, end="")
    else:
        write_atomic(args.output, text)
    return ExitCode.OK
