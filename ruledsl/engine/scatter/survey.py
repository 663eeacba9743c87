"""A first layout for a scatter plan, from the growth of the first levels."""

from itertools import accumulate

from ruledsl.engine.forecast import size_at
from ruledsl.engine.pilot import Pilot
from ruledsl.engine.scatter.layout import Layout, length
from ruledsl.engine.scatter.plan import JUMP, Axis, ScatterPlan
from ruledsl.model.expressions import Number, subexpressions
from ruledsl.model.growth import child_expressions

_SPARE = 1.03


def first_layout(plan: ScatterPlan, pilot: Pilot, steps: int, hopeful: bool = False) -> Layout:
    """A hopeful layout supposes that labels stop at a constant of the rule that they have yet to pass."""
    layout: dict[Axis, range] = dict.fromkeys(plan.axes(), range(0))
    jumps = [d.jump.value for d in plan.deposits() if isinstance(d.jump, Number) and d.jump.value <= steps]
    layout[JUMP] = range(1, max([1, *jumps]) + 1)
    for number, (colour, _) in enumerate(plan.colours):
        for axis in plan.part_axes(number):
            place = axis.place
            parts = [(label.parts or (0,))[place] for _, label, _ in plan.roots if label.colour == colour]
            seen = [extents.get((colour, place)) for extents in pilot.extents]
            if not parts and not any(seen):
                continue
            roots = range(min(parts), max(parts) + 1) if parts else next(filter(None, seen))
            below = list(
                accumulate((roots.start - side.start if side else 0 for side in seen), max, initial=0)
            )[1:]
            above = list(
                accumulate((side.stop - roots.stop if side else 0 for side in seen), max, initial=0)
            )[1:]
            down, up = (_reach(distances, steps) for distances in (below, above))
            if hopeful and (constant := 2 * _largest_constant(pilot)) > max(below[-1], above[-1]):
                down, up = min(down, constant + length(roots)), min(up, constant + length(roots))
            # A run is cancelled past its end, and `keep` drops a child only once it is in the table.
            moves = [
                table.direction[place] for table in plan.tables if table.colour == number and table.feeds
            ]
            dropped = 2 * (plan.keeps is not None)
            layout[axis] = range(
                roots.start - down + min([0, *moves]) - dropped, roots.stop + up + max([0, *moves]) + dropped
            )
    return layout


def _reach(distances: list[int], steps: int) -> int:
    return int(size_at(distances, steps + 1) * _SPARE + 0.9)


def _largest_constant(pilot: Pilot) -> int:
    parts = (part for expression in child_expressions(pilot.rule) for part in subexpressions(expression))
    sides = (part.offset for production in pilot.rule.productions for part in production.left.parts)
    return max(map(abs, [0, *sides, *(part.value for part in parts if isinstance(part, Number))]))
