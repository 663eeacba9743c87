"""The kernel method in words and formulas."""

from collections.abc import Iterator

import sympy

from ruledsl.algebra.solving.exact.polynomials import (
    coefficients,
    lowest_sign,
)
from ruledsl.algebra.solving.exact.ratios import ratio
from ruledsl.algebra.solving.one_variable.kernel_method import Relation
from ruledsl.algebra.solving.steps import DOTS, Statement, Step, by_powers, product, spread, statement, step
from ruledsl.algebra.solving.system import written


def kernel_steps(relation: Relation) -> Iterator[Step]:
    yield step("In kernel form, with the kernel on the left:", *_kernel_forms(relation))
    for factor in relation.factors:
        yield step(
            "This factor K of a kernel has roots y that stay finite as x tends to 0, and others that do not."
            f" The finite ones are the roots of k, with the power series {', '.join(factor.names)} below:",
            statement("K", by_powers(factor.kernel * lowest_sign(factor.kernel), "y")),
            statement("k", by_powers(factor.small(relation.polynomial.context()), "y")[::-1]),
            *(statement(sympy.Symbol(name), [start, DOTS]) for name, start in factor.beginnings()),
        )
    free, slope = coefficients(relation.polynomial, "F")
    yield step(
        "Each finite root of a kernel is a root of the right side, and each section must agree with the"
        " quotient of the two sides. Eliminating the sections from these linear conditions leaves",
        statement("F(x)", spread(ratio(-free, slope))),
    )


def _kernel_forms(relation: Relation) -> Iterator[Statement]:
    for unknown, (kernel, *sections, free) in relation.solved.items():
        sign = 1 if product(ratio(kernel)).number > 0 else -1
        terms = zip((None, *relation.constants), (free, *sections), strict=True)
        right = {section: ratio(entry * sign) for section, entry in terms if entry}
        yield statement((product(ratio(kernel * sign), unknown.whole),), written(right))
