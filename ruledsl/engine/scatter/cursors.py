"""Code for the additions that a row of parents makes to one row."""

from collections.abc import Callable

from ruledsl.engine.machine.code import Int, Value
from ruledsl.engine.scatter.grids import Grid


class Cursor:
    """The row is found at the first addition, and its record is updated after the last.

    `slope` is the number of columns that the cursor moves for each of the parent's, if that is a constant.
    """

    def __init__(self, grid: Grid, slope: int | None = None) -> None:
        self._grid, self._slope, code = grid, slope, grid.code
        self._record, self._cells, *self._ends = (code.variable(code.integer(0).value) for _ in range(4))
        self._sum = code.variable(grid.lanes.zero)  # of a cursor that does not move

    def add(
        self, row: Callable[[], list[Int]], column: Callable[[], Int], cell: Value, negated: bool
    ) -> None:
        """`row` and `column` emit the indices with their checks, and are called only where that is needed."""
        code, lanes = self._grid.code, self._grid.lanes
        if self._slope == 0:
            self._find(row, column)
            combine = lanes.subtract if negated else lanes.add
            code.builder.store(combine(code.builder.load(self._sum), cell), self._sum)
            return
        here = column()
        self._find(row, lambda: here)
        lanes.add_at(code.read(self._cells) + here * lanes.cell_bytes, cell, negated)
        if self._slope:
            code.write(self._ends[1], here)
        else:
            for end, extreme in zip(self._ends, (code.least, code.greatest), strict=True):
                code.write(end, extreme(code.read(end), here))

    def close(self) -> None:
        code, lanes = self._grid.code, self._grid.lanes
        record, cells, *ends = map(code.read, (self._record, self._cells, *self._ends))
        with code.when(cells.compare("!=", 0)):
            if self._slope == 0:
                lanes.add_at(cells + ends[0] * lanes.cell_bytes, code.builder.load(self._sum))
            self._grid.use(record, code.least(*ends), code.greatest(*ends))

    def _find(self, row: Callable[[], list[Int]], column: Callable[[], Int]) -> None:
        code = self._grid.code
        with code.when(code.read(self._cells).compare("==", 0), likely=False):
            record, first = self._grid.record(row()), column()
            code.write(self._record, record)
            code.write(self._cells, self._grid.open(record))
            for end in self._ends:
                code.write(end, first)
