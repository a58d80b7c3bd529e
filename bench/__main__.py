"""`python -m bench`: arguments in, experiments out."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor

from bench import ablation, benchmark, charts, proofs, report, scale, sets, speed, speedup, tuning
from vrpmtw.base.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m bench", description="See docs/experiments.md.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (benchmark, sets, scale, report, charts, ablation, tuning, proofs, speed, speedup):
        module.add_parsers(commands)
    args = parser.parse_args(arguments)
    try:
        return int(args.handler(args))
    except (InputError, OSError, BrokenExecutor) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("bench: interrupted; the same command goes on from the finished runs.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
