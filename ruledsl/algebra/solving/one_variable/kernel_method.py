"""The kernel method for a linear system in one catalytic variable.

Solved for its unknowns, the system reads K(y) S(y) = N(y), where N is linear in finitely many sections,
which are series in x alone. Two kinds of condition fix them. A root of K that stays finite as x tends to 0
may replace y, so it is a root of N, at least as often. And each section is what it says: a value, a
derivative or a coefficient of N / K.
"""

from collections.abc import Iterator
from math import factorial

import sympy
from attrs import frozen

from ruledsl.algebra.sections import Coefficient, Section, Unknown, Value, X
from ruledsl.algebra.solving.exact.elimination import Row, eliminate
from ruledsl.algebra.solving.exact.polynomials import (
    Polynomial,
    Ring,
    coefficients,
    degree,
    primitive,
    remainders,
    ring,
    valuation,
    variable,
)
from ruledsl.algebra.solving.exact.ratios import cleared, ratio
from ruledsl.algebra.solving.one_variable.roots import SmallFactor, is_not_zero, small_factors, small_roots
from ruledsl.algebra.solving.steps import DOTS, Step, by_powers, product, spread, statement, step
from ruledsl.algebra.solving.system import Form, System, rational, written
from ruledsl.errors import UnsupportedError

_MOST_UNKNOWNS = 40
_MOST_SECTIONS = 60


@frozen
class Relation:
    """A polynomial of degree 1 in F that vanishes, in x and in the coefficients of some small factors."""

    polynomial: Polynomial
    factors: tuple[SmallFactor, ...]


def is_constant(section: Section) -> bool:
    """Whether the section is a series in x alone, taken at a rational point that its labels allow."""
    level, *slots = section.slots
    return level == Value(X) and all(isinstance(s, Coefficient) or s.argument.is_Rational for s in slots)


def kernel_method(system: System) -> tuple[Relation, list[Step]]:
    """Every section of the system must be a whole unknown, or constant."""
    constants = [section for section in system.sections() if is_constant(section)]
    if len(system.lines) > _MOST_UNKNOWNS or len(constants) > _MOST_SECTIONS:
        raise UnsupportedError(f"it has more than {_MOST_UNKNOWNS} unknowns or {_MOST_SECTIONS} sections")
    solved = _solved(system, constants)
    usable = {unknown: list(_usable_factors(row[0], unknown)) for unknown, row in solved.items()}
    factors = small_factors([base for found in usable.values() for base, _ in found])
    home = ring("F", *(name for factor in factors for name in factor.names), "y", "x")
    rows = [_lifted([*_row(system.total, constants, system)], home)]
    rows[0][-1] -= rows[0].pop(0) * variable(home, "F")
    for unknown, (kernel, *right) in solved.items():
        for divisor in _divisors(kernel, unknown, usable[unknown], factors, home):
            left_over = remainders(_lifted(right, home), divisor, "y")
            rows += map(
                list, zip(*(coefficients(r, "y", degree(divisor, "y")) for r in left_over), strict=True)
            )
        for place, section in enumerate(constants):
            at_zero = isinstance(section.slots[-1], Coefficient)
            if section.unknown == unknown and not (at_zero and unknown.least[-1] is None):
                rows.append(_lifted(_definition(section, place, kernel, right), home))
    relation = _relation(rows, factors)
    return relation, [_kernel_step(solved, constants), *_root_steps(factors, home), _relation_step(relation)]


def _row(form: Form, constants: list[Section], system: System) -> Row:
    """1, then the coefficient of each constant and the free term, all times their denominator."""
    zero = rational(sympy.Integer(0), system.ring)
    return cleared([zero + 1, *(form.get(section, zero) for section in (*constants, None))])


def _lifted(row: Row, home: Ring) -> Row:
    return [entry.project_to_context(home) for entry in row]


def _solved(system: System, constants: list[Section]) -> dict[Unknown, Row]:
    """For each unknown, K and then the coefficients of N: one for each constant, and the free term."""
    zero, unknowns = rational(sympy.Integer(0), system.ring), list(system.lines)
    rows = []
    for unknown, form in system.lines.items():
        # An unknown without a catalytic variable is among the constants.
        left = [zero + int(u == unknown) - (form.get(u.whole, zero) if u.parts else zero) for u in unknowns]
        rows.append(cleared([*left, *(form.get(section, zero) for section in (*constants, None))]))
    size = len(unknowns)
    pivots, _ = eliminate(rows, range(size))
    for place in reversed(range(size)):
        _, (pivots[place],) = eliminate(
            (pivots[later] for later in range(place, size)), range(place + 1, size)
        )
    return {u: primitive([pivots[place][place], *pivots[place][size:]]) for place, u in enumerate(unknowns)}


def _usable_factors(kernel: Polynomial, unknown: Unknown) -> Iterator[tuple[Polynomial, int]]:
    """A root that tends to 0 may replace y only if the labels are bounded below."""
    for base, exponent in kernel.factor()[1]:
        allowed = unknown.least[-1] is not None or base.subs({"x": 0, "y": 0})
        if small_roots(base) and len(base) > 1 and allowed:
            yield base, int(exponent)


def _divisors(
    kernel: Polynomial,
    unknown: Unknown,
    usable: list[tuple[Polynomial, int]],
    factors: list[SmallFactor],
    home: Ring,
) -> Iterator[Polynomial]:
    """Polynomials in y that divide N."""
    least = unknown.least[1] if unknown.parts else 0
    if least is not None and (power := valuation(kernel, "y") + least) > 0:
        yield variable(home, "y") ** power
    for base, exponent in usable:
        small = next((factor.small(home) for factor in factors if factor.kernel == base), None)
        yield (small or base.project_to_context(home)) ** exponent


def _definition(section: Section, place: int, kernel: Polynomial, right: Row) -> Row:
    """That the section is a multiple of a coefficient in the expansion of N / K."""
    y = ratio(variable(kernel.context(), "y"))
    match section.slots[1:]:
        case (Value(argument, order),):
            point, exponent, scale = y + rational(argument, kernel.context()), order, factorial(order)
        case (Coefficient(exponent),):
            point, scale = y, 1
        case _:
            point, exponent, scale = y, 0, 1
    series = (ratio(entry, kernel).at({"y": point}).laurent("y", exponent) for entry in right)
    row = [powers.get(exponent, y * 0) * scale for powers in series]
    row[place] -= 1
    return cleared(row)


def _relation(rows: list[Row], factors: list[SmallFactor]) -> Relation:
    """Eliminate the constants. F stands in the last column, and nothing is divided by a series that is 0."""
    certain = is_not_zero(factors)
    _, rest = eliminate(rows, range(len(rows[0]) - 1), lambda p: degree(p, "F") <= 0 and certain(p))
    found = [row[-1] for row in rest if not any(row[:-1]) and degree(row[-1], "F") == 1]
    found = [relation for relation in found if certain(relation.derivative("F"))]
    if not found:
        raise UnsupportedError("the roots of its kernel that may replace y do not fix its unknown sections")
    relation = min(found, key=len)
    relation /= coefficients(relation, "F")[0].gcd(relation.derivative("F"))
    return Relation(
        relation, tuple(f for f in factors if any(degree(relation, name) > 0 for name in f.names))
    )


def _kernel_step(solved: dict[Unknown, Row], constants: list[Section]) -> Step:
    statements = []
    for unknown, (kernel, *right) in solved.items():
        left = product(ratio(kernel), unknown.whole)
        sign = 1 if left.number > 0 else -1
        form = {
            s: ratio(entry * sign)
            for s, entry in zip((None, *constants), (right[-1], *right), strict=False)
            if entry
        }
        statements.append(statement((product(ratio(kernel * sign), unknown.whole),), written(form)))
    return step("In kernel form, with the kernel on the left:", *statements)


def _root_steps(factors: list[SmallFactor], home: Ring) -> Iterator[Step]:
    for factor in factors:
        kernel = by_powers(factor.kernel, "y")
        yield step(
            "This factor K of a kernel has roots y that stay finite as x tends to 0, and others that do not."
            f" The first are the roots of k, which has the power series {', '.join(factor.names)} in it:",
            statement("K", kernel),
            statement("k", by_powers(factor.small(home), "y")[::-1]),
            *(statement(sympy.Symbol(name), [start, DOTS]) for name, start in factor.beginnings()),
        )


def _relation_step(relation: Relation) -> Step:
    free, slope = coefficients(relation.polynomial, "F")
    return step(
        "Each finite root of a kernel is a root of the right side, and each section must agree with the"
        " quotient of the two sides. Eliminating the sections from these linear conditions leaves",
        statement("F(x)", spread(ratio(-free, slope))),
    )
