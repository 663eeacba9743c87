"""Expanding the power Q^n of a Laurent polynomial by the binomial theorem, with as few indices as can be."""

from collections.abc import Iterator
from fractions import Fraction

from attrs import evolve, frozen

from ruledsl.algebra.solving.exact.polynomials import Polynomial
from ruledsl.algebra.solving.exact.ratios import Ratio
from ruledsl.algebra.solving.recurrences.binomials import Binomial, N, Product
from ruledsl.model.affine import Affine
from ruledsl.model.expressions import Name

_MOST_SPLITS = 5
_MOST_TERMS = 12
_ZERO = Affine({})


@frozen
class _Power:
    """`base^exponent`, where the exponent lies between 0 and `bound * n`."""

    base: Polynomial
    exponent: Affine
    bound: int


@frozen
class Expansion:
    """The sum, over its indices, of `known * a^degrees[0] * w^degrees[1] * prod(pending)`."""

    known: Product
    degrees: tuple[Affine, ...]
    pending: tuple[_Power, ...] = ()
    bounds: tuple[int, ...] = ()

    @property
    def indices(self) -> list[Name]:
        return [Name(f"i{number}") for number in range(len(self.bounds))]


def expansions(step: Ratio) -> Iterator[Expansion]:
    """Ways to write step^n with nothing pending, those with the fewest indices first."""
    if step.denominator.coeffs() == [1]:
        level = Affine({N: 1})
        degrees = tuple(level * -int(power) for power in step.denominator.degrees())
        start = _times(Expansion(Product(Fraction(1), ()), degrees), _Power(step.numerator, level, 1))
        for splits in range(2, _MOST_SPLITS + 1):
            yield from _expansions(start, splits)


def _times(expansion: Expansion, power: _Power) -> Expansion:
    number, factors = power.base.factor()
    degrees, pending = expansion.degrees, list(expansion.pending)
    for base, times in factors:
        exponent, bound = power.exponent * int(times), power.bound * int(times)
        if len(base) == 1:
            degrees = tuple(d + exponent * int(e) for d, e in zip(degrees, base.degrees(), strict=True))
            continue
        same = next((each for each in pending if each.base == base), _Power(base, _ZERO, 0))
        pending = [each for each in pending if each is not same]
        pending.append(_Power(base, same.exponent + exponent, same.bound + bound))
    powers = expansion.known.powers + ((int(number), power.exponent),) * (number != 1)
    return evolve(
        expansion, known=evolve(expansion.known, powers=powers), degrees=degrees, pending=tuple(pending)
    )


def _expansions(expansion: Expansion, splits: int) -> Iterator[Expansion]:
    """The complete expansions that use the binomial theorem exactly so many more times."""
    if not expansion.pending or len(expansion.pending) > splits:
        yield from [expansion] * (not expansion.pending and not splits)
        return
    # The longest factor goes first, since its parts may join the shorter ones.
    power = max(expansion.pending, key=lambda each: (len(each.base), each.base.degrees()[1]))
    bottom = Affine({Name(f"i{len(expansion.bounds)}"): 1})
    rest = Expansion(
        evolve(expansion.known, binomials=(*expansion.known.binomials, Binomial(power.exponent, bottom))),
        expansion.degrees,
        tuple(each for each in expansion.pending if each is not power),
        (*expansion.bounds, power.bound),
    )
    for part in _parts(power.base):
        split = _times(rest, _Power(part, bottom, power.bound))
        split = _times(split, _Power(power.base - part, power.exponent - bottom, power.bound))
        yield from _expansions(split, splits - 1)


def _parts(polynomial: Polynomial) -> list[Polynomial]:
    """Ways to cut a polynomial in two: above a degree in one variable, or around one term."""
    terms = list(polynomial.terms())
    cuts = [[t for t in terms if t[0][axis] >= low[axis]] for axis in (1, 0) for low, _ in terms]
    parts: list[Polynomial] = []
    for cut in [*cuts, *([each] for each in terms)] if len(terms) <= _MOST_TERMS else []:
        part = polynomial.context().from_dict(dict(cut))
        if part != polynomial and part not in parts and polynomial - part not in parts:
            parts.append(part)
    return parts
