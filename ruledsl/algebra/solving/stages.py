"""The stages from a rule to its solution: the choice of a method, and what follows from its result."""

import textwrap
from collections.abc import Callable

from ruledsl.algebra.compiling.stages import compile_rule
from ruledsl.algebra.equation import Equation
from ruledsl.algebra.sections import Value, X
from ruledsl.algebra.solving.counts import Counts, WithheldError
from ruledsl.algebra.solving.fewer_variables import fewer_variables
from ruledsl.algebra.solving.one_variable.finite import HIGHEST_DEGREE, rational_series
from ruledsl.algebra.solving.one_variable.stages import algebraic_solution, one_variable
from ruledsl.algebra.solving.solution import Solution
from ruledsl.algebra.solving.steps import Step
from ruledsl.algebra.solving.system import HIGHEST_POWER, read_system
from ruledsl.algebra.solving.two_variables.stages import two_variables
from ruledsl.errors import LimitError, UnsupportedError
from ruledsl.model.reachable import Search, search
from ruledsl.model.rule import Rule

_SAMPLED_LABELS = 150
_SHOWN_LABELS = 12
_HINT = "to look for a recurrence in the counts, try `ruledsl guess`"


def solve_rule(rule: Rule, count: Callable[[int], list[int]]) -> Solution:
    """`count(n)` gives the rule's counts up to level n."""
    labels = search(rule, _SAMPLED_LABELS + len(rule.productions) + len(rule.roots))
    equation = None if labels.complete and len(labels.found) > _SHOWN_LABELS else compile_rule(rule)
    try:
        return _solve(rule, labels, equation, Counts(rule.first_level, count))
    except (LimitError, WithheldError):
        raise
    except UnsupportedError as error:
        reason, *details = f"this rule is not solved: {error.message}".split("\n")
        raise UnsupportedError(
            "\n".join([textwrap.fill(reason, 100), *details]), hint=error.hint or _HINT
        ) from None


def _solve(rule: Rule, labels: Search, equation: Equation | None, counts: Counts) -> Solution:
    if abs(rule.first_level) > HIGHEST_POWER:
        raise UnsupportedError(f"its root is more than {HIGHEST_POWER} levels from level 0")
    if equation and not labels.complete and _bounded(equation):
        labels = search(rule, HIGHEST_DEGREE + len(rule.roots))
    if labels.complete or equation is None:
        minimal, bound = rational_series(rule, labels, counts)
        return algebraic_solution(minimal, counts, equation, [bound])
    system = read_system(equation)
    steps: list[Step] = []
    while system.catalytic > 1 and (smaller := fewer_variables(system)):
        system, steps = smaller[0], [*steps, smaller[1]]
    if any(section.slots[0] != Value(X) for section in system.sections()):
        raise UnsupportedError("it depends on the level n, which the kernel method does not allow")
    return (two_variables if system.catalytic > 1 else one_variable)(system, counts, equation, steps)


def _bounded(equation: Equation) -> bool:
    return all(None not in (*line.unknown.least[1:], *line.unknown.greatest[1:]) for line in equation.lines)
