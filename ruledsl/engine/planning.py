"""Choosing a native method for a rule, and fitting the job into memory."""

from attrs import evolve, frozen

from ruledsl.engine.job import Job
from ruledsl.engine.memory import largest_level, result_bytes, room, too_large
from ruledsl.engine.pilot import Pilot
from ruledsl.engine.residues import BATCH
from ruledsl.engine.stencil.plan import plan_stencil
from ruledsl.engine.stencil.recognition import as_walk
from ruledsl.limits import DEFAULTS, allowed

CELL_BYTES = 4 * BATCH


@frozen
class Sized:
    job: Job
    cells: int  # of memory, for one batch


def sized_job(pilot: Pilot, steps: int, hopeful: bool = False) -> Sized:
    """The stencil method where it applies, else the scatter method."""
    limits = tuple((name, allowed(name)) for name in DEFAULTS)
    # The stencil method drops cells and changes the basis, so it has no labels to show.
    walk = as_walk(pilot.rule) if pilot.labels_from is None else None
    if walk and (stencil := plan_stencil(walk, steps)):
        return Sized(Job(stencil, limits=limits), stencil.table_cells())

    from ruledsl.engine.scatter.layout import cells
    from ruledsl.engine.scatter.sweeps import cheapest_plan

    plan, layout = cheapest_plan(pilot, steps, hopeful)
    return Sized(Job(plan, tuple(layout.items()), pilot.labels_from, limits), cells(plan, layout))


def fitted_job(pilot: Pilot, workers: int, exact: bool, remote: bool) -> Job:
    """A job whose `sharers` are as many of the workers as fit. Remote workers hold their tables elsewhere."""
    results = result_bytes(pilot, pilot.steps, exact)
    for hopeful in False, True:
        sized = sized_job(pilot, pilot.steps, hopeful)
        table = sized.cells * CELL_BYTES
        free = room(results + workers * table) - results
        if remote and free > 0:
            return sized.job
        if table <= free:
            return evolve(sized.job, sharers=min(workers, free // max(1, table)))

    def needed(steps: int) -> int:
        return result_bytes(pilot, steps, exact) + (
            0 if remote else sized_job(pilot, steps, True).cells * CELL_BYTES
        )

    raise too_large(needed(pilot.steps), largest_level(pilot, needed))
