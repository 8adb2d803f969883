import dataclasses

import numpy as np
import pytest

from paretolr.mending.columns import free_columns, is_likely_missing
from paretolr.mending.shapes import Shape, SpecialValues

AGES = np.arange(40.0, 81)  # the median is 60, and the range 40
NUMBERS = np.random.default_rng(0).normal(size=(3, 30))


def code(*values, kind="code"):
    return SpecialValues(kind, values, stand_in=60)


@pytest.mark.parametrize(
    ("formula", "free"),
    [
        ("a + b + c + two + ward", ["a", "b", "c"]),
        ("a + b * c", ["a"]),
        ("a + b:c", ["a"]),
        ("a + I(a**2) + b", ["b"]),
        ("exp(a) + b", ["b"]),
    ],
)
def test_only_numbers_that_enter_alone_and_as_they_are_may_be_reshaped(observe, formula, free):
    columns = dict(zip("abc", NUMBERS, strict=True), two=[1, 1, 5] * 10, ward=list("uvwxy") * 6)
    assert [column.name for column in free_columns(observe(columns, formula=formula))] == free


def test_three_values_are_enough_to_reshape(column_of):
    assert column_of([1, 2, 5] * 4).known.values.tolist() == [1, 2, 5]


def test_filled_gaps_have_no_say_in_a_shape(column_of):
    assert column_of(AGES, [np.nan] * 12, impute=True).weights.tolist() == [1] * 41 + [0] * 12


def test_filled_gaps_are_not_rows_with_the_value_that_fills_them(column_of):
    assert column_of(AGES, [np.nan] * 12, impute=True).special_rows(code(60)).tolist() == [20]


def test_a_marked_shape_adds_an_indicator(column_of):
    terms = column_of(50, 70, 999).terms(Shape("x", 0, 100, code(999)))
    assert terms.tolist() == [[50, 70, 60], [0, 0, 1]]


def test_another_unit_adds_no_indicator(column_of):
    terms = column_of(50, 70, 900).terms(Shape("x", 0, 100, SpecialValues("unit", high=100, factor=10)))
    assert terms.tolist() == [[50, 70, 90]]


@pytest.mark.parametrize(
    ("special", "weights"),
    [(None, [1, 1, 1]), (code(999), [1, 1, 0]), (SpecialValues("unit", high=100, factor=10), [1, 1, 1])],
)
def test_marked_values_have_no_say_in_a_curve(column_of, special, weights):
    assert column_of(50, 70, 999).ordinary_weights(Shape("x", 0, 100, special)).tolist() == weights


def test_a_curve_has_no_more_terms_than_fit_every_value(column_of):
    assert column_of(1, 2, 3, 4, 5, 999).most_curve_df(Shape("x", 0, 9, code(999))) == 3


@pytest.mark.parametrize(
    ("value", "repeats", "kind", "expected"),
    [
        (999, 1, "code", True),  # far away
        (500, 9, "code", False),  # no usual code
        (99, 2, "code", False),
        (99, 3, "code", True),
        (99, 3, "spike", True),
        (9, 3, "code", True),
        (9, 3, "spike", False),  # many a scale holds a 9
    ],
)
def test_a_usual_code_is_likely_missing_if_it_is_far_or_repeated(column_of, value, repeats, kind, expected):
    assert is_likely_missing(column_of(AGES, [value] * repeats), code(value, kind=kind)) == expected


@pytest.mark.parametrize(("shift", "expected"), [(0, True), (2, False)])
def test_a_lone_code_is_far_at_twice_the_range_from_the_median(column_of, shift, expected):
    assert is_likely_missing(column_of(AGES - 42 + shift, 99), code(99)) == expected


def test_far_values_are_no_missing_code(column_of):
    assert not is_likely_missing(column_of(AGES, 999), SpecialValues("far", high=100))


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        (AGES[:20], True),
        (AGES[:19], False),  # a short scale may well start above zero
        (np.arange(2.6, 30), True),
        (np.arange(2.4, 30), False),  # within two and a half steps
        (np.arange(5.5, 195), True),
        (np.arange(4.5, 196), False),  # within a twentieth of the median
    ],
)
def test_a_zero_is_likely_missing_if_the_other_values_keep_away_from_it(column_of, rest, expected):
    assert is_likely_missing(column_of(rest, [0] * 5), code(0)) == expected


@pytest.mark.parametrize(
    ("rest", "other", "expected"), [(AGES, 999, True), (AGES, 500, False), (AGES - 39, 999, False)]
)
def test_a_zero_and_a_code_are_likely_missing_only_if_each_is(column_of, rest, other, expected):
    assert is_likely_missing(column_of(rest, [0, other] * 5), code(0, other)) == expected


@pytest.mark.parametrize(
    ("value", "repeats", "expected"), [(999, 1, True), (99, 2, False), (99, 9, True), (500, 9, False)]
)
def test_a_code_is_plain_if_a_report_would_impute_it(column_of, value, repeats, expected):
    assert column_of(AGES, [value] * repeats).are_sure_codes(code(value)) == expected


def test_a_zero_is_never_plainly_a_code(column_of):
    assert not column_of(AGES + 100, [0] * 9).are_sure_codes(code(0))


def test_several_values_are_likely_missing_only_if_each_is_a_usual_code(column_of):
    assert not is_likely_missing(column_of(AGES, [-500, 999] * 3), code(-500, 999))


def test_one_far_code_among_several_makes_them_plain(column_of):
    assert column_of(AGES, [99, 999] * 3).are_sure_codes(code(99, 999))


def test_a_zeros_distance_is_counted_in_the_columns_own_steps(column_of):
    assert not is_likely_missing(column_of(np.arange(24, 300, 10), [0] * 5), code(0))


@pytest.mark.parametrize(("near", "is_code"), [(5, True), (6, False)])
def test_a_spike_at_the_top_is_a_ceiling_if_a_twentieth_of_the_rest_lie_in_the_last_tenth(column_of, near, is_code):
    column = column_of(np.linspace(49, 93, 110 - near), np.linspace(95, 98, near), [99] * 50)
    assert is_likely_missing(column, code(99, kind="spike")) == is_code


def test_each_code_has_an_indicator(column_of):
    terms = column_of(50, 998, 999).terms(Shape("x", 0, 100, code(998, 999)))
    assert terms.tolist() == [[50, 60, 60], [0, 1, 0], [0, 0, 1]]


def test_a_broken_line_reads_its_column_without_any_likely_code(column_of):
    assert column_of(AGES, [0, 999] * 3).readings == [code(0, 999)]


def test_but_a_directed_columns_zero_stays_on_its_line(column_of):
    assert dataclasses.replace(column_of(AGES, [0, 999] * 3), direction=1).readings[0].codes == (999,)
