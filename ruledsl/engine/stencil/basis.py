"""The change of basis y = 1 + a, z = 1 + b in the label polynomial.

The count T(1, 1) becomes the constant term, so cells too far from the origin to reach it can be dropped.

It is valid when the domain is a quadrant and every term is the quotient of a polynomial division, because a
shift of the variables commutes with taking that quotient. A ray towards y^0 divides by y - 1 or by y - z,
which become a and a - b. A plain step may not lower a part: that divides by y, and 1 + a would turn the
step into a ray.
"""

from math import comb

from ruledsl.engine.stencil.walk import ORIGIN, Axes, HalfPlane, Point, Polynomial, Walk, collect, minus, plus

_QUADRANT = (HalfPlane((-1, 0), 0), HalfPlane((0, -1), 0))
_CORNER = (HalfPlane((1, 0), 0), HalfPlane((0, 1), 0))
_MOST_TERMS = 2000
# For each direction: the variable that the division lowers, and the direction afterwards.
_DIVISIONS: dict[Point, tuple[Point, Point]] = {
    ORIGIN: (ORIGIN, ORIGIN),
    (-1, 0): ((1, 0), ORIGIN),
    (0, -1): ((0, 1), ORIGIN),
    (-1, 1): ((1, 0), (-1, 1)),
    (1, -1): ((0, 1), (1, -1)),
}


def shifted(walk: Walk) -> Walk | None:
    """A walk with the same counts in the new basis, or None where the change is not valid."""
    quadrant = _in_quadrant(walk)
    if quadrant is None or not set(quadrant.steps) <= set(_DIVISIONS):
        return None
    terms: dict[Point, list[tuple[Point, int]]] = {}
    for direction, polynomial in quadrant.steps.items():
        lowered, new_direction = _DIVISIONS[direction]
        dividend = _expanded({plus(offset, lowered): value for offset, value in polynomial.items()})
        if dividend is None:
            return None
        terms.setdefault(new_direction, []).extend(
            (minus(at, lowered), value) for at, value in dividend.items()
        )
    steps = {direction: collect(listed) for direction, listed in terms.items() if collect(listed)}
    roots = _expanded(quadrant.roots)
    return Walk(roots, steps, _QUADRANT, _CORNER) if roots and steps else None


def _in_quadrant(walk: Walk) -> Walk | None:
    """The walk in coordinates that measure the distance from the walls of its domain."""
    walls = list(walk.domain)
    if len(walls) == 1 and not any(point[0] for point in [*walk.roots, *walk.steps, *walk.offsets()]):
        walls.insert(0, _QUADRANT[0])
    if walk.counted or len(walls) != 2:
        return None
    axes = Axes(minus(ORIGIN, walls[0].normal), minus(ORIGIN, walls[1].normal))
    if abs(axes.determinant) != 1:
        return None
    corner = walls[0].bound, walls[1].bound
    roots = {plus(axes.point(root), corner): value for root, value in walk.roots.items()}
    steps = {
        axes.point(direction): {axes.point(offset): value for offset, value in polynomial.items()}
        for direction, polynomial in walk.steps.items()
    }
    return Walk(roots, steps, _QUADRANT, ())


def _expanded(polynomial: Polynomial) -> Polynomial | None:
    if min(map(min, polynomial)) < 0 or sum((h + 1) * (k + 1) for h, k in polynomial) > _MOST_TERMS:
        return None
    return collect(
        [
            ((i, j), value * comb(h, i) * comb(k, j))
            for (h, k), value in polynomial.items()
            for i in range(h + 1)
            for j in range(k + 1)
        ]
    )
