"""Telling the forms of a text of terms apart."""

import re
from itertools import chain, dropwhile, islice

from ruledsl.errors import InputError, Source, Span
from ruledsl.sequences.reading.bfiles import ROW, read_rows
from ruledsl.sequences.reading.lines import BLANK, NUMBER, content_lines, is_title
from ruledsl.sequences.reading.lists import read_list
from ruledsl.sequences.reading.oeis import is_entry, read_entry
from ruledsl.sequences.terms import Terms

_ARROW = re.compile(r"[-~=−–]>|[→⇝↝⟶]|\\[a-z]*(?:arrow|to)")
_OPENS_WITH_TERM = re.compile(rf"""(?:A[0-9]{{6,}}:?[{BLANK},]*)?[$"'\[{{(]?\s*{NUMBER}""")
_MOST_TITLE_LINES = 5


def holds_terms(source: Source) -> bool:
    """Whether the text is meant as terms, well written or not, rather than as a rule."""
    if is_entry(source):
        return True
    first = islice(content_lines(source), _MOST_TITLE_LINES + 1)
    return any(_OPENS_WITH_TERM.match(line.text) for line in first) and not any(
        _ARROW.search(line.text) for line in islice(content_lines(source), 1000)
    )


def read_terms(source: Source, *, typed: bool = False) -> Terms:
    """Read a b-file, a list or an entry of the OEIS. A list is numbered from 1.

    One line of two numbers is a list if it was `typed` as an argument, and else a b-file.

    >>> read_terms(Source("b000108.txt", "# Catalan\\n0 1\\n1 1\\n2 2\\n"))
    Terms(offset=0, values=(1, 1, 2))
    >>> read_terms(Source("<terms>", "1, 2, 6,, 21, ..."))
    Terms(offset=1, values=(1, 2, 6, 21))
    """
    if is_entry(source):
        return read_entry(source)
    filled = (line for line in content_lines(source) if line.text.strip(",; \t"))
    head = list(islice(filled, _MOST_TITLE_LINES + 2))
    if not head:
        raise InputError(f"{source.name} has no terms")
    # Rows carry their indices, so a title can go. Above a list it might hold terms, so it is refused.
    below = list(dropwhile(_is_heading, head))
    if below and _is_row(below[0]) and (len(head) > 1 or not typed):
        return read_rows(chain(below, filled))
    return Terms(1, read_list([*head, *filled]), indexed=False)


def _is_row(line: Span) -> bool:
    return ROW.fullmatch(line.text) is not None


def _is_heading(line: Span) -> bool:
    return is_title(line) and not re.fullmatch(rf"\S{{1,3}}[\s,;]+{NUMBER}\s*", line.text)
