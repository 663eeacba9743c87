"""The memory of one batch of a scatter plan, as Python sees it."""

import ctypes
import struct
from collections.abc import Hashable, Iterator, Sequence
from itertools import product

from ruledsl.engine.machine.buffers import Buffer, Cells, Totals, packed
from ruledsl.engine.scatter.grids import RECORD_BYTES
from ruledsl.engine.scatter.layout import Layout, entries, level_cells, rows, slots
from ruledsl.engine.scatter.plan import ScatterPlan, Table
from ruledsl.errors import RuleError
from ruledsl.model.evaluation import evaluator
from ruledsl.model.rule import Label

_Fill = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
_RECORD = struct.Struct("2q")


class Storage:
    def __init__(self, plan: ScatterPlan, layout: Layout, moduli: Sequence[int]) -> None:
        self._plan, self._layout = plan, layout
        self._cells = {
            t: Cells(slots(t, layout) * level_cells(plan, t.colour, layout), len(moduli)) for t in plan.tables
        }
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
            arguments["cells", table] = self._cells[table].address
            arguments["records", table] = self._records[table].address
            arguments["slots", table] = slots(table, layout)
            arguments["rows", table.colour] = rows(plan, table.colour, layout)
        for number, (cells, known) in enumerate(zip(self._entries, self._known, strict=True)):
            arguments["entries", number], arguments["known", number] = cells.address, known.address
        return arguments

    def plant(self, step: int, label: Label, nodes: int) -> None:
        colour = self._plan.colours.index((label.colour, len(label.parts)))
        table, (*sides, columns) = Table(colour), self._sides(colour)
        *parts, last_part = label.parts or (0,)
        row, column = step % slots(table, self._layout), columns.index(last_part)
        for side, part in zip(sides, parts, strict=True):
            row = row * len(side) + side.index(part)
        self._cells[table].add(row * len(columns) + column, nodes, self._moduli)
        records, at = self._records[table].bytes, row * RECORD_BYTES
        _RECORD.pack_into(
            records, at, *map(max, _RECORD.unpack_from(records, at), (len(columns) - column, column + 1))
        )

    def labels(self, step: int) -> Iterator[tuple[Label, tuple[int, ...]]]:
        for colour, (name, arity) in enumerate(self._plan.colours):
            table, (*sides, columns) = Table(colour), self._sides(colour)
            first_row = step % slots(table, self._layout) * rows(self._plan, colour, self._layout)
            for row, parts in enumerate(product(*sides), first_row):
                from_right, stop = _RECORD.unpack_from(self._records[table].bytes, row * RECORD_BYTES)
                for column in range(len(columns) - from_right, stop):
                    if any(residues := self._cells[table][row * len(columns) + column]):
                        yield Label(name, (*parts, columns[column])[:arity]), residues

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
