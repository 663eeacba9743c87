"""Running a stencil plan."""

from collections.abc import Callable, Hashable, Sequence

from ruledsl.engine.machine.buffers import Cells, Totals, packed
from ruledsl.engine.machine.jit import Kernel
from ruledsl.engine.residues import Readings
from ruledsl.engine.stencil.codegen import generate
from ruledsl.engine.stencil.plan import LEVELS_PER_SWEEP, StencilPlan
from ruledsl.engine.stencil.walk import dot

_BLOCK_BYTES = 256 * 1024  # a block of rows should stay in the second-level cache
_FEWEST_ROWS = 4


class StencilRunner:
    def __init__(self, plan: StencilPlan, lanes: int) -> None:
        self._plan = plan
        self._kernel = Kernel(generate(plan, lanes), optimise=False)
        self._sweeps = [sweep for sweep in plan.sweeps() if sweep.rows and sweep.columns]

    def run(self, moduli: Sequence[int], progress: Callable[[float], None]) -> Readings:
        plan, sweeps = self._plan, self._sweeps
        all_rows, all_columns = plan.box(sweeps)
        stride = len(all_columns) | 1
        table = Cells(len(all_rows) * stride, moduli)
        lines = Cells(LEVELS_PER_SWEEP * plan.line_cells(all_rows, all_columns), moduli)
        totals, packed_moduli, size = Totals(plan.steps + 1, len(moduli)), packed(moduli), table.cell_bytes
        origin = -all_rows[0] * stride - all_columns[0]
        for (row, column), nodes in plan.roots:
            table.add(origin + row * stride + column, nodes)

        done, work = 0, sum(len(sweep.rows) * len(sweep.columns) for sweep in sweeps)
        for steps, rows, columns in sweeps:
            lines.clear(len(steps) * plan.line_cells(rows, columns) * size)
            arguments: dict[Hashable, int] = {
                "moduli": packed_moduli.address,
                "totals": totals.address,
                "table": table.address + origin * size,
                "stride": stride * size,
                "lines": lines.address,
                "line": plan.line_length(rows, columns) * size,
                "level's lines": plan.line_cells(rows, columns) * size,
                "first step": steps[0],
                "last step": steps[-1],
                "top": rows[0],
                "bottom": rows[-1],
                "left": columns[0],
                "right": columns[-1],
                "block": max(_FEWEST_ROWS, _BLOCK_BYTES // (len(columns) * size)),
            }
            self._kernel(arguments)
            done += len(rows) * len(columns)
            progress(done / work)

        counted = [
            nodes for root, nodes in plan.roots if all(dot(u, root) <= bound for u, bound in plan.counted)
        ]
        first = tuple(sum(counted) % modulus for modulus in moduli)
        return {(step, None): total for step, total in enumerate([first, *totals.read()[1:]])}
