"""Checking an equation against the interpreter's label tables.

Let T be the series cut off after some level. The right side at T must be T plus the children that T's nodes
have beyond that level. Both sides are evaluated at a generic point of the unit torus in ball arithmetic, so
that every label weighs the same, and roots of unity and square roots need no special care.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from math import prod
from typing import TypeAlias

import sympy
from flint import acb, arb, ctx, fmpq

from ruledsl.algebra.sections import Section, variables
from ruledsl.algebra.sums import OMEGA, Line, leaves
from ruledsl.engine.reference import label_tables, total
from ruledsl.errors import LimitError
from ruledsl.limits import allowed, limit
from ruledsl.model.growth import Growth
from ruledsl.model.rule import LabelTable, Rule

# For each colour, the coefficient of each point: a level, then the parts of a label.
Series: TypeAlias = dict[str, dict[tuple[int, ...], int]]

_LEVELS = 12
_ENOUGH_LABELS = 600
_ENOUGH_CHILDREN = 10_000
_TOLERANCE = 2.0**-64


class Tables:
    """The first levels of a rule, as many as are cheap. Making them raises the rule's own errors."""

    def __init__(self, rule: Rule) -> None:
        self.series: Series = {colour: {} for colour in rule.arities()}
        self.continued: Series = {colour: {} for colour in rule.arities()}
        self.counts: dict[tuple[int, ...], int] = {}
        self.last = rule.first_level - 1
        self._growth, self._born = (
            Growth(rule),
            [((r.level, *r.label.parts), r.label.colour, r.multiplicity) for r in rule.roots],
        )
        self._fill(rule)
        for colour, series in self.series.items():
            self.continued[colour] |= series
        for point, colour, nodes in self._born:
            if point[0] > self.last:
                self.continued[colour][point] = self.continued[colour].get(point, 0) + nodes

    def _fill(self, rule: Rule) -> None:
        tables = label_tables(rule, rule.first_level + _LEVELS - 1)
        self._add(next(tables))
        with suppress(LimitError), limit(run=min(allowed("run"), _ENOUGH_CHILDREN)):
            while len(self._born) < _ENOUGH_CHILDREN and sum(map(len, self.series.values())) < _ENOUGH_LABELS:
                if (table := next(tables, None)) is None or len(table) > 4 * _ENOUGH_LABELS:
                    break
                self._add(table)

    def _add(self, table: LabelTable) -> None:
        level, growth = self.last + 1, self._growth
        born = [
            ((level + jump, *child.parts), child.colour, nodes * multiplicity)
            for label, nodes in table.items()
            for child, multiplicity, jump in growth.children(label, level)
        ]
        self.counts[level,] = total(growth, table, level)
        self._born += born
        self.last = level
        for label, nodes in table.items():
            self.series[label.colour][level, *label.parts] = nodes


def agrees(lines: Iterable[Line], counted: Line, unity: int, tables: Tables) -> bool:
    """Whether each line holds for the tables."""
    claims = [(line, tables.continued[line.unknown.colour]) for line in lines] + [(counted, tables.counts)]
    return all(_holds(line, left, unity, tables.series) for line, left in claims)


def _holds(line: Line, left: Mapping[tuple[int, ...], int], unity: int, series: Series) -> bool:
    precision = 256
    while True:
        with ctx.workprec(precision):
            point = _Point(len(line.unknown.variables), unity)
            gap = point.section(line.unknown.whole, left)
            for coefficient, section in leaves(line.right):
                factor = point.section(section, series[section.unknown.colour]) if section else 1
                gap -= point.value(coefficient) * factor
            if not gap.contains(0) or gap.abs_upper() < _TOLERANCE:
                return bool(gap.contains(0))
        precision *= 4


class _Point:
    """Values for the variables, whose angles are logarithms of primes, at the precision in force."""

    def __init__(self, size: int, unity: int) -> None:
        self._angles = {v: arb(sympy.prime(place + 1)).log() for place, v in enumerate(variables(size - 1))}
        self._angles[OMEGA] = 2 * arb.pi() / unity
        self.value, self._power = cache(self._value), cache(lambda base, power: self.value(base) ** power)

    def section(self, section: Section, series: Mapping[tuple[int, ...], int]) -> acb:
        result = acb(0)
        for exponents, nodes in series.items():
            if (factors := section.of_monomial(exponents)) is not None:
                term = acb(nodes)
                for number, argument, power in factors:
                    term *= number * self._power(argument, power)
                result += term
        return result

    def _value(self, formula: sympy.Expr) -> acb:
        if formula.is_Rational:
            return acb(fmpq(formula.p, formula.q))
        if formula.is_Add or formula.is_Mul:
            return (sum if formula.is_Add else prod)(map(self.value, formula.args))
        base, exponent = formula.as_base_exp()
        if base.is_Symbol:
            return acb(0, self._angles[base] * fmpq(exponent.p, exponent.q)).exp()
        return self.value(base).root(exponent.q) ** exponent.p
