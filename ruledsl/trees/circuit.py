"""A straight-line program that adds up, for each label, a number over its children.

A run of children is an interval of a line of labels, and the runs of neighbouring labels differ by one end.
So a sum over a run costs about one addition, where expanding the run would cost one for each child.
"""

from collections.abc import Iterable
from itertools import islice
from operator import sub
from typing import TypeAlias

from ruledsl.model.rule import Label
from ruledsl.trees.runs import Run

_Wire: TypeAlias = int  # the gate g, or the input i as ~i
_ZERO: _Wire = 0
Extent: TypeAlias = tuple[int, int, int]  # the numbers of inputs, gates and outputs


class _Line:
    """The labels origin + t * step, with the wires that already carry sums over intervals of t."""

    def __init__(self, origin: Label, step: tuple[int, ...], jump: int) -> None:
        self.origin, self.step, self.jump = origin, step, jump
        self.sums: dict[tuple[int, int], _Wire] = {}

    def at(self, t: int) -> Label:
        parts = [part + t * step for part, step in zip(self.origin.parts, self.step, strict=True)]
        return Label(self.origin.colour, tuple(parts))


class Circuit:
    """It only ever grows, so that an earlier extent is a program for the earlier outputs."""

    def __init__(self) -> None:
        self.inputs: list[tuple[Label, int]] = []  # a child and its jump
        self._input_wires: dict[tuple[Label, int], _Wire] = {}
        self._gates: list[tuple[_Wire, _Wire, int]] = [(_ZERO, _ZERO, 1)]  # first + weight * second
        self._outputs: list[_Wire] = []
        self._lines: dict[tuple[str, tuple[int, ...], tuple[int, ...], int], _Line] = {}

    @property
    def extent(self) -> Extent:
        return len(self.inputs), len(self._gates), len(self._outputs)

    def add_output(self, runs: Iterable[Run]) -> None:
        total = _ZERO
        for run in runs:
            wire = self._run(run) if run.step else self._input(run.first, run.jump)
            alone = total == _ZERO and run.multiplicity == 1
            total = wire if alone else self._gate(total, wire, run.multiplicity)
        self._outputs.append(total)

    def evaluate(self, inputs: list[int], extent: Extent) -> list[int]:
        _, gates, outputs = extent
        values = [0] * gates + inputs[::-1]
        for gate, (first, second, weight) in enumerate(islice(self._gates, gates)):
            values[gate] = values[first] + (values[second] if weight == 1 else weight * values[second])
        return [values[wire] for wire in islice(self._outputs, outputs)]

    def _gate(self, first: _Wire, second: _Wire, weight: int = 1) -> _Wire:
        self._gates.append((first, second, weight))
        return len(self._gates) - 1

    def _input(self, label: Label, jump: int) -> _Wire:
        wire = self._input_wires.setdefault((label, jump), ~len(self.inputs))
        if wire == ~len(self.inputs):
            self.inputs.append((label, jump))
        return wire

    def _run(self, run: Run) -> _Wire:
        colour, parts = run.first
        start = next(part // step for part, step in zip(parts, run.step, strict=True) if step)
        origin = tuple(map(sub, parts, [start * step for step in run.step]))
        key = (colour, origin, run.step, run.jump)
        if key not in self._lines:
            self._lines[key] = _Line(Label(colour, origin), run.step, run.jump)
        return self._sum(self._lines[key], start, start + run.length)

    def _sum(self, line: _Line, start: int, stop: int) -> _Wire:
        sums = line.sums
        if (start, stop) not in sums:
            if stop - start == 1:
                sums[start, stop] = self._input(line.at(start), line.jump)
            else:
                middle = _split(sums, start, stop)
                sums[start, stop] = self._gate(self._sum(line, start, middle), self._sum(line, middle, stop))
        return sums[start, stop]


def _split(known: dict[tuple[int, int], _Wire], start: int, stop: int) -> int:
    """Next to an end if the rest is known; else at the roundest binary number, which other runs share."""
    if (start, stop - 1) in known:
        return stop - 1
    if (start + 1, stop) in known:
        return start + 1
    if start < 0 < stop:
        return 0
    low_bits = (start ^ (stop - 1)).bit_length() - 1
    return (stop - 1) >> low_bits << low_bits
