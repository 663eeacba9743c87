"""The time that `ruledsl equation` takes for each shipped rule, against the time to import sympy."""

import subprocess
import sys
from pathlib import Path

from benchmarks.processes import RULEDSL, timed

RULES = sorted((Path(__file__).parent.parent / "rules").rglob("*.rule"))


def run(*words: str) -> tuple[float, int]:
    """Seconds, and the exit code. A refusal is timed too."""
    done, seconds = timed(lambda: subprocess.run(words, capture_output=True))
    return seconds, done.returncode


def main() -> None:
    baseline = min(run(sys.executable, "-c", "import sympy")[0] for _ in range(3))
    print(f"importing sympy takes {baseline:.2f} s")
    compiled = []
    for path in RULES:
        seconds, code = run(RULEDSL, "equation", str(path))
        compiled += [seconds] * (code == 0)
        print(f"{path.stem:32} exit {code}  {seconds:5.2f} s  {seconds / baseline:4.1f} times that")
    print(f"{len(compiled)} of {len(RULES)} rules compile, the slowest in {max(compiled):.2f} s")


if __name__ == "__main__":
    main()
