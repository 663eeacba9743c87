"""A rule as a walk in the plane: its children lie at fixed offsets from the parent, or along rays.

With T the label polynomial of a level, the next is the part of (P + sum of P_v / (1 - Y^v)) T that lies in
the domain, where P and each P_v are Laurent polynomials. A label of one part is the point (0, k).
"""

from collections import Counter
from typing import NamedTuple, TypeAlias

from attrs import frozen

Point: TypeAlias = tuple[int, int]
Polynomial: TypeAlias = dict[Point, int]

ORIGIN: Point = (0, 0)


class HalfPlane(NamedTuple):
    """The points x with normal . x <= bound."""

    normal: Point
    bound: int


@frozen
class Walk:
    roots: Polynomial
    steps: dict[Point, Polynomial]  # P_v under the direction v, and P under ORIGIN
    domain: tuple[HalfPlane, ...]
    counted: tuple[HalfPlane, ...]

    def rays(self) -> list[Point]:
        return [direction for direction in self.steps if direction != ORIGIN]

    def offsets(self) -> list[Point]:
        return [offset for polynomial in self.steps.values() for offset in polynomial]


def dot(left: Point, right: Point) -> int:
    return left[0] * right[0] + left[1] * right[1]


def plus(left: Point, right: Point) -> Point:
    return left[0] + right[0], left[1] + right[1]


def minus(left: Point, right: Point) -> Point:
    return left[0] - right[0], left[1] - right[1]


def collect(terms: list[tuple[Point, int]]) -> Polynomial:
    sums: Counter[Point] = Counter()
    for point, coefficient in terms:
        sums[point] += coefficient
    return {point: coefficient for point, coefficient in sums.items() if coefficient}


@frozen
class Axes:
    """New coordinates (first . x, second . x). The determinant is 1 or -1."""

    first: Point
    second: Point

    @property
    def determinant(self) -> int:
        return self.first[0] * self.second[1] - self.first[1] * self.second[0]

    def slanted(self, slant: int) -> "Axes":
        return Axes(self.first, plus(self.second, (slant * self.first[0], slant * self.first[1])))

    def point(self, point: Point) -> Point:
        return dot(self.first, point), dot(self.second, point)

    def normal(self, normal: Point) -> Point:
        (a, b), (c, d) = self.first, self.second
        return dot(normal, (d, -c)) * self.determinant, dot(normal, (-b, a)) * self.determinant
