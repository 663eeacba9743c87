from math import prod
from unittest.mock import patch

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import ruledsl
from ruledsl.engine import reference
from ruledsl.engine.job import Job
from ruledsl.engine.residues import batches
from ruledsl.engine.stencil import runner
from ruledsl.engine.stencil.basis import shifted
from ruledsl.engine.stencil.plan import plan_stencil, plans
from ruledsl.engine.stencil.recognition import as_walk
from ruledsl.engine.worker import run_batch
from tests.engine.generated import free_walks, quadrant_rules

PRIMES = next(batches())
SWAPPED = "(1,1); (k,h) -> (k+1, 1..h), (1,h+k), ..., (k,h+1)"


def every_plan(walk, steps):
    return [plan for form in (walk, shifted(walk)) if form for plan in plans(form, steps)]


def assert_counts(plan, expected, lanes=None):
    found = run_batch(Job(plan), PRIMES, lanes=lanes)
    assert [found[step, None] for step in range(len(expected))] == [term % prod(PRIMES) for term in expected]


@given(quadrant_rules() | free_walks(), st.sampled_from([1, 2, 7, 19]), st.randoms(use_true_random=True))
def test_any_basis_and_direction_of_sweep_gives_the_interpreters_counts(text, steps, random):
    rule = ruledsl.parse(text)
    walk = as_walk(rule)
    assume(walk)
    expected = reference.counts(rule, steps + 1)
    candidates = every_plan(walk, steps)
    for plan in random.sample(candidates, min(3, len(candidates))):
        with patch.object(runner, "_STRIP_BYTES", random.choice([1, 3, 100]) * 256):
            assert_counts(plan, expected)


@pytest.mark.parametrize(
    ("name", "lanes"), [("catalan", 8), ("semi", 8), ("semi", 16), ("strong", 16), ("gessel-excursions", 16)]
)
def test_narrow_strips_and_both_vector_widths_give_the_interpreters_counts(name, lanes, monkeypatch):
    monkeypatch.setattr(runner, "_STRIP_BYTES", 5 * 256)
    rule = ruledsl.load(name)
    candidates = every_plan(as_walk(rule), 36)
    expected = reference.counts(rule, rule.first_level + 36)
    assert len(candidates) >= 4
    for plan in candidates:
        assert_counts(plan, expected, lanes)


@pytest.mark.parametrize("name", ["semi", "baxter", "twisted", "strong", SWAPPED])
def test_the_change_of_basis_is_chosen_and_leaves_a_quarter_of_the_cells(name):
    walk = as_walk(ruledsl.parse(name) if "->" in name else ruledsl.load(name))
    _, cells = plan_stencil(walk, 2000).size()
    assert 0.9 < cells / (2000**3 / 24) < 1.1


def test_cells_that_cannot_reach_a_counted_label_are_dropped():
    text = "(0,0); (x,y) -> (x+1,y), (x-1,y), (x,y+1), (x,y-1); keep (x,y) if x >= 0 and y >= 0"
    every, returning = (
        plan_stencil(as_walk(ruledsl.parse(t)), 1000).size()[1] for t in (text, text + "; count (0,0)")
    )
    assert 3.5 < every / returning < 4.5


@pytest.mark.parametrize(
    "text",
    [
        "(1,1); (h,k) -> (1..h, k+1), (h+1, 1..k), (2..h, k)",
        "(0,0); (h,k) -> (1..h, k+1), (h+1, 1..k), (h+1,k+1)",
        "(1); (k) -> (1..k+1), (k-1)",
        "(1); (k) if k < 50 -> (1..k+1)",
        "(1); (k) -> (1..k+1 by 2), (k+1)",
        "(1); (k) -> (1..k+1), (k + 0*(1//k))",
    ],
)
def test_a_near_miss_is_not_taken_for_a_walk(text):
    assert as_walk(ruledsl.parse(text)) is None
