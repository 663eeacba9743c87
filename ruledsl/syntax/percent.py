"""`%` is the remainder in a rule, but starts a comment in LaTeX. Which is it here?"""

import re

from ruledsl.errors import InputError, Span
from ruledsl.syntax.definitions import BUILT_IN

_DISPLAY = re.compile(r"\$|\\begin|\\\[|\\\\|\\left|\\Omega")
_OPERAND = re.compile(r"[^\S\n]*+(?:[-0-9(\\]|(\w++))")
_KEYWORDS = {
    "root",
    "axiom",
    "let",
    "keep",
    "count",
    "also",
    "otherwise",
    "for",
    "if",
    "in",
    "by",
    "at",
    "none",
}


class Percents:
    """Decides for each `%` of one text, of which `code` is all but the `#` comments and the facts."""

    def __init__(self, code: str) -> None:
        self._is_display = _DISPLAY.search(re.sub("%.*", "", code)) is not None
        self._has_commands = "\\" in code
        words = re.findall(r"[^\W\d]\w*", re.sub(r"%.*|\\[A-Za-z]+", " ", code))
        self._names = {*words, *BUILT_IN, "n"} - _KEYWORDS

    def is_remainder(self, percent: Span) -> bool:
        text = percent.source.text
        place = percent.start
        while place > 0 and text[place - 1] != "\n" and text[place - 1].isspace():
            place -= 1
        before = text[place - 1] if place else "\n"
        operand = _OPERAND.match(text, percent.end)
        could_divide = operand is not None and (operand[1] is None or operand[1] in self._names)
        if self._is_display:
            if before.isalnum() and could_divide:
                hint = "for a remainder, write \\bmod\nfor a comment, write #"
                raise InputError("in LaTeX, this % can be read in two ways", percent, hint)
            return False
        if before == "\n":
            return (
                could_divide and not self._has_commands and operand is not None and operand[0][-1] not in "(-"
            )
        return not self._has_commands or (could_divide and (before.isalnum() or before in ")}"))
