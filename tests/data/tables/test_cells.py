import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paretolr.data.tables.cells import (
    are_lists,
    as_list,
    clean,
    decimal_mark,
    exact_label,
    factorized,
    in_order,
    is_non_answer,
    is_number,
    label,
    looks_like_a_code,
    numbers_among,
    parse_number,
)

SWAP_MARKS = str.maketrans(".,", ",.")
NUMBERS = {
    "-12": -12,
    "+1.5": 1.5,
    ".5": 0.5,
    "5.": 5,
    "007": 7,
    "1.5E-3": 0.0015,
    "−2": -2,
    "1,234": 1234,
    "1,234,567.5": 1234567.5,
    "12,34,567": 1234567,
    "1 234.5": 1234.5,
    "1\u202f234": 1234,
    "1'234": 1234,
    "26%": 26,
    "26 %": 26,
    "-$5": -5,
    "5 €": 5,
    "TRUE": 1,
    "false": 0,
    "-Infinity": -math.inf,
}
NOT_NUMBERS = ["", "-", ".", "1,5", "1,23", "0,123", "1234,567", "1.2.3", "1e", "<0.1", "5 kg", "nan", "1_000", "٣"]


@pytest.mark.parametrize(("text", "number"), NUMBERS.items())
def test_a_number_is_read_with_a_decimal_point(text, number):
    assert parse_number(text, ".") == number


@pytest.mark.parametrize(("text", "number"), NUMBERS.items())
def test_a_number_is_read_with_a_decimal_comma(text, number):
    assert parse_number(text.translate(SWAP_MARKS), ",") == number


@pytest.mark.parametrize("text", NOT_NUMBERS)
def test_other_text_is_no_number_with_either_mark(text):
    assert (parse_number(text, "."), parse_number(text.translate(SWAP_MARKS), ",")) == (None, None)


@given(st.floats(allow_nan=False), st.sampled_from(["{!r}", "{:,}", "{:+.17e}"]))
def test_what_python_writes_is_read_back_exactly(number, form):
    assert parse_number(form.format(number), ".") == number


@pytest.mark.parametrize(("text", "expected"), [("1.5", True), ("1,5", True), ("1;5", False)])
def test_either_mark_makes_a_number(text, expected):
    assert is_number(text) == expected


@pytest.mark.parametrize(
    ("texts", "mark"),
    [
        ([], None),
        (["12", "1,234", "1.234", "a.b"], None),
        (["1.5"], "."),
        (["1,5"], ","),
        (["0,123"], ","),
        (["1,234,567"], "."),
        (["1.5", "2,5"], None),
        (["1.5", "2.7", "2,5"], "."),
        (["1.5", "1.25", "2,5", "3,5", "4,5"], ","),
    ],
)
def test_the_decimal_mark_is_the_one_that_most_cells_prove(texts, mark):
    assert decimal_mark(texts) == mark


@pytest.mark.parametrize(
    ("text", "cleaned"), [(" a b\t", "a b"), ("a\xa0b", "a b"), ("\ufeff a\u200b ", "a"), ("e\u0301", "é")]
)
def test_cleaning_leaves_what_can_be_seen(text, cleaned):
    assert clean(text) == cleaned


@pytest.mark.parametrize(
    ("value", "name"), [(3, "3"), (3.0, "3"), (np.float32(3), "3"), (" 3 ", "3"), (3.5, "3.5"), (True, "True")]
)
def test_a_value_has_one_label_whatever_its_type(value, name):
    assert label(value) == name


@pytest.mark.parametrize(
    "text", ["Unknown", "9 = refused", "Don’t know", "dont know", "do not know", "No answer", "not asked", "N/A", "DK"]
)
def test_a_non_answer_is_known(text):
    assert is_non_answer(text)


@pytest.mark.parametrize("text", ["No", "None", "not married", "known", "drunk", "nasal"])
def test_an_answer_is_not_a_non_answer(text):
    assert not is_non_answer(text)


@pytest.mark.parametrize("value", [9, 99.0, -999, 99.9, 95, 998, 88, 777, -1, -8])
def test_a_usual_code_for_missing_is_known(value):
    assert looks_like_a_code(value)


@pytest.mark.parametrize("value", [0, 1, 7, 8, 94, 89, 99.5, 199, 66, -10])
def test_an_ordinary_number_is_not_a_code(value):
    assert not looks_like_a_code(value)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        pytest.param("1,2;2", True, id="the last box is also ticked alone"),
        pytest.param("1, 2;2, 3, 12;12", True, id="with spaces"),
        pytest.param("1;2", False, id="no lists"),
        pytest.param("1,5;2,5;3,5", False, id="halves"),
        pytest.param("1,2;2,3", False, id="half are reused"),
        pytest.param("1,2;2,3;3,4", True, id="most are reused"),
        pytest.param("1,2;1,2;1,2;2,3", False, id="equal cells count once"),
        pytest.param("1,2;2;2,2", False, id="a box twice"),
        pytest.param("1,2;2;0,2", False, id="a zero"),
        pytest.param("1,2;2;100,2", False, id="three digits"),
        pytest.param(";".join(["1,2", *map(str, range(2, 31))]), True, id="thirty boxes"),
        pytest.param(";".join(["1,2", *map(str, range(2, 32))]), False, id="thirty-one"),
    ],
)
def test_ticked_boxes_are_told_from_decimals(cells, expected):
    assert are_lists(cells.split(";")) == expected


def test_only_markers_that_end_in_a_digit_are_numbers():
    assert numbers_among(("", "NA", "x1", "-99", "1e3", "true", "inf", "5%")) == {-99, 1000}


def test_a_code_looks_like_one_in_single_precision():
    assert looks_like_a_code(float(np.float32(99.9)))


def test_a_whole_marker_is_not_rounded_to_a_neighbour():
    assert numbers_among(("99999999",)) == {99999999}


@pytest.mark.parametrize(
    ("cells", "positions", "values"),
    [
        (pd.Series(["b", None, "a", "b"]), [0, -1, 1, 0], ["b", "a"]),
        (pd.Series(pd.Categorical(["a", None, "b"], ["b", "a"])), [1, -1, 0], ["b", "a"]),
        (pd.Series(pd.Categorical(["a", None, "b"], ["x", "b", "a"])), [1, -1, 0], ["b", "a"]),
        (pd.Series(pd.Categorical(["a", "b"], ["b", "a", "x"])), [1, 0], ["b", "a"]),
    ],
    ids=["text", "categories", "the first unused", "the last unused"],
)
def test_cells_are_numbered_among_the_values_that_occur(cells, positions, values):
    assert tuple(map(list, factorized(cells))) == (positions, values)


@pytest.mark.parametrize("levels", [["-1", "2", "10"], ["10", "2", "x"], ["A", "a", "b", "C"], ["01", "1", "1.0"]])
def test_levels_go_by_value_or_else_by_the_alphabet(levels):
    assert in_order(levels[::-1]) == levels


@pytest.mark.parametrize(("value", "items"), [(None, []), ("ab", ["ab"]), (0, [0]), (("a", 1), ["a", 1])])
def test_an_option_takes_one_value_or_several(value, items):
    assert as_list(value) == items


def test_a_category_that_first_occurs_far_down_is_kept():
    column = pd.Categorical(["a"] * 5000 + ["c"], categories=["a", "b", "c"])
    assert list(factorized(column)[1]) == ["a", "c"]


@pytest.mark.parametrize(("number", "text"), [(3.0, "3"), (0.25, "0.25"), (-1e22, "-1e+22")])
def test_a_number_is_spelt_with_the_digits_that_it_has(number, text):
    assert exact_label(number) == text
