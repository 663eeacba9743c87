"""Running batches of moduli on an executor, with progress and a prompt stop."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from functools import partial

from ruledsl.engine.job import Job
from ruledsl.engine.residues import Residues
from ruledsl.engine.worker import run_batch

_SECONDS_PER_REPORT = 0.1


class _Stopped(Exception):
    pass


def run_batches(
    job: Job,
    batches: Mapping[int, Sequence[int]],
    executor: Executor | None,
    progress: Callable[[float], None],
) -> Iterator[tuple[int, Residues]]:
    """Each batch's number and residues, as it finishes. `progress` is told how many batches' work is done."""
    done, stop = dict.fromkeys(batches, 0.0), threading.Event()

    def report(number: int, fraction: float) -> None:
        if stop.is_set():
            raise _Stopped
        done[number] = fraction

    pool = executor or ThreadPoolExecutor(job.sharers)
    # Only threads can report back. What another executor is sent has to be picklable.
    numbers = {
        pool.submit(run_batch, job, moduli, None if executor else partial(report, number)): number
        for number, moduli in batches.items()
    }
    try:
        while numbers:
            for future in wait(numbers, _SECONDS_PER_REPORT, FIRST_COMPLETED).done:
                number = numbers.pop(future)
                done[number] = 1
                yield number, future.result()
            progress(sum(done.values()))
    finally:
        stop.set()
        for future in numbers:
            future.cancel()
        if not executor:
            pool.shutdown(wait=False)
