"""Vector code for a scatter plan."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from enum import IntEnum

from llvmlite import ir

from ruledsl.engine.lowering import coordinate
from ruledsl.engine.machine.code import WORD, WORD_BYTES, Code, Int, Value
from ruledsl.engine.machine.lanes import Lanes
from ruledsl.engine.scatter.cursors import Cursor
from ruledsl.engine.scatter.feeding import feed
from ruledsl.engine.scatter.grids import Grid, Row, flatten
from ruledsl.engine.scatter.plan import JUMP, Axis, Case, Deposit, ScatterPlan, Table, Target
from ruledsl.engine.scatter.scalars import Scalars, Scope
from ruledsl.engine.scatter.words import is_combination, is_scalar, lookup, power
from ruledsl.model.expressions import LEVEL, Expression, Name, Number, Operation
from ruledsl.model.rule import For, If

_MOST_CURSORS = 16  # open at once: each takes registers


class Status(IntEnum):
    """How a call ended. The argument "report" is the address of the words that tell more."""

    DONE = 0
    FAILED = 1  # the rule is in error: the step, the colour and the label's parts
    OUTGROWN = 2  # an axis is too short: the step, the number of the axis and the value that fell outside


def generate(plan: ScatterPlan, lanes: int) -> Code:
    """For each step: count the level, deposit its children and sum their differences."""
    generator = _Generator(plan, lanes)
    code = generator.code
    with code.loop(code.argument("first step"), code.argument("last step")) as step:
        generator.level(step)
    code.leave(Status.DONE)
    return code


class _Generator:
    def __init__(self, plan: ScatterPlan, lanes: int) -> None:
        self.plan, self.code = plan, Code()
        self.builder, self.lanes = self.code.builder, Lanes(self.code, lanes)
        self.scalars = Scalars(self.code, self._fail_if)
        self._axes = {axis: number for number, axis in enumerate(plan.axes())}
        self._node: list[Int] = []  # the step, the colour and the parts of the label at hand
        self._grids: dict[tuple[Table, Expression], Grid] = {}  # for each constant jump
        self._cursors: dict[Target | None, Cursor] = {}  # that stay open for the row of parents at hand

    def level(self, step: Int) -> None:
        code, plan = self.code, self.plan
        jumps = {(d.table, d.jump): d.jump.value for d in plan.deposits() if isinstance(d.jump, Number)}
        self._grids = {key: self._grid(key[0], step + jump) for key, jump in jumps.items()}
        parents = [self._grid(table, step) for table in plan.tables if not table.feeds]
        feeds = [(self._grid(t, step + 1), self._grid(t.feeds, step + 1)) for t in plan.tables if t.feeds]
        total = self.lanes.new_total()
        with (
            code.loop(code.argument("first span"), code.argument("last span"), 2 * WORD_BYTES) as span,
            code.loop(code.word(span), code.word(span + WORD_BYTES)) as time,
        ):
            for grid in parents:
                with self._slab(grid.table, time) as slab, grid.rows(slab, emptying=True) as row:
                    self._parents(grid, row, step, total)
            for differences, target in feeds:
                with self._slab(differences.table, time) as slab:
                    feed(differences, target, slab)
        self.lanes.save_total(total, code.argument("totals"), step)
        for colour in range(len(plan.colours)) if plan.keeps is not None else ():
            self._keep(colour, step + 1)

    @contextmanager
    def _slab(self, table: Table, time: Int) -> Iterator[Int]:
        """Run the body for the slab that the schedule has at this time, if it has one."""
        turn, slabs = time - self.code.argument(("first time", table)), self.code.argument(("slabs", table))
        with self.code.when(self.builder.not_(turn.outside(slabs))):
            yield turn if self.plan.sense(table) > 0 else slabs - 1 - turn

    def _parents(self, grid: Grid, row: Row, step: Int, total: Value) -> None:
        code, plan, colour = self.code, self.plan, grid.table.colour
        deposits = [d for case in plan.productions if case.colour == colour for d in case.deposits]
        targets = list(dict.fromkeys(filter(None, (plan.target(colour, d) for d in deposits))))
        self._cursors = {
            target: Cursor(self._grids[target.table, target.jump], target.slope)
            for target in targets[:_MOST_CURSORS]
        }
        ahead = grid.neighbour(row, plan.sweep.sense if len(row.indices) == 1 else 1) if row.indices else None
        with grid.nodes(row) as (parts, address, cell):
            if ahead:
                code.prefetch(ahead - row.cells + address)
            code.store(address, self.lanes.zero)
            scope = self._visit(step, colour, parts)
            with code.when(self._selected(plan.counts, colour, scope)):
                self.lanes.add_to_total(total, cell)
            with code.when(step.compare("<", plan.steps)):
                self._children(colour, scope, cell)
        for cursor in self._cursors.values():
            cursor.close()

    def _keep(self, colour: int, step: Int) -> None:
        grid = self._grid(Table(colour), step)
        with grid.rows(None, emptying=False) as row, grid.nodes(row) as (parts, address, _):
            kept = self._selected(self.plan.keeps, colour, self._visit(step, colour, parts))
            with self.code.when(self.builder.not_(kept)):
                self.code.store(address, self.lanes.zero)

    def _grid(self, table: Table, step: Int) -> Grid:
        return Grid(self.code, self.lanes, self.plan, table, step)

    def _visit(self, step: Int, colour: int, parts: list[Int]) -> Scope:
        self._node = [step, self.code.integer(colour), *parts]
        return {
            LEVEL: step + self.plan.first_level,
            **{coordinate(place): x for place, x in enumerate(parts)},
        }

    def _selected(self, lines: tuple[Case, ...] | None, colour: int, scope: Scope) -> Value:
        found = self.code.variable(ir.IntType(1)(lines is None))
        for line in lines or ():
            if line.colour == colour:
                with self.code.when(self.builder.not_(self.builder.load(found))):
                    self.builder.store(self.scalars.joined(line.conditions, scope), found)
        return self.builder.load(found)

    def _children(self, colour: int, scope: Scope, cell: Value) -> None:
        code, builder = self.code, self.builder
        cases = [case for case in self.plan.productions if case.colour == colour]
        matches = [self.scalars.joined(case.conditions, scope) for case in cases]
        found = dict.fromkeys(("plain", "otherwise", "also"), code.integer(0))
        for case, matched in zip(cases, matches, strict=True):
            found[case.kind] += Int(code, builder.zext(matched, WORD))
        no_plain = found["plain"].compare("==", 0)
        rivals = code.select(no_plain, found["otherwise"], found["plain"])
        self._fail_if(builder.or_(rivals.compare(">", 1), (rivals + found["also"]).compare("==", 0)))
        for case, matched in zip(cases, matches, strict=True):
            with code.when(builder.and_(matched, no_plain) if case.kind == "otherwise" else matched):
                for deposit in case.deposits:
                    self._deposit(colour, deposit, dict(scope), cell)

    def _deposit(self, colour: int, deposit: Deposit, scope: dict[Expression, Int], cell: Value) -> None:
        code, step = self.code, self._node[0]
        with ExitStack() as within:
            for clause in deposit.clauses:
                if isinstance(clause, If):
                    within.enter_context(code.when(self.scalars.holds(clause.condition, scope)))
                else:
                    scope[Name(clause.name)] = self._loop(clause, scope, within)
            factors = [factor for factor in deposit.factors if factor != Number(-1)]
            for factor in factors:
                cell = self._times(cell, factor, scope)
            if factors:
                within.enter_context(code.when(self.lanes.nonzero(cell)))
            jump = self.scalars.value(deposit.jump, scope)
            self._fail_if(jump.compare("<", 1))
            parts = [self.scalars.value(part, scope) for part in deposit.parts]
            if deposit.jump != Number(1):
                within.enter_context(code.when((step + jump).compare("<=", self.plan.steps)))
                self._indices([JUMP], [jump])
            grid = self._grids.get((deposit.table, deposit.jump)) or self._grid(deposit.table, step + jump)
            cursor = self._cursors.get(self.plan.target(colour, deposit))
            if cursor is None:
                cursor = Cursor(grid)
                within.callback(cursor.close)
            *row, column = (parts[axis.place] for axis in grid.axes)
            negated = (len(deposit.factors) - len(factors)) % 2 == 1
            cursor.add(
                lambda: self._indices(grid.axes[:-1], row),
                lambda: self._indices(grid.axes[-1:], [column])[0],
                cell,
                negated,
            )

    def _loop(self, clause: For, scope: Scope, within: ExitStack) -> Int:
        first, last, stride = (
            self.scalars.value(end, scope) for end in (clause.first, clause.last, clause.step)
        )
        self._fail_if(stride.compare("==", 0))
        turns = (last - first) // stride
        self._fail_if(turns.compare(">=", self.code.argument("longest run")))
        return first + within.enter_context(self.code.loop(self.code.integer(0), turns)) * stride

    def _times(self, cell: Value, factor: Expression, scope: Scope) -> Value:
        lanes = self.lanes
        if is_scalar(factor):
            return lanes.scale(
                cell, factor.value if isinstance(factor, Number) else self.scalars.value(factor, scope)
            )
        if not isinstance(factor, Operation) or not is_combination(factor):
            return lanes.multiply(cell, self._look_up(factor, scope))
        if factor.operator in ("+", "-"):
            left, right = (self._times(cell, operand, scope) for operand in factor.operands)
            return lanes.add(left, right) if factor.operator == "+" else lanes.subtract(left, right)
        for operand in (
            factor.operands if factor.operator != "^" else factor.operands[:1] * (power(factor) or 0)
        ):
            cell = self._times(cell, operand, scope)
        return lanes.scale(cell, -1 if factor.operator == "neg" else 1)

    def _look_up(self, factor: Expression, scope: Scope) -> Value:
        """An entry not yet known is filled in by a call to Python, which returns 0 if it has no value."""
        code, wanted = self.code, lookup(factor)
        number = self.plan.lookups.index(wanted)
        axes = self.plan.key_axes(number)
        entry = flatten(
            code, axes, self._indices(axes, [self.scalars.value(key, scope) for key in wanted.keys])
        )
        known = code.load(code.argument(("known", number)) + entry, ir.IntType(8))
        with code.when(self.builder.icmp_unsigned("==", known, known.type(0)), likely=False):
            fill = self.builder.inttoptr(
                code.argument("fill").value, ir.FunctionType(WORD, [WORD] * 2).as_pointer()
            )
            self._fail_if(Int(code, self.builder.call(fill, [WORD(number), entry.value])).compare("==", 0))
        return self.lanes.load(code.argument(("entries", number)) + entry * self.lanes.cell_bytes)

    def _indices(self, axes: Sequence[Axis], values: Sequence[Int]) -> list[Int]:
        indices = []
        for axis, value in zip(axes, values, strict=True):
            indices.append(value - self.code.argument(("start", axis)))
            outside = indices[-1].outside(self.code.argument(("length", axis)))
            self._stop_if(
                outside, Status.OUTGROWN, [self._node[0], self.code.integer(self._axes[axis]), value]
            )
        return indices

    def _fail_if(self, condition: Value) -> None:
        self._stop_if(condition, Status.FAILED, self._node)

    def _stop_if(self, condition: Value, status: Status, words: list[Int]) -> None:
        with self.code.when(condition, likely=False):
            for place, word in enumerate(words):
                self.code.store(self.code.argument("report") + place * WORD_BYTES, word.value)
            self.code.leave(status)
