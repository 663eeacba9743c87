"""Cutting a run into pieces along which everything is affine in the run's variable."""

from collections.abc import Iterator

from attrs import evolve

from ruledsl.engine.lowering import rewrite_clause
from ruledsl.engine.scatter.plan import Deposit
from ruledsl.model.affine import Affine, affine
from ruledsl.model.expressions import (
    ZERO,
    Expression,
    Name,
    Number,
    Operation,
    operation,
    subexpressions,
    substitute,
    variables,
)
from ruledsl.model.rule import For, If

_LONGEST_PERIOD = 12


class NotAffine(Exception):
    """The run has to be walked step by step."""


def rewritten(deposit: Deposit, replacements: dict[Expression, Expression]) -> Deposit:
    return evolve(
        deposit,
        parts=tuple(substitute(part, replacements) for part in deposit.parts),
        factors=tuple(substitute(factor, replacements) for factor in deposit.factors),
        clauses=tuple(rewrite_clause(clause, replacements) for clause in deposit.clauses),
    )


def along(expression: Expression, position: Name) -> Affine | None:
    """The expression as a form in which no atom hides the position."""
    form = affine(expression)
    return None if any(atom != position and position in variables(atom) for atom in form.terms) else form


def pieces(body: Deposit, loop: For) -> Iterator[tuple[Deposit, Expression]]:
    """Bodies in which the loop's name runs 0, 1, ..., each with the last value that it takes.

    The body's clauses are conditions. No piece has a `min`, `max`, `abs` or a rounded division of the
    position.
    """
    if not isinstance(loop.step, Number) or not loop.step.value:
        raise NotAffine
    position, step = Name(loop.name), loop.step.value
    value = affine(loop.first) + Affine({position: step})
    length = (affine(loop.last) - affine(loop.first)) * (1 if step > 0 else -1)
    yield from _split(rewritten(body, {position: value.expression()}), position, quotient(length, abs(step)))


def quotient(form: Affine, divisor: int) -> Expression:
    """The form divided by a positive number and rounded down, with whole multiples taken out."""
    whole = Affine({atom: value // divisor for atom, value in form.terms.items() if not value % divisor})
    rest = form - whole * divisor
    if not rest.terms:
        return (whole + rest.constant // divisor).expression()
    return (whole + affine(operation("//", rest.expression(), Number(divisor)))).expression()


def _split(body: Deposit, position: Name, last: Expression) -> Iterator[tuple[Deposit, Expression]]:
    kink = _innermost_kink(body, position)
    if kink is None:
        yield body, last
    elif kink.operator in ("//", "%", "/"):
        yield from _by_residue(body, kink, position, last)
    else:
        for condition, value in branches(kink):
            piece = rewritten(body, {kink: value})
            yield from _split(evolve(piece, clauses=(*piece.clauses, If(condition))), position, last)


def _innermost_kink(body: Deposit, position: Name) -> Operation | None:
    conditions = [clause.condition for clause in body.clauses if isinstance(clause, If)]
    for expression in (*body.parts, *conditions, *body.factors):
        for part in reversed(list(subexpressions(expression))):
            if (
                isinstance(part, Operation)
                and part.operator in ("min", "max", "abs", "//", "%", "/")
                and position in variables(part)
                and all(along(operand, position) for operand in part.operands)
            ):
                return part
    return None


def branches(kink: Operation) -> list[tuple[Expression, Expression]]:
    """The cases of a `min`, `max` or `abs`: each is a condition, and the value under it."""
    first, *others = kink.operands
    if kink.operator == "abs":
        return [(operation(">=", first, ZERO), first), (operation("<", first, ZERO), operation("neg", first))]
    second = others[0] if len(others) == 1 else operation(kink.operator, *others)
    lower, higher = (first, second) if kink.operator == "min" else (second, first)
    return [(operation("<=", first, second), lower), (operation(">", first, second), higher)]


def _by_residue(
    body: Deposit, kink: Operation, position: Name, last: Expression
) -> Iterator[tuple[Deposit, Expression]]:
    dividend, divisor = affine(kink.operands[0]), kink.operands[1]
    if not isinstance(divisor, Number) or not 0 < divisor.value <= _LONGEST_PERIOD:
        raise NotAffine
    period = divisor.value if dividend[position] % divisor.value else 1
    for residue in range(period):
        moved = Affine({position: period}, residue)
        form = dividend.substitute({position: moved})
        if kink.operator == "%":
            value: Expression = operation("%", form.without(position).expression(), divisor)
        else:
            value = quotient(form, divisor.value)
        piece = rewritten(body, {kink: value, position: moved.expression()})
        yield from _split(piece, position, quotient(affine(last) - residue, period))
