"""Equations with polynomial coefficients, factored and in the order in which a paper prints them."""

import re
from collections.abc import Sequence

import sympy
from attrs import frozen
from flint import fmpz_poly

from ruledsl.text.formulas import equality, formula

N, X = sympy.symbols("n x")
A, F = sympy.Function("a"), sympy.Function("F")


@frozen
class Product:
    """number * factors * unknown, with the factors left as they stand."""

    number: int
    factors: tuple[sympy.Expr, ...]
    unknown: sympy.Expr = sympy.S.One

    def expression(self) -> sympy.Expr:
        return sympy.Mul(self.number, *self.factors, self.unknown)

    def unsigned(self, form: str) -> str:
        """The product without its sign."""
        pieces = [formula(sympy.Integer(abs(self.number)), form)] * (abs(self.number) != 1)
        pieces += [_factor(factor, form) for factor in self.factors]
        if form == "text":
            pieces = [re.sub(r"[ *]", "", "".join(pieces))] if pieces else []
        if self.unknown != 1:
            pieces.append(_unknown(self.unknown, form))
        return {"text": " ", "latex": r" \, "}.get(form, "*").join(pieces) or "1"


@frozen
class Relation:
    """The sum of `left` equals the sum of `right`, divided by `divisor`."""

    left: tuple[Product, ...]
    right: tuple[Product, ...]
    divisor: Product | None = None

    def expression(self) -> sympy.Eq:
        left, right = (sympy.Add(*map(Product.expression, side)) for side in (self.left, self.right))
        return sympy.Eq(left, right / self.divisor.expression() if self.divisor else right, evaluate=False)

    def formula(self, form: str) -> str:
        right = _sum(self.right, form)
        if self.divisor:
            below = _sum([self.divisor], form)
            if form == "latex":
                right = rf"\frac{{{_bare(right)}}}{{{_bare(below)}}}"
            else:
                alone = self.divisor.number == 1 and len(self.divisor.factors) == 1
                right += (" / " if form == "text" else "/") + (below if alone else f"({below})")
        return equality(_sum(self.left, form), _bare(right), form)


def factored(
    polynomial: fmpz_poly, variable: sympy.Symbol, unknown: sympy.Expr = sympy.S.One, power: int = 0
) -> Product:
    """variable^power * polynomial * unknown. A factor in x has a positive constant term, as series do."""
    number, pairs = polynomial.factor()
    factors = []
    for factor, exponent in sorted(pairs, key=lambda pair: (pair[0].degree(), pair[0].coeffs()[::-1])):
        if factor.is_gen():
            power += exponent
            continue
        if variable == X and factor[0] < 0:
            factor, number = -factor, number * (-1) ** exponent
        factors.append(sympy.Poly([int(c) for c in factor.coeffs()[::-1]], variable).as_expr() ** exponent)
    return Product(int(number), (*[variable**power] * (power != 0), *factors), unknown)


def recurrence_relation(polynomials: Sequence[fmpz_poly]) -> Relation:
    earlier = (factored(-p, N, A(N - i)) for i, p in enumerate(polynomials) if i and p)
    return Relation((factored(polynomials[0], N, A(N)),), tuple(earlier))


def coefficient_strings(polynomials: Sequence[fmpz_poly]) -> list[str]:
    return [_bare(_sum([factored(p, N)] if p else [], "sympy")) for p in polynomials]


def _bare(text: str) -> str:
    return re.sub(r"\A\(([^()]*)\)\Z", r"\1", text)


def _sum(products: Sequence[Product], form: str) -> str:
    text = " ".join(f"{'-' if product.number < 0 else '+'} {product.unsigned(form)}" for product in products)
    return re.sub(r"\A\+ |(?<=\A-) ", "", text) or "0"


def _factor(factor: sympy.Expr, form: str) -> str:
    base, exponent = factor.as_base_exp()
    if not base.is_Add:
        return _power(formula(base, form), exponent, form)
    # A series is written from its constant term up, and a polynomial in n from the top down.
    monomials = sorted(base.args, key=lambda term: term.as_coeff_exponent(*base.free_symbols)[1])
    ordered = monomials if base.has(X) else monomials[::-1]
    inside = " + ".join(formula(term, form) for term in ordered).replace("+ - ", "- ").replace("+ -", "- ")
    return _power(f"({inside})", exponent, form)


def _power(base: str, exponent: int, form: str) -> str:
    if exponent == 1:
        return base
    if form == "latex":
        return f"{base}^{{{exponent}}}"
    return base + ("**" if form == "sympy" else "^") + (f"{exponent}" if exponent > 0 else f"({exponent})")


def _unknown(unknown: sympy.Expr, form: str) -> str:
    if form not in ("text", "latex"):
        return formula(unknown, form)
    if isinstance(unknown, sympy.Derivative):
        order = unknown.derivative_count
        high = f"^{{({order})}}" if form == "latex" else f"^({order})"
        return "F" + ("'" * order if order < 4 else high) + "(x)"
    base, exponent = unknown.as_base_exp()
    return _power(formula(base, "text").replace(" ", ""), exponent, form)
