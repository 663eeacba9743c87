"""For each shipped rule, the largest n that `ruledsl run` was seen to finish in 10 seconds, and its engine.

python -m benchmarks.reach [RULE...]
"""

import math
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.processes import RULEDSL, print_header, print_row

SECONDS = 10
START_UP = 0.15


def attempt(name: str, last: int) -> tuple[float, str] | None:
    """The time and the engine, or None if the job is refused or too slow."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        command = [RULEDSL, "run", name, "-n", str(last), "--format", "json"]
        try:
            subprocess.run(command, stdout=output, stderr=subprocess.DEVNULL, timeout=SECONDS, check=True)
        except subprocess.SubprocessError:
            return None
        seconds = time.perf_counter() - started
        output.seek(max(0, output.tell() - 200))
        return seconds, re.findall(r'"engine": "(\w+)"', output.read().decode())[0]


def reach(name: str) -> tuple[int, float, str]:
    """Aim at 9 seconds by the power of n that the last two runs show, and bisect after a failure."""
    best, failed, last = (0, 0.0, ""), math.inf, 16
    while last > best[0]:
        result, power = attempt(name, last), 4.0
        if result is None:
            failed = last
        else:
            if best[1] > 3 * START_UP and result[0] > 1.2 * best[1]:
                power = max(2, math.log((result[0] - START_UP) / (best[1] - START_UP), last / best[0]))
            best = last, *result
        if best[1] > 0.7 * SECONDS or failed <= 1.08 * best[0]:
            break
        aim = best[0] * (0.9 * SECONDS / max(best[1] - START_UP, 0.05)) ** (1 / power)
        last = int(min(aim, (best[0] + failed) / 2))
    return best


if __name__ == "__main__":
    print_header("rule", "engine", "n", "seconds")
    folder = Path(__file__).parents[1] / "rules"
    shipped = [path.stem for pattern in ("*.rule", "*/*.rule") for path in sorted(folder.glob(pattern))]
    for rule in sys.argv[1:] or shipped:
        level, took, engine = reach(rule)
        print_row(rule, engine, level, f"{took:.1f}")
