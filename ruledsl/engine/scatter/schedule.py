"""When each slab is visited, within a level.

A slab of parents is visited at the time `sense * part`. A slab of differences is summed as soon as it is
proved that no later parent adds to it. If that is soon, the differences never leave the cache.
"""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

from ruledsl.engine.lowering import coordinate
from ruledsl.engine.scatter.layout import Layout
from ruledsl.engine.scatter.pieces import branches
from ruledsl.engine.scatter.plan import Case, Deposit, ScatterPlan, Table
from ruledsl.model.affine import Affine, affine
from ruledsl.model.bounds import extent
from ruledsl.model.expressions import LEVEL, Expression, Number, Operation
from ruledsl.model.inequalities import cases
from ruledsl.model.rule import If

# For each table, the times of its slabs, in the order of `plan.sense(table)`. At one time, parents go first.
Schedule: TypeAlias = Mapping[Table, range]

_MOST_KINKS = 5


def schedule(plan: ScatterPlan, layout: Layout) -> Schedule:
    wide = {colour: side for colour in range(len(plan.colours)) if (side := _times(plan, layout, colour))}
    start = min((times.start for times in wide.values()), default=0)
    end = max((times.stop - 1 for times in wide.values()), default=0)
    found: dict[Table, range] = {}
    for table in plan.tables:
        own = wide.get(table.colour, range(start, start + (not plan.has_slabs(table.colour))))
        first = own.start
        if table.feeds:
            lags = list(_lags(plan, layout, table)) if _follows(plan, table) else [None]
            first = end if None in lags else min(end, first + max([0, *filter(None, lags)]))
            for feeder, times in found.items():
                if feeder.feeds == table:
                    in_step = _follows(plan, feeder) and _follows(plan, table)
                    first = max(first, times.start if in_step else times.stop)
        found[table] = range(first, first + own.stop - own.start)
    return found


def spans(times: Schedule) -> list[range]:
    """The times at which some slab is visited. Colours may lie too far apart to step through the gaps."""
    merged: list[range] = []
    for span in sorted(filter(None, times.values()), key=lambda span: span.start):
        if merged and span.start <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, max(merged[-1].stop, span.stop))
        else:
            merged.append(span)
    return merged


def _times(plan: ScatterPlan, layout: Layout, colour: int) -> range:
    side = layout[plan.part_axes(colour)[0]] if plan.has_slabs(colour) else range(0)
    return side if plan.sweep.sense > 0 else range(1 - side.stop, 1 - side.start)


def _follows(plan: ScatterPlan, table: Table) -> bool:
    return plan.has_slabs(table.colour) and plan.sense(table) == plan.sweep.sense


def _lags(plan: ScatterPlan, layout: Layout, table: Table) -> Iterator[int | None]:
    """For each deposit for the next level, how far behind its parent it can lie. None if that is unknown."""
    for case in plan.productions:
        for deposit in case.deposits if plan.has_slabs(case.colour) else ():
            if deposit.table == table and not (isinstance(deposit.jump, Number) and deposit.jump.value > 1):
                yield _lag(plan, layout, case, deposit)


def _lag(plan: ScatterPlan, layout: Layout, case: Case, deposit: Deposit) -> int | None:
    conditions = [clause.condition for clause in deposit.clauses if isinstance(clause, If)]
    if len(conditions) < len(deposit.clauses):
        return None
    axes = plan.part_axes(case.colour)
    sides: dict[Expression, range] = {coordinate(axis.place): layout[axis] for axis in axes}
    sides[LEVEL] = range(plan.first_level, plan.first_level + plan.steps)
    system = []
    for name, side in sides.items():
        system += [affine(name) - side.start, -affine(name) + (side.stop - 1)]
    for systems in map(cases, (*case.conditions, *conditions)):
        system += systems[0] if systems and len(systems) == 1 else []
    child = deposit.parts[plan.part_axes(deposit.table.colour)[0].place]
    return _most((affine(coordinate(axes[0].place)) - affine(child)) * plan.sweep.sense, system, _MOST_KINKS)


def _most(form: Affine, system: list[Affine], kinks: int) -> int | None:
    """A bound that the form does not exceed, or None. It splits this many of `min`, `max` and `abs`."""
    for atom in form.terms if kinks else ():
        if isinstance(atom, Operation) and atom.operator in ("min", "max", "abs"):
            bounds = []
            for condition, value in branches(atom):
                known: dict[Expression, Affine] = {atom: affine(value)}
                [inequalities] = cases(condition) or [[]]
                within = [*inequalities, *(other.substitute(known) for other in system)]
                bounds.append(_most(form.substitute(known), within, kinks - 1))
            return None if None in bounds else max(bound or 0 for bound in bounds)
    return (extent(system, form) or (0, 0))[1]
