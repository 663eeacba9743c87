"""Approximate numbers, and the digits of them that can be printed."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from math import inf, isfinite

from attrs import frozen
from flint import arb

MOST_DIGITS = 10
_CONTEXT = Context(prec=40, Emax=MAX_EMAX, Emin=MIN_EMIN)


@frozen
class Estimate:
    """A value, and a generous estimate of its error. The error is infinite if the value does not settle."""

    value: arb
    error: float = inf

    def agrees(self, other: "Estimate") -> bool:
        return abs(float(self.value - other.value)) <= self.error + other.error + 1e-25

    def digits(self) -> str | None:
        """The value to as many decimal places as its error leaves unchanged.

        >>> Estimate(arb("-3.3201919"), 0.00002).digits()
        '-3.3202'
        """
        if not isfinite(self.error):
            return None
        with localcontext(_CONTEXT):
            value, error = _decimal(self.value), Decimal(self.error)
            return _shared_digits(value - error, value + error, max(value.adjusted(), 0))

    def digits_of_exponential(self) -> str | None:
        """The same for the number of which this is the logarithm, to significant digits."""
        if not self.error < 1 or abs(self.value) > 10**15:
            return None
        with localcontext(_CONTEXT):
            value, error = _decimal(self.value), Decimal(self.error)
            high = (value + error).exp()
            return _shared_digits((value - error).exp(), high, high.adjusted())


def _decimal(value: arb) -> Decimal:
    return Decimal(value.mid().str(_CONTEXT.prec, radius=False))


def _shared_digits(low: Decimal, high: Decimal, leading_place: int) -> str | None:
    for place in range(leading_place + 1 - MOST_DIGITS, leading_place + 1):
        unit = Decimal(1).scaleb(place)
        if (rounded := low.quantize(unit)) == high.quantize(unit):
            plain = place <= 0 and leading_place > -MOST_DIGITS
            return format(rounded if rounded else abs(rounded), "f" if plain else "e")
    return None
