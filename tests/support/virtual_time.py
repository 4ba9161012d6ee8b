"""An event loop whose clock jumps to the next timer whenever no socket or terminal has anything to read.

Client and server must both run on it. Their sockets and pseudo-terminals are real.
"""

import asyncio
import functools
import selectors


class _Selector(selectors.PollSelector):  # poll, unlike epoll, makes a pseudo-terminal hand over what is under way
    now = 1000.0

    def select(self, timeout=None):
        if timeout is None:
            return super().select(None)
        # Before a long jump, the kernel gets a moment to deliver.
        ready = super().select(0.002 if timeout > 0.25 else 0)
        if not ready:
            self.now += timeout
        return ready


class VirtualLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        super().__init__(_Selector())

    def time(self):
        return self._selector.now


def virtual_time(test):
    """Decorates an async test, to run it on a VirtualLoop."""

    @functools.wraps(test)
    def run(*arguments, **options):
        with asyncio.Runner(loop_factory=VirtualLoop) as runner:
            return runner.run(test(*arguments, **options))

    return run
