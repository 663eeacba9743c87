"""The value of an expression: exact, or a refusal that points at the operation."""

import math
import operator
from collections.abc import Callable
from typing import TypeAlias

from ruledsl.errors import InputError, Span
from ruledsl.limits import allowed, exceeded
from ruledsl.model.expressions import Expression, Level, Name, Number, Operation
from ruledsl.text.integers import decimal

Scope: TypeAlias = dict[str, int]
Evaluator: TypeAlias = Callable[[Scope], int]

LEVEL_KEY = "(level)"  # no name has brackets
_LONG_BINOMIAL = 10_000  # factors: `math.comb` takes quadratic time, so more repay importing flint


def evaluate(expression: Expression, scope: Scope | None = None) -> int:
    return evaluator(expression)(scope or {})


def evaluator(expression: Expression) -> Evaluator:
    """The expression as a function of its names, and of the level under `LEVEL_KEY`."""
    match expression:
        case Number(value):
            return lambda _: value
        case Name(name):
            return operator.itemgetter(name)
        case Level():
            return operator.itemgetter(LEVEL_KEY)
    return _operation(expression)


def _operation(expression: Operation) -> Evaluator:
    operands = [evaluator(operand) for operand in expression.operands]
    match expression:
        case Operation("*", (Number(factor), _)) if abs(factor) < 2**10:
            # Too slow a growth to be worth the check, and the commonest product by far.
            return lambda scope: factor * operands[1](scope)
    if expression.operator == "and":
        return lambda scope: all(operand(scope) for operand in operands)
    if expression.operator == "or":
        return lambda scope: any(operand(scope) for operand in operands)
    if expression.operator in _CHECKED:
        checked, span = _CHECKED[expression.operator], expression.span
        return lambda scope: checked(span, *[operand(scope) for operand in operands])
    plain = _PLAIN[expression.operator]
    if len(operands) == 2:
        left, right = operands
        return lambda scope: plain(left(scope), right(scope))
    return lambda scope: plain(*[operand(scope) for operand in operands])


def _check_size(span: Span | None, count: int, bits_each: float) -> None:
    """Refuse a number of about `count * bits_each` bits. The count may be too large for a float."""
    if bits_each > 0 and count > allowed("digits") * math.log2(10) / bits_each:
        raise exceeded("digits", "this number has too many digits", span)


def _product(span: Span | None, left: int, right: int) -> int:
    product = left * right
    _check_size(span, product.bit_length() - 1, 1)
    return product


def _power(span: Span | None, base: int, exponent: int) -> int:
    if abs(base) == 1:
        return base if exponent % 2 else 1
    if exponent < 0:
        raise InputError(f"{decimal(base)} to the power {decimal(exponent)} is not an integer", span)
    _check_size(span, exponent, math.log2(abs(base) or 1))
    return int(base**exponent)


def _divide(span: Span | None, dividend: int, divisor: int) -> tuple[int, int]:
    if divisor == 0:
        raise InputError("this divides by zero", span)
    return divmod(dividend, divisor)


def _exact_quotient(span: Span | None, dividend: int, divisor: int) -> int:
    quotient, remainder = _divide(span, dividend, divisor)
    if remainder:
        message = f"{decimal(dividend)}/{decimal(divisor)} is not an integer"
        raise InputError(message, span, "to round down, write // instead of /")
    return quotient


def _factorial(span: Span | None, value: int) -> int:
    if value < 0:
        raise InputError(f"{decimal(value)} is negative, so it has no factorial", span)
    _check_size(span, value, math.log2(value or 1) - math.log2(math.e))
    return math.factorial(value)


def _binomial(span: Span | None, top: int, bottom: int) -> int:
    if not 0 <= bottom <= top:
        return 0
    bottom = min(bottom, top - bottom)
    _check_size(span, bottom, math.log2(top or 1) - math.log2(bottom or 1) + 1)
    if bottom < _LONG_BINOMIAL or top >= 2**63:
        return math.comb(top, bottom)
    from flint import fmpz

    return int(fmpz.bin_uiui(top, bottom))


_PLAIN: dict[str, Callable[..., int]] = {
    "+": operator.add,
    "-": operator.sub,
    "neg": operator.neg,
    "min": min,
    "max": max,
    "abs": abs,
    "gcd": math.gcd,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "not": operator.not_,
}
_CHECKED: dict[str, Callable[..., int]] = {
    "*": _product,
    "^": _power,
    "//": lambda span, dividend, divisor: _divide(span, dividend, divisor)[0],
    "%": lambda span, dividend, divisor: _divide(span, dividend, divisor)[1],
    "/": _exact_quotient,
    "factorial": _factorial,
    "binomial": _binomial,
}
