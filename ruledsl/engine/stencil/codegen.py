"""Vector code for one sweep of a stencil plan."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

from ruledsl.engine.machine.code import Code, Int, Value
from ruledsl.engine.machine.lanes import Lanes
from ruledsl.engine.stencil.band import Signal
from ruledsl.engine.stencil.circuit import INPUT, Wire
from ruledsl.engine.stencil.plan import StencilPlan
from ruledsl.engine.stencil.region import Edge


def generate(plan: StencilPlan, lanes: int) -> Code:
    """A strip of a band goes through every level of the sweep while it is in the cache."""
    code = Code()
    bands, argument = _Bands(code, Lanes(code, lanes), plan), code.argument
    with code.loop(argument("lines"), argument("end of lines") - 1, bands.lanes.cell_bytes) as address:
        code.store(address, bands.lanes.zero)
    with (
        code.loop(argument("left"), argument("right"), argument("strip")) as left,
        code.loop(argument("top"), argument("bottom")) as number,
        code.loop(argument("first step"), argument("last step")) as step,
    ):
        bands.emit(step, number, left, code.least(left + argument("strip") - 1, argument("right")))
    code.leave(0)
    return code


class _Bands:
    def __init__(self, code: Code, lanes: Lanes, plan: StencilPlan) -> None:
        self.code, self.lanes, self.plan, self.band = code, lanes, plan, plan.band

    def emit(self, step: Int, number: Int, left: Int, right: Int) -> None:
        code, band, (down, across) = self.code, self.band, self.band.circuit.lag
        first, last = self._columns(self.plan.visited, step, number, left, right)
        with code.when(first.compare("<=", last)):
            memory = code.argument("lines") + (step - code.argument("first step")) * code.argument(
                "level's lines"
            )
            top, shift = number * band.height - step * down, step * across
            with self._registers(memory, number) as queues:
                self._stream(
                    top, shift, first, last, self._lines(memory, number), queues, self._ahead(step, number)
                )
            total, shift = self.lanes.new_total(), shift + across
            with code.loop(top - down, top + (band.height - 1 - down)) as row:
                self._finish(step + 1, row, first - shift, last - shift, total)
            self.lanes.save_total(total, code.argument("totals"), step + 1)

    @contextmanager
    def _registers(self, memory: Int, number: Int) -> Iterator[dict[Signal, list[Value]]]:
        """The band's registers, as the strip before left them."""
        code, size, lengths = self.code, self.lanes.cell_bytes, self.band.registers()
        kept = memory + code.argument("line") * len(self.band.lines())
        kept += (number - code.argument("top")) * (sum(lengths.values()) * size)
        places = [kept + place * size for place in range(sum(lengths.values()))]
        registers = [code.variable(self.lanes.load(place)) for place in places]
        supply = iter(registers)
        yield {signal: list(islice(supply, length)) for signal, length in lengths.items()}
        for place, register in zip(places, registers, strict=True):
            code.store(place, code.builder.load(register))

    def _ahead(self, step: Int, number: Int) -> Int:
        """A row that the next band starts from. Each step fetches one, so that memory works meanwhile."""
        first, (down, across) = self.code.argument("first step"), self.band.circuit.lag
        row = (number + 1) * self.band.height + (step - first) % self.band.height - first * down
        return self._cell(row, first * -across)

    def _cell(self, row: Int, column: Int) -> Int:
        argument = self.code.argument
        return argument("table") + row * argument("stride") + column * self.lanes.cell_bytes

    def _finish(self, step: Int, row: Int, first: Int, last: Int, total: Value) -> None:
        """Of the cells just written, clear those that are not live, and count those that are counted."""
        code = self.code
        first_live, last_live = self._columns(self.plan.live, step, row, first, last)
        for ends in (first, code.least(first_live - 1, last)), (code.greatest(last_live + 1, first), last):
            with code.loop(*ends) as column:
                code.store(self._cell(row, column), self.lanes.zero)
        counted = [Edge(*plane) for plane in self.plan.counted]
        with code.loop(*self._columns(counted, step, row, first_live, last_live)) as column:
            self.lanes.add_to_total(total, self.lanes.load(self._cell(row, column)))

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

    def _lines(self, lines: Int, number: Int) -> dict[Signal, Int]:
        """For each line, the address of column 0.

        Positions that are one delay apart share a cell, which is read and then overwritten. The visited
        region is convex, so such a chain of positions enters it once, and finds the cell still zero.
        """
        top, bottom, left, right = map(self.code.argument, ("top", "bottom", "left", "right"))
        addresses = {}
        for place, line in enumerate(self.band.lines()):
            down, across = line.delay
            passed, width = bottom - number, right - left + 1 + (bottom - top) // down * across
            cell = passed % down * width + passed // down * across - left
            addresses[line] = lines + self.code.argument("line") * place + cell * self.lanes.cell_bytes
        return addresses

    def _stream(
        self,
        top: Int,
        shift: Int,
        first: Int,
        last: Int,
        lines: dict[Signal, Int],
        queues: dict[Signal, list[Value]],
        ahead: Int,
    ) -> None:
        code, lanes, builder, band = self.code, self.lanes, self.code.builder, self.band
        rows, (down, across) = range(band.height), band.circuit.lag
        sources = [self._cell(top + row, -shift) for row in rows]
        targets = [self._cell(top + (row - down), -shift - across) for row in rows]
        with code.loop(first * lanes.cell_bytes, last * lanes.cell_bytes, lanes.cell_bytes) as at:
            code.prefetch(ahead + at)
            values = {line: lanes.load(address + at) for line, address in lines.items()}
            for signal, queue in queues.items():
                values |= {signal._replace(delay=(0, age)): builder.load(r) for age, r in enumerate(queue, 1)}
            for row in rows:
                values[Signal(INPUT, row)] = lanes.load(sources[row] + at)
                for gate, wires in enumerate(band.circuit.gates, 1):
                    values[Signal(gate, row)] = self._gate(wires, row, values)
            for row in rows:
                code.store(targets[row] + at, values[Signal(len(band.circuit.gates), row)])
            for line, address in lines.items():
                code.store(address + at, values[Signal(line.gate, line.row)])
            for signal, queue in queues.items():
                for age, register in enumerate(queue):
                    builder.store(values[signal._replace(delay=(0, age))], register)

    def _gate(self, wires: tuple[Wire, ...], row: int, values: dict[Signal, Value]) -> Value:
        first, *others = sorted(wires, key=lambda wire: -wire.sign)
        result = self.lanes.scale(values[self.band.signal(first, row)], first.sign)
        for wire in others:
            combine = self.lanes.add if wire.sign > 0 else self.lanes.subtract
            result = combine(result, values[self.band.signal(wire, row)])
        return result
