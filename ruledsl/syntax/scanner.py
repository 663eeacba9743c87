"""Text to tokens, by the terminals of the grammar."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ruledsl.errors import InputError, Span
from ruledsl.limits import allowed, exceeded
from ruledsl.syntax.spelling import Spelling

OPENERS = {"LPAR", "LSQB", "LBRACE"}
CLOSERS = {"RPAR", "RSQB", "RBRACE"}
_FORMULA_ENDS = {"_COMMA", "_END", "COMPARE"}
_ADVICE = {
    ":": "the facts are name:, oeis:, source:, class: and terms:; put # before any other remark",
    ".": "numbers are integers; a range is 1..k; dots are ...",
    "'": "a name holds letters, digits and _, as in k_1",
    "_": "a colour follows its label, as in (k)_a; a name starts with a letter",
    "≡": "for a congruence, write: k % 2 == 1",
}


class Token(NamedTuple):
    """`type` names a terminal. `text` is respelled, and `span` is what the user wrote."""

    type: str
    text: str
    span: Span


def scanner(terminals: Mapping[str, str]) -> re.Pattern[str]:
    """One pattern for all terminals, in the order given. What none of them matches is `STRAY`."""
    named = "|".join(f"(?P<{name}>{pattern})" for name, pattern in terminals.items())
    return re.compile(rf"{named}|(?P<STRAY>.)")


def scan(spelling: Spelling, pattern: re.Pattern[str]) -> Iterator[Token]:
    """The tokens. Nesting that is past the limit stops the scan, so that the refusal is prompt."""
    deepest = allowed("nesting")
    brackets = operators = 0
    for match in pattern.finditer("".join(spelling.pieces)):
        if match.lastgroup == "BLANK":
            continue
        token = Token(match.lastgroup or "STRAY", match[0], spelling.span(*match.span()))
        if token.type in OPENERS:
            brackets += 1
            if brackets > deepest:
                raise exceeded("nesting", "these brackets are nested too deeply", token.span)
        elif token.type in CLOSERS:
            brackets -= 1
        elif token.type in ("SIGN", "TIMES", "POWER", "NOT"):
            operators += 1
            # Even a sum of products that has so many operators is too deep.
            if operators > (deepest + 10) ** 2:
                raise exceeded("nesting", "these operators are nested too deeply", token.span)
        if token.type in _FORMULA_ENDS or (token.type in OPENERS and brackets == 1):
            operators = 0
        yield token


def stray(token: Token) -> InputError:
    shown = (
        f"`{token.text}`" if token.text.isascii() and token.text.isprintable() else f"U+{ord(token.text):04X}"
    )
    return InputError(f"the character {shown} has no meaning here", token.span, _ADVICE.get(token.text))
