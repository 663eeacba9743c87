"""Text to tokens, by the terminals of the grammar."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ruledsl.errors import InputError, Span
from ruledsl.syntax.spelling import Spelling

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
    for match in pattern.finditer("".join(spelling.pieces)):
        if match.lastgroup != "BLANK":
            yield Token(match.lastgroup or "STRAY", match[0], spelling.span(*match.span()))


def stray(token: Token) -> InputError:
    shown = (
        f"`{token.text}`" if token.text.isascii() and token.text.isprintable() else f"U+{ord(token.text):04X}"
    )
    return InputError(f"the character {shown} has no meaning here", token.span, _ADVICE.get(token.text))
