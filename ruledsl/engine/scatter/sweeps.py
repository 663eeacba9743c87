"""Choosing the order in which the scatter method takes the labels."""

import math

from ruledsl.engine.lowering import coordinate
from ruledsl.engine.pilot import Pilot
from ruledsl.engine.scatter.layout import Layout, length, level_cells
from ruledsl.engine.scatter.plan import Deposit, ScatterPlan, Sweep, Table
from ruledsl.engine.scatter.planner import plan_scatter
from ruledsl.engine.scatter.schedule import schedule
from ruledsl.engine.scatter.survey import first_layout
from ruledsl.model.expressions import Name, variables
from ruledsl.model.rule import For

# Rough costs. Only their ratios matter.
_CELL, _CELL_OF_ANOTHER_ROW, _CELL_FROM_MEMORY, _ROW, _TURNS = 1, 3, 3, 20, 50


def cheapest_plan(pilot: Pilot, steps: int, hopeful: bool) -> tuple[ScatterPlan, Layout]:
    arity = max(pilot.rule.arities().values())
    sweeps = [Sweep(place, sense) for place in range(arity) for sense in (1, -1)] if arity > 1 else [Sweep()]
    plans = [plan_scatter(pilot.rule, steps, sweep) for sweep in sweeps]
    return min(((plan, first_layout(plan, pilot, steps, hopeful)) for plan in plans), key=lambda o: _cost(*o))


def _cost(plan: ScatterPlan, layout: Layout) -> int:
    def visit(colour: int, weight: int) -> int:
        cells, width = level_cells(plan, colour, layout), length(layout[plan.part_axes(colour)[-1]])
        return cells * weight + cells // max(1, width) * _ROW

    cost, times = 0, schedule(plan, layout)
    for table, own in times.items():
        waiting = min(own.start - times[Table(table.colour)].start, length(own))
        held = level_cells(plan, table.colour, layout) * waiting // max(1, length(own))
        cost += visit(table.colour, _CELL) + held * _CELL_FROM_MEMORY
    for case in plan.productions:
        cost += sum(visit(case.colour, _weight(plan, case.colour, deposit)) for deposit in case.deposits)
    return cost


def _weight(plan: ScatterPlan, colour: int, deposit: Deposit) -> int:
    """The cost for each parent. It is higher if the innermost loop goes from row to row."""
    loops = [Name(clause.name) for clause in deposit.clauses if isinstance(clause, For)]
    innermost = loops[-1] if loops else coordinate(plan.part_axes(colour)[-1].place)
    row = [deposit.parts[axis.place] for axis in plan.part_axes(deposit.table.colour)[:-1]]
    each = _CELL_OF_ANOTHER_ROW if any(innermost in variables(part) for part in row) else _CELL
    return each * math.prod(_TURNS for _ in loops)
