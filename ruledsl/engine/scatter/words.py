"""Which expressions generated code can compute in a machine word, and how the others are found."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod

from ruledsl.engine.scatter.plan import Lookup
from ruledsl.model.evaluation import LEVEL_KEY, evaluator
from ruledsl.model.expressions import (
    Expression,
    Level,
    Name,
    Number,
    Operation,
    subexpressions,
    substitute,
    variables,
)

LARGEST_POWER = 8
_SMALL = 2**20
_MOST_RESIDUES = 20_000


def power(expression: Operation) -> int | None:
    """The exponent, if this is a power that repeated multiplication gives."""
    match expression:
        case Operation("^", (_, Number(exponent))) if 0 <= exponent <= LARGEST_POWER:
            return exponent
    return None


def beyond_words(expression: Expression) -> Operation | None:
    """An operation in the expression for which there is no machine code."""
    for part in subexpressions(expression):
        if isinstance(part, Operation) and (
            part.operator in ("factorial", "binomial") or (part.operator == "^" and power(part) is None)
        ):
            return part
    return None


def degree(expression: Expression, variable: Expression | None = None) -> int:
    """A bound on the degree with which the value grows, in one variable or in all."""
    if not isinstance(expression, Operation):
        return int(not isinstance(expression, Number) and variable in (None, expression))
    degrees = [degree(operand, variable) for operand in expression.operands]
    if expression.operator == "*":
        return sum(degrees)
    return degrees[0] * (power(expression) or 1) if expression.operator == "^" else max(degrees)


def is_polynomial(expression: Expression, variable: Expression | None = None) -> bool:
    """Whether it is a polynomial in one variable, or in all. Its coefficients may be fractions."""
    if not isinstance(expression, Operation) or (variable and variable not in variables(expression)):
        return True
    if expression.operator == "/" and not isinstance(expression.operands[1], Number):
        return False
    allowed = expression.operator in ("+", "-", "*", "neg", "/") or power(expression) is not None
    return allowed and all(is_polynomial(operand, variable) for operand in expression.operands)


def cannot_fail(expression: Expression) -> bool:
    """Whether it has a value for all integers, so that it may be moved past a condition."""
    match expression:
        case Operation("//" | "%", (dividend, divisor)):
            return isinstance(divisor, Number) and divisor.value != 0 and cannot_fail(dividend)
        case Operation("/", (dividend, divisor)):
            return isinstance(divisor, Number) and cannot_fail(dividend) and _divides(divisor.value, dividend)
        case Operation("factorial") | Operation("^") if power(expression) is None:
            return False
        case Operation(_, operands):
            return all(map(cannot_fail, operands))
    return True


def _divides(divisor: int, dividend: Expression) -> bool:
    """Finite differences carry divisibility from the points of {0, ..., degree}^variables to all others."""
    names = [LEVEL_KEY if isinstance(name, Level) else name.name for name in variables(dividend)]
    values = range(degree(dividend) + 1)
    if not divisor or not is_polynomial(dividend) or len(values) ** len(names) > _MOST_RESIDUES:
        return False
    value = evaluator(dividend)
    points = product(values, repeat=len(names))
    return all(value(dict(zip(names, point, strict=True))) % divisor == 0 for point in points)


def is_scalar(factor: Expression) -> bool:
    """Whether a factor is small enough to multiply a cell in one step."""
    numbers = [abs(part.value) for part in subexpressions(factor) if isinstance(part, Number)]
    return not beyond_words(factor) and degree(factor) <= 2 and prod(filter(None, numbers)) < _SMALL


def is_combination(factor: Expression) -> bool:
    """Whether a factor is put together from its operands by modular arithmetic."""
    return isinstance(factor, Operation) and (
        factor.operator in ("+", "-", "*", "neg") or bool(power(factor))
    )


def leaves(factor: Expression) -> Iterator[Expression]:
    """The scalars and lookups that a factor is made of."""
    if isinstance(factor, Operation) and is_combination(factor) and not is_scalar(factor):
        for operand in factor.operands:
            yield from leaves(operand)
    else:
        yield factor


def lookup(factor: Expression) -> Lookup:
    """Keyed by the factor's variables, or by its operands where those are fewer, as in 2^(k+1-i)."""
    keys: list[Expression] = sorted(variables(factor), key=repr)
    if isinstance(factor, Operation):
        operands = list(dict.fromkeys(operand for operand in factor.operands if variables(operand)))
        if len(operands) < len(keys) and all(not beyond_words(key) and degree(key) == 1 for key in operands):
            keys = operands
    names = tuple(Name(f"#key{place}") for place in range(len(keys)))
    return Lookup(tuple(keys), names, substitute(factor, dict(zip(keys, names, strict=True))))


def largest(expression: Expression, sizes: Mapping[Expression, int]) -> int:
    """A bound on the size of every value that arises in computing the expression."""
    if isinstance(expression, Number):
        return max(1, abs(expression.value))
    if not isinstance(expression, Operation):
        return sizes[expression]
    bounds = [largest(operand, sizes) for operand in expression.operands]
    if expression.operator in ("+", "-"):
        return sum(bounds)
    if expression.operator == "*":
        return prod(bounds)
    return int(bounds[0] ** (power(expression) or 1)) if expression.operator == "^" else max(bounds)
