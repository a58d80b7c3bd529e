"""Places to run many searches: a pool of processes, or a Dask cluster.

Both are ordinary executors that can also ask the searches in flight to hand in what they have.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.base.values import shown

CONNECT_SECONDS = 10
T = TypeVar("T")


class Flag(Protocol):
    """An event that can be sent to a worker."""

    def set(self) -> None: ...

    def is_set(self) -> bool: ...


class Stoppable(Executor):
    """An executor whose tasks can watch `stop`."""

    stop: Flag


class _PoolFlag:
    """A pool's event. Processes can only inherit one, so a pickled copy finds its worker's by itself."""

    inherited: Any = None

    def __init__(self, event: Any = None) -> None:
        self._event = event or _PoolFlag.inherited

    def __reduce__(self) -> tuple[Any, ...]:
        return _PoolFlag, ()

    def set(self) -> None:
        self._event.set()

    def is_set(self) -> bool:
        return bool(self._event.is_set())


def _prepare_worker(event: Any) -> None:
    _PoolFlag.inherited = event
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    warnings.simplefilter("ignore", InputWarning)  # and the parent has given these already
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


class _Pool(ProcessPoolExecutor, Stoppable):
    def __init__(self, workers: int) -> None:
        context = multiprocessing.get_context("spawn")
        event = context.Event()
        self.stop = _PoolFlag(event)
        super().__init__(workers, context, _prepare_worker, (event,))

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(fn, *args, **kwargs)
        # Workers start here and inherit the mask, so Ctrl-C cannot hit one that is still importing.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return super().submit(fn, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def abandon(self) -> None:
        for process in list(self._processes.values()):
            process.terminate()


@contextmanager
def pool(workers: int) -> Iterator[Stoppable]:
    """Worker processes, none of which outlives the block or this process."""
    with _Pool(workers) as executor:
        try:
            yield executor
        except BaseException:
            executor.abandon()
            raise


class _Cluster(Stoppable):
    def __init__(self, executor: Executor, stop: Flag) -> None:
        self._executor, self.stop = executor, stop

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        with warnings.catch_warnings():
            # Dask would have us scatter a large problem, but scattered data dies with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(fn, *args, **kwargs)


@contextmanager
def cluster(address: str) -> Iterator[Stoppable]:
    """The workers of the Dask scheduler at `address`. Leaving the block drops unfinished work."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'vrpmtw[dask]'.") from None
    dask: Any = distributed
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler at {shown(address)}: {error}.") from None
    try:
        if not client.nthreads():
            warnings.warn(f"the cluster at {shown(address)} has no worker yet: waiting.", InputWarning, 3)
        yield _Cluster(client.get_executor(pure=False), dask.Event(f"vrpmtw-{uuid.uuid4()}", client))
    finally:
        client.close()
