"""Several rows of a sweep at once, so that most wires between rows stay in registers.

At step s and position (B, t), row u of the band reads the cell (height * B + u, t) - s * lag. It so writes
the cell that it reads at the next step, and a rectangle of positions can go through many levels on its own.
"""

from typing import NamedTuple

from attrs import frozen

from ruledsl.engine.stencil.circuit import Circuit, Wire
from ruledsl.engine.stencil.region import Edge
from ruledsl.engine.stencil.walk import ORIGIN, Point, dot


class Signal(NamedTuple):
    """What a gate of one row of the band gave `delay` positions earlier."""

    gate: int
    row: int
    delay: Point = ORIGIN


@frozen
class Band:
    circuit: Circuit
    height: int

    def signal(self, wire: Wire, row: int) -> Signal:
        bands, source = divmod(row - wire.delay[0], self.height)
        return Signal(wire.gate, source, (-bands, wire.delay[1]))

    def signals(self) -> list[Signal]:
        wires = [wire for wires in self.circuit.gates for wire in wires]
        return sorted({self.signal(wire, row) for wire in wires for row in range(self.height)})

    def lines(self) -> list[Signal]:
        """The signals that come from an earlier band, through memory."""
        return [signal for signal in self.signals() if signal.delay[0]]

    def registers(self) -> dict[Signal, int]:
        """For each gate that is needed later in the same band, how many of its values are kept."""
        return {Signal(gate, row): across for gate, row, (down, across) in self.signals() if not down}

    def edge(self, edge: Edge) -> Edge:
        """An edge that holds at every position where some row of the band is within the given one."""
        down, across = edge.normal
        bound = edge.bound + max(0, -down * (self.height - 1))
        since = edge.since + dot(edge.normal, self.circuit.lag)
        return Edge((down * self.height, across), bound, since, edge.until)

    def cycles(self) -> float:
        """Roughly, for one position."""
        # A running sum along the row waits for its own last value.
        waits = any(
            wire.gate == gate and not wire.delay[0]
            for gate, wires in enumerate(self.circuit.gates, 1)
            for wire in wires
        )
        arithmetic = self.height * (self.circuit.additions() + sum(self.registers().values()) / 16)
        return max(arithmetic, 6 * waits) + len(self.lines()) + 1
