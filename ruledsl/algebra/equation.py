"""A functional equation, in the shape in which a paper prints it."""

from collections.abc import Iterator
from typing import TypeAlias

import sympy
from attrs import frozen

from ruledsl.algebra.sections import Section, Unknown

OMEGA = sympy.Symbol("omega")


@frozen
class Product:
    """`number * product(base ^ exponent) * operand`. With no operand it is a known function."""

    number: sympy.Rational
    powers: tuple[tuple[sympy.Expr, sympy.Rational], ...]
    operand: "Section | Sum | None" = None

    @property
    def coefficient(self) -> sympy.Expr:
        return sympy.Mul(self.number, *(base**exponent for base, exponent in self.powers))


Sum: TypeAlias = tuple[Product, ...]


def leaves(products: Sum) -> Iterator[tuple[sympy.Expr, Section | None]]:
    """The sum with its brackets opened: a coefficient for each mention of a section."""
    for product in products:
        if isinstance(product.operand, tuple):
            yield from ((product.coefficient * inner, leaf) for inner, leaf in leaves(product.operand))
        else:
            yield product.coefficient, product.operand


def expression(products: Sum) -> sympy.Expr:
    def operand(inner: Section | Sum | None) -> sympy.Expr:
        return 1 if inner is None else inner.expression() if isinstance(inner, Section) else expression(inner)

    return sympy.Add(*(product.coefficient * operand(product.operand) for product in products))


def explicit(formula: sympy.Expr, unity: int) -> sympy.Expr:
    """The formula with exp(2 pi i / unity) for omega, in radicals where those are simple."""
    if unity <= 2:
        return formula
    root = sympy.exp(2 * sympy.pi * sympy.I / unity)
    return formula.xreplace({OMEGA: root.expand(complex=True) if unity in (3, 6) else root})


@frozen
class Line:
    """`unknown = right`."""

    unknown: Unknown
    right: Sum

    @property
    def roots(self) -> sympy.Expr:
        return sympy.Add(*(coefficient for coefficient, leaf in leaves(self.right) if leaf is None))

    @property
    def terms(self) -> dict[Section, sympy.Expr]:
        """The coefficient of each section. The right side is `roots` plus the sum of these products."""
        terms: dict[Section, sympy.Expr] = {}
        for coefficient, leaf in leaves(self.right):
            if leaf is not None:
                terms[leaf] = terms.get(leaf, 0) + coefficient
        return terms


@frozen(repr=False)
class Equation:
    """The equations of a rule: a line for each colour, and a line `total` for the counted nodes, F(x).

    They are proved, given the `facts` about labels, which are proved by induction. They were also checked
    against the label tables up to the level `checked`. In the lines, omega is exp(2 pi i / unity).
    """

    lines: tuple[Line, ...]
    total: Line
    facts: tuple[str, ...]
    checked: int
    unity: int = 1

    @property
    def system(self) -> tuple[sympy.Eq, ...]:
        """`S(x, y, z) = ...` for each colour, as sympy equations."""
        return tuple(map(self._equality, self.lines))

    @property
    def series(self) -> sympy.Eq:
        """`F(x) = ...`, the series of the counts in terms of the unknowns."""
        return self._equality(self.total)

    def _equality(self, line: Line) -> sympy.Eq:
        right = explicit(expression(line.right), self.unity)
        return sympy.Eq(line.unknown.whole.expression(), right, evaluate=False)
