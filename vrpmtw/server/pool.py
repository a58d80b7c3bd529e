"""Worker processes that each take one request at a time, and the bounded queue before them."""

from __future__ import annotations

import asyncio
import contextlib
import json
import logging
import os
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator, Iterator

from vrpmtw.server.frames import HEAD, Action, frame
from vrpmtw.server.settings import TOKEN_VARIABLE, Settings

GRACE_SECONDS = 60.0  # past the time limit, for reading, roads and writing; then a worker is taken to hang
HANG_UP_SECONDS = 0.25  # that abandoned work may still take, because a new worker takes longer to start
RETRY_SECONDS = 1.0  # after a worker has failed to start

# A worker finds the package where the server did, whatever its working directory holds.
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from vrpmtw.server.worker import main; main()"

_log = logging.getLogger(__name__)


class Busy(Exception):
    """The queue is full, or the wait was too long."""


class Lost(Exception):
    """The worker died or hung on this request."""


class Pool:
    def __init__(self, size: int, settings: Settings) -> None:
        self._size, self._settings = size, settings
        self._idle: asyncio.Queue[Process] = asyncio.Queue()
        self.admitted = self.working = self.alive = 0

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        started = await asyncio.gather(*(self._start() for _ in range(self._size)))
        keepers = [asyncio.create_task(self._keep(process)) for process in started]
        try:
            yield
        finally:
            for keeper in keepers:
                keeper.cancel()
            await asyncio.wait(keepers)

    @contextlib.contextmanager
    def place(self) -> Iterator[None]:
        """Held from a request's first byte to its answer, so that the bodies in memory are bounded too."""
        if self.admitted >= self._size + self._settings.max_queue:
            raise Busy(f"the server is busy, and its queue of {self._settings.max_queue:,} is full.")
        self.admitted += 1
        try:
            yield
        finally:
            self.admitted -= 1

    async def ask(self, action: Action, body: bytes) -> tuple[int, bytes]:
        """The answer's code and its JSON. Cancelling this ends long work, with its worker."""
        try:
            process = await asyncio.wait_for(self._free_worker(), self._settings.max_seconds + GRACE_SECONDS)
        except asyncio.TimeoutError:
            raise Busy("the server is busy, and no worker came free in time.") from None
        self.working += 1
        exchange = asyncio.create_task(_exchange(process, action, body))
        try:
            await asyncio.wait([exchange], timeout=self._settings.max_seconds + GRACE_SECONDS)
            if not exchange.done():
                raise Lost("the request was still unanswered long after the time limit.")
            return exchange.result()
        except asyncio.CancelledError:
            await asyncio.wait([exchange], timeout=HANG_UP_SECONDS)
            raise
        except (EOFError, OSError):
            raise Lost("the worker died on this request.") from None
        finally:
            self.working -= 1
            if exchange.cancel() or exchange.cancelled() or exchange.exception():
                _kill(process)
            else:
                self._idle.put_nowait(process)

    async def _free_worker(self) -> Process:
        while (process := await self._idle.get()).returncode is not None:
            pass
        return process

    async def _start(self) -> Process:
        environment = {name: value for name, value in os.environ.items() if name != TOKEN_VARIABLE}
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-c", _PROGRAM, *sys.path),
            stdin=PIPE,
            stdout=PIPE,
            env=environment,
            start_new_session=True,
        )
        try:
            await _exchange(process, Action.CONFIGURE, json.dumps(self._settings._asdict()).encode())
        except EOFError:
            raise OSError(f"a worker did not start (exit status {await process.wait()}).") from None
        except BaseException:
            _kill(process)
            raise
        return process

    async def _keep(self, process: Process) -> None:
        """Put a new worker in the place of each that ends."""
        while True:
            self._idle.put_nowait(process)
            self.alive += 1
            try:
                await process.wait()
            finally:
                self.alive -= 1
                _kill(process)
                await process.wait()
            process = await self._restart()

    async def _restart(self) -> Process:
        while True:
            try:
                return await self._start()
            except OSError as error:
                _log.error("%s", error)
                await asyncio.sleep(RETRY_SECONDS)


async def _exchange(process: Process, action: Action, body: bytes) -> tuple[int, bytes]:
    assert process.stdin is not None and process.stdout is not None
    process.stdin.write(frame(action, body))
    await process.stdin.drain()
    code, length = HEAD.unpack(await process.stdout.readexactly(HEAD.size))
    return code, await process.stdout.readexactly(length)


def _kill(process: Process) -> None:
    with contextlib.suppress(ProcessLookupError):
        process.kill()
