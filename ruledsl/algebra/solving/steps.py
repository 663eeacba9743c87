"""The steps of a derivation, as words and formulas that are not yet in any format."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import sympy
from attrs import evolve, frozen
from flint import fmpz_poly

from ruledsl.algebra import arranging
from ruledsl.algebra.sections import Section
from ruledsl.algebra.solving.exact.polynomials import Polynomial, coefficients, expanded
from ruledsl.algebra.solving.exact.ratios import Ratio, ratio
from ruledsl.algebra.sums import Product, Sum
from ruledsl.sequences import printing
from ruledsl.sequences.printing import Relation


@frozen
class Template:
    """A formula whose frame differs between text and LaTeX. Each # in the frame takes the next piece."""

    text: str
    latex: str
    pieces: tuple["Piece", ...] = ()


# A string is punctuation or a name, which reads the same in every format.
Piece: TypeAlias = str | Section | Sum | sympy.Expr | Template

DOTS = Template(" + ...", r" + \cdots")


@frozen
class Statement:
    """`left = right`, where a side is its pieces in a row."""

    left: tuple[Piece, ...]
    right: tuple[Piece, ...]


def statement(left: Piece | list[Piece], right: Piece | list[Piece]) -> Statement:
    first, second = (tuple(side) if isinstance(side, list) else (side,) for side in (left, right))
    return Statement(first, second)


@frozen
class Step:
    words: str
    statements: tuple[Statement | Relation, ...]


def step(words: str, *statements: Statement | Relation) -> Step:
    return Step(words, statements)


def product(value: Ratio, operand: Section | Sum | None = None) -> Product:
    """A rational function other than 0, factored, times the operand."""
    result = arranging.monomial(sympy.Integer(1))
    for polynomial, sign in ((value.numerator, 1), (value.denominator, -1)):
        number, powers = polynomial.factor()
        result = arranging.times(result, arranging.monomial(sympy.Integer(int(number))), sign)
        for base, exponent in powers:
            result = arranging.times(result, arranging.factored(expanded(base)), sign * int(exponent))
    return evolve(result, operand=operand)


def term(value: Ratio) -> Sum:
    return (product(value),) if value else ()


def spread(value: Ratio, most: int = 6) -> Sum:
    """A Laurent polynomial of few terms, monomial by monomial. Any other rational function is factored."""
    if len(value.denominator) > 1 or len(value.numerator) > most:
        return term(value)
    return arranging.monomials(sympy.expand(expanded(value.numerator) / expanded(value.denominator)))


def by_powers(polynomial: Polynomial, name: str, denominator: Polynomial | None = None) -> Sum:
    """A sum of ascending powers of one variable. The coefficients are factored."""
    unknown = polynomial.context().gen(polynomial.context().variable_to_index(name))
    terms = []
    for power, part in enumerate(coefficients(polynomial, name)):
        if part:
            whole = product(ratio(part * unknown**power, denominator))
            terms.append(evolve(whole, powers=tuple(sorted(whole.powers, key=lambda p: str(p[0]) == name))))
    return tuple(terms)


def combination(
    polynomials: Sequence[fmpz_poly], variable: sympy.Symbol, unknowns: Iterable[sympy.Expr]
) -> tuple[printing.Product, ...]:
    """The sum of polynomial * unknown, for polynomials in one variable."""
    pairs = zip(polynomials, unknowns, strict=False)
    return tuple(
        printing.factored(polynomial, variable, unknown) for polynomial, unknown in pairs if polynomial
    )
