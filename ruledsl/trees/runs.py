"""The children of a label, with each arithmetic run of labels left unexpanded."""

from typing import NamedTuple

from attrs import evolve

from ruledsl.limits import allowed, exceeded
from ruledsl.model.affine import affine
from ruledsl.model.expressions import ONE, Name, operation, substitute, variables
from ruledsl.model.growth import Growth
from ruledsl.model.rule import Family, For, If, Label, Rule


class Run(NamedTuple):
    """The labels first, first + step, ..., `length` in all. A single label has the empty step."""

    first: Label
    step: tuple[int, ...]
    length: int
    multiplicity: int
    jump: int


class Runs:
    """Asks `Growth` about a derived rule that has one child for each run.

    That child's colour is the number of its family, and its parts are the run's first label and its length.
    """

    def __init__(self, rule: Rule) -> None:
        self._families: dict[str, tuple[Family, tuple[int, ...]]] = {}
        # Runs are not used under `keep`, which may drop any of their labels.
        if not rule.keeps:
            productions = [evolve(p, families=tuple(map(self._fold, p.families))) for p in rule.productions]
            rule = evolve(rule, productions=tuple(productions))
        self._growth = Growth(rule)

    def of(self, parent: Label, level: int) -> list[Run]:
        children = self._growth.children(parent, level)
        if self._growth.rule.keeps:
            return [Run(label, (), 1, multiplicity, jump) for label, multiplicity, jump in children]
        runs = []
        for (number, parts), multiplicity, jump in children:
            family, step = self._families[number]
            if parts[-1] > allowed("run"):
                raise exceeded("run", f"for the label {parent}, this run is too long", family.span)
            runs.append(Run(Label(family.colour, parts[:-1]), step, parts[-1], multiplicity, jump))
        return runs

    def _fold(self, family: Family) -> Family:
        number, step = str(len(self._families)), _step(family)
        self._families[number] = (family, step)
        if not step:
            return evolve(family, colour=number, parts=(*family.parts, ONE))
        *outer, loop = family.clauses
        assert isinstance(loop, For)
        steps = operation("-", loop.last, loop.first)
        length = (affine(steps if loop.step == ONE else operation("//", steps, loop.step)) + 1).expression()
        first = [substitute(part, {Name(loop.name): loop.first}) for part in family.parts]
        clauses = (*outer, If(operation(">=", length, ONE)))
        return evolve(family, colour=number, parts=(*first, length), clauses=clauses)


def _step(family: Family) -> tuple[int, ...]:
    """The constant vector by which the family's innermost loop moves the label, if it does nothing else."""
    loop = family.clauses[-1] if family.clauses else None
    if not isinstance(loop, For):
        return ()
    name, stride, forms = Name(loop.name), affine(loop.step), [affine(part) for part in family.parts]
    others = [family.multiplicity, family.jump, *(atom for f in forms for atom in f.without(name).terms)]
    if stride.terms or any(name in variables(expression) for expression in others):
        return ()
    step = tuple(form[name] * stride.constant for form in forms)
    return step if any(step) else ()
