"""The ratios of consecutive terms, and their limit."""

from itertools import pairwise
from math import exp, lgamma, log

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ruledsl.sequences.growth.asymptotics import Asymptotics
from ruledsl.sequences.terms import Terms

_LARGEST_LOGARITHM = 600  # a float ends near exp(709)


def draw_ratios(axes: Axes, terms: Terms, growth: Asymptotics) -> None:
    """Draw what tends to mu: a ratio over a whole period, or across zeros, is reduced to one step."""
    r = float(growth.factorial or 0)
    logs = {
        n: log(abs(term)) - (r * lgamma(n + 1) if r else 0)
        for n, term in enumerate(terms.values, terms.offset)
        if term and (n >= 0 or not r)
    }
    pairs = [(n - growth.period, n) for n in logs if n - growth.period in logs]
    pairs = pairs if growth else list(pairwise(logs))
    slopes = {n: (logs[n] - logs[m]) / (n - m) for m, n in pairs}
    huge = any(abs(slope) > _LARGEST_LOGARITHM for slope in slopes.values())
    name = _name({n - m for m, n in pairs}, growth, signed=min(terms.values) < 0)
    heights = [slope if huge else exp(slope) for slope in slopes.values()]
    axes.plot(list(slopes), heights, ".", label=f"log of {name}" if huge else name)
    if growth.growth and not huge:
        how = "estimated" if growth.exact_growth is None else "from the guessed recurrence"
        axes.axhline(float(growth.growth), color="C1", linestyle="--", label=f"limit {growth.growth} ({how})")
    else:
        axes.plot([], [], " ", label="no limit is drawn: " + ("it is too large" if huge else "none settles"))
    axes.set(title="Ratios of the counts", xlabel="n")
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.legend()


def _name(gaps: set[int], growth: Asymptotics, *, signed: bool) -> str:
    gap = "g" if len(gaps) > 1 else str(max(gaps, default=1))
    letter = "b" if growth.factorial else "a"
    ratio = f"{letter}(n) / {letter}(n-{gap})"
    if signed or gap != "1":
        ratio = f"|{ratio}|" if signed else f"({ratio})"
    ratio += f"^(1/{gap})" * (gap != "1") + ", across each gap g" * (gap == "g")
    divisor = "n!" if growth.factorial == 1 else f"(n!)^({growth.factorial})"
    return ratio + f", for b(n) = a(n) / {divisor}" * bool(growth.factorial)
