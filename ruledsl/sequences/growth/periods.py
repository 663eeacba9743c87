"""The period q such that a sequence is smooth along each class of n modulo q."""

from fractions import Fraction
from itertools import takewhile
from math import lcm, tau

from flint import fmpz_poly

from ruledsl.sequences.terms import Terms

LONGEST = 60


def sign(value: int) -> int:
    return (value > 0) - (value < 0)


def period_of_signs(terms: Terms) -> int | None:
    """The least period of the signs and zeros of the later half of the terms."""
    signs = [sign(value) for value in terms.values[len(terms.values) // 2 :]]
    periods = range(1, min(LONGEST, max(1, len(signs) // 3)) + 1)
    return next((period for period in periods if signs[period:] == signs[:-period]), None)


def period_of_roots(characteristic: fmpz_poly) -> int:
    """The least q such that the largest roots have one q-th power, or 1 if there is none."""
    roots = [root for root, _ in characteristic.complex_roots()]
    largest = max((abs(root).mid() for root in roots), default=0)
    turns = [float(root.arg()) / tau for root in roots if abs(root) >= largest * (1 - 1e-12)]
    fractions = [Fraction(turn).limit_denominator(LONGEST) for turn in turns]
    period = lcm(*(fraction.denominator for fraction in fractions))
    exact = all(abs(turn - fraction) < 1e-12 for turn, fraction in zip(turns, fractions, strict=True))
    return period if exact and period <= LONGEST else 1


def classes(terms: Terms, period: int) -> dict[int, range]:
    """For each residue at which the terms do not end in 0, the last run of indices n >= 1 with one sign."""
    runs = {}
    for end in range(terms.last, max(terms.last - period, terms.offset - 1, 0), -1):
        back = range(end, max(terms.offset - 1, 0), -period)
        if last_sign := sign(terms.at(end)):
            length = len(list(takewhile(last_sign.__eq__, (sign(terms.at(n)) for n in back))))
            runs[end % period] = back[:length][::-1]
    return runs
