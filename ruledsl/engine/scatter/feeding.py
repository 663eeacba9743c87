"""Code that turns differences into their running sums.

Every run is cancelled one step past its end, at a place that is inside the box. So a sum that is not zero can
always be passed on, and a sum along a row is zero past the columns in use.
"""

from ruledsl.engine.machine.code import Int
from ruledsl.engine.scatter.grids import Grid, Row


def feed(differences: Grid, target: Grid, slab: Int) -> None:
    """Add the running sums of a slab to the target, pass them on, and leave the slab empty."""
    code = differences.code
    *down, across = (differences.table.direction[axis.place] for axis in differences.axes)
    with differences.rows(slab, emptying=True, backwards=down < [0] * len(down)) as whole:
        row = differences.trimmed(whole)
        with code.when(row.first.compare("<=", row.last)):
            into = target.reserve(row.indices, row.first, row.last)
            if any(down):
                below = [index + move for index, move in zip(row.indices, down, strict=True)]
                onward = differences.reserve(below, row.first + across, row.last + across)
                _pass_on(differences, row, into, onward, across)
            elif abs(across) == 1:
                _carry(differences, row, into, across)
            else:
                inner = row._replace(first=row.first - min(across, 0), last=row.last - max(across, 0))
                _pass_on(differences, inner, into, row.cells, across)


def _pass_on(grid: Grid, row: Row, into: Int, onward: Int, across: int) -> None:
    lanes = grid.lanes
    with grid.cells(row, descending=across < 0) as (offset, cell):
        grid.code.store(row.cells + offset, lanes.zero)
        lanes.add_at(into + offset, cell)
        lanes.add_at(onward + offset + across * lanes.cell_bytes, lanes.scale(cell, grid.table.ratio))


def _carry(grid: Grid, row: Row, into: Int, across: int) -> None:
    """Next to each other in a row, the sum stays in a register."""
    code, lanes = grid.code, grid.lanes
    carried = code.variable(lanes.zero)
    with grid.cells(row, descending=across < 0) as (offset, cell):
        code.store(row.cells + offset, lanes.zero)
        running = lanes.add(cell, code.builder.load(carried))
        lanes.add_at(into + offset, running)
        code.builder.store(lanes.scale(running, grid.table.ratio), carried)
