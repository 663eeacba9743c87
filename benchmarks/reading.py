"""Reading takes time in proportion to a rule's size, and a rule that is past a limit is refused promptly.

Run as `python -m benchmarks.reading`. Times are CPU times.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import ruledsl

SHAPES: dict[str, Callable[[int], str]] = {
    "productions": lambda size: (
        "(0)\n" + "".join(f"({k}) -> ({(k + 1) % size})({k // 2})^2\n" for k in range(size))
    ),
    "productions with dots": lambda size: (
        "(0)\n" + "".join(f"({k}) -> (0)(1)...({k + 2})\n" for k in range(size))
    ),
    "productions in LaTeX": lambda size: (
        "$(0)" + "".join(rf"\\ ({k}) \to & ({k // 2})^{{2}}" for k in range(size))
    ),
    "children of one production": lambda size: "(0)\n(k) -> " + "".join(f"(k+{k})" for k in range(size)),
}
DOUBLINGS = "let f0(a) = a*a\n" + "".join(f"let f{k + 1}(a) = f{k}(a) + f{k}(a)\n" for k in range(40))
PAST_A_LIMIT = {
    "3 MB of text": "(k)" * 1_000_000,
    "400,000 brackets": "(" * 400_000 + "k" + ")" * 400_000,
    "a sum of 400,000 terms": "(" + "k+" * 400_000 + "1)",
    "a tower of powers": "(9^9^9^9)",
    "a literal of 900,000 digits": f"({'7' * 900_000})",
    "10,000 large numbers": "(factorial(25000))" * 10_000,
    "10,000 large binomials": "(binomial(300000,150000))" * 10_000,
    "functions that double 40 times": f"(f40(k))\n{DOUBLINGS}",
}
LATE_FAULTS = {"brackets": "(" * 99 + "1" + ")" * 99, "literal": f"({'7' * 100_001})", "tower": "(9^9^9^9)"}


def reading_time(text: str) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        ruledsl.parse(text)
        times.append(time.process_time() - start)
    return min(times)


def whole_process(*arguments: str) -> tuple[int, float, float]:
    """The exit code, the seconds and the peak MiB."""
    process = subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return process.returncode, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    imports = min(whole_process("-c", "import lark, attrs, click")[1] for _ in range(7))
    loading = min(whole_process("-c", "import click, ruledsl; ruledsl.load('semi')")[1] for _ in range(7))
    print(
        f"loading a small rule: {loading:.2f} s, {loading / imports:.1f} times importing lark, attrs, click\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.rule")
        texts = {name: f"(1)\n(k) -> {children}" for name, children in PAST_A_LIMIT.items()}
        for name, children in LATE_FAULTS.items():
            texts[f"30,000 productions, then {name}"] = f"{SHAPES['productions'](30_000)}(-1) -> {children}"
        for name, text in texts.items():
            path.write_text(text, "utf-8")
            code, seconds, memory = whole_process("-m", "ruledsl", "show", str(path))
            print(f"{name:34} exit {code}  {seconds:5.2f} s  {memory:4.0f} MiB")
    print(f"\n{'':32} {'1,000':>8} {'10,000':>8}  ratio")
    for name, shape in SHAPES.items():
        small, large = reading_time(shape(1_000)), reading_time(shape(10_000))
        print(f"{name:32} {small:6.2f} s {large:6.2f} s  {large / small:5.1f}")


if __name__ == "__main__":
    main()
