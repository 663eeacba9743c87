"""Running a scatter plan. When a label falls outside the layout, the batch starts again with more room."""

import ctypes
import time
from array import array
from collections.abc import Callable, Sequence

from ruledsl.engine.job import Job, RuleFault
from ruledsl.engine.machine.jit import Kernel
from ruledsl.engine.memory import room, too_large
from ruledsl.engine.residues import Readings
from ruledsl.engine.scatter.codegen import Status, generate
from ruledsl.engine.scatter.layout import Layout, cells, check_words, widened
from ruledsl.engine.scatter.plan import JUMP, Axis, ScatterPlan
from ruledsl.engine.scatter.schedule import schedule, spans
from ruledsl.engine.scatter.storage import Storage
from ruledsl.limits import allowed
from ruledsl.model.rule import Label

_SECONDS_PER_CALL = 0.02  # between calls, progress is reported and a stop is noticed


class _Outgrown(Exception):
    def __init__(self, step: int, axis: Axis, value: int) -> None:
        self.step, self.axis, self.value = step, axis, value


class ScatterRunner:
    def __init__(self, plan: ScatterPlan, job: Job, lanes: int) -> None:
        self._plan, self._job, self._layout = plan, job, dict(job.layout)
        self._kernel = Kernel(generate(plan, lanes), optimise=True)

    def run(self, moduli: Sequence[int], progress: Callable[[float], None]) -> Readings:
        while True:
            layout = self._layout
            check_words(self._plan, layout)
            try:
                return self._attempt(layout, moduli, progress)
            except _Outgrown as outgrown:
                self._layout = self._widened(layout, outgrown, 4 * len(moduli))

    def _attempt(self, layout: Layout, moduli: Sequence[int], progress: Callable[[float], None]) -> Readings:
        plan, labels_from = self._plan, self._job.labels_from
        storage = Storage(plan, layout, moduli)
        fill = storage.callback()
        arguments = storage.arguments()
        times = schedule(plan, layout)
        ends = array("q", [end for span in spans(times) for end in (span[0], span[-1])])
        for table, span in times.items():
            arguments["first time", table], arguments["slabs", table] = span.start, len(span)
        arguments |= {
            "first span": ends.buffer_info()[0],
            "last span": ends.buffer_info()[0] + (len(ends) - 2) * ends.itemsize,
            # `ctypes.cast` would make a cycle, and the tables would outlive their batch.
            "fill": ctypes.c_void_p.from_buffer(fill).value or 0,
            "longest run": min(allowed("run"), 2**62),
        }
        pauses = [*(step for step, _, _ in plan.roots), plan.steps + 1]
        readings: Readings = {}
        step, stride = 0, 1
        while step <= plan.steps:
            for _, label, nodes in (root for root in plan.roots if root[0] == step):
                storage.plant(step, label, nodes)
            stop = min(step + stride, *(pause for pause in pauses if pause > step))
            if labels_from is not None:
                stop = min(stop, max(labels_from, step + 1))
                readings |= (
                    {(step, label): cell for label, cell in storage.labels(step)}
                    if step >= labels_from
                    else {}
                )
            started = time.monotonic()
            self._check(self._kernel(arguments | {"first step": step, "last step": stop - 1}), storage)
            stride = (
                min(2 * stride, 64) if time.monotonic() - started < _SECONDS_PER_CALL else max(1, stride // 2)
            )
            step = stop
            progress((step / (plan.steps + 1)) ** (1 + max(arity for _, arity in plan.colours)))
        return readings | {(step, None): total for step, total in enumerate(storage.totals.read())}

    def _check(self, status: int, storage: Storage) -> None:
        step, number, *values = storage.report
        if status == Status.OUTGROWN:
            raise _Outgrown(step, self._plan.axes()[number], values[0])
        if status == Status.FAILED:
            colour, arity = self._plan.colours[number]
            raise RuleFault(Label(colour, tuple(values[:arity])), self._plan.first_level + step)

    def _widened(self, layout: Layout, outgrown: _Outgrown, cell_bytes: int) -> dict[Axis, range]:
        plan, axis = self._plan, outgrown.axis
        to_the_end = 1.1 * (plan.steps + 1) / (outgrown.step + 1)
        # An axis may stop growing, so it is widened in stages. The last comes early, to waste little.
        for factor in to_the_end if to_the_end <= 16 else min(8.0, to_the_end / 8), 1.05:
            side = widened(plan, axis, layout[axis], outgrown.value, factor)
            wider = {**layout, axis: range(1, min(side.stop, plan.steps + 1)) if axis == JUMP else side}
            needed = cells(plan, wider) * cell_bytes
            if needed * self._job.sharers <= room(needed * self._job.sharers):
                return wider
        raise too_large(needed * self._job.sharers, plan.first_level + outgrown.step)
