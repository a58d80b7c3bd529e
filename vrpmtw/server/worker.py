"""A worker process: requests in on stdin, answers out on stdout, until the server goes."""

from __future__ import annotations

import functools
import gc
import json
import os
import signal
import sys
import threading
import time

from vrpmtw.dropin.replies import Code, encoded, reply
from vrpmtw.server import actions
from vrpmtw.server.admission import screen
from vrpmtw.server.frames import HEAD, Action, frame
from vrpmtw.server.settings import Settings

_WORK = {
    Action.SCREEN: screen,
    Action.SOLVE: actions.solve,
    Action.CHECK: actions.check,
    Action.OFFER: actions.offer,
}


def main() -> None:
    # A service manager signals every process of the service, and the server decides when work may stop.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    settings = Settings(**json.loads(_receive()[1]))
    actions.warm_up()
    gc.freeze()  # or each full collection walks over every module
    gc.set_threshold(20_000)  # a request makes many objects, and hardly a cycle
    _send(Code.OK, b"")
    while True:
        action, body = _receive()
        document = reply(functools.partial(_WORK[action], body, settings))
        _send(document["code"], encoded(document))


def _receive() -> tuple[Action, bytes]:
    head = sys.stdin.buffer.read(HEAD.size)
    if len(head) < HEAD.size:
        sys.exit()
    action, length = HEAD.unpack(head)
    return Action(action), sys.stdin.buffer.read(length)


def _send(code: int, body: bytes) -> None:
    sys.stdout.buffer.write(frame(code, body))
    sys.stdout.buffer.flush()


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
