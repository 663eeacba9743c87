import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruledsl.classes.enumeration import class_counts
from ruledsl.classes.growth import ClassGrowth
from ruledsl.classes.patterns import ObjectClass, Pattern, parse_class
from ruledsl.errors import LimitError
from ruledsl.limits import limit
from tests.classes import plain


@st.composite
def classes(draw):
    permutations = draw(st.booleans())
    patterns = []
    for length in draw(st.lists(st.sampled_from([1, 2, 3, 3, 3, 4, 4, 4, 5]), max_size=3)):
        words = st.lists(st.integers(0, 3), min_size=length, max_size=length)
        entries = plain.standard(tuple(draw(st.permutations(range(length)) if permutations else words)))
        adjacent = frozenset(place for place in range(length - 1) if draw(st.booleans()))
        patterns.append(Pattern(entries, adjacent))
    return ObjectClass(permutations, tuple(dict.fromkeys(patterns)))


@given(classes())
def test_growth_gives_exactly_the_objects_that_avoid_the_patterns(object_class):
    growth = ClassGrowth(object_class)
    level, counts = [growth.empty], []
    for size in range(1, 7):
        level = [child for parent in level for child in growth.children(parent)]
        written = [tuple(entry + object_class.lowest for entry in member.entries) for member in level]
        assert sorted(written) == plain.objects(object_class, size)
        counts.append(len(level))
    assert class_counts(object_class, 6) == counts


@given(classes())
def test_a_printed_class_reads_back(object_class):
    assert parse_class(str(object_class)) == object_class


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("Av()", [1, 2, 6, 24, 120, 720, 5040]),
        ("Av(1)", [0, 0, 0]),
        ("Av(123, 321)", [1, 2, 4, 4, 0, 0]),  # Erdos-Szekeres
        ("Av(1342)", [1, 2, 6, 23, 103, 512, 2740, 15485]),  # A022558
        ("Av(1-23)", [1, 2, 5, 15, 52, 203, 877]),  # Bell numbers
        ("Av([123])", [1, 2, 5, 17, 70, 349, 2017]),  # A049774
        ("I(000)", [1, 2, 5, 16, 61, 272, 1385]),  # Euler numbers
        ("I(021)", [1, 2, 6, 22, 90, 394, 1806]),  # Schroeder numbers
        ("Av(231)", []),
    ],
)
def test_known_classes_have_their_known_counts(text, terms):
    assert class_counts(parse_class(text), len(terms)) == terms


def test_a_hopeless_size_is_refused_with_the_size_that_fits():
    with pytest.raises(LimitError, match=r"(?s)of size 11: the limit 'objects'.*stop at size 10"):
        class_counts(parse_class("Av()"), 10**12)


def test_the_limit_admits_a_class_that_just_fits():
    with limit(objects=42):
        assert class_counts(parse_class("Av(231)"), 5)[-1] == 42
        with pytest.raises(LimitError):
            class_counts(parse_class("Av(231)"), 6)


def test_a_slowly_growing_class_goes_far():
    assert class_counts(parse_class("Av(123, 231)"), 30)[-1] == 30 * 29 // 2 + 1
