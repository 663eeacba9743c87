"""A rule's functional equation, and its kernel."""

from ruledsl.algebra.compiling.stages import compile_rule
from ruledsl.algebra.equation import Equation
from ruledsl.model.rule import Rule


def equation(rule: Rule) -> Equation:
    """The functional equation of the rule."""
    return compile_rule(rule)
