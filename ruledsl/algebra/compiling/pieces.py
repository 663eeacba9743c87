"""A rule as pieces: polyhedra of parents and run indices, on each of which the child is affine."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import sympy
from attrs import evolve, frozen

from ruledsl.algebra.compiling.cases import Hazard, Region, Scope, Splitter
from ruledsl.algebra.compiling.multiplicities import multiplicity, support
from ruledsl.algebra.compiling.weights import Weight
from ruledsl.model.affine import Affine
from ruledsl.model.expressions import LEVEL, Expression, Name
from ruledsl.model.invariants import Transition, coordinates
from ruledsl.model.rule import Clause, Family, If, LeftSide, Production, Rule


@frozen
class Piece:
    """Each integer point of the region gives a child, as often as the weights say.

    The child is its level and then its parts. A piece with no family is a piece of the counted nodes.
    """

    parent: str
    region: Region
    weights: tuple[Weight, ...]
    child: tuple[Affine, ...]
    family: Family | None

    def transitions(self) -> list[Transition]:
        if self.family is None:
            return []
        regions = support(list(self.weights))
        return [Transition(self.parent, self.region + r, self.family.colour, self.child) for r in regions]


class Cutter:
    """Cuts up the nodes of one colour, as `model.growth` treats them."""

    def __init__(self, rule: Rule, colour: str, expected: Region) -> None:
        self._rule, self._colour = rule, colour
        self._node = coordinates(1 + rule.arities()[colour])
        self._productions = [p for p in rule.productions if p.left.colour == colour]
        self._splitter = Splitter(expected)

    def cut(self) -> tuple[list[Piece], list[Hazard]]:
        pieces = [
            piece
            for production in self._productions
            for region, scope in self._applying(production)
            for family in production.families
            for case, inner in self._under(family.clauses, family, scope, region)
            for piece in self._children(family, inner, case)
        ]
        one = (Weight(sympy.Integer(1), {}),)
        counted = self._selected(self._rule.counts, self._colour, self._node, ())
        pieces += [Piece(self._colour, region, one, self._node[:1], None) for region in counted]
        self._forbid_gaps_and_overlaps()
        return pieces, self._splitter.hazards

    def _forbid_gaps_and_overlaps(self) -> None:
        lefts = [production.left for production in self._productions]
        span = (lefts[0] if lefts else self._rule.productions[0].left).span
        for region in self._unmatched(lefts, ()):
            self._splitter.forbid(region, [], "some production matches every label that can occur", span)
        for kind in ("plain", "otherwise"):
            rivals = [(p.left, self._applying(p)) for p in self._productions if p.kind == kind]
            for (_, cases), (left, _) in combinations(rivals, 2):
                for region, _ in cases:
                    for part, scope in self._matched(left, self._node, region):
                        if scope is not None:
                            claim = "no label matches both this production and an earlier one"
                            self._splitter.forbid(part, [], claim, left.span)

    def _applying(self, production: Production) -> list[tuple[Region, Scope]]:
        plain = [p.left for p in self._productions if p.kind == "plain" and production.kind == "otherwise"]
        return [
            (part, scope)
            for region, scope in self._matched(production.left, self._node, ())
            if scope is not None
            for part in self._unmatched(plain, region)
        ]

    def _unmatched(self, lefts: Sequence[LeftSide], region: Region) -> list[Region]:
        regions = [region]
        for left in lefts:
            regions = [p for r in regions for p, scope in self._matched(left, self._node, r) if scope is None]
        return regions

    def _selected(
        self, lefts: Sequence[LeftSide], colour: str, node: tuple[Affine, ...], region: Region
    ) -> list[Region]:
        """Where the node matches some `keep` or `count` line: everywhere if there is none."""
        if not lefts:
            return [region]
        selected, rest = [], [region]
        for left in lefts:
            if left.colour == colour:
                cases = [case for part in rest for case in self._matched(left, node, part)]
                selected += [part for part, scope in cases if scope is not None]
                rest = [part for part, scope in cases if scope is None]
        return selected

    def _matched(
        self, left: LeftSide, node: tuple[Affine, ...], region: Region
    ) -> Iterator[tuple[Region, Scope | None]]:
        """Cases, each with the values of the left side's names, or with None where it does not match."""
        scope: dict[Expression, Affine] = {LEVEL: node[0]}
        gaps = []
        for part, value in zip(left.parts, node[1:], strict=True):
            if part.name is None:
                gaps.append(value - part.offset)
            else:
                region, solution, remainder = self._splitter.divide(value - part.offset, part.scale, region)
                gaps += [remainder, scope.setdefault(Name(part.name), solution) - solution]
        regions = [region]
        for gap in gaps:
            cases = [case for part in regions for case in self._splitter.zero(gap, part)]
            yield from ((part, None) for part, zero in cases if not zero)
            regions = [part for part, zero in cases if zero]
        for case in regions:
            cases = list(self._splitter.truth(left.guard, scope, case)) if left.guard else [(case, True)]
            yield from ((part, scope if holds else None) for part, holds in cases)

    def _under(
        self, clauses: tuple[Clause, ...], family: Family, scope: Scope, region: Region
    ) -> Iterator[tuple[Region, Scope]]:
        if not clauses:
            yield region, scope
            return
        clause, splitter = clauses[0], self._splitter
        if isinstance(clause, If):
            for part, holds in splitter.truth(clause.condition, scope, region):
                if holds:
                    yield from self._under(clauses[1:], family, scope, part)
            return
        span = clause.span or family.span
        for case, (first, last, by) in splitter.forms(
            (clause.first, clause.last, clause.step), scope, region
        ):
            for part, step in splitter.constants(
                by, case, "the step of this run depends on the labels", span
            ):
                if step == 0:
                    splitter.forbid(part, [], "the step of this run is never 0", span)
                    continue
                index = splitter.atom()
                value = first + index * step
                for run in splitter.where(part, index, (last - value) * (1 if step > 0 else -1)):
                    yield from self._under(clauses[1:], family, {**scope, Name(clause.name): value}, run)

    def _children(self, family: Family, scope: Scope, region: Region) -> Iterator[Piece]:
        splitter = self._splitter
        for case, weights in list(multiplicity(splitter, family.multiplicity, scope, region)):
            earlier, pieces = len(splitter.hazards), []
            for part, (jump, *parts) in splitter.forms((family.jump, *family.parts), scope, case):
                splitter.forbid(part, [-jump], "this jump is always at least 1", family.span)
                child = (self._node[0] + jump, *parts)
                for kept in self._selected(self._rule.keeps, family.colour, child, part):
                    pieces.append(Piece(self._colour, kept, tuple(weights), child, family))
            # A child of multiplicity 0 is never computed, so it cannot be in error.
            splitter.hazards[earlier:] = [
                evolve(hazard, region=hazard.region + born)
                for hazard in splitter.hazards[earlier:]
                for born in support(weights)
            ]
            yield from pieces
