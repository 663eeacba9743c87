"""One batch of moduli, from the job to its residues. This is the task that an executor is given."""

import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Protocol

from ruledsl.engine.job import Job
from ruledsl.engine.machine.jit import host_lanes
from ruledsl.engine.residues import Key, Readings, Residues, combiner
from ruledsl.engine.stencil.plan import StencilPlan
from ruledsl.limits import limit

_compiling = threading.Lock()


class Runner(Protocol):
    def run(self, moduli: Sequence[int], progress: Callable[[float], None]) -> Readings: ...


@lru_cache(maxsize=2)
def _runner(job: Job, lanes: int) -> Runner:
    if isinstance(job.plan, StencilPlan):
        from ruledsl.engine.stencil.runner import StencilRunner

        return StencilRunner(job.plan, lanes)
    from ruledsl.engine.scatter.runner import ScatterRunner

    return ScatterRunner(job.plan, job, lanes)


def run_batch(
    job: Job, moduli: Sequence[int], progress: Callable[[float], None] | None = None, lanes: int | None = None
) -> Residues:
    """All that the job asks for, modulo the product of the moduli. Narrow vectors take several passes."""
    with _compiling:
        lanes = lanes or host_lanes()
        runner = _runner(job, lanes)
    passes: list[Readings] = []

    def report(fraction: float) -> None:
        if progress:
            progress((len(passes) + fraction) * lanes / len(moduli))

    with limit(**dict(job.limits)):
        for first in range(0, len(moduli), lanes):
            passes.append(runner.run(moduli[first : first + lanes], report))
    combine, absent = combiner(moduli), (0,) * lanes
    keys: dict[Key, None] = {key: None for readings in passes for key in readings}
    return {key: combine([r for readings in passes for r in readings.get(key, absent)]) for key in keys}
