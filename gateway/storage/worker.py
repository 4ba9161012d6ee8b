"""A thread for calls that may block for long, such as on a slow card or a dead link."""

import asyncio
import contextlib
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")


class Worker:
    """Runs calls one at a time, in order. Unlike an executor's thread, a stuck one does not keep the process alive."""

    def __init__(self, name: str) -> None:
        self._jobs: SimpleQueue[tuple[Callable[[], Any], asyncio.Future[Any]] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)

    def call(self, function: Callable[[], T]) -> "asyncio.Future[T]":
        if self._thread.ident is None:
            self._thread.start()
        future: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._jobs.put((function, future))
        return future

    def close(self) -> None:
        """The thread ends after the calls made so far."""
        self._jobs.put(None)

    def _work(self) -> None:
        while job := self._jobs.get():
            _run(*job)
            del job  # or its result would stay in memory until the next call


def _run(function: Callable[[], T], future: "asyncio.Future[T]") -> None:
    def deliver(setter: Callable[[Any], None], outcome: object) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has closed
            future.get_loop().call_soon_threadsafe(lambda: None if future.done() else setter(outcome))

    try:
        deliver(future.set_result, function())
    except Exception as error:
        deliver(future.set_exception, error)
