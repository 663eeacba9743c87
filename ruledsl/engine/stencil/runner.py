"""Running a stencil plan."""

import threading
from collections.abc import Callable, Hashable, Sequence

from ruledsl.engine.machine.buffers import Cells, Totals, packed
from ruledsl.engine.machine.jit import Kernel
from ruledsl.engine.residues import Readings
from ruledsl.engine.stencil.codegen import generate
from ruledsl.engine.stencil.plan import LEVELS_PER_SWEEP, StencilPlan, Sweep
from ruledsl.engine.stencil.walk import dot

_STRIP_BYTES = 128 * 1024  # of one band; without strips, long rows push the lines out of the cache
_POSITIONS_PER_CALL = 500_000  # some tens of milliseconds: after each call a thread may wait for the GIL


class StencilRunner:
    def __init__(self, plan: StencilPlan, lanes: int) -> None:
        self._plan = plan
        self._kernel = Kernel(generate(plan, lanes), optimise=False)
        self._sweeps = [sweep for sweep in plan.sweeps() if sweep.bands and sweep.columns]
        self._box = plan.box(self._sweeps)
        self._thread = threading.local()

    def _memory(self, cells: int, moduli: Sequence[int]) -> tuple[Cells, Cells]:
        """The table and the lines. A thread keeps its own, since clearing is cheaper than fresh pages."""
        if hasattr(self._thread, "table"):
            self._thread.table.clear(cells * self._thread.table.cell_bytes)
        else:
            line_cells = LEVELS_PER_SWEEP * max(map(self._plan.line_cells, self._sweeps), default=0)
            self._thread.table, self._thread.lines = Cells(cells, len(moduli)), Cells(line_cells, len(moduli))
            self._thread.table.expect_dense_use()
        return self._thread.table, self._thread.lines

    def run(self, moduli: Sequence[int], progress: Callable[[float], None]) -> Readings:
        plan, sweeps, (all_rows, all_columns) = self._plan, self._sweeps, self._box
        stride = len(all_columns) | 1
        table, lines = self._memory(len(all_rows) * stride, moduli)
        totals, packed_moduli, size = Totals(plan.steps + 1, len(moduli)), packed(moduli), table.cell_bytes
        origin = -all_rows[0] * stride - all_columns[0]
        for (row, column), nodes in plan.roots:
            table.add(origin + row * stride + column, nodes, moduli)

        addresses: dict[Hashable, int] = {
            "moduli": packed_moduli.address,
            "totals": totals.address,
            "table": table.address + origin * size,
            "stride": stride * size,
            "lines": lines.address,
        }
        waiting, done, reported, work = [], 0, 0, sum(map(_positions, sweeps))
        for sweep in sweeps:
            waiting.append(addresses | self._arguments(sweep, lines))
            done += _positions(sweep)
            if done - reported >= _POSITIONS_PER_CALL or done == work:
                self._kernel(*waiting)
                progress(done / work)
                waiting, reported = [], done

        counted = [
            nodes for root, nodes in plan.roots if all(dot(u, root) <= bound for u, bound in plan.counted)
        ]
        first = tuple(sum(counted) % modulus for modulus in moduli)
        return {(step, None): total for step, total in enumerate([first, *totals.read()[1:]])}

    def _arguments(self, sweep: Sweep, lines: Cells) -> dict[Hashable, int]:
        (steps, bands, columns), size = sweep, lines.cell_bytes
        level_bytes = self._plan.line_cells(sweep) * size
        return {
            "end of lines": lines.address + len(steps) * level_bytes,
            "line": self._plan.line_length(sweep) * size,
            "level's lines": level_bytes,
            "first step": steps[0],
            "last step": steps[-1],
            "top": bands[0],
            "bottom": bands[-1],
            "left": columns[0],
            "right": columns[-1],
            "strip": _STRIP_BYTES // (self._plan.band.height * size),
        }


def _positions(sweep: Sweep) -> int:
    return len(sweep.bands) * len(sweep.columns)
