"""The memory of one batch of a scatter plan, as Python sees it."""

import ctypes
import struct
from array import array
from collections.abc import Hashable, Iterator, Sequence
from itertools import product

from ruledsl.engine.machine.buffers import Buffer, Cells, Totals, packed
from ruledsl.engine.scatter.grids import RECORD_BYTES
from ruledsl.engine.scatter.layout import Layout, entries, rows, slots
from ruledsl.engine.scatter.plan import ScatterPlan, Table
from ruledsl.errors import RuleError
from ruledsl.model.evaluation import evaluator
from ruledsl.model.rule import Label

_Fill = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
_RECORD = struct.Struct("3q")


class _Rows:
    """The rows of one colour's tables, and the stack of those that are spare."""

    def __init__(self, count: int, width: int, lanes: int) -> None:
        self.cells = Cells(count * width, lanes)
        size = max(1, width * self.cells.cell_bytes)
        self._spare = array("q", reversed(range(self.cells.address, self.cells.address + count * size, size)))
        self.top = ctypes.c_int64(self._spare.buffer_info()[0] + count * self._spare.itemsize)

    def take(self) -> int:
        self.top.value -= self._spare.itemsize
        return ctypes.c_int64.from_address(self.top.value).value

    def index(self, address: int, column: int) -> int:
        return (address - self.cells.address) // self.cells.cell_bytes + column


class Storage:
    def __init__(self, plan: ScatterPlan, layout: Layout, moduli: Sequence[int]) -> None:
        self._plan, self._layout = plan, layout
        self._rows = []
        for colour in range(len(plan.colours)):
            levels = sum(slots(table, layout) for table in plan.tables if table.colour == colour)
            width = len(self._sides(colour)[-1])
            self._rows.append(_Rows(levels * rows(plan, colour, layout), width, len(moduli)))
        self._records = {
            t: Buffer(slots(t, layout) * rows(plan, t.colour, layout) * RECORD_BYTES) for t in plan.tables
        }
        sizes = [entries(plan, number, layout) for number in range(len(plan.lookups))]
        self._entries, self._known = (
            [Cells(size, len(moduli)) for size in sizes],
            [Buffer(size) for size in sizes],
        )
        self._values = [evaluator(lookup.value) for lookup in plan.lookups]
        self._moduli, self._packed = moduli, packed(moduli)
        self.totals = Totals(plan.steps + 1, len(moduli))
        self.report = (ctypes.c_int64 * (3 + max(arity for _, arity in plan.colours)))()

    def callback(self) -> "ctypes._FuncPointer":
        """The function for the argument "fill". The caller must hold on to it while the code runs."""
        return _Fill(self._fill)

    def arguments(self) -> dict[Hashable, int]:
        plan, layout = self._plan, self._layout
        arguments: dict[Hashable, int] = {
            "moduli": self._packed.address,
            "totals": self.totals.address,
            "report": ctypes.addressof(self.report),
        }
        for axis, side in layout.items():
            arguments["start", axis], arguments["length", axis] = side.start, len(side)
        for table in plan.tables:
            arguments["top of the spare rows", table.colour] = ctypes.addressof(self._rows[table.colour].top)
            arguments["records", table] = self._records[table].address
            arguments["slots", table] = slots(table, layout)
            arguments["rows", table.colour] = rows(plan, table.colour, layout)
        for number, (cells, known) in enumerate(zip(self._entries, self._known, strict=True)):
            arguments["entries", number], arguments["known", number] = cells.address, known.address
        return arguments

    def plant(self, step: int, label: Label, nodes: int) -> None:
        colour = self._plan.colours.index((label.colour, len(label.parts)))
        table, store, (*sides, columns) = Table(colour), self._rows[colour], self._sides(colour)
        *parts, last_part = ((label.parts or (0,))[axis.place] for axis in self._plan.part_axes(colour))
        row, column = step % slots(table, self._layout), columns.index(last_part)
        for side, part in zip(sides, parts, strict=True):
            row = row * len(side) + side.index(part)
        records, at = self._records[table].bytes, row * RECORD_BYTES
        address, first, last = _RECORD.unpack_from(records, at)
        if not address:
            address, first, last = store.take(), column, column
        _RECORD.pack_into(records, at, address, min(first, column), max(last, column))
        store.cells.add(store.index(address, column), nodes, self._moduli)

    def labels(self, step: int) -> Iterator[tuple[Label, tuple[int, ...]]]:
        for colour, (name, arity) in enumerate(self._plan.colours):
            table, store, (*sides, columns) = Table(colour), self._rows[colour], self._sides(colour)
            order = [self._plan.sweep.order(arity).index(place) for place in range(arity)]
            first_row = step % slots(table, self._layout) * rows(self._plan, colour, self._layout)
            for row, parts in enumerate(product(*sides), first_row):
                address, first, last = _RECORD.unpack_from(self._records[table].bytes, row * RECORD_BYTES)
                for column in range(first, last + 1) if address else ():
                    if any(residues := store.cells[store.index(address, column)]):
                        stored = (*parts, columns[column])
                        yield Label(name, tuple(stored[place] for place in order)), residues

    def _sides(self, colour: int) -> list[range]:
        return [self._layout[axis] for axis in self._plan.part_axes(colour)]

    def _fill(self, number: int, entry: int) -> int:
        scope, rest = {}, entry
        keys = zip(self._plan.lookups[number].names, self._plan.key_axes(number), strict=True)
        for name, axis in reversed(list(keys)):
            rest, index = divmod(rest, len(self._layout[axis]))
            scope[name.name] = self._layout[axis][index]
        try:
            self._entries[number].add(entry, self._values[number](scope), self._moduli)
        except (RuleError, MemoryError):  # an exception cannot pass through generated code
            return 0
        self._known[number].bytes[entry] = 1
        return 1
