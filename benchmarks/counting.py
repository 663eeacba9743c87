"""`ruledsl run` beside the hand-written C program, and its start-up beside that of its libraries.

python -m benchmarks.counting [N]        (needs a C compiler and GMP; Debian: gcc libgmp-dev)
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import RULEDSL, Command, print_header, print_row, side_by_side

SWAPPED = "(1,1); (h,k) -> (h+1, 1..k), (1,h+k), ..., (h,k+1)"
# The guard always holds, but its `n` keeps the rule from the stencil method.
SCATTERED = "(1,1); (h,k) if n > 0 -> (1..h, k+1), (h+k,1), ..., (h+1,k)"
SAME_OUTPUT = [
    ["C", "semi", "semi, one core", "semi, h and k swapped", "semi, by scatter"],
    ["baxter", "twisted"],
]


def against_c(last: str) -> None:
    def run(*rule: str, cores: int = 2) -> Command:
        return Command([RULEDSL, "run", *rule, "-n", last], cores)

    with tempfile.TemporaryDirectory() as folder:
        baseline = str(Path(folder) / "semi_mpn")
        subprocess.run(
            ["cc", "-O2", Path(__file__).with_name("semi_mpn.c"), "-lgmp", "-o", baseline], check=True
        )
        commands = {
            "C": Command([baseline, last]),
            "semi": run("semi.rule"),
            "semi, one core": run("semi.rule", cores=1),
            "semi, h and k swapped": run("-e", SWAPPED),
            "semi, by scatter": run("-e", SCATTERED),
            **{name: run(name) for name in ("baxter", "twisted", "strong")},
        }
        measures = side_by_side(commands, rounds=3)
    for names in SAME_OUTPUT:
        if len({measures[name].output for name in names}) > 1:
            sys.exit(f"the outputs differ: {names}")
    print_header(f"n = {last}", "seconds", "MiB", "times faster than C", "time, as a share of semi")
    for name, (seconds, mebibytes, _) in measures.items():
        ratios = measures["C"].seconds / seconds, seconds / measures["semi"].seconds
        print_row(name, f"{seconds:.2f}", f"{mebibytes:.0f}", f"{ratios[0]:.1f}", f"{ratios[1]:.2f}")


def start_up() -> None:
    libraries = "import lark, attrs, click"
    commands = {
        libraries: Command([sys.executable, "-c", libraries]),
        "run semi.rule -n 30": Command([RULEDSL, "run", "semi.rule", "-n", "30"]),
    }
    measures = side_by_side(commands, rounds=21)
    print_header("start-up", "seconds", "ratio")
    for name, (seconds, _, _) in measures.items():
        print_row(f"`{name}`", f"{seconds:.3f}", f"{seconds / measures[libraries].seconds:.1f}")


if __name__ == "__main__":
    against_c(sys.argv[1] if len(sys.argv) > 1 else "1000")
    start_up()
