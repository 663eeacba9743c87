"""Choosing how to sweep a walk: its basis, its axes, and the cells to visit."""

from collections.abc import Iterator
from typing import NamedTuple

from attrs import frozen

from ruledsl.engine.stencil.band import Band
from ruledsl.engine.stencil.basis import shifted
from ruledsl.engine.stencil.circuit import Circuit, circuit
from ruledsl.engine.stencil.region import Edge, extent, hull, region, without_slack
from ruledsl.engine.stencil.sums import Sum, sums
from ruledsl.engine.stencil.walk import ORIGIN, Axes, HalfPlane, Point, Walk, dot, minus

LEVELS_PER_SWEEP = 16
_LONGEST_STEP = 8  # a delay within a row takes a register for each cell
_FURTHEST = 2**40  # keeps every address computation within a word
_SAMPLES = 8
_CYCLES_PER_ROW = 60
_HEIGHTS = (1, 4)
_ROWS = [(1, 0), (0, 1), (1, 1), (1, -1)]  # the forms that may number the rows


class Sweep(NamedTuple):
    """One pass over memory, which takes the table through several levels. In positions of the band."""

    steps: range
    bands: range
    columns: range


@frozen
class StencilPlan:
    """In the coordinates of the sweep: (row, column). Step s leads from s levels below the root to s + 1."""

    steps: int
    roots: tuple[tuple[Point, int], ...]
    band: Band
    live: tuple[Edge, ...]  # outside these, the table is zero
    visited: tuple[Edge, ...]  # in positions of the band
    counted: tuple[HalfPlane, ...]

    def sweep(self, first: int, count: int) -> Sweep:
        steps = range(first, min(first + count, self.steps))
        planes = hull(self.visited, steps[0], steps[-1], self.steps)
        return Sweep(steps, extent(planes, (1, 0)) or range(0), extent(planes, (0, 1)) or range(0))

    def sweeps(self, count: int = LEVELS_PER_SWEEP) -> list[Sweep]:
        return [self.sweep(first, count) for first in range(0, self.steps, count)]

    def box(self, sweeps: list[Sweep]) -> tuple[range, range]:
        """The rows and columns of a table that holds the roots, and all that the sweeps read and write."""
        corners = [root for root, _ in self.roots]
        height, (down, across) = self.band.height, self.band.circuit.lag
        for steps, bands, columns in (sweep for sweep in sweeps if sweep.bands and sweep.columns):
            for row, column in (bands[0] * height, columns[0]), (bands.stop * height - 1, columns[-1]):
                corners += [(row - step * down, column - step * across) for step in (steps.start, steps.stop)]
        (top, bottom), (left, right) = ((min(axis), max(axis)) for axis in zip(*corners, strict=True))
        return range(top, bottom + 1), range(left, right + 1)

    def table_cells(self) -> int:
        """Cells of memory for one batch."""
        sweeps = self.sweeps(self.steps // (8 * _SAMPLES) + 1)
        rows, columns = self.box(sweeps)
        return len(rows) * len(columns) + LEVELS_PER_SWEEP * max(map(self.line_cells, sweeps))

    def line_cells(self, sweep: Sweep) -> int:
        """Room for the lines of one level, and then for the registers of each band between strips."""
        registers = sum(self.band.registers().values())
        return len(self.band.lines()) * self.line_length(sweep) + registers * len(sweep.bands)

    def line_length(self, sweep: Sweep) -> int:
        delays = [line.delay for line in self.band.lines()]
        lengths = [down * len(sweep.columns) + across * len(sweep.bands) for down, across in delays]
        return max(lengths, default=0) | 1  # odd, so that lines do not compete for the same cache sets

    def size(self) -> tuple[int, int]:
        """Estimates of the rows and the cells that one batch visits."""
        bands = positions = 0
        for step in _spread(range(self.steps)):
            planes = [edge.at(step, self.steps) for edge in self.visited]
            within = extent(planes, (1, 0)) or range(0)
            bands += len(within)
            positions += sum(_width(planes, number) for number in _spread(within)) * len(within) // _SAMPLES
        rows = self.steps * self.band.height
        return bands * rows // _SAMPLES, positions * rows // _SAMPLES

    def cycles(self) -> float:
        rows, cells = self.size()
        return rows * _CYCLES_PER_ROW + cells * self.band.cycles() / self.band.height


def plan_stencil(walk: Walk, steps: int) -> StencilPlan | None:
    """The cheapest plan, over both bases."""
    candidates = [plan for form in (walk, shifted(walk)) if form for plan in plans(form, steps)]
    return min(candidates, key=StencilPlan.cycles, default=None)


def plans(walk: Walk, steps: int) -> Iterator[StencilPlan]:
    """For each direction of the rows, the cheapest circuit in bands of each height."""
    edges = without_slack(region(walk), steps)
    everywhere = hull(edges, 0, steps, steps)
    numbers = [
        *(plane.bound for plane in [*everywhere, *walk.counted]),
        *(x for root in walk.roots for x in root),
    ]
    moves = [*walk.offsets(), *walk.rays(), *(plane.normal for plane in walk.domain + walk.counted)]
    if max(map(abs, numbers)) > _FURTHEST or max(abs(x) for move in moves for x in move) > _LONGEST_STEP:
        return
    fields = sums(walk)
    if not steps or fields is None or not _live_roots(walk, edges, steps):
        return
    if None in (extent(everywhere, (1, 0)), extent(everywhere, (0, 1))):
        return
    for rows in _ROWS:
        wired = [option for axes in _sweeps_along(rows) if (option := _slanted(fields, axes))]
        if wired:
            wiring, axes = min(wired, key=lambda option: Band(option[0], max(_HEIGHTS)).cycles())
            yield from (_plan(walk, steps, edges, Band(wiring, height), axes) for height in _HEIGHTS)


def _sweeps_along(rows: Point) -> list[Axes]:
    columns = (0, 1) if rows[0] else (1, 0)
    return [
        Axes(first, second)
        for first in (rows, minus(ORIGIN, rows))
        for second in (columns, minus(ORIGIN, columns))
    ]


def _slanted(fields: list[Sum], axes: Axes) -> tuple[Circuit, Axes] | None:
    wiring = circuit(fields, axes)
    if wiring and wiring.slant():
        axes = axes.slanted(wiring.slant())
        wiring = circuit(fields, axes)
    return (wiring, axes) if wiring else None


def _plan(walk: Walk, steps: int, edges: list[Edge], rows: Band, axes: Axes) -> StencilPlan:
    live = tuple(edge._replace(normal=axes.normal(edge.normal)) for edge in edges)
    return StencilPlan(
        steps,
        tuple((axes.point(root), walk.roots[root]) for root in _live_roots(walk, edges, steps)),
        rows,
        live,
        tuple(rows.edge(edge._replace(bound=edge.bound + _margin(edge, rows.circuit))) for edge in live),
        tuple(HalfPlane(axes.normal(normal), bound) for normal, bound in walk.counted),
    )


def _live_roots(walk: Walk, edges: list[Edge], steps: int) -> list[Point]:
    planes = [edge.at(0, steps) for edge in edges]
    return [root for root in walk.roots if all(dot(normal, root) <= bound for normal, bound in planes)]


def _margin(edge: Edge, wiring: Circuit) -> int:
    """Room for every path from a live cell to one of the next level, and to overwrite every old cell."""
    from_input, from_output = wiring.reach(edge.normal)
    lag = dot(edge.normal, wiring.lag)
    return max(from_input, edge.since - edge.until + lag + from_output, lag)


def _spread(values: range) -> list[int]:
    return [values[(2 * i + 1) * len(values) // (2 * _SAMPLES)] for i in range(_SAMPLES)] if values else []


def _width(planes: list[HalfPlane], row: int) -> int:
    last = min((bound - a * row) // b for (a, b), bound in planes if b > 0)
    first = -min((bound - a * row) // -b for (a, b), bound in planes if b < 0)
    return max(0, last - first + 1)
