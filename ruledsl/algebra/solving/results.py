"""The results of a solution, without its derivation, for a computer algebra system."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy

from ruledsl.sequences.printing import A, F, N, X
from ruledsl.text.formulas import equality, formula, remark

if TYPE_CHECKING:
    from ruledsl.algebra.solving.solution import Solution

_WIDTH = 100
_T, _W = sympy.symbols("t W")
_SUMS = {
    "maple": "sum({0}, {1} = {2}..{3})",
    "mathematica": "Sum[{0}, {{{1}, {2}, {3}}}]",
    "sage": "sum({}, {}, {}, {})",
}
_SAGE = ["var('x n j k l t W')", *(f"{name} = function('{name}')" for name in "aFH")]


def results_page(solution: "Solution", form: str) -> str:
    lines = list(_SAGE) if form == "sage" else []
    for words, equation in _results(solution, form):
        lines += [remark(line, form) for line in textwrap.wrap(words, _WIDTH)]
        lines.append(equation + ";" * (form == "maple"))
    return "\n".join([*lines, remark(f"Also checked against the counts, to level {solution.checked}.", form)])


def _results(solution: "Solution", form: str) -> Iterator[tuple[str, str]]:
    def line(left: sympy.Expr, right: sympy.Expr) -> str:
        return equality(formula(left, form), _with_sums(right, form), form)

    if solution.polynomial is not None:
        left = solution.polynomial.xreplace({sympy.Symbol("F"): F(X)})
        yield "The minimal polynomial of F(x), the sum of a(n) x^n (proved):", line(left, sympy.S.Zero)
    if solution.series is not None:
        yield "Its root that is the series (proved):", line(F(X), solution.series)
    if solution.root is not None and solution.part is not None:
        # The letter a names the sequence here.
        root, part = (each.xreplace({sympy.Symbol("a"): _T}) for each in (solution.root.rhs, solution.part))
        yield "W is the power series in x with", line(_W, root)
        yield (
            "F(x), the sum of a(n) x^n, is the coefficient of t^0 in H(t) (proved):",
            line(sympy.Function("H")(_T), part),
        )
    if solution.formula is not None:
        between = "" if solution.formula.lhs == A(N) else ", and the terms between these are 0"
        yield f"For n >= {solution.formula_start}{between} (proved):", line(*solution.formula.args)
    if solution.recurrence:
        how = "proved" if solution.proved else "guessed, not proved"
        yield f"For n >= {solution.recurrence.start} ({how}):", solution.recurrence.formula(form)


def _with_sums(expression: sympy.Expr, form: str) -> str:
    """sympy prints a sum only in its own syntax, and a binomial for Mathematica in Gamma functions."""
    if form == "mathematica":
        expression = expression.replace(sympy.binomial, sympy.Function("Binomial"))
    sums = expression.atoms(sympy.Sum)
    if form not in _SUMS or not sums:
        return formula(expression, form)
    (whole,) = sums
    text = formula(whole.function, form)
    for limits in whole.limits:
        text = _SUMS[form].format(text, *(formula(each, form) for each in limits))
    return formula(expression.xreplace({whole: sympy.Symbol("SUM")}), form).replace("SUM", text)
