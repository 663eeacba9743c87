"""What a worker is sent: plain data, which it compiles for its own processor."""

from typing import TYPE_CHECKING

from attrs import frozen

from ruledsl.model.rule import Label

if TYPE_CHECKING:
    from ruledsl.engine.scatter.plan import Axis, ScatterPlan
    from ruledsl.engine.stencil.plan import StencilPlan


@frozen
class Job:
    plan: "StencilPlan | ScatterPlan"
    layout: tuple[tuple["Axis", range], ...] = ()
    labels_from: int | None = None  # the first step whose labels are wanted
    limits: tuple[tuple[str, int], ...] = ()
    sharers: int = 1  # batches that run in the same memory at once


class RuleFault(Exception):
    """Generated code met a label for which the rule is in error. The interpreter can say which error."""

    def __init__(self, label: Label, level: int) -> None:
        super().__init__(label, level)
        self.label, self.level = label, level
