"""How time and memory grow with n, and how near the generated code comes to the processor's vector peak.

python -m benchmarks.scaling
"""

import math
from collections.abc import Callable

from benchmarks.processes import RULEDSL, Command, print_header, print_row, side_by_side, timed

LEVELS = [300, 500, 700, 1000, 1400, 2000, 3000]
CHAINS, TURNS = 12, 10_000_000


def whole_processes() -> None:
    measures = side_by_side(
        {str(n): Command([RULEDSL, "run", "semi", "-n", str(n)]) for n in LEVELS}, rounds=3
    )
    print_header("n", "seconds", "power of n since the row above", "MiB", "power of n since the row above")
    for before, n in zip([None, *LEVELS], LEVELS, strict=False):
        here, above = measures[str(n)], measures.get(str(before))
        powers = [
            f"{math.log(here[i] / above[i], n / before):.1f}" if above and before else "" for i in (0, 1)
        ]
        print_row(n, f"{here.seconds:.2f}", powers[0], f"{here.mebibytes:.0f}", powers[1])


def fastest(task: Callable[[], object]) -> float:
    return min(timed(task)[1] for _ in range(3))


def inner_loop() -> None:
    """One batch on one core. The peak is the same modular addition on values that stay in registers."""
    # Imported late, since a child process counts its parent's memory as its own.
    import ruledsl
    from ruledsl.engine.job import Job
    from ruledsl.engine.machine.buffers import Cells, packed
    from ruledsl.engine.machine.code import Code
    from ruledsl.engine.machine.jit import Kernel, host_lanes
    from ruledsl.engine.machine.lanes import Lanes
    from ruledsl.engine.residues import batches
    from ruledsl.engine.stencil.plan import plan_stencil
    from ruledsl.engine.stencil.recognition import as_walk
    from ruledsl.engine.worker import run_batch

    primes, code = next(batches())[: host_lanes()], Code()
    lanes, moduli, cells = Lanes(code, len(primes)), packed(primes), Cells(CHAINS, len(primes))
    places = [code.argument("cells") + chain * lanes.cell_bytes for chain in range(CHAINS)]
    chains, addend = [code.variable(lanes.load(place)) for place in places], lanes.load(places[0])
    with code.loop(code.integer(1), code.integer(TURNS)):
        for chain in chains:
            code.builder.store(lanes.add(code.builder.load(chain), addend), chain)
    for chain, place in zip(chains, places, strict=True):
        code.store(place, code.builder.load(chain))
    code.leave(0)
    kernel = Kernel(code, optimise=False)

    print_header("n", "ns a cell", f"additions a second, of {len(primes)} lanes each", "peak", "share")
    for n in LEVELS:
        plan = plan_stencil(as_walk(ruledsl.load("semi")), n - 1)
        seconds = fastest(lambda plan=plan: run_batch(Job(plan), primes))
        peak = CHAINS * TURNS / fastest(lambda: kernel({"moduli": moduli.address, "cells": cells.address}))
        _, visited = plan.size()
        rate = visited * plan.band.circuit.additions() / seconds
        print_row(n, f"{seconds / visited * 1e9:.2f}", f"{rate:.2e}", f"{peak:.2e}", f"{rate / peak:.0%}")


if __name__ == "__main__":
    whole_processes()
    inner_loop()
