"""The values of mu and alpha for which (n!)^r mu^n n^alpha can solve a recurrence.

Put that form into the recurrence and expand in 1/n. The leading coefficient is the characteristic
polynomial, in mu. At one of its roots, the first coefficient that does not vanish is the indicial
polynomial, in alpha.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import sympy
from attrs import field, frozen
from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from ruledsl.sequences.recurrence import Recurrence

_RING = fmpq_mpoly_ctx.get(("mu", "alpha"), "lex")
_MU, _ALPHA = _RING.gens()


@frozen
class Algebraic:
    """The real root number `place`, from the least, of an irreducible polynomial."""

    polynomial: tuple[int, ...]
    place: int
    value: arb = field(eq=False)

    def __abs__(self) -> "Algebraic":
        if self.value > 0:
            return self
        mirrored = fmpz_poly(list(self.polynomial))(fmpz_poly([0, -1]))
        return list(real_roots(mirrored))[-1 - self.place]

    def expression(self) -> sympy.Expr:
        """In radicals, if they are short."""
        polynomial = sympy.Poly(self.polynomial[::-1], sympy.Symbol("t"))
        return sympy.together(sympy.rootof(polynomial, self.place, radicals=True))


def real_roots(polynomial: fmpz_poly) -> Iterator[Algebraic]:
    for factor, _ in polynomial.factor()[1]:
        values = sorted(root.real for root, _ in factor.complex_roots() if root.imag == 0)
        for place, value in enumerate(values):
            yield Algebraic(tuple(map(int, factor.coeffs())), place, value)


def characteristic(recurrence: Recurrence, r: Fraction) -> fmpz_poly:
    """The polynomial whose roots are the possible mu."""
    lags = _lags(recurrence, r)
    leading = {i: recurrence.coefficients[i][-1] for i, lag in lags.items() if lag == 0}
    return fmpz_poly([leading.get(i, 0) for i in range(max(leading), -1, -1)])


def exponents(recurrence: Recurrence, r: Fraction, mu: Algebraic) -> list[Algebraic]:
    """The real alpha that can go with mu, or with a conjugate of it."""
    minimal = fmpz_poly(list(mu.polynomial))
    depth = next(count for factor, count in characteristic(recurrence, r).factor()[1] if factor == minimal)
    modulus = sum(c * _MU**j for j, c in enumerate(mu.polynomial))
    expansion: defaultdict[Fraction, fmpq_mpoly] = defaultdict(lambda: _RING.constant(0))
    for i, lag in _lags(recurrence, r).items():
        ratio, top_down = _shift_series(i, r, depth), recurrence.coefficients[i][::-1]
        for k in range(depth + 1):
            coefficient = sum(c * ratio[k - j] for j, c in enumerate(top_down[: k + 1]))
            expansion[lag + k] += coefficient * _MU ** (recurrence.order - i)
    for power in sorted(expansion):
        if power <= depth and (indicial := expansion[power] % modulus):
            norm = indicial.resultant(modulus, "mu").to_dict()
            coefficients = [norm.get((0, j), 0) for j in range(max(j for _, j in norm) + 1)]
            return list(real_roots(fmpq_poly(coefficients).numer()))
    return []


def _lags(recurrence: Recurrence, r: Fraction) -> dict[int, Fraction]:
    """By what power of n each p_i(n) a(n-i) falls short of the largest."""
    sizes = {i: len(p) - r * i for i, p in enumerate(recurrence.coefficients) if p}
    largest = max(sizes.values())
    return {i: largest - size for i, size in sizes.items()}


def _shift_series(i: int, r: Fraction, depth: int) -> list[fmpq_mpoly]:
    """(1 - i t)^alpha over the product of (1 - k t)^r for k < i, in t = 1/n, from its logarithm."""
    power = fmpq(r.numerator, r.denominator)
    slopes = {m: power * sum(k**m for k in range(i)) - _ALPHA * i**m for m in range(1, depth + 1)}
    series = [_RING.constant(1)]
    for k in range(1, depth + 1):
        series.append(sum(slopes[m] * series[k - m] for m in range(1, k + 1)) / k)
    return series
