"""Arguments in, one command called, and whatever goes wrong turned into a message and an exit code."""

from __future__ import annotations

import argparse
import io
import os
import sys
import time
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.base.version import VERSION
from vrpmtw.cli.console import ExitCode, tell
from vrpmtw.roads.errors import Outage

_EXAMPLES = """\
examples:
  vrpmtw run                                    solve the example
  vrpmtw run day.json --output plan.json        VROOM's JSON in and out
  vrpmtw run rm101.txt --objective duration --time-limit 60 --output rm101.sol
  vrpmtw run stops.csv --vehicles 4 --shift 07:00-17:00 --output plan.html
  vrpmtw check day.json plan.json               verify and price a plan
  vrpmtw generate --visits 1000 --output big.txt

`vrpmtw COMMAND --help` lists a command's options."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        options.setdefault("formatter_class", argparse.RawDescriptionHelpFormatter)
        # An abbreviation that works today would break when a later option shares it.
        options.setdefault("allow_abbrev", False)
        super().__init__(**options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.rstrip('.')}. See `{self.prog} --help`.")


def build_parser() -> argparse.ArgumentParser:
    # Here, because `vrpmtw-vroom` loads this module too, and needs none of them.
    from vrpmtw.cli import check, exact, generate, offer, run, serve, template

    parser = _Parser(
        prog="vrpmtw", description="Vehicle routing with multiple time windows.", epilog=_EXAMPLES
    )
    parser.add_argument("--version", action="version", version=f"vrpmtw {VERSION}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in (run, check, offer, exact, generate, template, serve):
        command.add_parser(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    started = time.perf_counter()
    # No linear algebra is done, and NumPy loads faster without a pool of threads for it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            return _dispatch(argv, started)
    except InputError as error:
        tell(f"error: {error}")
        return ExitCode.FAILED if isinstance(error, Outage) else ExitCode.BAD_INPUT
    except KeyboardInterrupt:
        tell("interrupted.")
        return ExitCode.INTERRUPTED
    except BrokenPipeError:
        discard_stdout()
        return ExitCode.BROKEN_PIPE
    except MemoryError:
        tell("error: there is not enough memory for this problem.")
        return ExitCode.FAILED
    except (ImportError, OSError) as error:
        discard_stdout()
        tell(f"error: {error}")
        return ExitCode.FAILED


def _dispatch(argv: Sequence[str] | None, started: float) -> int:
    parser = build_parser()
    try:
        args = parser.parse_args(argv)
        if "handler" not in args:
            parser.print_help(sys.stderr)
            return ExitCode.BAD_INPUT
        args.started = started
        return int(args.handler(args))
    finally:
        if sys.stdout is not None:
            sys.stdout.flush()


def discard_stdout() -> None:
    """Python flushes stdout once more as it exits, and would report the same failure with a traceback."""
    if sys.__stdout__ is not None and sys.__stdout__ is sys.stdout:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
