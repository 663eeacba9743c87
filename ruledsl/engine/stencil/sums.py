"""One level of a walk as sums of shifted fields, with as few additions as a greedy search finds."""

from collections import Counter
from itertools import combinations
from typing import NamedTuple, TypeAlias

from attrs import frozen

from ruledsl.engine.stencil.walk import ORIGIN, Point, Polynomial, Walk, collect, minus, plus

TABLE = 0  # the field that holds the level before
_MOST_TERMS = 40


class Term(NamedTuple):
    """`sign * field(x - offset)`."""

    field: int
    offset: Point
    sign: int


@frozen
class Sum:
    """A field F(x): the sum of the terms, plus F(x - ray) unless the ray is ORIGIN."""

    field: int
    terms: tuple[Term, ...]
    ray: Point = ORIGIN


Pair: TypeAlias = tuple[int, Term]  # a field at offset 0 with sign 1, and a second term


def sums(walk: Walk) -> list[Sum] | None:
    """Fields that use only earlier ones; the last is the next level. None if there are too many terms."""
    forms = [walk.steps]
    if ORIGIN in walk.steps:
        forms += [_absorbed(walk.steps, ray) for ray in walk.rays()]
    small = [steps for steps in forms if steps and _size(steps) <= _MOST_TERMS]
    return min((_shared(_plain(steps)) for steps in small), key=additions, default=None)


def additions(fields: list[Sum]) -> int:
    return sum(len(field.terms) - (field.ray == ORIGIN) for field in fields)


def _size(steps: dict[Point, Polynomial]) -> int:
    return sum(abs(value) for polynomial in steps.values() for value in polynomial.values())


def _absorbed(steps: dict[Point, Polynomial], ray: Point) -> dict[Point, Polynomial]:
    """P + Q / (1 - Y^v) as (P (1 - Y^v) + Q) / (1 - Y^v), where terms often cancel."""
    moved = [(plus(offset, ray), -value) for offset, value in steps[ORIGIN].items()]
    merged = steps | {ray: collect([*steps[ORIGIN].items(), *moved, *steps[ray].items()]), ORIGIN: {}}
    return {direction: polynomial for direction, polynomial in merged.items() if polynomial}


def _plain(steps: dict[Point, Polynomial]) -> list[Sum]:
    def terms(polynomial: Polynomial) -> list[Term]:
        signed = [([Term(TABLE, at, value // abs(value))] * abs(value)) for at, value in polynomial.items()]
        return [term for copies in signed for term in copies]

    rays = [direction for direction in steps if direction != ORIGIN]
    running = [Sum(field, tuple(terms(steps[ray])), ray) for field, ray in enumerate(rays, 1)]
    every = terms(steps.get(ORIGIN, {})) + [Term(ray.field, ORIGIN, 1) for ray in running]
    return [*running, Sum(len(rays) + 1, tuple(every))]


def _shared(fields: list[Sum]) -> list[Sum]:
    """Give a field of its own to the pair of terms that recurs most often, up to a shift, and repeat."""
    made: list[Sum] = []
    while True:
        seen = Counter(_pair(*two) for field in fields for two in combinations(sorted(field.terms), 2))
        number = len(made) + len(fields) + 1
        options = [
            (pair, [_using(field, pair, number) for field in fields])
            for pair, times in seen.most_common(4)
            if times > 1
        ]
        best = min(options, key=lambda option: additions(option[1]), default=None)
        if best is None or additions(best[1]) + 1 >= additions(fields):
            return made + fields
        (first, second), fields = best
        made.append(Sum(number, (Term(first, ORIGIN, 1), second)))


def _pair(first: Term, second: Term) -> Pair:
    return first.field, Term(second.field, minus(second.offset, first.offset), first.sign * second.sign)


def _using(field: Sum, pair: Pair, number: int) -> Sum:
    waiting, terms = sorted(field.terms), []
    while waiting:
        term = waiting.pop(0)
        partner = next((other for other in waiting if _pair(term, other) == pair), None)
        if partner:
            waiting.remove(partner)
        terms.append(term._replace(field=number) if partner else term)
    return Sum(field.field, tuple(terms), field.ray)
