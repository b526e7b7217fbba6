"""Numbers as people read and type them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.notation import figure, odds, read_quantity
from tests.engine.small_studies import close


@pytest.mark.parametrize(
    ("value", "text", "plain"),
    [
        (0.009996, "0.0100", "0.0100"),
        (0.00999, "9.99 × 10⁻³", "9.99e-3"),
        (0.9996, "0.9996", "0.9996"),
        (0.99999996, "0.99999996", "0.99999996"),
        (1 - 1e-16, "1.00", "1.00"),
        (1.0004, "1.00", "1.00"),
        (99_960, "1.00 × 10⁵", "1.00e5"),
        (-12.34, "−12.3", "-12.3"),
        (-0.0, "0", "0"),
        (None, "–", "-"),
    ],
)
def test_figures(value, text, plain):
    assert (figure(value), figure(value, plain=True)) == (text, plain)


@pytest.mark.parametrize(
    ("probability", "words"),
    [(0.1, "1 in 10"), (0.994, "99 in 100"), (1.001e-6, "1 in 1 million"), (1e-320, "next to never")],
)
def test_odds(probability, words):
    assert odds(probability) == words


@pytest.mark.parametrize(
    "typed",
    [
        *(" .001 ", "0,001", "1E-3", "0.1%", "0,1 %", "10^-3", "10⁻³", "1 x 10^-3", "1×10⁻³", "1*10-3", "1 × 10^−3"),
        *("1/1000", "1 in 1,000", "1 in 1 000", "2 out of 2'000", "One in a thousand", "1 in 10³", "1 in 10^3"),
    ],
)
def test_ways_to_type_one_in_a_thousand(typed):
    assert read_quantity(typed) == close(0.001)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("1,000", "two ways"),
        ("1 in 1.000", "two ways"),
        ("1/0", "divides by 0"),
        ("1e999", "too large"),
        ("1 in 1e999", "too large"),
        ("1e-999", "too small"),
        *((typed, "not a number") for typed in ("", "rare", "-0.1", "nan", "0.1-0.2", "10-3")),
        *((typed, "not a number") for typed in ("1 in 2²", "1 in 100²", "1 in 2 x 100", "1 in 3x105", "0.1²")),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(typed, words):
    with pytest.raises(ValueError, match=words):
        read_quantity(typed)


@given(st.floats(1e-300, 0.999))
def test_a_figure_can_be_typed_back(value):
    assert read_quantity(figure(value)) == close(float(f"{value:.2e}"))


@pytest.mark.parametrize(
    ("value", "limit", "text"),
    [
        (1.0004e-4, 1e-4, "1.0004e-4"),
        (9.9996e-5, 1e-4, "9.9996e-5"),
        (1.2344e-4, 1.2342e-4, "1.2344e-4"),
        (0.1 * 0.1, 0.01, "0.0100"),
        (7.0123e-5, 1e-4, "7.01e-5"),
    ],
)
def test_a_figure_has_the_digits_that_tell_it_from_its_limit(value, limit, text):
    assert figure(value, plain=True, limits=[limit]) == text


@given(st.floats(1e-30, 1), st.floats(1e-11, 0.1), st.sampled_from([-1, 1]))
def test_a_figure_stays_on_its_side_of_a_limit(limit, gap, side):
    shown = float(figure(limit * (1 + side * gap), plain=True, limits=[limit]))
    assert (shown - limit) * side > 0
