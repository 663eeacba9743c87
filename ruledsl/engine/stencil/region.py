"""The cells of a level that matter: those that a root can reach, and that can still reach a counted label."""

from collections.abc import Iterable, Sequence
from math import gcd
from typing import NamedTuple

from ruledsl.engine.stencil.walk import ORIGIN, HalfPlane, Point, Walk, dot, minus

_COMPASS = [(1, 0), (0, 1), (1, 1), (1, -1)]


class Edge(NamedTuple):
    """normal . x <= bound + since * (levels since the root's) + until * (levels until the last)."""

    normal: Point
    bound: int
    since: int = 0
    until: int = 0

    def at(self, step: int, steps: int) -> HalfPlane:
        return HalfPlane(self.normal, self.bound + self.since * step + self.until * (steps - step))


def region(walk: Walk) -> list[Edge]:
    """Each edge holds by induction: no step moves further along its normal than its rate allows."""
    normals = [*_COMPASS, *((y, -x) for x, y in walk.rays()), *(p.normal for p in walk.domain + walk.counted)]
    normals = [(x // gcd(x, y), y // gcd(x, y)) for x, y in normals if (x, y) != ORIGIN]
    edges = [Edge(*plane) for plane in walk.domain]
    for normal in sorted({*normals, *(minus(ORIGIN, normal) for normal in normals)}):
        moves = [dot(normal, offset) for offset in walk.offsets()]
        if all(dot(normal, ray) <= 0 for ray in walk.rays()):
            edges.append(Edge(normal, max(dot(normal, root) for root in walk.roots), since=max(moves)))
        target = furthest(walk.counted + walk.domain, normal) if walk.counted else None
        if target is not None and all(dot(normal, ray) >= 0 for ray in walk.rays()):
            edges.append(Edge(normal, target, until=max(0, -min(moves))))
    return edges


def furthest(planes: Sequence[HalfPlane], direction: Point) -> int | None:
    """An upper bound on direction . x, from one or two of the half-planes. None if there is none."""
    bounds = []
    for number, (first, first_bound) in enumerate(planes):
        if _cross(first, direction) == 0 and dot(first, direction) > 0:
            bounds.append(first_bound * dot(direction, direction) // dot(first, direction))
        for second, second_bound in planes[:number]:
            # The direction is (a * first + b * second) / determinant.
            determinant, a, b = _cross(first, second), _cross(direction, second), _cross(first, direction)
            if determinant and a * determinant >= 0 and b * determinant >= 0:
                bounds.append((a * first_bound + b * second_bound) // determinant)
    return min(bounds, default=None)


def extent(planes: Sequence[HalfPlane], direction: Point) -> range | None:
    """The values that direction . x can take. None if they have no bound."""
    low, high = furthest(planes, minus(ORIGIN, direction)), furthest(planes, direction)
    return None if low is None or high is None else range(-low, high + 1)


def hull(edges: Iterable[Edge], first: int, last: int, steps: int) -> list[HalfPlane]:
    """Half-planes that hold at every step from first to last."""
    return [max(edge.at(first, steps), edge.at(last, steps)) for edge in edges]


def without_slack(edges: list[Edge], steps: int) -> list[Edge]:
    """Leave out edges that the others imply at the first and last steps, and so at all steps."""
    kept = list(edges)
    for edge in sorted(edges, key=lambda edge: not (edge.since or edge.until)):
        others = list(kept)
        others.remove(edge)
        if _implied(edge, others, steps):
            kept = others
    return kept


def _implied(edge: Edge, others: list[Edge], steps: int) -> bool:
    # One pair must do for both ends: its bound is affine in the step, whereas the best over all pairs is not.
    for number, first in enumerate(others):
        for second in others[: number + 1]:
            determinant = _cross(first.normal, second.normal)
            a, b = _cross(edge.normal, second.normal), _cross(first.normal, edge.normal)
            if first.normal == second.normal == edge.normal:
                determinant, a, b = 1, 1, 0
            if determinant < 0:
                determinant, a, b = -determinant, -a, -b
            if determinant and min(a, b) >= 0:
                ends = ([e.at(step, steps).bound for e in (first, second, edge)] for step in (0, steps))
                if all(a * one + b * two <= determinant * own for one, two, own in ends):
                    return True
    return False


def _cross(left: Point, right: Point) -> int:
    return left[0] * right[1] - left[1] * right[0]
