"""Proving that a rule is a walk.

A run is a ray if it starts at a fixed offset from the parent and ends exactly where it leaves the domain.
The domain is guessed from the ends of the runs and from `keep`. Then, for a parent in the domain, each
family's own conditions are proved equivalent to "the child is in the domain".
"""

from collections.abc import Iterable, Sequence

from attrs import frozen

from ruledsl.engine.lowering import coordinate, match, rewrite
from ruledsl.engine.stencil.walk import ORIGIN, HalfPlane, Point, Walk, collect, dot
from ruledsl.model.affine import Affine, affine
from ruledsl.model.expressions import LEVEL, ONE, Expression, Name, Number, Operation, subexpressions
from ruledsl.model.inequalities import cases, implies, tighten
from ruledsl.model.rule import Family, For, If, LeftSide, Rule

_POSITION = Name("#position")  # how far along its ray a child lies
_AFFINE = {"+", "-", "neg", "==", "<", "<=", ">", ">=", "!=", "and", "or", "not"}
_MOST_FAMILIES = 40


class _NoWalk(Exception):
    pass


@frozen
class _Ray:
    offset: Point
    direction: Point
    multiplicity: int
    child: dict[Expression, Affine]
    conditions: list[Affine]


def as_walk(rule: Rule) -> Walk | None:
    try:
        return _walk(rule)
    except _NoWalk:
        return None


def _require(condition: object) -> None:
    if not condition:
        raise _NoWalk


def _walk(rule: Rule) -> Walk:
    (colour, arity), *other_colours = rule.arities().items()
    _require(not other_colours and arity in (1, 2) and len(list(rule.families())) <= _MOST_FAMILIES)
    _require(all(root.level == rule.first_level for root in rule.roots))
    _require(sum(production.kind != "also" for production in rule.productions) == 1)
    kept, counted = _selection(rule.keeps, colour), _selection(rule.counts, colour)

    rays, needed = [], []
    for production in rule.productions:
        _require(production.left.colour == colour)
        conditions, names = match(production.left)
        matches = _system(conditions)
        needed += matches if production.kind != "also" else []
        rays += [_ray(rewrite(family, names), matches, kept) for family in production.families]

    domain = _domain(rays, arity)
    _require(all(implies(domain, form) for form in needed))
    for ray in rays:
        given = [*domain, Affine({_POSITION: 1})]
        inside = [form.substitute(ray.child) for form in domain]
        _require(all(form in inside or implies(given + inside, form) for form in ray.conditions))
        _require(all(form in ray.conditions or implies(given + ray.conditions, form) for form in inside))

    planes = tuple(_half_plane(form, arity) for form in domain)
    roots = collect([(_point(root.label.parts), root.multiplicity) for root in rule.roots])
    _require(roots and all(dot(normal, root) <= bound for root in roots for normal, bound in planes))
    steps = {
        direction: collect([(ray.offset, ray.multiplicity) for ray in rays if ray.direction == direction])
        for direction in sorted({ray.direction for ray in rays})
    }
    steps = {direction: polynomial for direction, polynomial in steps.items() if polynomial}
    _require(steps)
    return Walk(roots, steps, planes, tuple(_half_plane(form, arity) for form in counted))


def _form(expression: Expression) -> Affine:
    """Every operation is checked: one that cancels out of the form could still fail in the interpreter."""
    for part in subexpressions(expression):
        _require(part != LEVEL)
        if isinstance(part, Operation):
            _require(part.operator in _AFFINE or (part.operator == "*" and affine(part).is_linear))
    return affine(expression)


def _system(conditions: Iterable[Expression]) -> list[Affine]:
    system = []
    for condition in conditions:
        _form(condition)
        alternatives = cases(condition)
        if alternatives is None or len(alternatives) != 1:
            raise _NoWalk
        system += alternatives[0]
    return system


def _selection(lines: Sequence[LeftSide], colour: str) -> list[Affine]:
    _require(len(lines) <= 1 and all(line.colour == colour for line in lines))
    return _system(match(lines[0])[0]) if lines else []


def _ray(family: Family, matches: list[Affine], kept: list[Affine]) -> _Ray:
    loops = [clause for clause in family.clauses if isinstance(clause, For)]
    if not isinstance(family.multiplicity, Number) or family.jump != ONE or len(loops) > 1:
        raise _NoWalk
    conditions = matches + _system(clause.condition for clause in family.clauses if isinstance(clause, If))
    for replacement, ends in _readings(loops[0]) if loops else [({}, [])]:
        child: dict[Expression, Affine] = {
            coordinate(place): _form(part).substitute(replacement) for place, part in enumerate(family.parts)
        }
        moves = [form - Affine({name: 1}) for name, form in child.items()]
        direction = _point([move[_POSITION] for move in moves])
        if all(set(move.terms) <= {_POSITION} for move in moves) and (direction != ORIGIN) == bool(loops):
            every = [
                *ends,
                *(f.substitute(replacement) for f in conditions),
                *(f.substitute(child) for f in kept),
            ]
            offset = _point([move.constant for move in moves])
            return _Ray(offset, direction, family.multiplicity.value, child, every)
    raise _NoWalk


def _readings(loop: For) -> list[tuple[dict[Expression, Affine], list[Affine]]]:
    """The loop's variable from each end that it is sure to reach, with the condition at the other end."""
    if not isinstance(loop.step, Number) or not loop.step.value:
        raise _NoWalk
    first, last, step = _form(loop.first), _form(loop.last), loop.step.value
    travelled = Affine({_POSITION: step})
    within = (last - first - travelled) * (1 if step > 0 else -1)
    values = [first + travelled]
    if all(value % step == 0 for value in [*(last - first).terms.values(), (last - first).constant]):
        values.append(last - travelled)
    return [({Name(loop.name): value}, [within]) for value in values]


def _domain(rays: list[_Ray], arity: int) -> list[Affine]:
    """The conditions of the families that speak of the child alone, less those that the others imply."""
    domain: list[Affine] = []
    for ray in rays:
        parent = {name: Affine({name: 2}) - form for name, form in ray.child.items()}
        for condition in ray.conditions:
            form = tighten(condition.substitute(parent))
            if form.terms and not form[_POSITION] and form not in domain:
                domain.append(form)
    for form in list(domain):
        if len(domain) > arity and implies([other for other in domain if other != form], form):
            domain.remove(form)
    return domain


def _point(parts: Sequence[int]) -> Point:
    return (0, parts[0]) if len(parts) == 1 else (parts[0], parts[1])


def _half_plane(form: Affine, arity: int) -> HalfPlane:
    return HalfPlane(_point([-form[coordinate(place)] for place in range(arity)]), form.constant)
