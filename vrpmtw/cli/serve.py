"""`vrpmtw serve`: plans, checks and offers over HTTP."""

from __future__ import annotations

import argparse
import importlib.util
import math
import os
from typing import Any

from vrpmtw.base.errors import InputError
from vrpmtw.cli.console import ExitCode, tell
from vrpmtw.server.settings import TOKEN_VARIABLE, Settings

_DESCRIPTION = f"""\
Answer HTTP requests as vroom-express does (POST /, GET /health), and also POST /check and POST /offer.
GET /openapi.json describes them. If {TOKEN_VARIABLE} is set, requests must carry it."""
_EXAMPLES = """\
examples:
  vrpmtw serve --osrm http://localhost:5000
  vrpmtw serve --osrm car=http://localhost:5000 --osrm bike=http://localhost:5001 --workers 8"""

_NUMBERS = {
    "workers": "processes that search",
    "quick_workers": "processes for checks and offers",
    "threads": "the most parallel runs of one search",
    "max_queue": "requests that may wait, of searches and again of the others; then 503",
    "max_megabytes": "of a request's body; then 413",
    "max_locations": "jobs, ends of shipments and places to reload; then 413",
    "max_vehicles": "then 413",
    "max_seconds": "of one search; asking for more gets 413",
}


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "serve", help="an HTTP server in place of vroom-express", description=_DESCRIPTION, epilog=_EXAMPLES
    )
    add = parser.add_argument
    add("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    add("--port", type=int, default=3000, help="0 takes any free one (default: %(default)s)")
    add(
        "--osrm",
        action="append",
        metavar="[PROFILE=]URL",
        help="an OSRM server, for all profiles or for one; without any, travel is estimated",
    )
    add("--geometry", action="store_true", help="give routes' geometry unless a request declines it")
    add = parser.add_argument_group("workers and caps").add_argument
    for name, meaning in _NUMBERS.items():
        default = getattr(Settings(), name)
        flag = f"--{name.replace('_', '-')}"
        add(flag, type=type(default), default=default, metavar="N", help=f"{meaning} (default: {default:g})")
    parser.set_defaults(handler=_serve)


def _serve(args: argparse.Namespace) -> int:
    settings = _settings(args)
    if not 0 <= args.port < 2**16:
        raise InputError("--port must be from 0 to 65535.")
    if not args.host.strip():
        raise InputError("--host is empty. To listen on every address, give 0.0.0.0.")
    token = os.environ.get(TOKEN_VARIABLE)
    if token is not None and not (token := token.strip()):
        raise InputError(f"{TOKEN_VARIABLE} is set but empty. Give a token, or unset it.")
    if not all(map(importlib.util.find_spec, ("starlette", "uvicorn"))):
        raise ImportError("serve needs Starlette and uvicorn: pip install starlette uvicorn")
    from vrpmtw.server.listen import listen

    if token is None and args.host not in ("127.0.0.1", "::1", "localhost"):
        tell(f"warning: anyone who can reach {args.host} may use this server. Set {TOKEN_VARIABLE}.")
    listen(args.host, args.port, settings, token, lambda address: tell(f"listening on {address}"))
    return ExitCode.OK


def _settings(args: argparse.Namespace) -> Settings:
    for name in _NUMBERS:
        number = getattr(args, name)
        if not 0 < number < math.inf and (name, number) != ("max_queue", 0):
            raise InputError(f"--{name.replace('_', '-')} must be above 0, not {number}.")
    osrm = None
    if args.osrm:
        from vrpmtw.roads.addresses import joined

        osrm = joined(args.osrm)
    elif args.geometry:
        raise InputError("--geometry needs --osrm.")
    return Settings(**{name: getattr(args, name) for name in _NUMBERS}, geometry=args.geometry, osrm=osrm)
