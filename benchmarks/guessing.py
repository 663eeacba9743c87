"""`guess` beside FriCAS's `guessPRec`, on recurrences of order 6 and degree 20 with 300 terms.

Both sides report their own processor time, once the program is loaded and the terms are read.
FriCAS is the Debian package `fricas`.
"""

import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from math import lcm
from pathlib import Path
from statistics import median

from flint import fmpq, fmpz_poly

import ruledsl
from benchmarks.processes import print_header, print_row
from ruledsl.text.integers import decimal

ORDER, DEGREE, TERMS, RUNS = 6, 20, 300, 7


def sequence(leading_degree: int) -> list[int]:
    """A solution of a random recurrence, scaled to integers."""
    generator = random.Random(1)
    leading = fmpz_poly([*(generator.randint(1, 9) for _ in range(leading_degree)), 1])
    others = [fmpz_poly([generator.randint(-9, 9) for _ in range(DEGREE + 1)]) for _ in range(ORDER)]
    values = [fmpq(generator.randint(1, 9)) for _ in range(ORDER)]
    for n in range(ORDER, TERMS):
        values.append(sum(p(n) * values[-i] for i, p in enumerate(others, 1)) / leading(n))
    scale = lcm(*(int(value.q) for value in values))
    return [int(value * scale) for value in values]


def ours(values: list[int]) -> float:
    times = []
    for _ in range(RUNS + 1):
        started = time.process_time()
        recurrence = ruledsl.guess(values, offset=0).recurrence
        times.append(time.process_time() - started)
        if recurrence is None or (recurrence.order, recurrence.degree) != (ORDER, DEGREE):
            sys.exit("ruledsl did not find the recurrence")
    return median(times[1:])


def fricas(values: list[int]) -> float:
    terms = ",_\n".join(map(decimal, values))
    script = [f"terms := [{terms}];", ")set messages time on", *["#guessPRec(terms)"] * (RUNS + 1), ")quit"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "guess.input").write_text("\n".join(script) + "\n")
        printed = subprocess.run(
            ["fricas", "-nosman"],
            input=")read guess.input )quiet\n",
            cwd=folder,
            capture_output=True,
            text=True,
        ).stdout
    times = re.findall(r"\(\d+\)\s+1\s+Type: PositiveInteger\s+Time:[^\n]*?([\d.]+) sec", printed)
    if len(times) != RUNS + 1:
        sys.exit(f"FriCAS did not find the recurrence:\n{printed}")
    return median(map(float, times[1:]))


def main() -> None:
    if not shutil.which("fricas"):
        sys.exit("this benchmark needs FriCAS")
    print(f"Order {ORDER}, degree {DEGREE}, {TERMS} terms: the median of {RUNS} runs, in seconds.\n")
    print_header("Degree of p_0", "ruledsl", "FriCAS", "FriCAS / ruledsl")
    for leading_degree in (0, DEGREE):
        values = sequence(leading_degree)
        mine, theirs = ours(values), fricas(values)
        print_row(leading_degree, f"{mine:.3f}", f"{theirs:.3f}", f"{theirs / mine:.2f}")


if __name__ == "__main__":
    main()
