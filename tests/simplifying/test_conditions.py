import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.data.design.distribution import Distribution
from paretolr.simplifying.conditions import Conditions, round_cuts


def cuts_of(values):
    return round_cuts(Distribution(np.asarray(values, float), np.ones(len(values))))


def conditions_of(data):
    return Conditions(observations_of(data), plr.fit(data).coef.to_numpy(), {})


def wordings(values, y):
    data = plr.Dataset.from_frame(pd.DataFrame({"x": values, "y": y}), "y", impute=True)
    return [condition.wording for condition in conditions_of(data).all]


@pytest.fixture(scope="module")
def conditions(clinic_table):
    return conditions_of(plr.mend(plr.Dataset.from_frame(clinic_table, "y", impute=True)))


def test_an_even_spread_is_cut_near_each_twentieth_at_round_values():
    assert cuts_of(np.arange(0, 100, 0.01) + 0.003) == [2, *range(5, 100, 5), 98]


def test_a_score_may_be_cut_at_each_value():
    assert cuts_of(np.repeat(np.arange(1, 21), [1] * 19 + [500])) == list(range(2, 21))


@given(st.lists(st.integers(-500, 500), min_size=2, max_size=80, unique=True), st.sampled_from([1e-3, 1, 37.0]))
def test_each_cut_parts_the_values_in_its_own_way(numbers, unit):
    values = np.sort(numbers) * unit
    below = np.searchsorted(values, cuts_of(values)).tolist()
    assert [0, *below, len(values)] == sorted({0, *below, len(values)})


def test_a_cut_names_the_side_away_from_the_typical_value():
    assert wordings([1, 2, 3, 3, 4, 5] * 2, [0] * 5 + [1] * 7) == [
        "x under 2",
        "x under 3",
        "x 4 or over",
        "x 5 or over",
    ]


@pytest.mark.parametrize(
    ("values", "wording"),
    [([0, 0, 0, 0, 3, 7], "x above 0"), ([0, 3, 3, 3, 3, 7], "x is 0"), ([0, 0, 0, 0, 1, 1], "x is 1")],
)
def test_none_against_some_and_a_flag_are_said_plainly(values, wording):
    assert wordings(values * 2, [0] * 5 + [1] * 7)[0] == wording


@pytest.mark.parametrize(("values", "wording"), [([2, 2, 3], "x 3 or over"), ([2, 3, 3], "x under 3")])
def test_two_grades_are_parted_by_a_cut(values, wording):
    assert wordings(values * 4, [0] * 5 + [1] * 7) == [wording]


@pytest.mark.parametrize("values", [[2, 2, 3], [2, 3, 3], [0, 0, 1], [0, 1, 1], [0, 3, 3, 7], [0, 0, 3, 7]])
def test_a_value_beyond_those_of_training_meets_the_conditions_of_the_nearest(values):
    data = plr.Dataset.from_frame(pd.DataFrame({"x": values * 4, "y": np.arange(4 * len(values)) % 5 < 2}), "y")
    ends = np.array([min(values), max(values)], dtype=float)
    for condition in conditions_of(data).all:
        np.testing.assert_equal(*(condition.factor.value({"x": x}) for x in (ends, ends + np.array([-1, 1]))))


def by_rising_risk(levels):
    """The first is the most common."""
    rows = [(level, k <= place) for place, level in enumerate(levels) for k in range(20 if place else 40)]
    return wordings(*zip(*rows, strict=True))


def test_levels_are_joined_with_their_neighbours_in_risk():
    assert by_rising_risk("adbc") == ["x is d", "x is b or d", "x is not a", "x is b", "x is b or c", "x is c"]


@pytest.mark.parametrize("wording", ["x is neither a nor b", "x is none of a, b or c", "x is b, c or d"])
def test_the_shorter_list_of_levels_is_named(wording):
    assert wording in by_rising_risk("abcdefg")


def test_no_condition_names_more_than_five_levels():
    assert max(wording.count(",") + 2 for wording in by_rising_risk("abcdefghijklmn")) == 5


def test_a_gap_meets_no_condition_but_its_own(conditions, clinic_table):
    met = set()
    for place, condition in enumerate(conditions.all):
        if conditions.holds(place)[clinic_table[condition.column].isna()].any():
            met.add(condition.wording)
    assert met == {"pulse rate is missing", "ward is missing"}


def test_a_code_meets_no_condition_but_its_own(conditions, clinic_table):
    is_code = clinic_table["age"] == 999
    on_age = [(place, condition) for place, condition in enumerate(conditions.all) if condition.column == "age"]
    assert [condition.wording for place, condition in on_age if conditions.holds(place)[is_code].any()] == [
        "age is 999 or missing"
    ]


def test_sums_are_over_the_rows_where_each_holds(conditions, clinic_table):
    values = np.random.default_rng(0).normal(size=(len(clinic_table), 2))
    expected = [values[conditions.holds(place)].sum(axis=0) for place in range(len(conditions.all))]
    np.testing.assert_allclose(conditions.sums(values), expected, atol=1e-9)
