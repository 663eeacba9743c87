"""The additions that give, for each label, the sum of a number over its children.

A run of children is an interval of a line of labels, and the runs of neighbouring labels differ by one end.
So a sum over a run costs about one addition, where expanding the run would cost one for each child.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from ruledsl.model.rule import Label
from ruledsl.trees.program import ZERO, Program, Wire
from ruledsl.trees.runs import Run

_Sums: TypeAlias = dict[tuple[int, int], Wire]  # the wires that carry sums over intervals of a line


class _Line(NamedTuple):
    """The labels origin + t * step, a jump down."""

    colour: str
    origin: tuple[int, ...]
    step: tuple[int, ...]
    jump: int


class Circuit:
    """`row` gives the row of a child, by its label and its jump, in the table of its level."""

    def __init__(self, row: Callable[[Label, int], int]) -> None:
        self.program, self.row = Program(), row
        self._loaded: dict[tuple[Label, int], Wire] = {}
        self._lines: dict[_Line, _Sums] = {}

    def total(self, runs: Iterable[Run]) -> Wire:
        total = ZERO
        for run in runs:
            wire = self._run(run) if run.step else self._load(run.first, run.jump)
            alone = total == ZERO and run.multiplicity == 1
            total = wire if alone else self.program.gate(total, wire, run.multiplicity)
        return total

    def _load(self, label: Label, jump: int) -> Wire:
        wire = self._loaded.get((label, jump))
        if wire is None:
            wire = self._loaded[label, jump] = self.program.load(jump, self.row(label, jump))
        return wire

    def _run(self, run: Run) -> Wire:
        (colour, parts), step = run.first, run.step
        moving = step.index(max(step, key=abs))
        start = parts[moving] // step[moving]
        line = _Line(colour, _moved(parts, step, -start), step, run.jump)
        return self._sum(line, self._lines.setdefault(line, {}), start, start + run.length)

    def _sum(self, line: _Line, sums: _Sums, start: int, stop: int) -> Wire:
        wire = sums.get((start, stop))
        if wire is None:
            if stop - start == 1:
                wire = self._load(Label(line.colour, _moved(line.origin, line.step, start)), line.jump)
            else:
                middle = _split(sums, start, stop)
                wire = self.program.gate(
                    self._sum(line, sums, start, middle), self._sum(line, sums, middle, stop)
                )
            sums[start, stop] = wire
        return wire


def _moved(parts: tuple[int, ...], step: tuple[int, ...], times: int) -> tuple[int, ...]:
    return tuple([part + times * step[place] for place, part in enumerate(parts)])


def _split(known: _Sums, start: int, stop: int) -> int:
    """Next to an end if the rest is known; else at the roundest binary number, which other runs share."""
    if (start, stop - 1) in known:
        return stop - 1
    if (start + 1, stop) in known:
        return start + 1
    if start < 0 < stop:
        return 0
    low_bits = (start ^ (stop - 1)).bit_length() - 1
    return (stop - 1) >> low_bits << low_bits
