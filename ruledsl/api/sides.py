"""The sides of a comparison: what each one is, where it starts, and what to call it."""

import os

from ruledsl.api.sources import Counted
from ruledsl.classes.patterns import ObjectClass
from ruledsl.model.rule import Rule
from ruledsl.sequences.terms import Terms
from ruledsl.text import escaping


def first_level(source: Counted) -> int:
    if isinstance(source, Terms):
        return source.offset
    return source.first_level if isinstance(source, Rule) else 1


def indexed(sources: list[Counted]) -> list[Counted]:
    """Each bare list starts where the first other side does."""
    bare = [isinstance(source, Terms) and not source.indexed for source in sources]
    start = 1 if all(bare) else first_level(sources[bare.index(False)])
    return [Terms(start, s.values) if isinstance(s, Terms) and not s.indexed else s for s in sources]


def side_name(given: object, source: Counted) -> str:
    """The name by which the side was given, if it had one."""
    if isinstance(source, ObjectClass):
        return str(source)
    if (
        isinstance(given, str | os.PathLike)
        and given != "-"
        and (isinstance(source, Rule) or os.path.exists(given))
    ):
        return escaping.comment(os.fspath(given))
    return escaping.comment(source.name or "the rule") if isinstance(source, Rule) else "the terms"


def distinct(names: list[str]) -> tuple[str, ...]:
    return tuple(f"{name} {place}" if names.count(name) > 1 else name for place, name in enumerate(names, 1))
