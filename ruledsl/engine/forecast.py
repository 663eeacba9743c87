"""Estimates from the first levels of a rule. They steer the work, and no result depends on them."""

import math
from collections.abc import Sequence
from itertools import accumulate

_HUGE = 1e100


def size_at(values: Sequence[float], step: int) -> float:
    """Continue a quantity that levels off, or grows as a power or an exponential of the step."""
    values, known = list(accumulate((min(value, _HUGE) for value in values), max)), len(values) - 1
    if step <= known:
        return values[step]
    gap = known // 4
    if not gap:
        return min(_HUGE, values[-1] + (values[-1] - values[0]) / max(1, known) * min(_HUGE, step - known))
    step = min(step, 10**18)
    early, middle, late = (values[known - i * gap] - values[known - (i + 1) * gap] for i in (2, 1, 0))
    if not middle or late <= 1.15 * middle + 1:
        return values[-1] + (middle + late) / (2 * gap) * (step - known) * bool(late)
    rise = math.log(late / middle)
    if early and rise > 0.6 and rise > 0.88 * math.log(middle / early):
        growth = math.exp(min(math.log(_HUGE), rise * (step - known) / gap))
        return min(_HUGE, values[-1] + late * (growth - 1) / (1 - middle / late))
    power = min(6, max(2, round(1.25 + rise / math.log((known - gap / 2) / (known - 3 * gap / 2)))))
    return min(_HUGE, values[-1] + late * ((step / known) ** power - 1) / (1 - (1 - gap / known) ** power))


def bits_at(numbers: Sequence[int], step: int) -> float:
    """The bits of a sequence that grows as a polynomial, an exponential or a power of the factorial."""
    bits, known = list(accumulate((math.log2(abs(number) + 1) for number in numbers), max)), len(numbers) - 1
    gap, step = known // 4, min(step, 10**18)
    if step <= known or not gap:
        return bits[-1] * max(1, step / max(1, known))
    early, late = ((bits[known - i * gap] - bits[known - (i + 1) * gap]) / gap for i in (2, 0))
    if late < 0.6 * early:
        return bits[-1] + late * known * math.log(step / known)
    bend = (late - early) / math.log2((known - gap / 2) / (known - 5 * gap / 2))
    factorial = step * math.log2(step / known) - (step - known) / math.log(2)
    return bits[-1] + late * (step - known) + (bend * factorial if bend > 0.55 else 0)
