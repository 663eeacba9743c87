"""Formulas in the syntax of other systems. Unknown functions are printed under their own names."""

from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.maple import MapleCodePrinter
from sympy.printing.mathematica import MCodePrinter
from sympy.printing.str import StrPrinter

from ruledsl.errors import InputError
from ruledsl.text.integers import decimal

FORMATS = ("text", "latex", "sympy", "maple", "mathematica", "sage")


class _LongIntegers:
    def _print_Integer(self, number: sympy.Integer) -> str:
        return decimal(number.p)


class _Sympy(_LongIntegers, StrPrinter):  # type: ignore[misc]
    pass


class _Sage(_Sympy):
    def _print_Derivative(self, derivative: sympy.Derivative) -> str:
        return f"diff({self.stringify([derivative.expr, *derivative.variables], ', ')})"

    def _print_Subs(self, subs: sympy.Subs) -> str:
        pairs = ", ".join(f"{self._print(a)}: {self._print(b)}" for a, b in _pairs(subs))
        return f"({self._print(subs.expr)}).subs({{{pairs}}})"


class _Maple(_LongIntegers, MapleCodePrinter):  # type: ignore[misc]
    def _print_AppliedUndef(self, call: sympy.Expr) -> str:
        return f"{call.name}({self.stringify(call.args, ', ')})"

    def _print_Derivative(self, derivative: sympy.Derivative) -> str:
        return f"diff({self.stringify([derivative.expr, *derivative.variables], ', ')})"

    def _print_Subs(self, subs: sympy.Subs) -> str:
        pairs = ", ".join(f"{self._print(a)} = {self._print(b)}" for a, b in _pairs(subs))
        return f"eval({self._print(subs.expr)}, [{pairs}])"


class _Mathematica(_LongIntegers, MCodePrinter):  # type: ignore[misc]
    def _print_AppliedUndef(self, call: sympy.Expr) -> str:
        return f"{call.name}[{self.stringify(call.args, ', ')}]"

    def _print_Derivative(self, derivative: sympy.Derivative) -> str:
        return f"D[{self.stringify([derivative.expr, *derivative.variables], ', ')}]"

    def _print_Subs(self, subs: sympy.Subs) -> str:
        pairs = ", ".join(f"{self._print(a)} -> {self._print(b)}" for a, b in _pairs(subs))
        return f"({self._print(subs.expr)} /. {{{pairs}}})"


class _Latex(_LongIntegers, LatexPrinter):  # type: ignore[misc]
    pass


def _pairs(subs: sympy.Subs) -> list[tuple[Any, Any]]:
    return list(zip(subs.variables, subs.point, strict=True))


_PRINTERS: dict[str, Any] = dict(
    zip(FORMATS, (_Sympy, _Latex, _Sympy, _Maple, _Mathematica, _Sage), strict=True)
)


def formula(expression: sympy.Expr, form: str) -> str:
    """The expression in one of `FORMATS`. Its names must be valid in that system.

    >>> x, F = sympy.Symbol("x"), sympy.Function("F")
    >>> formula(x**2 * F(x).diff(x), "mathematica")
    'x^2*D[F[x], x]'
    """
    if form not in _PRINTERS:
        raise InputError(f"there is no format called {form}", hint=f"the formats are: {', '.join(FORMATS)}")
    text: str = _PRINTERS[form]().doprint(sympy.sympify(expression, strict=True))
    return text.replace("**", "^") if form in ("text", "sage") else text


def equality(left: str, right: str, form: str) -> str:
    """The equation between two printed sides."""
    return f"{left} {'==' if form in ('mathematica', 'sage') else '='} {right}"


def remark(text: str, form: str) -> str:
    """One line of the program's own words, which the system will not take for a formula."""
    return {"text": "{}", "latex": "% {}", "mathematica": "(* {} *)"}.get(form, "# {}").format(text)
