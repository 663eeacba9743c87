"""Counting the levels of a rule's tree."""

from ruledsl.engine import reference
from ruledsl.model.rule import LabelTable, Rule


def count(rule: Rule, n: int) -> list[int]:
    """The number of nodes at each level, from the root's to n."""
    return reference.counts(rule, n)


def labels(rule: Rule, n: int) -> list[LabelTable]:
    """The labels at each level, from the root's to n, each with its number of nodes."""
    return list(reference.label_tables(rule, n))


def label_table(rule: Rule, n: int) -> LabelTable:
    """The labels of level n alone."""
    return labels(rule, n)[-1]
