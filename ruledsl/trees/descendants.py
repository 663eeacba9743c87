"""For each label of each level, the number of its counted descendants at the last level."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from ruledsl.limits import allowed, exceeded
from ruledsl.model.affine import affine
from ruledsl.model.rule import Label
from ruledsl.trees.circuit import Circuit, Extent
from ruledsl.trees.forest import RuleForest, check_width, marked, marked_child
from ruledsl.trees.runs import Runs

# Tables are held in blocks of about this size. The other blocks are computed again when they are reached.
BLOCK_BYTES = 128 << 20
_BYTES_A_NUMBER = 40  # besides its digits
_LEVELS_OF_LABELS = 10  # all levels together may hold as many labels as this many full ones

Weigh: TypeAlias = Callable[[Label, int], int]  # the descendants of a label at a level
_Tables: TypeAlias = dict[int, list[int]]


class _Stage(NamedTuple):
    """How the table of one level comes from deeper ones."""

    circuit: Circuit
    extent: Extent
    sources: list[tuple[int, int]]  # for each input, the jump and the row in that level's table


class Descendants:
    """Where the children of a label are the same at every level, all levels share one circuit."""

    def __init__(self, forest: RuleForest, last: int) -> None:
        rule = forest.growth.rule
        for family in rule.families():
            weight = affine(family.multiplicity)
            if not weight.terms and weight.constant < 0:
                raise marked("this multiplicity is negative", family.span)
        self._forest, self.first, self.last = forest, forest.first_level, last
        jumps = any(
            affine(family.jump).terms or affine(family.jump).constant != 1 for family in rule.families()
        )
        self._shared = not (forest.by_level or jumps or any(root.level > self.first for root in rule.roots))
        common: dict[Label, int] = {}
        self._rows: defaultdict[int, dict[Label, int]] = defaultdict(lambda: common if self._shared else {})
        self._stages: dict[int, _Stage] = {}
        self._reach = 1  # the longest jump
        self._plan(Runs(rule))
        self._checkpoints: list[tuple[int, _Tables]] = []
        self._roots: dict[tuple[Label, int], int] = {}
        self._top = self._sweep()

    def levels(self) -> Iterator[tuple[int, Weigh]]:
        """Each level that has children, with a way to weigh those children. It is good until the next."""
        tables, start = self._top, self.first

        def descendants(label: Label, level: int) -> int:
            return tables[level][self._rows[level][label]] if level <= self.last else 0

        for block, (stop, checkpoint) in enumerate(reversed(self._checkpoints)):
            if block:
                tables = dict(checkpoint)
                for level in reversed(range(start, stop)):
                    tables[level] = self._table(level, tables)
            for level in range(start, stop):
                yield level, descendants
            start = stop

    def of_root(self, label: Label, level: int) -> int:
        return self._roots.get((label, level), 0)

    def _plan(self, runs: Runs) -> None:
        for label, _, level in self._forest.roots:
            self._row(label, level)
        circuit, planned = Circuit(), 0
        sources: list[tuple[int, int]] = []
        for level in range(self.first, self.last):
            if not self._shared:
                circuit, sources = Circuit(), []
            for label in list(self._rows[level])[circuit.extent[2] :]:
                children = [run for run in runs.of(label, level) if level + run.jump <= self.last]
                for run in children:
                    if run.multiplicity < 0:
                        raise marked_child(label, run.first, run.multiplicity)
                circuit.add_output(children)
                for child, jump in circuit.inputs[len(sources) :]:
                    sources.append((jump, self._row(child, level + jump)))
                    self._reach = max(self._reach, jump)
                planned += 1
            if planned > _LEVELS_OF_LABELS * allowed("labels"):
                raise exceeded("labels", f"the levels up to {level} have too many labels in all")
            self._stages[level] = _Stage(circuit, circuit.extent, sources)

    def _row(self, label: Label, level: int) -> int:
        rows = self._rows[level]
        row = rows.setdefault(label, len(rows))
        check_width(len(rows), "the rule", level)
        return row

    def _sweep(self) -> _Tables:
        """Go up from the last level, keep what each block starts from, and return the top block."""
        counted = self._forest.growth.counted
        tables = {self.last: [int(counted(label, self.last)) for label in self._rows[self.last]]}
        held = BLOCK_BYTES
        for level in reversed(range(self.first, self.last + 1)):
            if level < self.last:
                tables[level] = self._table(level, tables)
            for label, _, born in self._forest.roots:
                if born == level:
                    self._roots[label, level] = tables[level][self._rows[level][label]]
            held += len(tables[level]) * (_BYTES_A_NUMBER + max(tables[level], default=0).bit_length() // 8)
            if held >= BLOCK_BYTES and level > self.first:
                tables = {kept: table for kept, table in tables.items() if kept < level + self._reach}
                self._checkpoints.append((level, dict(tables)))
                held = 0
        return tables

    def _table(self, level: int, tables: _Tables) -> list[int]:
        circuit, extent, sources = self._stages[level]
        return circuit.evaluate([tables[level + jump][row] for jump, row in sources[: extent[0]]], extent)
