import numpy as np
import pytest
from scipy.stats import kurtosis

import paretolr as plr
from paretolr.mending.columns import free_columns
from paretolr.mending.findings import Choice, Finding
from paretolr.mending.reshaping import choose_shapes, price, steps_of
from paretolr.mending.shapes import Shape, SpecialValues

TWO_POINTS = [1, 3] * 10  # their kurtosis is 1, the least there is, so their tails cost nothing
AGES = np.arange(40.0, 81)
SKEWED = np.exp(np.random.default_rng(0).normal(size=400))
CODE = SpecialValues("code", (999.0,), stand_in=60)
READ = SpecialValues("code", (999.0,), stand_ins=(70,))
UNIT = SpecialValues("unit", high=100, factor=10)


def reshaped(observations, choice):
    return Finding(choice, 0).applied_to(observations)


def test_long_tails_cost_one_and_a_half_times_the_log_of_the_kurtosis(column_of):
    values = SKEWED.round(1)  # with repeats, which must count
    expected = 1.5 * np.log(kurtosis(values, fisher=False))
    assert price(column_of(values), Shape("x", -1e9, 1e9)) == pytest.approx(expected)


def test_a_log_scale_costs_one_and_a_half_beside_the_tails_that_it_leaves(column_of):
    expected = 1.5 + 1.5 * np.log(kurtosis(np.log(SKEWED), fisher=False))
    assert price(column_of(SKEWED), Shape("x", 1e-9, 1e9, scale="log")) == pytest.approx(expected)


def test_a_cap_costs_two(column_of):
    assert price(column_of(TWO_POINTS, 0, 4), Shape("x", 1, 3, is_capped=True)) == pytest.approx(2)


@pytest.mark.parametrize(
    ("values", "special", "expected"),
    [
        ([50] * 4, SpecialValues("code", (50.0,)), 2.5),
        ([2] * 40, SpecialValues("spike", (2.0,)), 3),
        ([50, 60], SpecialValues("far", high=10), 4),
        ([1000, 3000], SpecialValues("unit", high=10, factor=1000), 4),
        ([999] * 4, CODE, -2),
    ],
)
def test_special_values_cost_more_the_more_freely_they_were_chosen(column_of, values, special, expected):
    assert price(column_of(TWO_POINTS, values), Shape("x", 0, 4, special)) == pytest.approx(expected)


def chosen(observations):
    return choose_shapes(observations, free_columns(observations))


def test_a_straight_effect_stays_straight(without_noise):
    assert chosen(without_noise({"x": AGES}, (AGES - 60) / 10, 50))[0].is_plain


def test_an_effect_on_a_log_scale_gets_one(without_noise):
    assert chosen(without_noise({"x": SKEWED}, np.log(SKEWED), 5))[0].scale == "log"


def test_long_tails_are_drawn_in_where_the_outcome_is_silent(without_noise):
    values = SKEWED**2
    assert chosen(without_noise({"x": values}, np.zeros(400), 1))[0].scale == "log"


def test_a_column_is_judged_beside_the_shapes_chosen_before_it(without_noise):
    """The second column is a rough copy of the first, and would stand in for its log if that were not in the model."""
    copy = SKEWED * np.exp(np.random.default_rng(1).uniform(-0.3, 0.3, 400))
    copy = np.minimum(copy, 3)
    first, second = chosen(without_noise({"a": SKEWED, "b": copy}, 2 * np.log(SKEWED), 20))
    assert (first.scale, second.scale) == ("log", "linear")


@pytest.fixture(scope="module")
def coded(without_noise):
    """Rows with 999 have the risk of a 70-year-old."""
    return without_noise({"x": np.r_[AGES, [999] * 5]}, (np.r_[AGES, [70] * 5] - 60) / 10, 100)


def test_a_code_gets_an_indicator(coded):
    assert reshaped(coded, Choice(free_columns(coded)[0], chosen(coded)[0])).terms == [
        "Intercept",
        "where(x == 999, 60, x)",
        "I(x == 999)",
    ]


def test_with_one_term_a_code_is_read_as_the_value_of_nearest_risk(coded):
    assert plr.mend(plr.Dataset(coded), curves=False).terms == ["Intercept", "where(x == 999, 70, x)"]


@pytest.fixture(scope="module")
def curved(observe):
    observations = observe({"z": np.arange(46) % 3, "x": np.r_[AGES, [999] * 5], "w": np.arange(46) % 5})
    return reshaped(observations, Choice(free_columns(observations)[1], Shape("x", 30, 90, CODE), 2))


def test_a_columns_new_terms_take_its_place(curved):
    new = ["where(x == 999, 60, x)", "I(x == 999)", "curve(x)[1]", "curve(x)[2]"]
    assert curved.terms == ["Intercept", "z", *new, "w"]


def test_a_curve_is_cosines_of_the_ranks_of_the_ordinary_values(curved):
    ranks = (np.arange(41) + 0.5) / 41
    np.testing.assert_allclose(curved.X[:41, 4:6], np.cos(np.pi * np.outer(ranks, [1, 2])), atol=1e-12)


def test_a_code_does_not_widen_the_range(curved):
    assert curved.schema.design.ranges["x"] == (40, 60, 80)


def test_the_price_of_tails_does_not_overflow(column_of):
    assert price(column_of(np.multiply(TWO_POINTS, 1e100), 2e100), Shape("x", 0, 1e101)) == pytest.approx(
        1.5 * np.log(21 / 20)
    )


def test_a_column_that_stays_straight_keeps_its_name(without_noise):
    observations = without_noise({"age (years)": AGES}, (AGES - 60) / 10, 50)
    assert plr.mend(plr.Dataset(observations), curves=False).terms == ["Intercept", "age (years)"]


@pytest.mark.parametrize(
    ("shape", "is_marked", "steps"),
    [
        (Shape("x", 0, 1000), False, []),
        (Shape("x", 45, 75, scale="log", is_capped=True), False, ["held between 45 and 75", "put on a log scale"]),
        (Shape("x", 0, 100, CODE), True, ["the 2 rows with 999 get an effect of their own"]),
        (Shape("x", 0, 100, READ), False, ["the 2 rows with 999 are read as 70, the value of nearest risk"]),
        (Shape("x", 0, 100, UNIT), False, ["the 2 rows with values above 100 are divided by 10"]),
    ],
)
def test_the_account_says_what_was_done(column_of, shape, is_marked, steps):
    assert steps_of(column_of(AGES, 999, 999), shape, is_marked) == steps


def test_an_effect_is_shown_over_the_middle_99_percent_of_the_ordinary_values(observe):
    observations = observe({"x": np.r_[1:601, 999]})
    mended = reshaped(observations, Choice(free_columns(observations)[0], Shape("x", 0, 700, CODE)))
    done = mended.schema.design.mending["x"]
    assert (done.low, done.median, done.high, done.marked) == (3, 300, 597, (999,))


def test_far_values_are_capped_rather_than_set_apart(without_noise):
    x = np.r_[np.tile(AGES, 20), np.arange(100, 1000, 31) + 100]
    assert chosen(without_noise({"x": x}, np.where(x > 100, -4, (x - 60) / 10), 1))[0].is_marked is False
