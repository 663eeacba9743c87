"""Vector code for one sweep of a stencil plan."""

from collections.abc import Iterable
from typing import TypeAlias

from ruledsl.engine.machine.code import Code, Int, Value
from ruledsl.engine.machine.lanes import Lanes
from ruledsl.engine.stencil.circuit import INPUT, Wire
from ruledsl.engine.stencil.plan import StencilPlan
from ruledsl.engine.stencil.region import Edge
from ruledsl.engine.stencil.walk import ORIGIN, Point

Delay: TypeAlias = tuple[int, Point]


def generate(plan: StencilPlan, lanes: int) -> Code:
    """A block of rows goes through every level of the sweep while it is in the cache.

    Each level trails the one before by the circuit's lag, so that it reads only rows that are finished.
    """
    code = Code()
    rows, argument, lag = _Rows(code, Lanes(code, lanes), plan), code.argument, plan.circuit.lag[0]
    top, bottom, block = argument("top"), argument("bottom"), argument("block")
    first_step, last_step = argument("first step"), argument("last step")
    with (
        code.loop(top, bottom + (last_step - first_step) * lag, block) as block_top,
        code.loop(first_step, last_step) as step,
    ):
        start = block_top - (step - first_step) * lag
        lines = argument("lines") + (step - first_step) * argument("level's lines")
        total = rows.lanes.new_total()
        with code.loop(code.greatest(start, top), code.least(start + block - 1, bottom)) as row:
            rows.emit(step, row, lines, total)
        rows.lanes.save_total(total, argument("totals"), step + 1)
    code.leave(0)
    return code


class _Rows:
    def __init__(self, code: Code, lanes: Lanes, plan: StencilPlan) -> None:
        self.code, self.lanes, self.plan = code, lanes, plan

    def emit(self, step: Int, row: Int, lines: Int, total: Value) -> None:
        code, size, (down, across) = self.code, self.lanes.cell_bytes, self.plan.circuit.lag
        first, last = self._columns(
            self.plan.visited, step, row, code.argument("left"), code.argument("right")
        )
        source, target = (code.argument("table") + at * code.argument("stride") for at in (row, row - down))
        self._stream(first, last, source, target - across * size, self._lines(lines, row))

        first, last = first - across, last - across
        first_live, last_live = self._columns(self.plan.live, step + 1, row - down, first, last)
        for ends in (first, code.least(first_live - 1, last)), (code.greatest(last_live + 1, first), last):
            with code.loop(*ends) as column:
                code.store(target + column * size, self.lanes.zero)
        counted = [Edge(*plane) for plane in self.plan.counted]
        with code.loop(*self._columns(counted, step, row - down, first_live, last_live)) as column:
            self.lanes.add_to_total(total, self.lanes.load(target + column * size))

    def _columns(self, edges: Iterable[Edge], step: Int, row: Int, first: Int, last: Int) -> tuple[Int, Int]:
        """The columns from first to last that are within the edges."""
        code, before_all = self.code, first - 1
        for (down, across), bound, since, until in edges:
            room = step * (since - until) + (bound + until * self.plan.steps) - row * down
            if across > 0:
                last = code.least(last, room // across)
            elif across < 0:
                first = code.greatest(first, -(room // -across))
            else:
                last = code.select(room.compare("<", 0), before_all, last)
        return first, last

    def _lines(self, lines: Int, row: Int) -> dict[Delay, Int]:
        """For each line, the address of column 0.

        Positions that are one delay apart share a cell, which is read and then overwritten. The visited
        region is convex, so such a chain of positions enters it once, and finds the cell still zero.
        """
        argument, size = self.code.argument, self.lanes.cell_bytes
        addresses = {}
        for number, (gate, (down, across)) in enumerate(self.plan.circuit.lines()):
            passed = argument("bottom") - row if across > 0 else row - argument("top")
            turn = passed // down
            width = argument("right") - argument("left") + 1
            width += ((argument("bottom") - argument("top")) // down) * abs(across)
            cell = (passed - turn * down) * width + turn * abs(across) - argument("left")
            addresses[gate, (down, across)] = lines + argument("line") * number + cell * size
        return addresses

    def _stream(self, first: Int, last: Int, source: Int, target: Int, lines: dict[Delay, Int]) -> None:
        code, lanes, builder = self.code, self.lanes, self.code.builder
        registers = {
            delay: [code.variable(lanes.zero) for _ in range(delay[1][1])]
            for delay in self.plan.circuit.delays()
            if delay not in lines
        }
        with code.loop(first * lanes.cell_bytes, last * lanes.cell_bytes, lanes.cell_bytes) as at:
            values = {delay: lanes.load(line + at) for delay, line in lines.items()}
            values |= {delay: builder.load(queue[-1]) for delay, queue in registers.items()}
            values[INPUT, ORIGIN] = lanes.load(source + at)
            for gate, wires in enumerate(self.plan.circuit.gates, 1):
                values[gate, ORIGIN] = self._gate(wires, values)
            code.store(target + at, values[len(self.plan.circuit.gates), ORIGIN])
            for (gate, _), line in lines.items():
                code.store(line + at, values[gate, ORIGIN])
            for (gate, _), queue in registers.items():
                moved = [values[gate, ORIGIN], *(builder.load(register) for register in queue[:-1])]
                for value, register in zip(moved, queue, strict=True):
                    builder.store(value, register)

    def _gate(self, wires: tuple[Wire, ...], values: dict[Delay, Value]) -> Value:
        first, *others = sorted(wires, key=lambda wire: -wire.sign)
        result = self.lanes.scale(values[first.gate, first.delay], first.sign)
        for gate, delay, sign in others:
            result = (self.lanes.add if sign > 0 else self.lanes.subtract)(result, values[gate, delay])
        return result
