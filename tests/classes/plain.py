"""Pattern avoidance straight from its definition, as the referee."""

from itertools import combinations, permutations, product


def standard(values):
    ranks = sorted(set(values))
    return tuple(ranks.index(value) for value in values)


def avoids(entries, object_class):
    return not any(
        all(places[i] + 1 == places[i + 1] for i in pattern.adjacent)
        and standard([entries[place] for place in places]) == pattern.entries
        for pattern in object_class.patterns
        for places in combinations(range(len(entries)), len(pattern.entries))
    )


def objects(object_class, size):
    """The objects of a size, as people write them: a permutation counts from 1."""
    if object_class.permutations:
        candidates = permutations(range(1, size + 1))
    else:
        candidates = product(*(range(place + 1) for place in range(size)))
    return [entries for entries in candidates if avoids(entries, object_class)]
