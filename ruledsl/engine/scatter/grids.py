"""Code for ragged tables. A table is a box of rows; those with the same first index are a slab.

Each row has a record of three words: the address of its cells, or 0 if it is empty, and the first and last
columns in use. Cells come from a stack of spare rows, so that a new row is one that is still in the cache.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from ruledsl.engine.machine.code import WORD_BYTES, Code, Int, Value
from ruledsl.engine.machine.lanes import Lanes
from ruledsl.engine.scatter.plan import Axis, ScatterPlan, Table

RECORD_BYTES = 3 * WORD_BYTES


class Row(NamedTuple):
    indices: list[Int]
    cells: Int
    first: Int
    last: Int


class Grid:
    """One level of one table."""

    def __init__(self, code: Code, lanes: Lanes, plan: ScatterPlan, table: Table, step: Int) -> None:
        self.code, self.lanes, self.table = code, lanes, table
        self.axes = plan.part_axes(table.colour)
        self.width = code.argument(("length", self.axes[-1]))
        self._top = code.argument(("top of the spare rows", table.colour))
        first_row = step % code.argument(("slots", table)) * code.argument(("rows", table.colour))
        self._records = code.argument(("records", table)) + first_row * RECORD_BYTES

    def record(self, indices: Sequence[Int]) -> Int:
        return self._records + flatten(self.code, self.axes[:-1], indices) * RECORD_BYTES

    def open(self, record: Int) -> Int:
        """The address of a row's cells. An empty row is given some."""
        code = self.code
        with code.when(code.word(record).compare("==", 0)):
            top = code.word(self._top) - WORD_BYTES
            code.store(self._top, top.value)
            for place, word in enumerate([code.word(top), self.width, code.integer(-1)]):
                code.store(record + place * WORD_BYTES, word.value)
        return code.word(record)

    def use(self, record: Int, first: Int, last: Int) -> None:
        for place, extreme, column in (1, self.code.least, first), (2, self.code.greatest, last):
            address = record + place * WORD_BYTES
            self.code.store(address, extreme(self.code.word(address), column).value)

    def reserve(self, indices: Sequence[Int], first: Int, last: Int) -> Int:
        """The address of a row's cells, with these columns in use."""
        record = self.record(indices)
        cells = self.open(record)
        self.use(record, first, last)
        return cells

    @contextmanager
    def rows(self, slab: Int | None, emptying: bool, backwards: bool = False) -> Iterator[Row]:
        """Run the body for each row in use, of one slab or of all. To empty a row, it must zero the cells."""
        code, indices = self.code, [] if slab is None else [slab][: len(self.axes) - 1]
        with ExitStack() as within:
            for axis in self.axes[len(indices) : -1]:
                last = code.argument(("length", axis)) - 1
                turn = within.enter_context(code.loop(code.integer(0), last))
                indices.append(last - turn if backwards else turn)
            record = self.record(indices)
            within.enter_context(code.when(code.word(record).compare("!=", 0)))
            row = Row(indices, *(code.word(record + place * WORD_BYTES) for place in range(3)))
            yield row
            if emptying:
                code.store(record, code.integer(0).value)
                top = code.word(self._top)
                code.store(top, row.cells.value)
                code.store(self._top, (top + WORD_BYTES).value)

    def neighbour(self, row: Row, move: int) -> Int:
        """The address of the cells of a row beside this one, for prefetching. It is 0 if the row is empty."""
        *outer, inner = row.indices
        last = self.code.argument(("length", self.axes[-2])) - 1
        beside = self.code.greatest(self.code.integer(0), self.code.least(inner + move, last))
        return self.code.word(self.record([*outer, beside]))

    def trimmed(self, row: Row) -> Row:
        """The row without the zeros at its ends."""

        def filled(column: Int) -> Value:
            return self.lanes.nonzero(self.lanes.load(row.cells + column * self.lanes.cell_bytes))

        first = self.code.search(row.first, row.last, 1, filled)
        return row._replace(first=first, last=self.code.search(row.last, first, -1, filled))

    @contextmanager
    def cells(self, row: Row, descending: bool) -> Iterator[tuple[Int, Value]]:
        """Run the body for each cell in use, with its offset in bytes and its count."""
        size = self.lanes.cell_bytes
        ends = (row.last, row.first) if descending else (row.first, row.last)
        with self.code.loop(
            ends[0] * size, ends[1] * size, -size if descending else size, descending
        ) as offset:
            yield offset, self.lanes.load(row.cells + offset)

    @contextmanager
    def nodes(self, row: Row) -> Iterator[tuple[list[Int], Int, Value]]:
        """Run the body for each cell that is not zero, with its label's parts, its address and its count."""
        code, lanes = self.code, self.lanes
        with code.loop(row.first, row.last) as column:
            address = row.cells + column * lanes.cell_bytes
            cell = lanes.load(address)
            with code.when(lanes.nonzero(cell)):
                indices = dict(zip(self.axes, [*row.indices, column], strict=True))
                parts = [indices[axis] + code.argument(("start", axis)) for axis in sorted(self.axes)]
                yield parts, address, cell


def flatten(code: Code, axes: Sequence[Axis], indices: Sequence[Int]) -> Int:
    number = indices[0] if indices else code.integer(0)
    for axis, index in zip(axes[1:], indices[1:], strict=True):
        number = number * code.argument(("length", axis)) + index
    return number
