"""`vrpmtw template`: a workbook to start from."""

from __future__ import annotations

import argparse
import os
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.cli.console import ExitCode
from vrpmtw.model.words import safe

_DESCRIPTION = """\
Write a workbook with a sheet of stops, a sheet of vehicles, and help on each column.
Once it is filled in, `vrpmtw run` needs no flags for it. An existing file is never replaced."""


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("template", help="write a workbook to fill in", description=_DESCRIPTION)
    name = parser.add_mutually_exclusive_group()
    name.add_argument("path", nargs="?", metavar="PATH", help="default: stops.xlsx")
    name.add_argument("--output", "-o", metavar="PATH", help="the same")
    parser.set_defaults(handler=_template)


def _template(args: argparse.Namespace) -> int:
    from vrpmtw.base.atomic import write_atomic
    from vrpmtw.formats.sheet.template import workbook

    path = args.path or args.output or "stops.xlsx"
    if not path.lower().endswith(".xlsx"):
        raise InputError(f"{path}: the template is a workbook, so its name must end in .xlsx.")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already. Choose another name.")
    write_atomic(path, workbook())
    print(safe(f"Wrote {path}. Fill in its stops and vehicles, then: vrpmtw run {path} --output plan.xlsx"))
    return ExitCode.OK
