"""Conditions as systems of affine inequalities over the integers. A form f stands for f >= 0."""

from collections.abc import Iterable
from itertools import product
from math import gcd, prod

from ruledsl.model.affine import Affine, affine
from ruledsl.model.bounds import empty
from ruledsl.model.expressions import Expression, Operation

_MOST_CASES = 64
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">", "and": "or", "or": "and"}


def tighten(form: Affine) -> Affine:
    """The same inequality over the integers, with coprime coefficients."""
    return form // (gcd(*form.terms.values()) or 1)


def negate(form: Affine) -> Affine:
    return -form - 1


def implies(system: Iterable[Affine], claim: Affine) -> bool:
    """Whether the claim is proved from the system. False means only that no proof was found."""
    return empty([*system, negate(claim)])


def cases(condition: Expression, holds: bool = True) -> list[list[Affine]] | None:
    """Disjoint systems whose union is where the condition holds (or fails). None if there are too many."""
    assert isinstance(condition, Operation)
    if condition.operator == "not":
        return cases(condition.operands[0], not holds)
    operator = condition.operator if holds else _OPPOSITE[condition.operator]
    if operator in ("and", "or"):
        return _joined_cases(condition.operands, holds, every=operator == "and")
    gap = affine(condition.operands[0]) - affine(condition.operands[1])
    return {
        "==": [[gap, -gap]],
        "!=": [[gap - 1], [-gap - 1]],
        "<": [[-gap - 1]],
        "<=": [[-gap]],
        ">": [[gap - 1]],
        ">=": [[gap]],
    }[operator]


def _joined_cases(conditions: tuple[Expression, ...], holds: bool, every: bool) -> list[list[Affine]] | None:
    # "Some operand" is split by which operand is the first, so that the cases are disjoint.
    firsts = [len(conditions) - 1] if every else range(len(conditions))
    systems: list[list[Affine]] = []
    for first in firsts:
        factors = []
        for place, condition in enumerate(conditions[: first + 1]):
            factor = cases(condition, holds if every or place == first else not holds)
            if factor is None:
                return None
            factors.append(factor)
        if len(systems) + prod(map(len, factors)) > _MOST_CASES:
            return None
        systems += [[form for system in choice for form in system] for choice in product(*factors)]
    return systems
