import itertools

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.checks.suspect_columns import check_numbers, suspect_column_notes
from paretolr.data.tables.table import Table


def notes_on(columns, y=None, may_hold_weights=True, labels=None):
    frame = pd.DataFrame(columns)
    predictors = {}
    for name, column in frame.items():
        is_number = pd.api.types.is_numeric_dtype(column)
        predictors[name] = column.to_numpy(float) if is_number else pd.Categorical(column)
    y = np.zeros(len(frame), int) if y is None else np.asarray(y)
    return suspect_column_notes(Table(frame, value_labels=labels or {}), predictors, y, may_hold_weights)


@pytest.mark.parametrize("twin", ["Left arm", "left arm.", "left_arm", "leftarm", "ｌｅｆｔ arm"])
def test_two_spellings_of_a_level_are_named(twin):
    (note,) = notes_on({"side": ["left arm", "right arm", twin]})
    first, second = sorted(["left arm", twin])
    assert f"'side' may spell one level several ways ({first!r}, {second!r})" in note


def test_levels_that_differ_in_substance_need_no_note():
    assert notes_on({"grade": ["1.5", "15", "A+", "A-"]}) == []


def shuffled(values):
    return np.random.default_rng(0).permutation(values)


@pytest.mark.parametrize(
    ("values", "is_noted"),
    [
        (np.arange(40) * 9, True),
        (np.arange(39) * 9, False),
        (shuffled(np.arange(40)), True),
        (shuffled([*range(39), 59]), True),  # a range just short of one and a half times the count
        (shuffled([*range(39), 60]), False),
        ([*range(49), 1000], True),
        ([*range(49), 48], False),
        ([0, *range(49)], False),
        ([*range(49), 49.5], False),
        ([*range(49), np.nan], False),
    ],
)
def test_forty_distinct_whole_numbers_that_rise_or_lie_close_seem_to_number_the_rows(values, is_noted):
    note = "Column 'x' seems to number the rows. If it is an identifier, leave it out with drop=."
    assert notes_on({"x": values}) == ([note] if is_noted else [])


def weights_note(name):
    return [f"Column {name!r} is a predictor. If it counts the cases in each row, name it in weights=."]


@pytest.mark.parametrize("name", ["Freq", "_FREQ_", "fweight", "wgts", "sampling_weight", "case.wt"])
def test_a_column_named_as_weights_is_noted(name):
    assert notes_on({name: [0, 1.5, np.nan]}) == weights_note(name)


def test_negative_values_are_no_weights():
    assert notes_on({"Freq": [-1, 2, 3]}) == []


def test_weights_are_not_looked_for_when_the_user_has_chosen():
    assert notes_on({"Freq": [1, 2, 3]}, may_hold_weights=False) == []


def crossing(*sizes):
    """Each combination of an outcome and of categories with so many levels, once."""
    cells = pd.DataFrame(itertools.product((0, 1), *map(range, sizes)))
    return cells.iloc[:, 1:].astype(str).add_prefix("factor "), cells[0]


def is_noted_as_count(name, factors, y, first_count=0):
    counts = np.arange(len(y)) % 7.0
    counts[0] = first_count
    return notes_on(factors.assign(**{name: counts}), y) == weights_note(name)


@pytest.mark.parametrize(("first_count", "is_noted"), [(0, True), (-1, False), (0.5, False)])
def test_whole_numbers_beside_a_full_crossing_are_counts(first_count, is_noted):
    assert is_noted_as_count("people", *crossing(3), first_count) == is_noted


def test_a_combination_that_comes_twice_makes_no_table_of_counts():
    factors, y = crossing(3)
    rows = [*range(6), 0]
    assert not is_noted_as_count("n", factors.iloc[rows], y.iloc[rows])


def test_a_lone_predictor_is_no_count():
    assert notes_on({"n": [5, 7]}, y=[0, 1]) == []


@pytest.mark.parametrize(("name", "is_noted"), [("people", False), ("n", True), ("Count", True), ("n_people", True)])
def test_a_combination_may_be_absent_only_beside_the_name_of_a_count(name, is_noted):
    factors, y = crossing(3)
    assert is_noted_as_count(name, factors[1:], y[1:]) == is_noted


@pytest.mark.parametrize(("n_rows", "is_noted"), [(6, True), (5, False)])
def test_a_named_count_needs_a_third_of_the_combinations(n_rows, is_noted):
    factors = pd.DataFrame({"a": list("xyzxyz"), "b": list("xyzyzx")})  # with the outcome, 18 combinations
    assert is_noted_as_count("n", factors[:n_rows], [0, 1, 0, 1, 0, 1][:n_rows]) == is_noted


@pytest.mark.parametrize(("name", "n_factors", "is_noted"), [("people", 5, True), ("people", 6, False), ("n", 6, True)])
def test_a_count_beside_over_five_factors_needs_its_name(name, n_factors, is_noted):
    assert is_noted_as_count(name, *crossing(*[2] * n_factors)) == is_noted


@pytest.mark.parametrize(("sizes", "is_noted"), [((50, 50), True), ((41, 61), False)])
def test_a_table_of_counts_has_at_most_5000_rows(sizes, is_noted):
    assert is_noted_as_count("n", *crossing(*sizes)) == is_noted


def test_labelled_codes_clear_of_the_scale_are_named():
    labels = {"x": {1: "None", 98: "Skipped", 99: "Other", 999: "Unused"}}
    (note,) = notes_on({"x": [1, 2, 3, 98, 99, np.nan]}, labels=labels)
    assert note.startswith("Column 'x' takes 98 ('Skipped'), 99 ('Other') as a number.")


@pytest.mark.parametrize(
    ("values", "code", "n_notes"),
    [
        ([1, 8, 9], 9, 0),
        ([1, 8, 9, np.nan], 9, 0),
        ([1, 7, 9], 9, 1),
        ([-1, 0, 5], -1, 0),
        ([-2, 0, 5], -2, 1),
        ([1, 2, 50], 50, 0),  # nobody uses 50 as a code
        ([99, 99], 99, 0),
    ],
)
def test_a_code_must_lie_more_than_a_step_beyond_the_other_values(values, code, n_notes):
    assert len(notes_on({"x": values}, labels={"x": {code: "Other"}})) == n_notes


def refusal(values, **conventions):
    """Why a column is not read as numbers; None if it is."""
    try:
        check_numbers(Table(pd.DataFrame({"x": values}), **conventions), "x")
    except plr.InputError as error:
        return str(error)
    return None


def test_a_code_labelled_as_a_non_answer_is_no_number():
    message = refusal([1, 2, 9, 9], value_labels={"x": {9: "Refused"}})
    assert message.startswith("Column 'x', row 3 (index 2): 'Refused' is not a number, though its code is 9.")


@pytest.mark.parametrize("labels", [{9: "Worst pain"}, {99: "Refused"}])
def test_other_labels_and_unused_codes_leave_a_number(labels):
    assert refusal([1, 2, 9], value_labels={"x": labels}) is None


TICKED_BOXES = ["1", "2", "3", "1,2", "1,3"]


def test_cells_that_list_codes_are_no_decimals():
    assert "cells such as '1,2', which may list codes" in refusal(TICKED_BOXES)


def test_a_declared_decimal_comma_settles_it():
    assert refusal(TICKED_BOXES, decimal=",") is None


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["26%", "40%", "0.2", "0.3"], "mixes 40% with fractions such as 0.3"),
        (["26%", "0", "1"], "mixes 26% with fractions such as 1"),
        (["2.1%", "0.5"], "mixes 2.1% with fractions such as 0.5"),
    ],
)
def test_fractions_beside_percentages_are_refused(cells, message):
    assert message in refusal(cells)


@pytest.mark.parametrize("cells", [["26%", "40%"], ["0.2", "0.3"], ["26%", "0"], ["26%", "0.2", "1.5"], ["2%", "0.5"]])
def test_bare_numbers_that_may_be_percentages_are_accepted(cells):
    assert refusal(cells) is None
