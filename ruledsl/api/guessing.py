"""Guessing equations from terms, and estimating their growth."""

from ruledsl.api.sources import Sequential, gather
from ruledsl.errors import InputError
from ruledsl.sequences.growth.asymptotics import Asymptotics, asymptotics_of
from ruledsl.sequences.guess import Guess, guess_terms
from ruledsl.sequences.guessing.recurrences import UNKNOWNS


def guess(
    source: Sequential, n: int | None = None, *, offset: int | None = None, unknowns: int = UNKNOWNS
) -> Guess:
    """A rational series, an algebraic equation or a recurrence that the terms up to a(n) satisfy.

    The source is a rule, a list of integers, or what the command line takes. A list starts at a(1), or at
    a(offset). No equation with more than `unknowns` coefficients is tried.

    >>> found = guess("baxter", 30)
    >>> print(found.recurrence)
    (n+2)(n+3) a(n) = (7n^2+7n-2) a(n-1) + 8(n-2)(n-1) a(n-2)
    >>> bool(guess([1, 1, 2, 5, 15, 51]))
    False
    """
    if unknowns < 1:
        raise InputError("an equation has at least 1 unknown coefficient")
    return guess_terms(gather(source, n, offset), unknowns=unknowns)


def asymptotics(source: Sequential, n: int | None = None, *, offset: int | None = None) -> Asymptotics:
    """C, r, mu and alpha in a(n) ~ C (n!)^r mu^n n^alpha, from the terms up to a(n).

    The source is as for `guess`.

    >>> found = asymptotics("catalan", 20)
    >>> found.growth, found.exponent, found.constant
    ('4', '-1.5', '0.5641895835')
    """
    return asymptotics_of(guess(source, n, offset=offset))
