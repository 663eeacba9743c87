"""Left sides as conditions on the coordinates of a table, and expressions in those coordinates."""

from attrs import evolve

from ruledsl.model.affine import Affine
from ruledsl.model.expressions import ZERO, Expression, Name, Number, operation, substitute
from ruledsl.model.rule import Clause, Family, For, If, LeftSide, Part


def coordinate(place: int) -> Name:
    return Name(f"#{place}")  # a comment sign, which no name of a rule has


def match(left: LeftSide) -> tuple[tuple[Expression, ...], dict[Expression, Expression]]:
    """The conditions, to be tried in order, for a label to match; and what the names then stand for."""
    conditions: list[Expression] = []
    names: dict[Expression, Expression] = {}
    for place, part in enumerate(left.parts):
        if part.name is None:
            conditions.append(operation("==", coordinate(place), Number(part.offset)))
            continue
        value = _solved(part, place, conditions)
        if Name(part.name) in names:
            conditions.append(operation("==", value, names[Name(part.name)]))
        else:
            names[Name(part.name)] = value
    if left.guard:
        conditions.append(substitute(left.guard, names))
    return tuple(conditions), names


def _solved(part: Part, place: int, conditions: list[Expression]) -> Expression:
    multiple = (Affine({coordinate(place): 1}) - part.offset) * (1 if part.scale > 0 else -1)
    if abs(part.scale) == 1:
        return multiple.expression()
    conditions.append(operation("==", operation("%", multiple.expression(), Number(abs(part.scale))), ZERO))
    return operation("//", multiple.expression(), Number(abs(part.scale)))


def rewrite_clause(clause: Clause, replacements: dict[Expression, Expression]) -> Clause:
    if isinstance(clause, If):
        return If(substitute(clause.condition, replacements))
    first, last, step = (substitute(end, replacements) for end in (clause.first, clause.last, clause.step))
    return For(clause.name, first, last, step, clause.span)


def rewrite(family: Family, replacements: dict[Expression, Expression]) -> Family:
    return evolve(
        family,
        parts=tuple(substitute(part, replacements) for part in family.parts),
        multiplicity=substitute(family.multiplicity, replacements),
        jump=substitute(family.jump, replacements),
        clauses=tuple(rewrite_clause(clause, replacements) for clause in family.clauses),
    )
