"""A progress bar on standard error, if that is a terminal and the job is long enough to want one."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_SECONDS_BEFORE_SHOWING = 0.7


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """A function to call with the share of the work that is done."""
    due = time.monotonic() + _SECONDS_BEFORE_SHOWING if sys.stderr.isatty() else float("inf")
    with ExitStack() as stack:
        shown: list[Callable[[float], None]] = []

        def report(share: float) -> None:
            if not shown and time.monotonic() > due:
                shown.append(_open(description, stack))
            for update in shown:
                update(share)

        yield report


def _open(description: str, stack: ExitStack) -> Callable[[float], None]:
    from rich import console, progress

    columns = (
        description,
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        "left",
    )
    bar = stack.enter_context(
        progress.Progress(*columns, console=console.Console(stderr=True), transient=True)
    )
    task = bar.add_task(description, total=1)
    # At 100% rich would stop for good, but the estimate of the work can still rise.
    return lambda share: bar.update(task, completed=min(share, 0.99))
