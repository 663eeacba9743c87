"""Writing a tree of sums and products as a paper does, in plain text and in LaTeX."""

from collections.abc import Sequence
from itertools import count, pairwise

import sympy

from ruledsl.algebra.arranging import monomial, readable
from ruledsl.algebra.notation import Notation
from ruledsl.algebra.sections import Coefficient, Section, Unknown, Value, X
from ruledsl.algebra.sums import Line, Sum
from ruledsl.errors import InputError
from ruledsl.text.escaping import latex
from ruledsl.text.formulas import FORMATS, formula

_MOST_PRIMES = 3
_LONGEST_TIGHT = 8


def notation(form: str, lines: Sequence[Line], unity: int) -> Notation:
    if form not in FORMATS:
        raise InputError(f"there is no format called {form}", hint=f"the formats are: {', '.join(FORMATS)}")
    return {"text": Text, "latex": Latex}.get(form, Notation)(form, lines, unity)


class Text(Notation):
    def __init__(self, form: str, lines: Sequence[Line], unity: int) -> None:
        super().__init__(form, lines, unity)
        self._x_hidden = all(
            section.slots[0] == Value(X)
            and not any(isinstance(slot, Value) and slot.argument.has(X) for slot in section.slots[1:])
            for section in self.sections
        )

    def iteration(self, right: Sum) -> str:
        return self.sum(right)

    def shown(self, unknown: Unknown) -> range:
        """The places of the variables to write. As in papers, x is left out if nothing is done to it."""
        return range(int(self._x_hidden and bool(unknown.parts)), len(unknown.variables))

    def section(self, section: Section) -> str:
        unknown = section.unknown
        taken = {s for slot in section.slots if isinstance(slot, Value) for s in slot.argument.free_symbols}
        spare = (sympy.Symbol(f"t{number or ''}") for number in count())
        arguments, extracted, orders = [], [], []
        for place in self.shown(unknown):
            slot, own, least = section.slots[place], unknown.variables[place], unknown.least[place]
            if isinstance(slot, Value):
                arguments.append(self._argument(slot.argument))
                orders += [(own, slot.order)] * (slot.order > 0)
            elif slot == Coefficient(0) and least is not None and least >= 0:
                arguments.append("0")
            else:
                variable = next(spare) if own in taken else own
                arguments.append(self._atom(variable))
                extracted.append(self._power(variable, sympy.Integer(slot.exponent)))
        head = self.name(unknown)
        if orders and len(arguments) == 1 and orders[0][1] <= _MOST_PRIMES:
            head += "'" * orders[0][1]
        elif orders:
            head = self._derivative(head, orders)
        return f"{f'[{self._joined(extracted)}]' if extracted else ''}{head}({','.join(arguments)})"

    def _argument(self, argument: sympy.Expr) -> str:
        """A monomial, with a slash even in LaTeX."""
        above, below = sympy.fraction(argument)
        top, bottom = (self.sum((monomial(side),)) for side in (above, below))
        return top if below == 1 else f"{top}/({bottom})" if below.is_Mul else f"{top}/{bottom}"

    def _derivative(self, head: str, orders: list[tuple[sympy.Symbol, int]]) -> str:
        top = self._joined([self._power(sympy.Symbol("d"), sympy.Integer(sum(o for _, o in orders))), head])
        return f"({top}/{' '.join(f'd{self._power(v, sympy.Integer(o))}' for v, o in orders)})"

    def _polynomial(self, polynomial: sympy.Expr, breakable: bool) -> str:
        return self.sum(readable(polynomial), " " * (breakable and len(polynomial.args) > _LONGEST_TIGHT))

    def _atom(self, base: sympy.Expr) -> str:
        return str(base)

    def _joined(self, factors: list[str]) -> str:
        """Letters and brackets stand side by side. A power or a word is set off by a space."""
        text = "".join(factors[:1])
        for before, factor in pairwise(factors):
            word = any(part[:2].isalnum() and part[0].isalpha() and part[1:] for part in (before, factor))
            powered = "^" in before and not before.endswith(")")
            text += "*" if factor[0].isdigit() else " " * (factor[0] != "(" and (word or powered))
            text += factor
        return text

    def _applied(self, coefficient: str, operand: str) -> str:
        return f"{coefficient} {operand}"


class Latex(Text):
    brackets = (r"\Bigl(", r"\Bigr)")

    def name(self, unknown: Unknown) -> str:
        head = unknown.name.partition("_")[0]
        return rf"{head}_{{\textit{{{latex(unknown.colour)}}}}}" if unknown.colour else head

    def _derivative(self, head: str, orders: list[tuple[sympy.Symbol, int]]) -> str:
        order = sum(order for _, order in orders)
        below = " ".join(rf"\partial {self._power(v, sympy.Integer(o))}" for v, o in orders)
        return rf"\frac{{\partial{f'^{{{order}}}' * (order > 1)} {head}}}{{{below}}}"

    def _atom(self, base: sympy.Expr) -> str:
        return formula(base, self.form)

    def _raised(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent}}}"

    def _joined(self, factors: list[str]) -> str:
        return "".join(
            (r" \cdot " if factor[0].isdigit() else " ") * (place > 0) + factor
            for place, factor in enumerate(factors)
        )

    def _fraction(self, above: list[str], below: list[str]) -> str:
        bare = [
            factors[0][1:-1] if len(factors) == 1 and factors[0].endswith(")") else self._joined(factors)
            for factors in (above, below)
        ]
        return rf"\frac{{{bare[0] or 1}}}{{{bare[1]}}}"

    def _applied(self, coefficient: str, operand: str) -> str:
        return rf"{coefficient}\,{operand}"
