"""The room that a scatter plan is given: a range for each axis."""

from collections.abc import Iterator, Mapping
from math import prod
from typing import TypeAlias

from ruledsl.engine.lowering import coordinate
from ruledsl.engine.scatter.plan import JUMP, Axis, Case, ScatterPlan, Table
from ruledsl.engine.scatter.words import is_scalar, largest, leaves, lookup
from ruledsl.errors import UnsupportedError
from ruledsl.model.expressions import LEVEL, Expression, Name
from ruledsl.model.rule import For

Layout: TypeAlias = Mapping[Axis, range]

_WORD = 2**61  # leaves room for the differences and loop steps that the code adds
_SCALAR = 2**48


def length(side: range) -> int:
    return side.stop - side.start  # `len` overflows on the forecast for a job that is far too large


def slots(table: Table, layout: Layout) -> int:
    """Levels held at once. Differences are summed before their level is used, so they need one less."""
    return layout[JUMP].stop - bool(table.feeds)


def rows(plan: ScatterPlan, colour: int, layout: Layout) -> int:
    return prod(length(layout[axis]) for axis in plan.part_axes(colour)[:-1])


def level_cells(plan: ScatterPlan, colour: int, layout: Layout) -> int:
    return prod(length(layout[axis]) for axis in plan.part_axes(colour))


def entries(plan: ScatterPlan, number: int, layout: Layout) -> int:
    return prod(length(layout[axis]) for axis in plan.key_axes(number))


def cells(plan: ScatterPlan, layout: Layout) -> int:
    """Cells of memory for one batch, at most: pages that no label touches stay free."""
    tables = 0
    for table in plan.tables:
        records = rows(plan, table.colour, layout) // 2  # a row's bookkeeping takes half a cell
        tables += slots(table, layout) * (level_cells(plan, table.colour, layout) + records)
    return tables + sum(entries(plan, number, layout) for number in range(len(plan.lookups)))


def widened(plan: ScatterPlan, axis: Axis, side: range, value: int, factor: float) -> range:
    """A side that holds the value, with room to go on to `factor` times its distance from where it began."""
    if not side:
        return range(value - 1, value + 8)
    colour = plan.colours[axis.owner][0] if axis.kind == "part" else None
    roots = [(label.parts or (0,))[axis.place] for _, label, _ in plan.roots if label.colour == colour]
    spare = int((factor - 1) * max(abs(value - began) for began in roots or (side.start, side.stop))) + 4
    return range(value - spare, side.stop) if value < side.start else range(side.start, value + spare)


def check_words(plan: ScatterPlan, layout: Layout) -> None:
    """Refuse unless every value that the code computes is proved to fit its word."""
    for case in (*plan.productions, *(plan.keeps or ()), *(plan.counts or ())):
        sides = [layout[axis] for axis in sorted(plan.part_axes(case.colour))]
        sizes: dict[Expression, int] = {LEVEL: abs(plan.first_level) + plan.steps + 1}
        sizes |= {coordinate(place): max(1, -side.start, side.stop) for place, side in enumerate(sides)}
        if any(size >= room for size, room in [*((s, _WORD) for s in sizes.values()), *_needs(case, sizes)]):
            message = "the numbers in this rule are too large for the native engine's 64-bit words"
            raise UnsupportedError(message, plan.span, "the interpreter takes them: use --engine reference")


def _needs(case: Case, of_parent: dict[Expression, int]) -> Iterator[tuple[int, int]]:
    yield from ((largest(condition, of_parent), _WORD) for condition in case.conditions)
    for deposit in case.deposits:
        sizes, words = dict(of_parent), [*deposit.parts, deposit.jump]
        for clause in deposit.clauses:
            if isinstance(clause, For):
                sizes[Name(clause.name)] = max(
                    largest(end, sizes) for end in (clause.first, clause.last, clause.step)
                )
                yield sizes[Name(clause.name)], _WORD
            else:
                yield largest(clause.condition, sizes), _WORD
        for leaf in (leaf for factor in deposit.factors for leaf in leaves(factor)):
            if is_scalar(leaf):
                yield largest(leaf, sizes), _SCALAR
            else:
                words += lookup(leaf).keys
        yield from ((largest(word, sizes), _WORD) for word in words)
        yield max(map(abs, deposit.table.direction), default=0), _WORD
