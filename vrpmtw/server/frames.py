"""What crosses the pipes between the server and a worker: a byte of meaning, a length, and a body."""

import enum
import struct

# Towards a worker the byte is an Action, and back it is the answer's code.
HEAD = struct.Struct("!BQ")


class Action(enum.IntEnum):
    CONFIGURE = 0
    SCREEN = 1
    SOLVE = 2
    CHECK = 3
    OFFER = 4


def frame(meaning: int, body: bytes) -> bytes:
    return HEAD.pack(meaning, len(body)) + body
