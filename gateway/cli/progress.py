"""A progress bar for reading long files."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def file_progress(label: str, clock: Callable[[], float] = time.monotonic) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of the bytes read and their total. The bar shows on a terminal only, and after a second."""
    began = clock()
    with ExitStack() as stack:
        bar = None

        def advance(done: int, total: int) -> None:
            nonlocal bar
            if bar is None and clock() - began >= 1 and sys.stderr.isatty():
                from rich.console import Console
                from rich.progress import Progress

                bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
                bar.add_task(label, total=total, completed=done)
                stack.enter_context(bar)
            if bar:
                bar.update(bar.task_ids[0], completed=done, total=total)

        yield advance
