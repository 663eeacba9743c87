"""What the scatter method does at each level, as data. Expressions are in the coordinates of the parent."""

from typing import Literal, NamedTuple

from attrs import field, frozen

from ruledsl.engine.lowering import coordinate
from ruledsl.errors import Span
from ruledsl.model.affine import affine
from ruledsl.model.expressions import LEVEL, Expression, Name, Number, variables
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


class Axis(NamedTuple):
    """A dimension that needs room: a part of a colour, a key of a lookup, or the levels that jumps reach."""

    kind: Literal["part", "key", "jump"]
    owner: int
    place: int


JUMP = Axis("jump", 0, 0)


class Sweep(NamedTuple):
    """Labels are taken in ascending order of `sense` times the part at this place."""

    place: int = 0
    sense: int = 1

    def order(self, arity: int) -> list[int]:
        """The places of a label's parts, from the one that numbers the slabs to the one within a row."""
        return sorted(range(arity), key=lambda place: place != self.place)

    def goes_along(self, direction: tuple[int, ...]) -> bool:
        first, *others = (direction[place] for place in self.order(len(direction)))
        return [first * self.sense, *others] >= [0] * len(direction)


class Target(NamedTuple):
    """Where a deposit goes, if that is in one row for a whole row of parents."""

    table: Table
    jump: Expression
    parts: tuple[Expression, ...]
    slope: int | None  # columns for each column of the parent, if that is a constant


@frozen
class ScatterPlan:
    first_level: int
    steps: int
    sweep: Sweep
    colours: tuple[tuple[str, int], ...]  # each with its arity
    roots: tuple[tuple[int, Label, int], ...]  # levels below the first, label, nodes
    tables: tuple[Table, ...]  # each before the table that it feeds
    productions: tuple[Case, ...]
    keeps: tuple[Case, ...] | None  # None for all
    counts: tuple[Case, ...] | None
    lookups: tuple[Lookup, ...]
    span: Span | None = field(default=None, eq=False)

    def part_axes(self, colour: int) -> list[Axis]:
        """In the order of the sweep. A colour with no parts gets one that is always 0."""
        return [Axis("part", colour, place) for place in self.sweep.order(max(1, self.colours[colour][1]))]

    def key_axes(self, lookup: int) -> list[Axis]:
        return [Axis("key", lookup, place) for place in range(len(self.lookups[lookup].keys))]

    def has_slabs(self, colour: int) -> bool:
        return self.colours[colour][1] > 1

    def sense(self, table: Table) -> int:
        """The order of its slabs. Powers can force a running sum to go against the sweep."""
        move = table.direction[self.part_axes(table.colour)[0].place] if table.feeds else 0
        return -self.sweep.sense if move * self.sweep.sense < 0 else self.sweep.sense

    def target(self, colour: int, deposit: Deposit) -> Target | None:
        """None if the parents of one row add to different rows."""
        *outer, inner = (coordinate(axis.place) for axis in self.part_axes(colour))
        *row, column = (deposit.parts[axis.place] for axis in self.part_axes(deposit.table.colour))
        fixed, form = {LEVEL, *outer}, affine(column)
        if not isinstance(deposit.jump, Number) or any(variables(part) - fixed for part in row):
            return None
        irregular = any(variables(atom) - fixed for atom in form.terms if atom != inner)
        return Target(deposit.table, deposit.jump, deposit.parts, None if irregular else form[inner])

    def axes(self) -> list[Axis]:
        parts = [axis for colour in range(len(self.colours)) for axis in self.part_axes(colour)]
        return [
            JUMP,
            *parts,
            *(axis for lookup in range(len(self.lookups)) for axis in self.key_axes(lookup)),
        ]

    def deposits(self) -> list[Deposit]:
        return [deposit for case in self.productions for deposit in case.deposits]
