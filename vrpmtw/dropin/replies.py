"""VROOM's codes, and any outcome as the JSON that carries one."""

from __future__ import annotations

import contextlib
import enum
import json
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.roads.errors import RoutingError

Document = dict[str, Any]


class Code(enum.IntEnum):
    """Also the command's exit status. The last is vroom-express's."""

    OK = 0
    INTERNAL = 1
    INPUT = 2
    ROUTING = 3
    TOO_LARGE = 4


class TooLarge(InputError):
    """A request past one of the server's caps."""


def refusal(code: Code, message: str) -> Document:
    return {"code": code, "error": message}


def failure(error: Exception) -> Document:
    for kind, code in ((TooLarge, Code.TOO_LARGE), (RoutingError, Code.ROUTING), (InputError, Code.INPUT)):
        if isinstance(error, kind):
            return refusal(code, str(error))
    if isinstance(error, MemoryError):
        return refusal(Code.INTERNAL, "there is not enough memory for this problem.")
    return refusal(Code.INTERNAL, f"internal error ({type(error).__name__}: {error}).")


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """After the block, the list holds each of its warnings about input once. None goes to stderr."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", InputWarning)
        yield messages
    messages += dict.fromkeys(str(warning.message) for warning in caught)


def reply(work: Callable[[], Document]) -> Document:
    """What `work` raises, or what it returns with its warnings."""
    try:
        with collected_warnings() as messages:
            document = work()
    except Exception as error:
        return failure(error)
    return document | {"warnings": messages} if messages else document


def encoded(document: Document) -> bytes:
    """One line of ASCII, because vroom-express decodes a pipe chunk by chunk."""
    return json.dumps(document, separators=(",", ":")).encode()
