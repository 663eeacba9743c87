"""The stages for one catalytic variable or none: a minimal polynomial, its root, and a recurrence."""

import sympy

from ruledsl.algebra.arranging import monomials
from ruledsl.algebra.equation import Equation
from ruledsl.algebra.sections import X, variables
from ruledsl.algebra.solving.counts import Counts, confirm
from ruledsl.algebra.solving.exact.polynomials import Polynomial, coefficients, factored, univariate
from ruledsl.algebra.solving.fewer_variables import with_arguments
from ruledsl.algebra.solving.one_variable.algebraic import closed_form, minimal_polynomial, normalised
from ruledsl.algebra.solving.one_variable.explaining import kernel_steps
from ruledsl.algebra.solving.one_variable.kernel_method import is_constant, kernel_method
from ruledsl.algebra.solving.one_variable.residues import change_variable
from ruledsl.algebra.solving.recurrences.proving import from_polynomial
from ruledsl.algebra.solving.solution import Solution
from ruledsl.algebra.solving.steps import DOTS, Step, combination, statement, step
from ruledsl.algebra.solving.system import System
from ruledsl.algebra.sums import OMEGA
from ruledsl.errors import UnsupportedError
from ruledsl.sequences.printing import F, Relation

_SHOWN_TERMS = 6
_, _Y = variables(1)


def one_variable(system: System, counts: Counts, equation: Equation, steps: list[Step]) -> Solution:
    _check_sections(system, equation)
    if changed := change_variable(system):
        system, steps = changed[0], [*steps, changed[1]]
    relation = kernel_method(system)
    minimal = minimal_polynomial(relation, counts)
    return algebraic_solution(minimal, counts, equation, [*steps, *kernel_steps(relation)])


def _check_sections(system: System, equation: Equation) -> None:
    """Up to a root of unity, which `change_variable` removes, an argument must be y or a rational number."""
    for section in system.sections():
        plain = with_arguments(section, {OMEGA: sympy.S.One})
        if plain not in (
            whole := section.unknown.whole,
            with_arguments(whole, {_Y: -_Y}),
        ) and not is_constant(plain):
            raise UnsupportedError(
                f"its equation holds {equation.notation('text').section(section)}, which a root of the kernel"
                " does not remove"
            )


def algebraic_solution(
    polynomial: Polynomial, counts: Counts, equation: Equation | None, steps: list[Step]
) -> Solution:
    minimal = normalised(polynomial)
    parts = coefficients(minimal, "F")
    start = [value * X**n for n, value in enumerate(counts.known.values[:_SHOWN_TERMS], counts.first)]
    series, shown = closed_form(minimal, counts) or (None, [monomials(sympy.Add(*start)), DOTS])
    if len(parts) > 2:
        left = combination([univariate(p, "x") for p in parts], X, (F(X) ** k for k in range(len(parts))))
        words = (
            "Resultants remove the roots of the kernel. The counts rule out every irreducible factor of the"
            " result but one, which is thus the minimal polynomial (proved):"
        )
        steps.append(step(words, Relation(left[::-1], ())))
        steps.append(step("The counts select the root (proved):", statement("F(x)", shown)))
    else:
        steps.append(step("So the series is rational (proved):", statement("F(x)", shown)))
    finding = from_polynomial(minimal, counts)
    confirm(not counts.residual(minimal), "the polynomial")
    return Solution(
        kind="algebraic" if len(parts) > 2 else "rational",
        polynomial=sympy.Add(*(factored(p) * sympy.Symbol("F") ** k for k, p in enumerate(parts) if p)),
        series=series,
        recurrence=finding.recurrence,
        proved=finding.proved,
        checked=counts.known.last,
        equation=equation,
        steps=(*steps, *finding.steps),
    )
