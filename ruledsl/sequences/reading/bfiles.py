"""The b-file of the OEIS: a line `n a(n)` for each term. A table of two columns in CSV reads too."""

import re
from collections.abc import Iterable

from ruledsl.errors import InputError, Span
from ruledsl.sequences.reading.lines import BLANK, NUMBER, value
from ruledsl.sequences.terms import Terms
from ruledsl.text.integers import decimal

_CELL = rf'"?({NUMBER})"?'
ROW = re.compile(rf"{_CELL}(?:[{BLANK}]*[,;][{BLANK}]*|[{BLANK}]+){_CELL}[{BLANK}]*(?:([,;])[{BLANK},;]*)?")


def read_rows(lines: Iterable[Span]) -> Terms:
    """The terms of one or more rows, whose indices must go up one at a time."""
    offset, values = 0, list[int]()
    for line in lines:
        row = ROW.fullmatch(line.source.text, line.start, line.end)
        if not row:
            raise _not_a_row(line)
        index = value(row[1])
        if not values:
            offset = index
        elif index != offset + len(values):
            raise _out_of_step(index, offset, offset + len(values), Span(line.source, *row.span(1)))
        values.append(value(row[2]))
    return Terms(offset, tuple(values))


def _not_a_row(line: Span) -> InputError:
    text = line.text.strip()
    if re.fullmatch(NUMBER, text):
        hint = "a term must stay on the line of its index, however long it is"
        return InputError("this line has one number, where a b-file has two: n and a(n)", line, hint)
    if re.fullmatch(rf"{NUMBER}[\s,;]+{NUMBER}([.,][0-9]+)?[eE][-+]?[0-9]+", text):
        hint = "a spreadsheet rounds long numbers: take the terms from their source again"
        return InputError("this term is rounded, and every digit is needed", line, hint)
    hint = "write two integers, with nothing between their digits, or put # before a comment"
    return InputError("this line is not of the form 'n a(n)'", line, hint)


def _out_of_step(index: int, offset: int, expected: int, span: Span) -> InputError:
    if index > expected:
        missing = f"{decimal(expected)} is"
        if index > expected + 1:
            missing = f"{decimal(expected)} to {decimal(index - 1)} are"
        problem = f"there is a gap before line {span.line}: n = {missing} missing"
    elif index >= offset:
        problem = f"line {span.line} repeats the index {decimal(index)}"
    else:
        problem = f"the index goes down on line {span.line}"
    return InputError(
        problem, span, f"the indices must go up one at a time, so {decimal(expected)} comes next"
    )
