"""A straight-line program of additions, run a batch of independent additions at a time.

One addition at a time, Python spends longer on the loop than on the numbers. Gates are therefore gathered in
layers, and the gates of a layer that wait for the same number of others become one call of `map`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import add, itemgetter, mul
from typing import NamedTuple, TypeAlias

Wire: TypeAlias = int
ZERO: Wire = 0

Table: TypeAlias = Callable[[int], Sequence[int]]  # the table that is a jump down
_Getter: TypeAlias = Callable[[Sequence[int]], Sequence[int]]
_Batch: TypeAlias = Callable[[list[int], Table], Iterable[int]]


class _Layer(NamedTuple):
    batches: list[_Batch]  # each appends to the values
    outputs: _Getter


class Program:
    """It only ever grows, so its first layers are a program for its first outputs."""

    def __init__(self) -> None:
        self.layers: list[_Layer] = []
        self._places = [0]  # where the value of each wire is, once its layer is closed
        self._depths: dict[Wire, int] = {}
        self._loads: defaultdict[int, list[tuple[Wire, int]]] = defaultdict(list)
        self._gates: defaultdict[tuple[int, bool], list[tuple[Wire, Wire, Wire, int]]] = defaultdict(list)

    def load(self, jump: int, row: int) -> Wire:
        wire = self._wire(0)
        self._loads[jump].append((wire, row))
        return wire

    def gate(self, first: Wire, second: Wire, weight: int = 1) -> Wire:
        """first + weight * second"""
        depth = 1 + max(self._depths.get(first, 0), self._depths.get(second, 0))
        wire = self._wire(depth)
        self._gates[depth, weight != 1].append((wire, first, second, weight))
        return wire

    def close_layer(self, outputs: Sequence[Wire]) -> None:
        placed = [wire for loads in self._loads.values() for wire, _ in loads]
        placed += [gate[0] for key in sorted(self._gates) for gate in self._gates[key]]
        for place, wire in enumerate(placed, len(self._places) - len(placed)):
            self._places[wire] = place
        batches: list[_Batch] = [
            partial(_load, jump, _getter([row for _, row in loads])) for jump, loads in self._loads.items()
        ]
        for (_, weighted), gates in sorted(self._gates.items()):
            _, firsts, seconds, weights = zip(*gates, strict=True)
            batches.append(partial(_add, self._values(firsts), self._values(seconds), weights * weighted))
        self.layers.append(_Layer(batches, self._values(outputs)))
        for unfinished in (self._depths, self._loads, self._gates):
            unfinished.clear()

    def run(self, layers: int, table: Table) -> list[int]:
        """The outputs of the first layers."""
        values = [0]
        outputs: list[int] = []
        for batches, results in self.layers[:layers]:
            for batch in batches:
                values += batch(values, table)
            outputs += results(values)
        return outputs

    def _wire(self, depth: int) -> Wire:
        self._depths[len(self._places)] = depth
        self._places.append(0)
        return len(self._places) - 1

    def _values(self, wires: Sequence[Wire]) -> _Getter:
        return _getter([self._places[wire] for wire in wires])


def _getter(places: list[int]) -> _Getter:
    start = places[0] if places else 0
    if places == list(range(start, start + len(places))):
        return itemgetter(slice(start, start + len(places)))
    return itemgetter(*places)


def _load(jump: int, rows: _Getter, _: list[int], table: Table) -> Iterable[int]:
    return rows(table(jump))


def _add(
    firsts: _Getter, seconds: _Getter, weights: Sequence[int], values: list[int], _: Table
) -> Iterable[int]:
    return map(add, firsts(values), map(mul, weights, seconds(values)) if weights else seconds(values))
