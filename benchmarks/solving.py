"""`ruledsl solve` beside `ruledsl equation`, as whole processes: `python -m benchmarks.solving`."""

import json
import subprocess
import sys

from benchmarks.processes import timed

MOST_SECONDS = 60
RULES = ["catalan", "m-ary-trees-m4", "convex-permutominoes", "semi", "baxter", "twisted", "av1234"]


def run(command: str, rule: str) -> tuple[dict[str, object], float]:
    arguments = [sys.executable, "-m", "ruledsl", command, rule, "--format", "json"]
    done, seconds = timed(lambda: subprocess.run(arguments, capture_output=True, text=True, check=True))
    return json.loads(done.stdout), seconds


def measure(rule: str) -> bool:
    (_, compiling), (report, solving) = run("equation", rule), run("solve", rule)
    how = "proved" if report["proved"] else "guessed"
    print(
        f"{rule:22}{report['kind']!s:19}{how:9}{solving:6.2f} s, {solving / compiling:.1f} times `equation`"
    )
    return solving < MOST_SECONDS and how == "proved"


if __name__ == "__main__":
    sys.exit(not all([measure(rule) for rule in RULES]))  # noqa: C419
