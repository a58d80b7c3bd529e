"""`bench run` and `bench tables`: presets and peers on the public instances."""

from __future__ import annotations

import argparse
import dataclasses
import json
from pathlib import Path
from typing import Any

from bench import options, peers, report, runner
from bench.results import Result
from bench.tables import Table
from vrpmtw.base.atomic import require_writable, write_atomic
from vrpmtw.base.errors import InputError


def add_parsers(commands: Any) -> None:
    run = commands.add_parser("run", help="run presets and peers, and print their mean gaps")
    run.add_argument("solvers", nargs="*", default=["default"], help=f"presets, or {', '.join(peers.NAMES)}")
    run.set_defaults(handler=_run)
    tables = commands.add_parser("tables", help="run a preset, and print the paper's two result tables")
    tables.add_argument("solvers", nargs=1, metavar="solver", help="a preset or a peer")
    tables.add_argument("--csv", type=Path, metavar="FILE", help="also write both tables here")
    tables.set_defaults(handler=_tables)
    for parser in (run, tables):
        parser.add_argument("--params", type=Path, metavar="FILE", help="a parameter file")
        parser.add_argument("--set", default="", metavar="NAME=VALUE,...", help="parameters, over the file's")
        options.add_running(parser)


def parameters(solver: str, objective: str, file: Path | None, settings: dict[str, Any]) -> dict[str, Any]:
    """The parameters that differ from the preset's, checked, and as they read back from JSON."""
    if solver in peers.NAMES:
        return settings
    from vrpmtw.search.params import resolve

    usual = dataclasses.asdict(resolve(solver, objective, None))
    from_file = dataclasses.asdict(resolve(solver, objective, file))
    if from_file.keys() != usual.keys():
        raise InputError(f"{file} holds the parameters of another preset than {solver}: name that one.")
    changed = {name: value for name, value in from_file.items() if value != usual[name]} | settings
    resolve(solver, objective, changed)
    return dict(json.loads(json.dumps(changed)))


def _results(args: argparse.Namespace) -> tuple[list[Result], int]:
    """The results, and the exit status: 1 if some run could not be recorded."""
    settings = options.settings(args.set) if args.set else {}
    label = args.label or ",".join(filter(None, [args.params and args.params.stem, args.set]))
    variants = [
        (solver, label, {each: parameters(solver, each, args.params, settings) for each in args.objective})
        for solver in args.solvers
    ]
    runs = options.grid(args, variants)
    found = runner.complete(runs, args)
    return found, int(len(found) < len(runs))


def _run(args: argparse.Namespace) -> int:
    found, status = _results(args)
    report.gaps(found).show()
    return status


def _tables(args: argparse.Namespace) -> int:
    if len(args.seconds) > 1:
        raise InputError("the tables take one budget.")
    if args.csv:
        require_writable(args.csv)
    found, status = _results(args)
    both = Table([])
    for objective, group in report.grouped(found, lambda result: result.run.objective).items():
        table = report.per_instance(group)
        print(f"\n{objective}: {group[0].run.series}, {group[0].run.budget}, {args.seeds} seed(s)\n")
        table.show()
        both.rows[0] = ["objective", *table.rows[0]]
        both.rows += [[objective, *row] for row in table.rows[1:]]
    if args.csv:
        write_atomic(args.csv, both.csv())
    return status
