"""Turning a run of deposits into a few at its ends, in a table of differences.

A run with weights w(0), ..., w(L) is the running sum, with ratio r, of: w(0) at its start, -r w(L) one step
past its end, and w(i) - r w(i-1) in between. For w(i) = r^i q(i) the middle is a run of the same kind in
which q has a lower degree, so it vanishes in the end. The ends of an inner run are themselves runs along
the outer variable.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import islice
from math import prod

from attrs import evolve, frozen

from ruledsl.engine.scatter.pieces import NotAffine, along, pieces, quotient, rewritten
from ruledsl.engine.scatter.plan import Deposit, Sweep, Table
from ruledsl.engine.scatter.words import cannot_fail, degree, is_polynomial
from ruledsl.model.affine import Affine, affine
from ruledsl.model.bounds import empty
from ruledsl.model.expressions import (
    ONE,
    ZERO,
    Expression,
    Name,
    Number,
    Operation,
    operation,
    substitute,
    variables,
)
from ruledsl.model.inequalities import cases
from ruledsl.model.rule import Clause, For, If

_MOST_DEPOSITS = 120
_HIGHEST_DEGREE = 6
_LARGEST_RATIO = 2**40


@frozen
class _Weight:
    """fixed * powers * polynomial. The powers gain the ratio with each step in the direction `growing`."""

    fixed: tuple[Expression, ...]
    powers: tuple[Expression, ...]
    polynomial: Expression
    ratio: int
    growing: int


def summed(deposit: Deposit, sweep: Sweep) -> list[Deposit]:
    """Deposits with the same effect, in which as many loops as possible are gone, from the innermost out."""
    loops = [(place, clause) for place, clause in enumerate(deposit.clauses) if isinstance(clause, For)]
    if not loops:
        return [deposit]
    place, loop = loops[-1]
    body = evolve(deposit, clauses=deposit.clauses[place + 1 :])
    try:
        ends = list(islice(_ends(body, loop, sweep), _MOST_DEPOSITS + 1))
    except NotAffine:
        return [deposit]
    if len(ends) > _MOST_DEPOSITS:
        return [deposit]
    outer = deposit.clauses[:place]
    if not (cannot_fail(loop.first) and cannot_fail(loop.last)):
        # The ends must still be computed, in case they fail.
        if not ends:
            return [deposit]
        outer += tuple(If(operation("==", end, end)) for end in (loop.first, loop.last))
    ends = [evolve(end, clauses=outer + end.clauses) for end in ends]
    further = [inner for end in ends for inner in summed(end, sweep)]
    return further if len(further) <= _MOST_DEPOSITS else ends


def _ends(body: Deposit, loop: For, sweep: Sweep) -> Iterator[Deposit]:
    position = Name(loop.name)
    # These move to other places than the interpreter computes them at, which is safe only if none can fail.
    if position in variables(body.jump) or not all(map(cannot_fail, [*body.parts, *_conditions(body)])):
        raise NotAffine
    for factor in _factors(body.factors):
        if position in variables(factor) and not cannot_fail(_exponent(factor) or factor):
            raise NotAffine
    for tried, (piece, last) in enumerate(pieces(body, loop)):
        systems = cases(operation("and", operation(">=", position, ZERO), *_conditions(piece)))
        if systems is None or tried > _MOST_DEPOSITS:
            raise NotAffine
        for system in systems:
            bounds = [*system, affine(last) - affine(position)]
            if not empty(bounds):
                yield from _clipped(evolve(piece, clauses=()), position, bounds, sweep)


def _conditions(body: Deposit) -> list[Expression]:
    return [clause.condition for clause in body.clauses if isinstance(clause, If)]


def _clipped(piece: Deposit, position: Name, bounds: list[Affine], sweep: Sweep) -> Iterator[Deposit]:
    """The deposits for the positions at which every bound is at least 0."""
    parts = [along(part, position) for part in piece.parts]
    if None in parts or not all(along(bound.expression(), position) for bound in bounds):
        raise NotAffine
    first = _extreme(
        "max", [-affine(quotient(b.without(position), b[position])) for b in bounds if b[position] > 0]
    )
    last = _extreme(
        "min", [affine(quotient(b.without(position), -b[position])) for b in bounds if b[position] < 0]
    )
    fixed = tuple(If(operation(">=", b.expression(), ZERO)) for b in bounds if not b[position] and b.terms)
    forwards = sweep.goes_along(tuple(affine(part)[position] for part in piece.parts))
    weight = _weight(piece.factors, position, 1 if forwards else -1)
    start = first if weight.growing > 0 else last
    turned: dict[Expression, Expression] = {
        position: (start + Affine({position: weight.growing})).expression()
    }
    run = rewritten(evolve(piece, factors=weight.powers), turned)
    polynomial = substitute(weight.polynomial, turned)
    direction = tuple(affine(part)[position] for part in run.parts)
    length, order = last - first, degree(weight.polynomial, position)

    def at(place: Affine, where: Affine, *factors: Expression, table: Table, least: int) -> Deposit:
        """A deposit at one position with the weight of another, if the run has more than `least` children."""
        parts = tuple(
            affine(substitute(part, {position: place.expression()})).expression() for part in run.parts
        )
        moving = (substitute(factor, {position: where.expression()}) for factor in (*run.factors, *factors))
        clauses: tuple[Clause, ...] = (*fixed, If(operation(">=", (length - least).expression(), ZERO)))
        return Deposit(table, parts, (*weight.fixed, *(f for f in moving if f != ONE)), run.jump, clauses)

    if not any(direction):
        if order or weight.powers:
            raise NotAffine
        yield at(length, length, polynomial, (length + 1).expression(), table=run.table, least=0)
        return
    table = run.table
    for done in range(order + 1):
        table = Table(table.colour, table, direction, weight.ratio)
        yield at(Affine({}, done), Affine({}, done), polynomial, table=table, least=done)
        yield at(length + 1, length, polynomial, Number(-weight.ratio), table=table, least=done)
        before = substitute(polynomial, {position: operation("-", position, ONE)})
        polynomial = operation("-", polynomial, before)


def _extreme(operator: str, forms: list[Affine]) -> Affine:
    """The least or the greatest. Of forms that differ by a constant, only one can be it."""
    pick = min if operator == "min" else max
    rivals = [pick((f for f in forms if f.terms == form.terms), key=lambda f: f.constant) for form in forms]
    operands = [form.expression() for form in dict.fromkeys(rivals)]
    return affine(
        operands[0] if len(operands) == 1 else operation("min" if pick is min else "max", *operands)
    )


def _factors(factors: tuple[Expression, ...]) -> Iterator[Expression]:
    for factor in factors:
        if isinstance(factor, Operation) and factor.operator == "*":
            yield from _factors(factor.operands)
        elif isinstance(factor, Operation) and factor.operator == "neg":
            yield from _factors((Number(-1), *factor.operands))
        else:
            yield factor


def _exponent(factor: Expression) -> Expression | None:
    """The exponent, if this is a power of a constant other than 0."""
    match factor:
        case Operation("^", (Number(base), exponent)) if base:
            return exponent
    return None


def _weight(factors: tuple[Expression, ...], position: Name, preferred: int) -> _Weight:
    fixed, powers, polynomials, rates = [], [], [], []
    for factor in _factors(factors):
        match factor:
            case _ if position not in variables(factor):
                fixed.append(factor)
            case Operation("^", (Number(base), exponent)) if base and (form := along(exponent, position)):
                powers.append(factor)
                rates.append((base, form[position]))
            case _ if is_polynomial(factor, position):
                polynomials.append(factor)
            case _:
                raise NotAffine
    # The run is taken in the direction in which the powers grow, so that the ratio is an integer.
    senses = {1 if rate > 0 else -1 for base, rate in rates if rate and abs(base) > 1}
    polynomial = reduce(lambda left, right: operation("*", left, right), polynomials) if polynomials else ONE
    if (
        len(senses) > 1
        or degree(polynomial, position) > _HIGHEST_DEGREE
        or any(abs(r) > 40 for _, r in rates)
    ):
        raise NotAffine
    ratio = prod(base ** abs(rate) for base, rate in rates)
    if abs(ratio) > _LARGEST_RATIO:
        raise NotAffine
    return _Weight(tuple(fixed), tuple(powers), polynomial, ratio, min(senses, default=preferred))
