"""Classes of permutations and of inversion sequences, and the text that names them."""

import re

from attrs import frozen

from ruledsl.errors import InputError, Source, Span

_OPENING = re.compile(r"\s*(av|i)(?:_?n)?\s*\(", re.IGNORECASE | re.ASCII)
_DASHES = "-‐‑–−"
_EXAMPLES = "write a class as Av(231), Av(123, 3214), Av(2-41-3), Av(2[41]3) or I(210, 100)"


@frozen
class Pattern:
    """Entries from 0. A place i is in `adjacent` if entries i and i+1 must be neighbours in an occurrence."""

    entries: tuple[int, ...]
    adjacent: frozenset[int] = frozenset()

    def written(self, lowest: int) -> str:
        digits = [str(entry + lowest) for entry in self.entries]
        if not self.adjacent:
            return "".join(digits)
        if len(self.adjacent) == len(digits) - 1:
            return f"[{''.join(digits)}]"
        return "".join(d + "-" * (place not in self.adjacent) for place, d in enumerate(digits)).rstrip("-")


@frozen
class ObjectClass:
    """The permutations, or else the inversion sequences, that avoid all the patterns."""

    permutations: bool
    patterns: tuple[Pattern, ...]

    @property
    def lowest(self) -> int:
        """The least entry of an object or a pattern, as people write them."""
        return 1 if self.permutations else 0

    def __str__(self) -> str:
        patterns = ", ".join(pattern.written(self.lowest) for pattern in self.patterns)
        return f"{'Av' if self.permutations else 'I'}({patterns})"


def looks_like_class(text: str) -> bool:
    """Whether the text is meant as a class, well written or not.

    >>> [looks_like_class(text) for text in ("Av(2-41-3)", "I(210", "semi", "Av(231).rule")]
    [True, True, False, False]
    """
    return bool(_OPENING.match(_plain_spaces(text))) and not re.search(r"\.[A-Za-z]+\Z", text)


def parse_class(text: str, within: Span | None = None) -> ObjectClass:
    """The class that the text names. Errors point into `within`, if the text comes from there.

    >>> print(parse_class("Av(2[41]3, 123)"), parse_class("I(210,100)"))
    Av(2-41-3, 123) I(210, 100)
    """
    found = within.source.text.find(text, within.start) if within else -1
    source, offset = (within.source, found) if within and found >= 0 else (Source("<class>", text), 0)

    def span(start: int, end: int) -> Span:
        return Span(source, offset + start, offset + end)

    text = _plain_spaces(text).rstrip()
    opening = _OPENING.match(text)
    if not opening:
        raise InputError("this is not a class", span(0, len(text)), _EXAMPLES)
    start, closing = opening.end(), text.find(")")
    if closing < 0:
        raise InputError("this bracket is never closed", span(start - 1, start), _EXAMPLES)
    if text[closing + 1 :] not in ("", "."):
        raise InputError("nothing may follow the class", span(closing + 1, len(text)), _EXAMPLES)
    permutations = opening[1].lower() == "av"
    patterns = []
    for item in text[start:closing].split(",") if text[start:closing].strip() else ():
        first = start + len(item) - len(item.lstrip())
        patterns.append(_pattern(span(first, first + len(item.strip())), permutations))
        start += len(item) + 1
    return ObjectClass(permutations, tuple(dict.fromkeys(patterns)))


def _plain_spaces(text: str) -> str:
    return re.sub(r"\s", " ", text)


def _pattern(span: Span, permutations: bool) -> Pattern:
    if not span.text:
        raise InputError("a pattern is missing here", span, _EXAMPLES)
    if stray := re.search(rf"[^{_DASHES}0-9\[\]]", span.text):
        place = Span(span.source, span.start + stray.start(), span.start + stray.end())
        if stray[0].isspace():
            hint = "write one digit for each entry, with no spaces, and a comma between two patterns"
            raise InputError("a pattern cannot hold a space", place, hint)
        raise InputError(f"a pattern cannot hold {stray[0]!a}", place, _EXAMPLES)
    blocks = _blocks(re.sub(f"[{_DASHES}]", "-", span.text), span)
    entries = _entries([int(digit) for block in blocks for digit in block], permutations, span)
    joined = [place < len(block) - 1 for block in blocks for place in range(len(block))]
    return Pattern(entries, frozenset(place for place, tight in enumerate(joined) if tight))


def _blocks(text: str, span: Span) -> list[str]:
    """The groups of entries that must be adjacent."""
    hint = "mark adjacent entries in one of two ways: 2-41-3 or 2[41]3"
    if "-" not in text:
        if not re.fullmatch(r"(?:[0-9]|\[[0-9]+\])+", text):
            raise InputError("each pair of square brackets must close around some entries", span, hint)
        return [block.strip("[]") for block in re.findall(r"\[[0-9]+\]|[0-9]", text)]
    if "[" in text or "]" in text:
        raise InputError("this pattern has both dashes and square brackets", span, hint)
    if "" in text.split("-"):
        raise InputError("a dash must stand between two entries", span, hint)
    return text.split("-")


def _entries(digits: list[int], permutations: bool, span: Span) -> tuple[int, ...]:
    values = sorted(set(digits))
    lowest = 1 if permutations else 0
    entries = tuple(values.index(digit) for digit in digits)
    if permutations and len(values) < len(digits):
        repeated = next(value for value in values if digits.count(value) > 1)
        hint = "for a pattern in inversion sequences, write I(...)"
        raise InputError(f"this pattern is not a permutation: it repeats {repeated}", span, hint)
    if values != list(range(lowest, lowest + len(values))):
        what = f"a permutation of 1 to {len(digits)}" if permutations else "made of 0, 1, ... with no gap"
        renamed = re.sub("[0-9]", lambda digit: str(values.index(int(digit[0])) + lowest), span.text)
        hint = f"entries in this relative order are written: {renamed}" if 1 < len(values) < 10 else _EXAMPLES
        raise InputError(f"this pattern is not {what}", span, hint)
    return entries
