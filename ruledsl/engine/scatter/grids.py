"""Code for ragged tables. A table is a box of rows, each of which records the columns that it has in use.

The record is two words, `width - first` and `last + 1`, so that fresh memory reads as empty.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from ruledsl.engine.machine.code import WORD_BYTES, Code, Int, Value
from ruledsl.engine.machine.lanes import Lanes
from ruledsl.engine.scatter.plan import Axis, ScatterPlan, Table

RECORD_BYTES = 2 * WORD_BYTES


class Row(NamedTuple):
    cells: Int
    record: Int


class Grid:
    """One level of one table."""

    def __init__(self, code: Code, lanes: Lanes, plan: ScatterPlan, table: Table, step: Int) -> None:
        self._code, self._lanes, self._table = code, lanes, table
        self.axes = plan.part_axes(table.colour)
        self._width = code.argument(("length", self.axes[-1]))
        self._rows = code.argument(("rows", table.colour))
        first_row = step % code.argument(("slots", table)) * self._rows
        self._cells = code.argument(("cells", table)) + first_row * self._width * lanes.cell_bytes
        self._records = code.argument(("records", table)) + first_row * RECORD_BYTES

    def row(self, number: Int) -> Row:
        cells = self._cells + number * (self._width * self._lanes.cell_bytes)
        return Row(cells, self._records + number * RECORD_BYTES)

    def add(self, indices: Sequence[Int], cell: Value, negated: bool) -> None:
        row = self.row(flatten(self._code, self.axes[:-1], indices[:-1]))
        self._add(row, indices[-1], cell, negated)
        self._use(row, indices[-1], indices[-1])

    @contextmanager
    def nodes(self, emptying: bool) -> Iterator[tuple[list[Int], Int, Value]]:
        """Run the body for each cell that is not zero, with its label's parts, its address and its count."""
        code, lanes = self._code, self._lanes
        with ExitStack() as loops:
            lengths = [code.argument(("length", axis)) for axis in self.axes[:-1]]
            indices = [loops.enter_context(code.loop(code.integer(0), length - 1)) for length in lengths]
            row = self.row(flatten(code, self.axes[:-1], indices))
            column = loops.enter_context(code.loop(*self._in_use(row, emptying)))
            address = row.cells + column * lanes.cell_bytes
            cell = lanes.load(address)
            with code.when(lanes.nonzero(cell)):
                if emptying:
                    code.store(address, lanes.zero)
                starts = [code.argument(("start", axis)) for axis in self.axes]
                yield (
                    [index + start for index, start in zip([*indices, column], starts, strict=True)],
                    address,
                    cell,
                )

    def feed(self, target: "Grid") -> None:
        """Add the running sums to the target, and leave this table empty.

        Every run is cancelled one step past its end, at a place that is inside the box. So a sum that is not
        zero can always be passed on.
        """
        code, (*down, across) = self._code, self._table.direction
        offset = flatten(code, self.axes[:-1], [code.integer(move) for move in down])
        backwards = tuple(down) < (0,) * len(down)
        with code.loop(code.integer(0), self._rows - 1) as count:
            number = self._rows - 1 - count if backwards else count
            row = self.row(number)
            first, last = self._in_use(row, emptying=True)
            with code.when(first.compare("<=", last)):
                onward = self.row(number + offset) if any(down) else None
                self._feed_row(row, first, last, target.row(number), onward, across)

    def _feed_row(
        self, row: Row, first: Int, last: Int, target: Row, onward: Row | None, across: int
    ) -> None:
        code, lanes, builder = self._code, self._lanes, self._code.builder
        # Next to each other in a row, the sum stays in a register.
        carried = code.variable(lanes.zero) if onward is None and abs(across) == 1 else None
        low, high = code.variable(self._width.value), code.variable(code.integer(-1).value)
        ends = (last, first, -1) if onward is None and across < 0 else (first, last, 1)
        with code.loop(*ends, descending=ends[2] < 0) as column:
            address = row.cells + column * lanes.cell_bytes
            cell = lanes.load(address)
            code.store(address, lanes.zero)
            if carried:
                cell = lanes.add(cell, builder.load(carried))
                builder.store(lanes.scale(cell, self._table.ratio), carried)
            with code.when(lanes.nonzero(cell)):
                self._add(target, column, cell)
                if not carried:
                    self._add(onward or row, column + across, lanes.scale(cell, self._table.ratio))
                builder.store(code.least(Int(code, builder.load(low)), column).value, low)
                builder.store(code.greatest(Int(code, builder.load(high)), column).value, high)
        first, last = Int(code, builder.load(low)), Int(code, builder.load(high))
        with code.when(first.compare("<=", last)):
            self._use(target, first, last)
            if onward:
                self._use(onward, first + across, last + across)

    def _add(self, row: Row, column: Int, cell: Value, negated: bool = False) -> None:
        address = row.cells + column * self._lanes.cell_bytes
        combine = self._lanes.subtract if negated else self._lanes.add
        self._code.store(address, combine(self._lanes.load(address), cell))

    def _use(self, row: Row, first: Int, last: Int) -> None:
        for address, value in (row.record, self._width - first), (row.record + WORD_BYTES, last + 1):
            self._code.store(address, self._code.greatest(self._code.word(address), value).value)

    def _in_use(self, row: Row, emptying: bool) -> tuple[Int, Int]:
        code = self._code
        first, last = self._width - code.word(row.record), code.word(row.record + WORD_BYTES) - 1
        if emptying:
            with code.when(first.compare("<=", last)):
                code.store(row.record, code.integer(0).value)
                code.store(row.record + WORD_BYTES, code.integer(0).value)
        return first, last


def flatten(code: Code, axes: Sequence[Axis], indices: Sequence[Int]) -> Int:
    number = indices[0] if indices else code.integer(0)
    for axis, index in zip(axes[1:], indices[1:], strict=True):
        number = number * code.argument(("length", axis)) + index
    return number
