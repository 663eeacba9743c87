"""The solution of a rule, with its derivation."""

from typing import Literal

import sympy
from attrs import field, frozen

from ruledsl.algebra.equation import Equation
from ruledsl.algebra.pages import notebook, typeset
from ruledsl.algebra.paper import notation
from ruledsl.algebra.solving.results import results_page
from ruledsl.algebra.solving.steps import Step
from ruledsl.algebra.solving.typesetting import steps_page
from ruledsl.sequences.recurrence import Recurrence
from ruledsl.text.formulas import formula


@frozen(repr=False, kw_only=True)
class Solution:
    """F(x), the sum of a(n) x^n. All of it is proved, except a `recurrence` for which `proved` is false.

    A rational or algebraic series has a minimal `polynomial` in x and F, and up to degree 2 a closed form,
    `series`. Otherwise F(x) is the coefficient of a^0 in `part`, a function of a, x and the series W that
    `root` defines. Then `formula` may give the terms as a sum of binomials, from n = `formula_start` on; if
    it gives only a(2n) or the like, the terms between those are 0. `certificate` is the G(n, j) by which
    Zeilberger's algorithm telescopes the summand, or the pair (G1, G2) of a constant term's telescoping.
    Each result was also checked against the counts, up to the level `checked`.
    """

    kind: Literal["rational", "algebraic", "non-negative part"]
    polynomial: sympy.Expr | None = None
    series: sympy.Expr | None = None
    root: sympy.Eq | None = None
    part: sympy.Expr | None = None
    formula: sympy.Eq | None = None
    formula_start: int | None = None
    certificate: sympy.Expr | None = None
    recurrence: Recurrence | None
    proved: bool
    checked: int
    _equation: Equation | None = field(eq=False)
    _steps: tuple[Step, ...] = field(eq=False)

    def show(self, *, format: str = "text") -> str:
        """The derivation as text or latex, or its results for sympy, maple, mathematica or sage."""
        written = notation(format, (), 1)
        if format not in ("text", "latex"):
            return results_page(self, format)
        if self._equation:
            written = self._equation.notation(format)
        page = steps_page(self._steps, written)
        page.append(f"Each result was also checked against the counts, to level {self.checked}.")
        opening = f"{self._equation.show(format=format)}\n\n" if self._equation else ""
        return opening + typeset(page, written)

    def report(self) -> dict[str, object]:
        """The results as plain data, with formulas in sympy's syntax."""

        def written(value: sympy.Expr | None) -> str | None:
            if isinstance(value, sympy.Eq):
                return f"{written(value.lhs)} = {written(value.rhs)}"
            return None if value is None else formula(value, "sympy")

        return {
            "kind": self.kind,
            "polynomial": written(self.polynomial),
            "series": written(self.series),
            "root": written(self.root),
            "part": written(self.part),
            "formula": written(self.formula),
            "formula_start": self.formula_start,
            "certificate": written(self.certificate),
            "recurrence": self.recurrence and self.recurrence.strings(),
            "start": self.recurrence and self.recurrence.start,
            "proved": self.proved,
            "checked": self.checked,
        }

    def __repr__(self) -> str:
        return self.show()

    def _repr_latex_(self) -> str:
        written = (self._equation.notation("latex")) if self._equation else notation("latex", (), 1)
        return notebook([block for block in steps_page(self._steps, written) if isinstance(block, list)])
