"""Counts and label tables in the formats of `ruledsl run`."""

import csv
import io
import json
from collections.abc import Sequence

from ruledsl.engine.request import Counts
from ruledsl.model.rule import Label
from ruledsl.text.integers import decimal

FORMATS = ("bfile", "list", "json", "csv")


def formatted(counts: Counts, form: str, name: str | None, offset: int, modulus: int | None) -> str:
    levels = [sorted(table.items()) for table in counts.tables]
    if form == "json":
        report = {"name": name, "offset": offset, "terms": counts.terms, "modulus": modulus}
        report |= {"engine": counts.engine, "known": counts.known}
        return json.dumps(
            report | ({"labels": [list(map(_record, level)) for level in levels]} if levels else {})
        )
    if form == "list" and levels:
        return "\n".join(", ".join(f"{label}^{decimal(nodes)}" for label, nodes in level) for level in levels)
    if form == "list":
        return ", ".join(map(decimal, counts.terms))
    if levels:
        rows = [
            (str(n), str(label), decimal(nodes))
            for n, level in enumerate(levels, offset)
            for label, nodes in level
        ]
        return _table(form, ("n", "label", "count"), rows)
    return _table(
        form, ("n", "count"), [(str(n), decimal(term)) for n, term in enumerate(counts.terms, offset)]
    )


def _record(entry: tuple[Label, int]) -> dict[str, object]:
    label, nodes = entry
    return {"colour": label.colour, "parts": label.parts, "count": nodes}


def _table(form: str, header: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> str:
    if form == "bfile":
        return "\n".join(map(" ".join, rows))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
