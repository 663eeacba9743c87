"""Pattern avoidance straight from its definition, as the referee."""

from functools import cache
from itertools import combinations, permutations, product
from operator import itemgetter


@cache
def standard(values):
    ranks = sorted(set(values))
    return tuple(ranks.index(value) for value in values)


@cache
def _subsequences(object_class, size, known):
    return [
        (
            itemgetter(*places) if len(places) > 1 else itemgetter(slice(places[0], places[0] + 1)),
            pattern.entries,
        )
        for pattern in object_class.patterns
        for places in combinations(range(size), len(pattern.entries))
        if places[-1] >= known and all(places[i] + 1 == places[i + 1] for i in pattern.adjacent)
    ]


def avoids(entries, object_class, known=0):
    """The first `known` entries are known to avoid the patterns."""
    return not any(
        standard(at(entries)) == pattern for at, pattern in _subsequences(object_class, len(entries), known)
    )


def objects(object_class, size):
    """The objects of a size, as people write them: a permutation counts from 1."""
    if object_class.permutations:
        candidates = permutations(range(1, size + 1))
    else:
        candidates = product(*(range(place + 1) for place in range(size)))
    return [entries for entries in candidates if avoids(entries, object_class)]
