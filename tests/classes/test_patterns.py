import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruledsl.classes.enumeration import class_counts
from ruledsl.classes.objects import choices_to
from ruledsl.classes.patterns import looks_like_class, parse_class
from ruledsl.errors import InputError

VALID = [
    "Av(231)",
    "Av(123, 3214)",
    "Av(2-41-3, 3-14-2)",
    "Av(2[41]3)",
    "Av([14]23)",
    "I(210, 100)",
    "I(1-01)",
]
CHARACTERS = st.sampled_from("0123459-[](), \n\t_.IAv–²٣\u00a0") | st.characters()


@st.composite
def damaged(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + draw(st.text(CHARACTERS, max_size=2)) + text[start + draw(st.integers(0, 2)) :]
    return text


def assert_points_into(error, text):
    assert 0 <= error.span.start <= error.span.end <= len(text)
    assert re.match(r"<\w+>:\d+:\d+: ", str(error))


@given(damaged(VALID) | st.text() | st.text(CHARACTERS).map("Av({})".format))
def test_any_text_is_a_class_with_all_its_digits_or_an_error_with_a_position(text):
    try:
        object_class = parse_class(text)
    except InputError as error:
        assert_points_into(error, text)
    else:
        assert looks_like_class(text)
        assert parse_class(str(object_class)) == object_class
        assert len(class_counts(object_class, 4)) == 4
        digits = [{re.sub(r"\D", "", part) for part in each.split(",")} for each in (text, str(object_class))]
        assert digits[0] == digits[1]


@given(st.sampled_from(VALID), damaged(["2143", "[2, 1, 3]", "0 0 1 3 1"]) | st.text())
def test_any_text_is_an_object_or_an_error_with_a_position(class_text, text):
    try:
        choices = choices_to(parse_class(class_text), text)
    except InputError as error:
        assert_points_into(error, text)
    else:
        assert len(choices) in (len(re.findall(r"\d", text)), len(re.findall(r"\d+", text)))


@pytest.mark.parametrize(
    "text", ["Av(2[41]3)", " av ( 2-41-3 ) ", "Av_n(2–41–3).", "AV(\u00a02[41][3], 2-41-3)\n"]
)
def test_spellings_of_one_class(text):
    [pattern] = parse_class(text).patterns
    assert (pattern.entries, pattern.adjacent) == ((1, 3, 0, 2), {1})


def test_a_pattern_with_every_dash_is_classical():
    assert parse_class("Av(2-3-1)") == parse_class("Av(231)") != parse_class("Av([231])")


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("Av(221)", 4, "it repeats 2"),
        ("Av(123, 1-35)", 9, "are written: 1-23"),
        ("Av(021)", 4, "are written: 132"),
        ("I(321)", 3, "are written: 210"),
        ("Av(2,3,1)", 4, "not a permutation of 1 to 1"),
        ("Av(123 321)", 7, "a comma between two patterns"),
        ("Av(2-[41]-3)", 4, "both dashes and square brackets"),
        ("Av(2[413)", 4, "square brackets must close"),
        ("Av(2--413)", 4, "between two entries"),
        ("Av(231,)", 8, "missing"),
        ("Av(2x1)", 5, "cannot hold 'x'"),
        ("Av(231", 3, "never closed"),
        ("Av(231) Av(12)", 8, "nothing may follow"),
        ("231", 1, "not a class"),
    ],
)
def test_a_bad_class_is_refused_with_its_cause_and_position(text, column, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_class(text)
    assert caught.value.span.column == column
