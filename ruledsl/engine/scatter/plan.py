"""What the scatter method does at each level, as data. Expressions are in the coordinates of the parent."""

from typing import Literal, TypeAlias

from attrs import field, frozen

from ruledsl.errors import Span
from ruledsl.model.expressions import Expression, Name
from ruledsl.model.rule import Clause, Label


@frozen
class Table:
    """The labels of a colour, or differences whose running sum s is added to the table that they feed.

    s(x) = difference(x) + ratio * s(x - direction).
    """

    colour: int
    feeds: "Table | None" = None
    direction: tuple[int, ...] = ()
    ratio: int = 1


@frozen
class Deposit:
    """Under the clauses, the parent's count times the factors is added to one cell of a table."""

    table: Table
    parts: tuple[Expression, ...]
    factors: tuple[Expression, ...]
    jump: Expression
    clauses: tuple[Clause, ...]


@frozen
class Lookup:
    """A factor that is too large for a word. Python computes it once for each value of the keys."""

    keys: tuple[Expression, ...]
    names: tuple[Name, ...]  # of the keys, in `value`
    value: Expression


@frozen
class Case:
    """A production, or with no deposits a `keep` or `count` line."""

    colour: int
    conditions: tuple[Expression, ...]
    kind: Literal["plain", "otherwise", "also"] = "plain"
    deposits: tuple[Deposit, ...] = ()


# A dimension that needs room: a part of a colour, a key of a lookup, or the levels that jumps reach.
Axis: TypeAlias = tuple[Literal["part", "key", "jump"], int, int]
JUMP: Axis = ("jump", 0, 0)


@frozen
class ScatterPlan:
    first_level: int
    steps: int
    colours: tuple[tuple[str, int], ...]  # each with its arity
    roots: tuple[tuple[int, Label, int], ...]  # levels below the first, label, nodes
    tables: tuple[Table, ...]  # each before the table that it feeds
    productions: tuple[Case, ...]
    keeps: tuple[Case, ...] | None  # None for all
    counts: tuple[Case, ...] | None
    lookups: tuple[Lookup, ...]
    span: Span | None = field(default=None, eq=False)

    def part_axes(self, colour: int) -> list[Axis]:
        """A colour with no parts gets one that is always 0."""
        return [("part", colour, place) for place in range(max(1, self.colours[colour][1]))]

    def key_axes(self, lookup: int) -> list[Axis]:
        return [("key", lookup, place) for place in range(len(self.lookups[lookup].keys))]

    def axes(self) -> list[Axis]:
        parts = [axis for colour in range(len(self.colours)) for axis in self.part_axes(colour)]
        return [
            JUMP,
            *parts,
            *(axis for lookup in range(len(self.lookups)) for axis in self.key_axes(lookup)),
        ]

    def deposits(self) -> list[Deposit]:
        return [deposit for case in self.productions for deposit in case.deposits]
