"""From a rule to a scatter plan."""

from collections.abc import Iterable, Iterator

from ruledsl.engine.lowering import match, rewrite
from ruledsl.engine.scatter.plan import Case, Deposit, ScatterPlan, Sweep, Table
from ruledsl.engine.scatter.runs import summed
from ruledsl.engine.scatter.words import beyond_words, degree, is_scalar, leaves, lookup
from ruledsl.errors import Span, UnsupportedError
from ruledsl.model.expressions import ONE, ZERO, Expression, Operation
from ruledsl.model.rule import Family, For, If, LeftSide, Production, Rule

_CONSTRUCTS = {
    "^": "a power with a variable or large exponent",
    "factorial": "a factorial",
    "binomial": "a binomial",
}
_HINT = "the interpreter takes every rule: use --engine reference"


def plan_scatter(rule: Rule, steps: int, sweep: Sweep) -> ScatterPlan:
    colours = {colour: number for number, colour in enumerate(rule.arities())}
    productions = tuple(_production(p, colours, sweep) for p in rule.productions if p.left.colour in colours)
    deposits = [deposit for case in productions for deposit in case.deposits]
    tables = [table for deposit in deposits for table in _chain(deposit.table)]
    tables = list(dict.fromkeys([*map(Table, colours.values()), *tables]))
    large = [leaf for d in deposits for factor in d.factors for leaf in leaves(factor) if not is_scalar(leaf)]

    def selection(lines: tuple[LeftSide, ...]) -> tuple[Case, ...] | None:
        known = [line for line in lines if line.colour in colours]
        return tuple(Case(colours[line.colour], _conditions(line)) for line in known) if lines else None

    return ScatterPlan(
        rule.first_level,
        steps,
        sweep,
        tuple(rule.arities().items()),
        tuple((root.level - rule.first_level, root.label, root.multiplicity) for root in rule.roots),
        tuple(sorted(tables, key=lambda table: -len(list(_chain(table))))),
        productions,
        selection(rule.keeps),
        selection(rule.counts),
        tuple(dict.fromkeys(map(lookup, large))),
        rule.productions[0].left.span,
    )


def _chain(table: Table | None) -> Iterator[Table]:
    while table:
        yield table
        table = table.feeds


def _conditions(left: LeftSide) -> tuple[Expression, ...]:
    conditions, _ = match(left)
    _check_words(conditions, "a guard", left.span)
    return conditions


def _production(production: Production, colours: dict[str, int], sweep: Sweep) -> Case:
    _, names = match(production.left)
    families = [rewrite(family, names) for family in production.families]
    runs = [_deposit(family, colours[family.colour]) for family in families]
    deposits = tuple(end for run in runs for end in summed(run, sweep))
    return Case(colours[production.left.colour], _conditions(production.left), production.kind, deposits)


def _deposit(family: Family, colour: int) -> Deposit:
    ends = [end for c in family.clauses if isinstance(c, For) for end in (c.first, c.last, c.step)]
    _check_words(
        [clause.condition for clause in family.clauses if isinstance(clause, If)], "a guard", family.span
    )
    _check_words([family.jump], "a jump", family.span)
    for expressions, place in (family.parts, "a label"), (ends, "a range"):
        _check_words(expressions, place, family.span)
        _check_dense(expressions, place, family.span)
    factors = () if family.multiplicity == ONE else (family.multiplicity,)
    return Deposit(Table(colour), family.parts or (ZERO,), factors, family.jump, family.clauses)


def _check_words(expressions: Iterable[Expression], place: str, span: Span | None) -> None:
    for expression in expressions:
        if found := beyond_words(expression):
            message = f"the native engine cannot take {_CONSTRUCTS[found.operator]} in {place}"
            raise UnsupportedError(message, found.span or span, _HINT)


def _check_dense(expressions: Iterable[Expression], place: str, span: Span | None) -> None:
    for expression in expressions:
        if found := _product(expression):
            message = f"the native engine cannot take a product of variables in {place}: it is not affine"
            raise UnsupportedError(message, found.span or span, _HINT)


def _product(expression: Expression) -> Operation | None:
    """A product of variables that no remainder or minimum keeps small."""
    if (
        not isinstance(expression, Operation)
        or degree(expression) <= 1
        or expression.operator in ("%", "min")
    ):
        return None
    own = expression if expression.operator in ("*", "^") else None
    return next(filter(None, map(_product, expression.operands)), own)
