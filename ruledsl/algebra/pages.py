"""Pages of equations and remarks, broken into lines for each format."""

import re
import textwrap
from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from ruledsl.algebra.notation import Notation
from ruledsl.algebra.sections import Value
from ruledsl.text.formulas import equality, remark


class Row(NamedTuple):
    left: str
    right: str


# Blocks of equations, and paragraphs. A paragraph that starts with a space keeps its own lines.
Page: TypeAlias = list[list[Row] | str]

_TEXT_WIDTH = 100
_LATEX_WIDTH = 61


def typeset(page: Page, written: Notation) -> str:
    lines = list(_declarations(written))
    for block in page:
        if isinstance(block, str):
            block = block if written.form == "text" else block.encode("ascii", "backslashreplace").decode()
            kept = block.splitlines() if block.startswith(" ") else textwrap.wrap(block, _TEXT_WIDTH)
            lines += [remark(line, written.form) if line else "" for line in kept or [""]]
        elif written.form == "latex":
            lines.append(f"\\begin{{align*}}\n{_aligned(block)}\n\\end{{align*}}")
        elif written.form == "text":
            lines += [*[""] * bool(lines and lines[-1]), *map(_wrapped, block), ""]
        else:
            lines += [equality(*row, written.form) + ";" * (written.form == "maple") for row in block]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n")


def notebook(blocks: list[list[Row]]) -> str:
    rows = [row for block in blocks for row in block]
    return f"$\\displaystyle \\begin{{aligned}}\n{_aligned(rows)}\n\\end{{aligned}}$"


def _declarations(written: Notation) -> Iterator[str]:
    if written.form == "sage":
        sections = [*(unknown.whole for unknown in written.unknowns), *written.sections]
        symbols = {variable for section in sections for variable in section.unknown.variables}
        symbols |= {
            section.stand_in(place)
            for section in sections
            for place, slot in enumerate(section.slots)
            if not isinstance(slot, Value) or slot.order
        }
        yield f"var('{' '.join(sorted(map(str, symbols)))}')"
        yield from (f"{unknown.name} = function('{unknown.name}')" for unknown in written.unknowns)


def _wrapped(row: Row) -> str:
    lines = _broken(row.right, _TEXT_WIDTH - len(row.left) - 3, len)
    return f"{row.left} = " + f"\n{' ' * (len(row.left) + 3)}".join(lines)


def _aligned(rows: list[Row]) -> str:
    room = _LATEX_WIDTH - max(_latex_width(row.left) for row in rows)
    broken = (
        f"{left} &= " + " \\\\\n  &\\quad ".join(_broken(right, room, _latex_width)) for left, right in rows
    )
    return " \\\\\n".join(broken)


def _latex_width(formula: str) -> int:
    """Roughly, in characters. A fraction is as wide as its wider half."""
    plain = re.sub(r"\\(Big[lr]|textit|,)|\s|[\^_]", "", formula)
    plain = re.sub(r"\\(?!frac)[a-z]+", "o", plain)
    half = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
    plain = re.sub(rf"\\frac{half}{half}", lambda match: max(match.groups(), key=len), plain)
    return len(re.sub(r"[{}]", "", plain)) + plain.count("+") + plain.count("-")


def _broken(formula: str, room: int, width: Callable[[str], int]) -> list[str]:
    """Lines that start at a sign. A term is split only if it is too wide for a line of its own."""
    lines: list[str] = []
    for piece in _pieces(formula, room, width):
        if lines and width(f"{lines[-1]} {piece}") <= room:
            lines[-1] += f" {piece}"
        else:
            lines.append(piece)
    return lines


def _pieces(formula: str, room: int, width: Callable[[str], int]) -> Iterator[str]:
    words = re.split(r" (?=[-+] )", formula)
    if width(formula) <= room or len(words) == 1:
        yield formula
        return
    depths = list(accumulate(word.count("(") - word.count(")") for word in words[:-1]))
    cuts = [place + 1 for place, depth in enumerate(depths) if depth == min(depths)]
    for start, end in pairwise([0, *cuts, len(words)]):
        yield from _pieces(" ".join(words[start:end]), room, width)
