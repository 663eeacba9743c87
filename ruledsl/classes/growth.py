"""How a class grows: each object comes from the one without its last entry."""

from typing import NamedTuple

from ruledsl.classes.occurrences import Entries, Sites, completing_sites
from ruledsl.classes.patterns import ObjectClass


class Member(NamedTuple):
    """An object of a class, with entries from 0. A closed site stays closed in all its descendants."""

    entries: Entries
    closed: Sites
    active: Sites


class ClassGrowth:
    """The generating tree of a class, from the empty object. It is found from the patterns alone.

    >>> from ruledsl.classes.patterns import parse_class
    >>> growth = ClassGrowth(parse_class("Av(231)"))
    >>> rising = growth.child(growth.child(growth.empty, 0), 1)
    >>> [child.entries for child in growth.children(rising)]
    [(0, 2, 1), (0, 1, 2)]
    """

    def __init__(self, object_class: ObjectClass) -> None:
        self._permutations = object_class.permutations
        longer = [pattern for pattern in object_class.patterns if len(pattern.entries) > 1]
        # A pattern whose last two entries are adjacent closes a site for the next entry only.
        self._searches = [
            (completing_sites(pattern, self._permutations), len(pattern.entries) - 2 not in pattern.adjacent)
            for pattern in longer
        ]
        self.empty = Member((), 0, int(len(longer) == len(object_class.patterns)))

    def child(self, parent: Member, site: int) -> Member:
        """The object with a new last entry at an active site."""
        entries, closed, _ = parent
        if self._permutations:
            entries = tuple([entry + 1 if entry >= site else entry for entry in entries])
            closed += closed >> site << site  # the site splits in two, and those above it move up
        entries += (site,)
        closed_now = 0
        for search, lasting in self._searches:
            if lasting:
                closed |= search(entries)
            else:
                closed_now |= search(entries)
        return Member(entries, closed, ~(closed | closed_now) & (2 << len(entries)) - 1)

    def children(self, parent: Member) -> list[Member]:
        return [self.child(parent, site) for site in active_sites(parent)]


def active_sites(member: Member) -> list[int]:
    """The values that a new last entry can take, in ascending order."""
    return [site for site, bit in enumerate(reversed(f"{member.active:b}")) if bit == "1"]
