"""Reading a multiplicity as a sum of polynomials times exponentials."""

from collections.abc import Iterator
from itertools import product
from math import lcm
from typing import TypeAlias

import sympy

from ruledsl.algebra.compiling.cases import Region, Scope, Splitter
from ruledsl.algebra.compiling.weights import Weight, polynomial
from ruledsl.model.affine import Affine
from ruledsl.model.expressions import Expression, Name, Operation, variables

Cases: TypeAlias = Iterator[tuple[Region, list[Weight]]]

_HIGHEST_DEGREE = 12
_MOST_RESIDUES = 4096
_MOST_FACTORS = 3


def multiplicity(splitter: Splitter, expression: Expression, scope: Scope, region: Region) -> Cases:
    """Cases, in each of which the expression is a sum of weights."""
    if isinstance(expression, Operation) and variables(expression):
        if expression.operator in ("+", "-", "*", "neg"):
            return _arithmetic(splitter, expression, scope, region)
        if expression.operator == "^":
            return _power(splitter, expression, scope, region)
        if expression.operator in ("/", "//", "%") and not variables(expression.operands[1]):
            return _division(splitter, expression, scope, region)
        if expression.operator == "binomial":
            return _binomial(splitter, expression, scope, region)
    return _affine(splitter, expression, scope, region)


def support(weights: list[Weight]) -> list[Region]:
    """Regions outside which the sum is 0: each linear factor must be positive or negative."""
    if len(weights) != 1 or weights[0].factor.is_number:
        return [()] if weights else []
    factors = [_form(factor) for factor, _ in sympy.factor_list(weights[0].factor)[1]]
    sides = [(form - 1, -form - 1) for form in factors if form is not None]
    return list(product(*sides[:_MOST_FACTORS]))


def _form(factor: sympy.Expr) -> Affine | None:
    terms = factor.as_coefficients_dict()
    if not all(value.is_Integer and (part.is_Symbol or part == 1) for part, value in terms.items()):
        return None
    return Affine({Name(part.name): int(v) for part, v in terms.items() if part != 1}, int(terms.get(1, 0)))


def _sum(weights: list[Weight]) -> list[Weight]:
    factors: dict[frozenset[tuple[sympy.Expr, Affine]], sympy.Expr] = {}
    for weight in weights:
        powers = frozenset(weight.powers.items())
        factors[powers] = factors.get(powers, 0) + weight.factor
    return [Weight(sympy.expand(factor), dict(powers)) for powers, factor in factors.items() if factor != 0]


def _affine(splitter: Splitter, expression: Expression, scope: Scope, region: Region) -> Cases:
    for part, form in splitter.form(expression, scope, region):
        yield part, _sum([Weight(polynomial(form), {})])


def _arithmetic(splitter: Splitter, operation: Operation, scope: Scope, region: Region) -> Cases:
    for case, left in multiplicity(splitter, operation.operands[0], scope, region):
        if operation.operator == "neg":
            yield case, [-weight for weight in left]
            continue
        for part, right in multiplicity(splitter, operation.operands[1], scope, case):
            if operation.operator == "*":
                yield from _product(splitter, operation, [left, right], part)
            else:
                yield part, _sum(left + [w if operation.operator == "+" else -w for w in right])


def _product(splitter: Splitter, operation: Operation, factors: list[list[Weight]], region: Region) -> Cases:
    result = [Weight(sympy.Integer(1), {})]
    for factor in factors:
        result = _sum([left * right for left in result for right in factor])
        degrees = [sympy.total_degree(weight.factor) for weight in result]
        if max([len(result) - 1, *degrees]) > _HIGHEST_DEGREE:
            splitter.give_up(
                region, f"this multiplicity has a degree above {_HIGHEST_DEGREE}", operation.span
            )
            return
    yield region, result


def _power(splitter: Splitter, operation: Operation, scope: Scope, region: Region) -> Cases:
    base, exponent = operation.operands
    for case, power in splitter.form(exponent, scope, region):
        for part, weights in multiplicity(splitter, base, scope, case):
            if all(weight.factor.is_number and not weight.powers for weight in weights):
                number = int(sum(weight.factor for weight in weights))
                yield from _exponential(splitter, operation, number, power, part)
            elif not power.terms and 0 <= power.constant <= _HIGHEST_DEGREE:
                yield from _product(splitter, operation, [weights] * power.constant, part)
            else:
                what = f"this power has neither a constant base nor an exponent from 0 to {_HIGHEST_DEGREE}"
                splitter.give_up(part, what, operation.span)


def _exponential(splitter: Splitter, operation: Operation, base: int, power: Affine, region: Region) -> Cases:
    if abs(base) != 1:
        splitter.forbid(region, [-power - 1], "this exponent is never negative", operation.span)
    if base == 0:
        for part, zero in splitter.zero(power, region):
            yield part, [Weight(sympy.Integer(1), {})] if zero else []
    else:
        bases = [-1] * (base < 0) + [abs(base)] * (abs(base) > 1)
        yield region, [Weight(sympy.Integer(1), {sympy.Integer(factor): power for factor in bases})]


def _binomial(splitter: Splitter, operation: Operation, scope: Scope, region: Region) -> Cases:
    for case, (top, bottom) in splitter.forms(operation.operands, scope, region):
        small = next(
            (b for b in (bottom, top - bottom) if not b.terms and b.constant <= _HIGHEST_DEGREE), None
        )
        if small is None or small.constant < 0:
            yield from _affine(splitter, operation, scope, case)
            continue
        value = sympy.expand(sympy.ff(polynomial(top), small.constant) / sympy.factorial(small.constant))
        yield from ((part, _sum([Weight(value, {})])) for part in splitter.where(case, top))
        yield from ((part, []) for part in splitter.where(case, -top - 1))


def _division(splitter: Splitter, operation: Operation, scope: Scope, region: Region) -> Cases:
    """A polynomial's remainder depends only on the residues of its atoms."""
    for case, weights in multiplicity(splitter, operation.operands[0], scope, region):
        dividend = sympy.Add(*(weight.factor for weight in weights))
        if any(weight.powers for weight in weights) or _form(dividend) is not None:
            yield from _affine(splitter, operation, scope, case)
            continue
        for part, divisor in splitter.form(operation.operands[1], scope, case):
            yield from _divided(splitter, operation, dividend, divisor.constant, part)


def _divided(
    splitter: Splitter, operation: Operation, dividend: sympy.Expr, by: int, region: Region
) -> Cases:
    symbols = sorted(dividend.free_symbols, key=str)
    period = abs(by) * lcm(*(value.q for value in dividend.as_coefficients_dict().values()))
    if not 0 < period ** len(symbols) <= _MOST_RESIDUES:
        splitter.give_up(region, "this divisor is 0 or too large", operation.span)
        return
    remainders = {
        residues: dividend.xreplace(dict(zip(symbols, map(sympy.Integer, residues), strict=True))) % by
        for residues in product(range(period), repeat=len(symbols))
    }
    cases = [(region, next(iter(remainders.values())))]
    if len(set(remainders.values())) > 1:
        forms = []
        for atom in symbols:
            region, _, residue = splitter.divide(Affine({Name(atom.name): 1}), period, region)
            forms.append(residue)
        cases = []
        for residues, remainder in remainders.items():
            gaps = [form - value for form, value in zip(forms, residues, strict=True)]
            cases += [(part, remainder) for part in splitter.where(region, *gaps, *(-gap for gap in gaps))]
    for part, remainder in cases:
        if operation.operator == "/" and remainder:
            splitter.forbid(part, [], "this division is always exact", operation.span)
        else:
            value = remainder if operation.operator == "%" else (dividend - remainder) / by
            yield part, _sum([Weight(value, {})])
