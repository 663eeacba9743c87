"""How much memory a job may take."""

from collections.abc import Callable
from contextlib import suppress

from ruledsl.engine.forecast import bits_at, size_at
from ruledsl.engine.pilot import Pilot
from ruledsl.errors import LimitError
from ruledsl.limits import allowed

_MIB = 2**20
_SURELY_FREE = 128 * _MIB
_BYTES_PER_TERM = 1200
_COPIES_OF_A_TERM = 7  # as residues, as an integer and as text


def room(needed: int) -> int:
    """The bytes that are free, as far as it takes to tell whether `needed` fits."""
    if allowed("memory"):
        return allowed("memory") * _MIB
    if needed <= _SURELY_FREE:
        return _SURELY_FREE
    import psutil

    free = int(psutil.virtual_memory().available)
    # A container's own limit does not show in the machine's figure.
    for path in "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes":
        with suppress(OSError, ValueError), open(path, encoding="ascii") as file:
            free = min(free, int(file.read()))
    return max(_SURELY_FREE, free * 9 // 10)


def result_bytes(pilot: Pilot, steps: int, exact: bool) -> int:
    numbers = steps + 1.0 if steps < 10**18 else 1e18
    if pilot.labels_from is not None:
        numbers += size_at(pilot.labels, steps) * (numbers / 2 if pilot.labels_from == 0 else 1)
    return int(numbers * (_BYTES_PER_TERM + exact * _COPIES_OF_A_TERM * bits_at(pilot.terms, steps) / 8))


def largest_level(pilot: Pilot, needed: Callable[[int], int]) -> int | None:
    """The last level that fits, by bisection on the bytes that a number of steps needs."""
    # Free memory moves, and the level that is named should still fit a moment later.
    free = room(needed(pilot.steps)) * (100 if allowed("memory") else 95) // 100
    fits, fails = -1, min(pilot.steps, free // _BYTES_PER_TERM + 1)
    while fails - fits > 1:
        middle = (fits + fails) // 2
        fits, fails = (middle, fails) if needed(middle) <= free else (fits, middle)
    return pilot.rule.first_level + fits if fits >= 0 else None


def too_large(needed: int, largest: int | None) -> LimitError:
    amount = f"about {needed // _MIB + 1:,} MiB of" if needed < 2**60 else "far too much"
    message = f"this job needs {amount} memory: the limit 'memory' is {room(needed) // _MIB:,} MiB"
    fits = "" if largest is None else f"the largest n that fits is {largest}\n"
    return LimitError(message, hint=f"{fits}to raise the limit, add: --limit memory=MIB")
