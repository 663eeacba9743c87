"""Writing a tree of sums and products for a computer algebra system, without changing its shape."""

from collections.abc import Sequence

import sympy
from attrs import evolve

from ruledsl.algebra.arranging import monomial, quotient, readable, times
from ruledsl.algebra.sections import Section, Unknown, X
from ruledsl.algebra.sums import OMEGA, Line, Product, Sum, explicit, sections
from ruledsl.text.formulas import formula
from ruledsl.text.integers import decimal


class Notation:
    """How the formulas of some lines are written in one format."""

    brackets = ("(", ")")

    def __init__(self, form: str, lines: Sequence[Line], unity: int) -> None:
        self.form, self.unity = form, unity
        self.unknowns = [line.unknown for line in lines]
        self.sections = [section for line in lines for section in sections(line.right)]

    def iteration(self, right: Sum) -> str:
        """The right side of a line, as `roots + x*(...)`."""
        roots = tuple(product for product in right if product.operand is None)
        rest: Sum = ()
        for product in (times(product, monomial(X), -1) for product in right if product.operand is not None):
            bare = product.operand if product.number == 1 and not product.powers else None
            rest += bare if isinstance(bare, tuple) else (product,)
        return self.sum(roots + ((evolve(monomial(X), operand=rest),) if rest else ()))

    def sum(self, products: Sum, space: str = " ") -> str:
        signed = (f"{space}{'-' if p.number < 0 else '+'}{space}{self._product(p)}" for p in products)
        text = "".join(signed).removeprefix(f"{space}+{space}") or "0"
        return f"-{text.removeprefix(f'{space}-{space}')}" if products and products[0].number < 0 else text

    def rational(self, function: sympy.Expr) -> str:
        """A rational function other than 0, factored."""
        product = quotient(function)
        if product.number == 1 and [(base.is_Add, power) for base, power in product.powers] == [(True, 1)]:
            return self._polynomial(product.coefficient, breakable=True)
        return self.sum((product,))

    def name(self, unknown: Unknown) -> str:
        # In Mathematica, S_a is a pattern.
        head, _, colour = unknown.name.partition("_")
        return f'{head}["{colour}"]' if colour and self.form == "mathematica" else unknown.name

    def section(self, section: Section) -> str:
        renamed = evolve(section, unknown=evolve(section.unknown, name=self.name(section.unknown)))
        return formula(explicit(renamed.expression(), self.unity), self.form)

    def _product(self, product: Product) -> str:
        """The product without its sign."""
        number, operand = abs(product.number), product.operand
        whole = number.q == 1 and all(exponent > 0 for _, exponent in product.powers)
        above = [decimal(number.p)] * (number.p != 1)
        above += [self._power(base, exponent, whole) for base, exponent in product.powers if exponent > 0]
        below = [decimal(number.q)] * (number.q != 1)
        below += [self._power(base, -exponent, whole) for base, exponent in product.powers if exponent < 0]
        coefficient = self._fraction(above, below) if below else self._joined(above)
        if operand is None:
            return coefficient or "1"
        inner = self.sum(operand).join(self.brackets) if isinstance(operand, tuple) else self.section(operand)
        return self._applied(coefficient, inner) if coefficient else inner

    def _power(self, base: sympy.Expr, exponent: sympy.Rational, breakable: bool = False) -> str:
        text = f"({self._polynomial(base, breakable)})" if base.is_Add else self._atom(base)
        power = decimal(exponent.p) + f"/{decimal(exponent.q)}" * (exponent.q > 1)
        return text if exponent == 1 else self._raised(text, power)

    def _polynomial(self, polynomial: sympy.Expr, breakable: bool) -> str:
        return self.sum(readable(polynomial))

    def _atom(self, base: sympy.Expr) -> str:
        return f"({formula(explicit(base, self.unity), self.form)})" if base == OMEGA else str(base)

    def _raised(self, base: str, exponent: str) -> str:
        sign = "**" if self.form == "sympy" else "^"
        return f"{base}{sign}{exponent}" if exponent.isdigit() else f"{base}{sign}({exponent})"

    def _joined(self, factors: list[str]) -> str:
        return "*".join(factors)

    def _fraction(self, above: list[str], below: list[str]) -> str:
        return f"{self._joined(above) or 1}/{f'({self._joined(below)})' if below[1:] else below[0]}"

    def _applied(self, coefficient: str, operand: str) -> str:
        return f"{coefficient}*{operand}"
