"""The obstinate kernel method, for an equation whose kernel 1 - x Q(y, z) has a finite group.

One variable becomes c + a, and the other v(a) + w, where Q has a simple pole at w = 0. The kernel then has
one root w = W that is a power series in x. As x = 1 / Q(a, W), all that follows is rational in a and w, and
a function is a power series in x exactly if it has no pole at w = 0.

Each pair of the orbit cancels the kernel. Those that are power series may be put into the equation, and two
neighbours share a section, which is eliminated. One section in a is left, with others in 1/a.
"""

from collections.abc import Iterator, Sequence

import sympy
from attrs import frozen

from ruledsl.algebra.group import Group
from ruledsl.algebra.sections import Coefficient, Section, Value
from ruledsl.algebra.solving.exact.polynomials import coefficients, degree, remainders, ring
from ruledsl.algebra.solving.exact.ratios import Ratio, ratio, read_ratio
from ruledsl.algebra.solving.fewer_variables import with_arguments
from ruledsl.algebra.solving.two_variables.boundary import Boundary, Y, Z, depends_on
from ruledsl.errors import UnsupportedError

RING = ring("a", "w", "x")
_A, _W, _X = map(ratio, RING.gens())
_MOST_POWERS = 10

Pair = dict[str, Ratio]


@frozen
class Term:
    """`coefficient * section`, with the argument for the section's variable."""

    coefficient: Ratio
    section: Section
    argument: Ratio


@frozen
class NonNegativePart:
    """`head + sum(tail) = x^shift series(a, W)`, where 1/x = step(a, W).

    The head is a series of polynomials in a, whose coefficient of a^exponent is F(x), and the tail has only
    negative powers of a. `pairs` are the values of y and z that were put into the equation.
    """

    step: Ratio
    pairs: tuple[Pair, ...]
    head: Term
    tail: tuple[Term, ...]
    series: Ratio
    shift: int
    exponent: int


def obstinate(equation: Boundary, group: Group, total: Section, first_level: int) -> NonNegativePart:
    """The section of the equation from which `total`, the series of the counts, is read."""
    reasons = []
    for section, centre, exponent in sorted(
        _heads(equation, total), key=lambda head: depends_on(head[0]) != Y
    ):
        if (chain := _chain(equation, group, section, centre)) is None:
            reasons.append(
                "no shift of its variables makes its kernel a Laurent polynomial with one small root"
            )
            continue
        step, pairs = chain
        for length in range(1, len(pairs) + 1):
            if found := _eliminated(equation, step, pairs[:length], section):
                head, tail, free = found
                series, shift = _laurent(free * step**first_level, step)
                return NonNegativePart(
                    step, pairs[:length], head, tail, series, shift + first_level, exponent
                )
        reasons.insert(
            0,
            "the pairs of its orbit that are power series leave an unknown section that has other powers of a"
            " than negative ones",
        )
    reasons.append("its counts are no coefficient of a section of its equation")
    raise UnsupportedError(f"its group has order {group.order}, but {reasons[0]}")


def _heads(equation: Boundary, total: Section) -> Iterator[tuple[Section, int, int]]:
    """Each section of which the total is a Taylor coefficient, with the centre and the exponent."""
    for section in filter(None, equation.right):
        if (own := depends_on(section)) is None:
            continue
        if with_arguments(section, {own: sympy.Integer(1)}) == total:
            yield section, 1, 0
        match [pair for pair in zip(section.slots, total.slots, strict=True) if pair[0] != pair[1]]:
            case [(Value(argument, 0), Coefficient(exponent))] if argument == own and exponent >= 0:
                if sum(isinstance(slot, Value) and slot.argument.has(own) for slot in section.slots) == 1:
                    yield section, 0, exponent


def _chain(
    equation: Boundary, group: Group, head: Section, centre: int
) -> tuple[Ratio, tuple[Pair, ...]] | None:
    """Q in a and w, and the pairs of the orbit up to the first one that is no power series."""
    own, other = ("y", "z") if depends_on(head) == Y else ("z", "y")
    pole = equation.step.at({own: _A + centre, other: _W}).denominator
    constant, *slope = coefficients(pole, "w")
    start = {own: _A + centre, other: _W - ratio(constant, slope[0]) if len(slope) == 1 else _W}
    step = equation.step.at(start)
    if len(step.denominator) > 1 or step.valuation("w") != -1 or len(start[other].denominator) > 1:
        return None
    home = equation.step.numerator.context()
    pairs = []
    for image in group.orbit if own == "y" else (group.orbit[0], *group.orbit[:0:-1]):
        pair = {name: read_ratio(part, home).at(start) for name, part in zip("yz", image, strict=True)}
        if any(read_ratio(argument, home).at(pair).valuation("w") < 0 for argument in equation.arguments):
            break
        pairs.append(pair)
    return step, tuple(pairs)


def _eliminated(
    equation: Boundary, step: Ratio, pairs: Sequence[Pair], head: Section
) -> tuple[Term, tuple[Term, ...], Ratio] | None:
    """The sum of the equations at the pairs, weighted so that each cancels a section of the one before.

    Returns the head, the tail and the known side. None if the tail may have other powers than negative ones.
    """
    sides = {side: next(s for s in equation.right if depends_on(s) == side) for side in (Y, Z)}
    sums: dict[tuple[Section | None, str], tuple[Ratio, Ratio]] = {}
    shared, weight, before = Z if depends_on(head) == Y else Y, _A**0, None
    for pair in pairs:
        values = {section: c.at({**pair, "x": step**-1}) for section, c in equation.right.items()}
        if before:
            weight = -weight * before[sides[shared]] / values[sides[shared]]
            shared = Z if shared == Y else Y
        for section, value in values.items():
            argument = pair[own.name] if (own := depends_on(section)) else _A**0
            so_far, _ = sums.get((section, repr(argument)), (_A * 0, argument))
            sums[section, repr(argument)] = so_far + weight * value, argument
        before = values
    own = depends_on(head)
    assert own is not None
    scale, argument = sums.pop((head, repr(pairs[0][own.name])))
    if not scale:
        return None
    free = sum((value for (section, _), (value, _) in sums.items() if section is None), _A * 0)
    tail = [_negative(Term(c / scale, s, at), step) for (s, _), (c, at) in sums.items() if s and c]
    return (Term(_A**0, head, argument), tuple(filter(None, tail)), -free / scale) if all(tail) else None


def _negative(term: Term, step: Ratio) -> Term | None:
    """The term in a and x, if it is proved that each of its coefficients in x tends to 0 as a grows."""
    coefficient, argument = _in_x(term.coefficient, step), _in_x(term.argument, step)
    if coefficient is None or argument is None:
        return None
    outside, inside = _growth(coefficient), _growth(argument)
    if outside is None or inside is None or inside > 0 or outside + inside * _order(term.section) >= 0:
        return None
    return Term(coefficient, term.section, argument)


def _in_x(value: Ratio, step: Ratio) -> Ratio | None:
    """The value at w = W, if that is rational in a and x."""
    kernel = (step * _X - 1).numerator
    top, bottom = remainders([value.numerator, value.denominator], kernel, "w")
    result = ratio(top, bottom)
    return None if result.depends_on("w") else result


def _growth(value: Ratio) -> int | None:
    """A bound on the degree in a of every coefficient in x."""
    lowest = next(filter(None, coefficients(value.denominator, "x")))
    bottom = degree(value.denominator, "a")
    return degree(value.numerator, "a") - bottom if degree(lowest, "a") == bottom else None


def _order(section: Section) -> int:
    """A power of its variable that divides the section."""
    own = depends_on(section)
    return sum(
        int(slot.argument.as_coeff_exponent(own)[1]) * max(0, (least or 0) - slot.order)
        for slot, least in zip(section.slots[1:], section.unknown.least[1:], strict=True)
        if own and isinstance(slot, Value)
    )


def _laurent(value: Ratio, step: Ratio) -> tuple[Ratio, int]:
    """L and k >= 0 such that the value is x^k L. If it can be, L is a Laurent polynomial in a and w."""
    multiples = ((value * step**shift, shift) for shift in range(_MOST_POWERS))
    return next((pair for pair in multiples if len(pair[0].denominator) == 1), (value, 0))
