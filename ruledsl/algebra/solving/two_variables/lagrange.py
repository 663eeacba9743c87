"""Lagrange inversion: the coefficients of a function of a and W, as a sum of binomials.

Let 1/x = Q(a, W), where Q is a Laurent polynomial with a simple pole at W = 0. For m >= 1, the coefficient of
x^m in L(a, W) is 1/m times the constant term in w of w L_w(a, w) Q(a, w)^m. The binomial theorem expands Q^m,
and each use of it brings an index. Asking for the constant term in a and in w takes two indices away.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from math import gcd

from flint import fmpq_poly

from ruledsl.algebra.solving.exact.polynomials import coefficients, univariate
from ruledsl.algebra.solving.exact.ratios import Ratio, ratio
from ruledsl.algebra.solving.recurrences.binomials import Binomial, BinomialSum, J, N, Product, index
from ruledsl.algebra.solving.two_variables.expansions import Expansion, expansions
from ruledsl.model.affine import Affine
from ruledsl.model.expressions import Expression, Name

_ZERO = Affine({})


def constant_terms(step: Ratio, series: Ratio, length: int) -> list[Fraction]:
    """[a^0 x^m] of `series(a, W)` for m = 1, ..., length, straight from the powers of Q = step.

    A coefficient that is no Laurent polynomial is expanded at a = infinity.
    """
    powers, found = series.laurent("w", length), []
    for m in range(1, length + 1):
        power = step**m
        parts, below = coefficients(power.numerator, "w"), coefficients(power.denominator, "w")[-1]
        total = sum(
            (c * ratio(parts[m - k]) * k for k, c in powers.items() if 0 <= m - k < len(parts)), step * 0
        )
        top, bottom = (fmpq_poly(univariate(p, "a")) for p in (total.numerator, total.denominator * below))
        constant = (top // bottom)[0] / m
        found.append(Fraction(int(constant.p), int(constant.q)))
    return found


def binomial_sum(step: Ratio, series: Ratio, shift: int) -> BinomialSum | None:
    """[a^0 x^n] of `x^shift series(a, W)`, where 1/x = step(a, W). None if no short sum is found.

    >>> from ruledsl.algebra.solving.exact.polynomials import ring
    >>> a, w, _ = ring("a", "w", "x").gens()
    >>> found = binomial_sum(ratio((1 + a) * (1 + w) * (a + w), a * w), ratio(w), 0)
    >>> found.equality()
    Eq(a(n), Sum(binomial(n, j)*binomial(n, j + 1)**2, (j, 0, n))/n)
    """
    if len(series.denominator) > 1 or not series.depends_on("w"):
        return None
    for expansion in expansions(step):
        # The earliest indices stay if they can.
        for solved in combinations(reversed(expansion.indices), 2):
            if found := _constant_term(expansion, solved, series, shift):
                return found
    return None


def _constant_term(
    expansion: Expansion, solved: tuple[Name, Name], series: Ratio, shift: int
) -> BinomialSum | None:
    """Solve for two indices by Cramer's rule. They must be whole numbers on just one class of levels."""
    (first, second), (in_a, in_w, _) = solved, expansion.degrees
    determinant = in_a[first] * in_w[second] - in_a[second] * in_w[first]
    free = [name for name in expansion.indices if name not in solved]
    renamed: dict[Expression, Affine] = {name: Affine({index(k): 1}) for k, name in enumerate(free)}

    def numerators(i: int, k: int) -> list[Affine]:
        left, right = (
            form.substitute({**renamed, first: _ZERO, second: _ZERO}) for form in (in_a + i, in_w + k)
        )
        return [right * in_a[second] - left * in_w[second], left * in_w[first] - right * in_a[first]]

    if not determinant or any(
        c % determinant for f in numerators(0, 0) for atom, c in f.terms.items() if atom != N
    ):
        return None
    period = abs(determinant) // gcd(determinant, *(form[N] for form in numerators(0, 0)))
    sums = []
    for level in (Affine({N: period}, residue) for residue in range(period)):
        size, products = level - shift, []
        for (i, k), weight in _weighted_terms(series):
            forms = [form.substitute({N: size}) for form in numerators(i, k)]
            if not any(form.constant % determinant for form in forms):
                whole = (form // determinant for form in forms)
                known = expansion.known.substitute(
                    {**renamed, N: size, **dict(zip(solved, whole, strict=True))}
                )
                products.append(Product(weight, tuple(map(_plainest, known.binomials)), known.powers))
        if products:
            bounds = tuple(expansion.bounds[expansion.indices.index(name)] for name in free)
            sums.append(BinomialSum(tuple(products), bounds, level, size))
    return sums[0] if len(sums) == 1 else None


def _plainest(binomial: Binomial) -> Binomial:
    """Of the two ways to write a binomial, the one with fewer letters below, or with j rising."""
    bottoms = binomial.bottom, binomial.top - binomial.bottom
    return Binomial(binomial.top, min(bottoms, key=lambda form: (len(form.terms), -form[J])))


def _weighted_terms(series: Ratio) -> Iterator[tuple[tuple[int, int], Fraction]]:
    """The terms of w times the derivative in w."""
    (((low_a, low_w, _), scale),) = series.denominator.terms()
    for (i, k, _), value in series.numerator.terms():
        if k != low_w:
            yield (int(i - low_a), int(k - low_w)), Fraction(int(value * (k - low_w)), int(scale))
