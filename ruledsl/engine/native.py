"""The native engine: plan, run batches of primes until spare ones confirm every number, and rebuild."""

import math
import os
from collections.abc import Iterator
from itertools import islice
from typing import NoReturn

from ruledsl.engine import residues
from ruledsl.engine.batching import run_batches
from ruledsl.engine.forecast import bits_at
from ruledsl.engine.job import Job, RuleFault
from ruledsl.engine.pilot import Pilot
from ruledsl.engine.planning import fitted_job
from ruledsl.engine.request import Counts, Request
from ruledsl.engine.residues import BATCH, SPARE_BITS, Key, Rebuilder, Residues, batches_for
from ruledsl.errors import UnsupportedError
from ruledsl.model.rule import LabelTable


def count_natively(pilot: Pilot, request: Request) -> Counts:
    """The pilot has had its first look. Its terms are also a check on the generated code."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = request.jobs or cores
    modulus = request.lane_modulus
    job = fitted_job(pilot, 1 if modulus else workers, exact=not modulus, remote=request.executor is not None)
    try:
        numbers = _modular(job, request, modulus) if modulus else _exact(job, request, pilot, workers)
    except RuleFault as fault:
        _explain(fault, pilot)
    terms = [numbers[step, None] for step in range(pilot.steps + 1)]
    if terms[: len(pilot.terms)] != [term % modulus if modulus else term for term in pilot.terms]:
        raise UnsupportedError(
            "the native engine disagrees with the interpreter on this rule, which is a fault in ruledsl",
            hint="please report it, and use --engine reference",
        )
    known = "exact" if modulus else f"confirmed by {SPARE_BITS} bits of spare primes"
    return Counts(terms, _tables(numbers, pilot), "native", known)


def _modular(job: Job, request: Request, modulus: int) -> dict[Key, int]:
    # The other lanes keep their primes, by which the code tells a label that is absent from a multiple.
    primes = (prime for batch in residues.batches() for prime in batch if prime != modulus)
    moduli = (modulus, *islice(primes, BATCH - 1))
    [(_, found)] = run_batches(job, {0: moduli}, request.executor, request.progress)
    return {key: value % modulus for key, value in found.items()}


def _exact(job: Job, request: Request, pilot: Pilot, workers: int) -> dict[Key, int]:
    """The first round only fills the workers. Its terms then give a far better estimate than the pilot's."""
    store = None
    if request.checkpoint is not None:
        from ruledsl.engine.checkpoints import Checkpoint

        store = Checkpoint(request.checkpoint, pilot.rule, request.last)
    supply = residues.batches()
    batches: list[tuple[int, ...]] = []
    found: dict[int, Residues] = {}
    expected = batches_for(bits_at(pilot.terms, pilot.steps))
    wanted = min(expected, workers if request.executor else job.sharers)
    while True:
        batches += islice(supply, wanted - len(batches))
        for number in range(len(found), wanted):
            if store and (stored := store.load(number, batches[number])):
                found[number] = stored
        missing, before = {n: primes for n, primes in enumerate(batches) if n not in found}, len(found)

        def report(done: float, before: int = before, expected: int = expected) -> None:
            request.progress((before + done) / expected)

        for number, result in run_batches(job, missing, request.executor, report):
            found[number] = result
            if store:
                store.save(number, batches[number], result)
        numbers = dict(_confirmed([found[number] for number in range(wanted)], batches))
        if len(numbers) == len(set().union(*found.values())):
            return numbers
        largest = [0] * (max((step for step, _ in numbers), default=0) + 1)
        for (step, _), value in numbers.items():
            largest[step] = max(largest[step], abs(value))
        expected = wanted = max(batches_for(bits_at(largest, pilot.steps)), wanted + 1 + wanted // 16)


def _confirmed(found: list[Residues], batches: list[tuple[int, ...]]) -> Iterator[tuple[Key, int]]:
    """The numbers, level by level, up to the first that needs more primes."""
    rebuilder = Rebuilder([math.prod(primes) for primes in batches])
    for key in sorted({key: None for batch in found for key in batch}, key=lambda key: key[0]):
        value = rebuilder.confirmed([batch.get(key, 0) for batch in found])
        if value is None:
            return
        yield key, value


def _tables(numbers: dict[Key, int], pilot: Pilot) -> list[LabelTable]:
    if pilot.labels_from is None:
        return []
    tables: list[LabelTable] = [{} for _ in range(pilot.labels_from, pilot.steps + 1)]
    for (step, label), nodes in numbers.items():
        if label:
            tables[step - pilot.labels_from][label] = nodes
    return tables


def _explain(fault: RuleFault, pilot: Pilot) -> NoReturn:
    """Let the interpreter meet the same label, and raise its error."""
    pilot.growth.kept(fault.label, fault.level)
    pilot.growth.counted(fault.label, fault.level)
    pilot.growth.children(fault.label, fault.level)
    raise UnsupportedError(
        f"the native engine cannot compute the children of {fault.label} at level {fault.level}",
        pilot.rule.productions[0].left.span,
        "use --engine reference",
    ) from None
