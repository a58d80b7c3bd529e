"""`vrpmtw-vroom`: the command line of VROOM 1.15, with its output and its exit statuses."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import gc
import math
import os
import re
import sys
import time
from collections.abc import Sequence
from typing import NoReturn

from vrpmtw.base.atomic import require_writable, write_atomic
from vrpmtw.base.errors import InputError
from vrpmtw.base.text import read_bytes
from vrpmtw.base.version import VERSION
from vrpmtw.cli.console import ExitCode
from vrpmtw.cli.entry import discard_stdout
from vrpmtw.dropin.options import DEFAULT_THREADS, MOST_EXPLORATION, Options
from vrpmtw.dropin.replies import Code, Document, encoded, failure, reply
from vrpmtw.model.words import safe
from vrpmtw.roads.errors import RoutingError

VROOM_VERSION = "1.15.0"
DEFAULT_HOST, DEFAULT_PORT = "0.0.0.0", "5000"
_OTHER_ROUTERS = {"ors": "openrouteservice (ors)", "valhalla": "Valhalla (valhalla)"}
_SWITCH = re.compile(r"(--(?:choose-eta|geometry|apply-tsp-fix))=(?:(t|true|1)|f|false|0)", re.I)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.rstrip('.')}.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(description="Solve a problem in VROOM's JSON, with VROOM's flags.", allow_abbrev=False)
    add = parser.add_argument
    add("json", nargs="?", metavar="JSON", help="the problem itself; without this or -i, it comes on stdin")
    add("-i", "--input", metavar="FILE", help="read the problem from this file")
    add("-o", "--output", metavar="FILE", help="write the answer here, and not to stdout")
    add("-l", "--limit", type=float, metavar="SECONDS", help="search for at most this long")
    add("-t", "--threads", type=int, default=DEFAULT_THREADS, metavar="N", help="parallel runs (default: 4)")
    add(
        "-x", "--explore", type=int, default=MOST_EXPLORATION, metavar="N", help="effort, 0 to 5 (default: 5)"
    )
    add("-g", "--geometry", action="store_true", help="add distances and each route's geometry from OSRM")
    add(
        "-c", "--choose-eta", action="store_true", help="plan mode: time the given steps, and list violations"
    )
    add("-r", "--router", default="osrm", help="only osrm is supported")
    add(
        "-a", "--host", action="append", metavar="PROFILE:HOST", help=f"of OSRM (default: car:{DEFAULT_HOST})"
    )
    add(
        "-p", "--port", action="append", metavar="PROFILE:PORT", help=f"of OSRM (default: car:{DEFAULT_PORT})"
    )
    add("-f", "--apply-tsp-fix", action="store_true", help=argparse.SUPPRESS)
    add("-v", "--version", action="version", version=f"vroom {VROOM_VERSION} (vrpmtw {VERSION})")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy loads faster so
    output = None
    try:
        args = _parser().parse_args(_plain_switches(sys.argv[1:] if argv is None else argv))
        output = _writable(args)
        document = reply(lambda: _answer(args))
    except InputError as error:
        document = failure(error)
    except KeyboardInterrupt:
        return ExitCode.INTERRUPTED
    return _deliver(document, output)


def _plain_switches(words: Sequence[str]) -> list[str]:
    """VROOM's parser also takes `--geometry=true` and `--geometry=false`."""
    found = ((word, _SWITCH.fullmatch(word)) for word in words)
    return [switch[1] if switch else word for word, switch in found if not switch or switch[2]]


def _writable(args: argparse.Namespace) -> str | None:
    if not args.output or args.output == "-":
        return None
    with contextlib.suppress(OSError):
        if args.input and os.path.isfile(args.output) and os.path.samefile(args.input, args.output):
            raise InputError(f"{args.output}: the output would replace the input. Choose another name.")
    require_writable(args.output)
    return str(args.output)


def _answer(args: argparse.Namespace) -> Document:
    options = _options(args)
    body = os.fsencode(args.json) if args.json and not args.input else read_bytes(args.input or "-")
    gc.disable()  # imports make many objects and no garbage
    try:
        from vrpmtw.dropin.answer import answer
        from vrpmtw.dropin.reading import loaded
    finally:
        gc.freeze()
        gc.enable()
    return answer(loaded(body), dataclasses.replace(options, began=time.perf_counter()))


def _options(args: argparse.Namespace) -> Options:
    if args.router in _OTHER_ROUTERS:
        raise InputError(f"the router {_OTHER_ROUTERS[args.router]} is not supported. Use osrm, or matrices.")
    if args.router == "libosrm":
        raise RoutingError("the router libosrm is not supported. Run osrm-routed, and use osrm.")
    if args.router not in ("osrm", ""):
        raise InputError(f"the router {args.router!r} is unknown. Use osrm.")
    for flag, number in (("-l", args.limit or 0), ("-t", args.threads), ("-x", args.explore)):
        if not 0 <= number < math.inf:
            raise InputError(f"{flag} must be a number that is not negative, not {number}.")
    return Options(
        geometry=args.geometry,
        plan_mode=args.choose_eta,
        exploration=args.explore,
        threads=args.threads,
        limit=args.limit,
        osrm=addresses(args.host or [DEFAULT_HOST], args.port or [DEFAULT_PORT]),
    )


def addresses(hosts: Sequence[str], ports: Sequence[str]) -> dict[str, str]:
    """The OSRM address of each profile. As in VROOM, a host may have a path, and port 443 means HTTPS."""
    host_of, port_of = _by_profile(hosts), _by_profile(ports)
    found = {}
    for profile in host_of | port_of:
        host, _, path = host_of.get(profile, DEFAULT_HOST).partition("/")
        port = port_of.get(profile, DEFAULT_PORT)
        if not (port.isascii() and port.isdigit() and len(port) <= 5 and 0 < int(port) < 2**16):
            raise InputError(f"-p needs a port's number, as in car:5000, not {port!r}.")
        if not re.fullmatch(r"[\w.-]+|\[[\w:.]+\]", host, re.ASCII):
            raise InputError(f"-a needs a host without a scheme or a port, as in {profile}:localhost.")
        found[profile] = (
            f"http{'s' * (port == '443')}://{host}:{port}/{path}".rstrip("/") + f"/table/v1/{profile}"
        )
    return found


def _by_profile(given: Sequence[str]) -> dict[str, str]:
    pairs = (value.split(":", 1) for values in given for value in values.split(","))
    return {pair[0] if len(pair) == 2 else "car": pair[-1] for pair in pairs}


def _deliver(document: Document, output: str | None) -> int:
    try:
        if output:
            write_atomic(output, encoded(document))
        else:
            print(encoded(document).decode(), flush=True)
    except InputError as error:
        return _deliver(failure(error), None)
    except OSError as error:
        discard_stdout()
        document = failure(error)
    if document["code"] != Code.OK:
        print(f"[Error] {safe(document['error'])}", file=sys.stderr)
    return int(document["code"])


if __name__ == "__main__":
    sys.exit(main())
