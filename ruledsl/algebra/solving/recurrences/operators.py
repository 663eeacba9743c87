"""Proving one recurrence from another, by division of their operators.

The polynomials (p_0, ..., p_d) in n send a sequence a to the sum of p_i(n) a(n-i).
"""

from attrs import frozen
from flint import fmpz_poly

from ruledsl.algebra.solving.exact.elimination import Row, dependence
from ruledsl.algebra.solving.exact.polynomials import ring, univariate
from ruledsl.sequences.recurrence import Recurrence, integer_roots

_LEVELS = ring("n")


@frozen
class Division:
    """Operators with `left * short = right * long`. Where `short` divides `long`, `right` has order 0.

    If `long` holds, then u = short(a) satisfies `left`. So if u is 0 from the start of `short` up to the
    level `last`, after which `left` gives each term from those before it, then u is 0 for ever.
    """

    left: tuple[fmpz_poly, ...]
    right: tuple[fmpz_poly, ...]
    last: int


def divide(long: Recurrence, short: Recurrence) -> Division:
    """The least common left multiple of the two operators.

    >>> divide(Recurrence(((1,), (-3,), (2,)), 2), Recurrence(((1,), (-2,)), 1))
    Division(left=(1, (-1)), right=(1,), last=1)
    """
    order = max(long.order, short.order)
    while not (weights := dependence([*_multiples(short, order), *_multiples(long, order)])):
        order += 1
    sign, size = 1 if weights[0].leading_coefficient() > 0 else -1, order - short.order + 1
    left = tuple(univariate(weight * sign, "n") for weight in weights[:size])
    right = tuple(univariate(weight * -sign, "n") for weight in weights[size:])
    before = [long.start + len(right) - 2, short.start + len(left) - 2, *integer_roots(left[0])]
    return Division(left, right, max(before))


def _multiples(recurrence: Recurrence, order: int) -> list[Row]:
    """The operator at n, n-1, ..., each as the coefficients of a(n), ..., a(n - order)."""
    (n,), spare = _LEVELS.gens(), order - recurrence.order
    operator = [_LEVELS.from_dict({(k,): c for k, c in enumerate(p)}) for p in recurrence.coefficients]
    zeros = [_LEVELS.constant(0)] * spare
    return [zeros[:lag] + [p.compose(n - lag) for p in operator] + zeros[lag:] for lag in range(spare + 1)]
