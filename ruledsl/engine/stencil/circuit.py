"""The sums of a level as a circuit that a table streams through, row by row, and is overwritten by.

At each position of the sweep every gate gives one cell. A wire carries what its gate gave `delay` positions
earlier: through registers within a row, or through a line of memory from an earlier row.
"""

from typing import NamedTuple

from attrs import frozen

from ruledsl.engine.stencil.sums import TABLE, Sum
from ruledsl.engine.stencil.walk import ORIGIN, Axes, Point, dot, minus

INPUT = 0  # the gate that reads the table


class Wire(NamedTuple):
    gate: int
    delay: Point
    sign: int = 1


@frozen
class Circuit:
    """Gate number i + 1 adds up the wires `gates[i]`. The last gives the new cell at `position - lag`."""

    gates: tuple[tuple[Wire, ...], ...]
    lag: Point

    def additions(self) -> int:
        return sum(len(wires) - 1 for wires in self.gates)

    def slant(self) -> int:
        """How far each row must trail the one above, for no wire to come from a later column."""
        delays = [self.lag, *(wire.delay for wires in self.gates for wire in wires)]
        return max([0, *(-(across // down) for down, across in delays if down)])

    def reach(self, normal: Point) -> tuple[int, int]:
        """How far along the normal a value strays from where it was read, and from where it is written.

        Running sums are left out: they move in a straight line between two places that this covers.
        """
        after = {INPUT: 0}
        wiring = [(gate, w) for gate, wires in enumerate(self.gates, 1) for w in wires if w.gate != gate]
        for gate, wire in wiring:
            here = after[wire.gate] + dot(normal, wire.delay)
            after[gate] = max(after.get(gate, here), here)
        before = {len(self.gates): 0}
        for gate, wire in reversed(wiring):
            here = before[gate] - dot(normal, wire.delay)
            before[wire.gate] = max(before.get(wire.gate, here), here)
        return max(after.values()), max(before.values())


def circuit(fields: list[Sum], axes: Axes) -> Circuit | None:
    """The circuit for a sweep along these axes. None if a running sum goes against the sweep."""
    gates: list[tuple[Wire, ...]] = []
    made = {TABLE: (INPUT, ORIGIN)}  # the gate of each field, and its lag
    for field in fields:
        # Taking terms in the order in which they come delays one partial sum in place of every term.
        coming = [
            (minus(made[t.field][1], axes.point(t.offset)), made[t.field][0], t.sign) for t in field.terms
        ]
        (lag, gate, sign), *others = sorted(coming)
        for next_lag, next_gate, next_sign in others:
            gates.append((Wire(gate, minus(next_lag, lag), sign), Wire(next_gate, ORIGIN, next_sign)))
            lag, gate, sign = next_lag, len(gates), 1
        ray = axes.point(field.ray)
        if ray < ORIGIN:
            return None
        if ray != ORIGIN or sign < 0:
            itself = () if ray == ORIGIN else (Wire(len(gates) + 1, ray),)
            gates.append((Wire(gate, ORIGIN, sign), *itself))
            gate = len(gates)
        made[field.field] = gate, lag
    # A cell may be overwritten only once it has been read.
    gates.append((Wire(gate, max(ORIGIN, minus(ORIGIN, lag))),))
    return Circuit(tuple(gates), max(lag, ORIGIN))
