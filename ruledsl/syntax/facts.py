"""Lines such as `oeis: A000108` and `terms: 1, 2, 5`."""

import re
from collections.abc import Sequence
from typing import Any

from ruledsl.errors import InputError, Span
from ruledsl.limits import allowed, exceeded
from ruledsl.model.rule import Fact
from ruledsl.syntax.scanner import Token
from ruledsl.text.integers import decimal, integer

_KEYS: dict[str, Any] = {key[0]: key for key in ("name", "oeis", "source", "class", "terms")}


def read_fact(token: Token) -> Fact:
    """The fact, with the span of its value alone."""
    key = _KEYS[token.text.casefold()[0]]
    lead, _, rest = token.text.partition(":")
    if key in ("name", "source"):
        # A # inside a word, as in a web address, starts no comment.
        value = re.split(r"(?<!\S)#", rest, maxsplit=1)[0].strip()
    else:
        value = re.split("[#%]", rest, maxsplit=1)[0].strip().rstrip(".,;…⋯ ")
    span = token.span
    if span.text == token.text:
        start = span.start + token.text.index(value, len(lead) + 1)
        span = Span(span.source, start, start + len(value))
    if key == "terms":
        return Fact(key, ", ".join(map(decimal, _terms(value, span))), span)
    return Fact(key, " ".join(value.split()), span)


def _terms(text: str, span: Span) -> list[int]:
    def place(match: re.Match[str]) -> Span:
        return (
            Span(span.source, span.start + match.start(), span.start + match.end())
            if span.text == text
            else span
        )

    grouped = re.search(r"(?<![0-9])[0-9]{1,3}[,\s][0-9]{3}(?![0-9])", text)
    if grouped and re.search(r",\s", text):
        hint = (
            "for one number, write only its digits\nfor two numbers, write a comma and a space between them"
        )
        raise InputError("this can be read as one term or as two", place(grouped), hint)
    terms = []
    for word in re.finditer(r"[^\s,]+", re.sub(r"^[\[{(]|(\.\.\.|…|\\[lc]?dots)?[\]})]?$", _blanks, text)):
        digits = re.sub("^[−–]", "-", word[0])
        if not re.fullmatch("[-+]?(0|[1-9][0-9]*)", digits):
            raise InputError("a term must be an integer", place(word), "for example: terms: 1, 2, 5, 14")
        if len(digits) > allowed("digits"):
            raise exceeded("digits", "this term has too many digits", place(word))
        terms.append(integer(digits))
    return terms


def _blanks(match: re.Match[str]) -> str:
    return " " * len(match[0])


def gather_facts(facts: Sequence[Fact]) -> tuple[tuple[Fact, ...], tuple[int, ...]]:
    """The facts that say something, and the terms."""
    stated = tuple(fact for fact in facts if fact.text)
    texts: dict[str, str] = {}
    for fact in stated:
        if fact.key in texts and fact.key != "class":
            raise InputError(f"`{fact.key}:` is given twice", fact.span, "only `class:` may repeat")
        texts[fact.key] = fact.text
    return stated, tuple(map(integer, texts["terms"].split(", "))) if "terms" in texts else ()
