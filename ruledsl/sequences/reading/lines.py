"""The lines of a text that hold something, with their positions."""

import re
from collections.abc import Iterator

from ruledsl.errors import Source, Span
from ruledsl.text.integers import integer

MINUS = r"\-−–"
NUMBER = rf"[+{MINUS}]?[0-9]+"
# \s covers no-break spaces, but not those of no width.
BLANK = r"\s\u200b\u2060\ufeff"
_CONTENT = re.compile(rf"^[^\S\n]*[\u200b\u2060\ufeff]*([^#{BLANK}][^#\n]*)", re.MULTILINE)


def content_lines(source: Source) -> Iterator[Span]:
    """Each line without its indentation and its comment, unless nothing is left."""
    return (Span(source, *match.span(1)) for match in _CONTENT.finditer(source.text))


def value(number: str) -> int:
    """The value of a text that `NUMBER` matches."""
    return -integer(number[1:]) if number[0] in MINUS else integer(number)
