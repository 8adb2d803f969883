import numpy as np
import pandas as pd
import pytest

from paretolr.mending.columns import free_columns
from paretolr.mending.findings import Choice, Finding, suspect_values
from paretolr.mending.shapes import Shape, SpecialValues

AGES = np.arange(40.0, 81)
MISSING = "; probably a missing code"


def code(*values, kind="code"):
    return SpecialValues(kind, values, stand_in=60)


@pytest.fixture
def finding(column_of):
    def make(extra=(), special=None, curve_df=0, low=0, high=1000, **options):
        shape = Shape("x", low, high, special, **options)
        return Finding(Choice(column_of(AGES, extra, impute=True), shape, curve_df), 1.0)

    return make


@pytest.mark.parametrize(
    ("extra", "special", "text"),
    [
        ([999], code(999), f"1 row holds 999, far from the rest{MISSING}"),
        ([99] * 3, code(99, kind="spike"), f"3 rows hold 99, unlike the rest{MISSING}"),
        ([0] * 3, code(0), f"3 rows hold 0, apart from the rest{MISSING}, unless 0 can really occur"),
        ([81] * 30, code(81, kind="spike"), "30 rows hold 81, the column's ceiling, with a risk of their own"),
        ([39] * 30, code(39, kind="spike"), "30 rows hold 39, the column's floor, with a risk of their own"),
        ([500] * 3, code(500), "3 rows hold 500, far from the rest, with a risk of their own"),
        ([50] * 3, code(50, kind="spike"), "4 rows hold 50, with a risk of their own"),
        (
            [600, 700],
            SpecialValues("unit", high=100, factor=10),
            "2 rows hold values above 100, about 10 times the rest; probably another unit",
        ),
        (
            [0.6, 0.7],
            SpecialValues("unit", low=10, factor=0.01),
            "2 rows hold values below 10, about 1/100 of the rest; probably another unit",
        ),
    ],
)
def test_special_values_in_words(finding, extra, special, text):
    assert finding(extra, special).text == text


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"scale": "log"}, "acts on a log scale"),
        ({"curve_df": 4}, "acts along a curve, not a straight line"),
        ({"low": 45, "high": 75, "is_capped": True}, "the risk stops changing below 45 and above 75"),
        ({"low": 40, "high": 75, "is_capped": True}, "the risk stops changing above 75"),
        ({"low": 41, "high": 80, "is_capped": True}, "the risk stops changing below 41"),
        ({"low": 40, "high": 79, "is_capped": True}, "the risk stops changing above 79"),
    ],
)
def test_a_shape_in_words(finding, options, text):
    assert finding(**options).text == text


def test_after_special_values_the_shape_is_that_of_the_rest(finding):
    assert finding([999], code(999), scale="sqrt").text.endswith("; the rest act on a square-root scale")


@pytest.mark.parametrize(
    ("extra", "special", "options", "remedy"),
    [
        ([], None, {"scale": "log"}, "log(x)"),
        ([], None, {"curve_df": 3}, "x + curve(x, 3)"),
        ([500] * 3, code(500), {}, "where(x == 500, 60, x) + I(x == 500)"),
        ([600], SpecialValues("unit", high=100, factor=10), {}, "where(x > 100, x / 10, x)"),
        ([999], code(999), {}, "missing={'x': 999}, impute=True"),
        ([998, 999], code(998, 999), {}, "missing={'x': [998, 999]}, impute=True"),
        ([999], code(999), {"scale": "log"}, "missing={'x': 999}, impute=True, and log(x)"),
        ([999], code(999), {"curve_df": 4}, "missing={'x': 999}, impute=True, and x + curve(x, 4)"),
    ],
)
def test_the_remedy_is_an_option_for_a_missing_code_and_otherwise_a_term(finding, extra, special, options, remedy):
    assert finding(extra, special, **options).remedy == remedy


@pytest.mark.parametrize(
    ("special", "options", "rows"),
    [
        (code(999), {}, [42]),
        (None, {"low": 41, "high": 79, "is_capped": True}, [0, 40, 42]),
        (None, {"scale": "log"}, [*range(41), 42]),
    ],
)
def test_the_rows_concerned(finding, special, options, rows):
    assert finding([np.nan, 999], special, **options).rows.tolist() == rows


def test_only_likely_missing_codes_are_suspect(observe):
    observations = observe({"a": np.r_[AGES, [999] * 3], "b": np.r_[AGES[::-1], [500] * 3]})
    assert suspect_values(observations) == {"a": f"3 rows hold 999, far from the rest{MISSING}"}


def profile(observations, special, risks):
    choice = Choice(free_columns(observations)[0], Shape("x", 0, 100, special))
    return Finding(choice, 1.0).profile(observations, risks, risks / 2)


def test_few_values_are_a_group_each_and_special_ones_stand_apart(observe):
    columns = {"x": [-9, 1, 1, 2, 3, 99, np.nan], "y": [1, 0, 1, 1, 0, 0, 1]}
    observations = observe(columns, weights=[1, 3, 1, 2, 1, 1, 5], impute=True)
    expected = {
        "value": [-9.0, 1, 2, 3, 99],
        "is_special": [True, False, False, False, True],
        "cases": [1.0, 4, 2, 1, 1],
        "observed": [1, 0.25, 1, 0, 0],
        "plain": [0.1, 0.25, 0.5, 0.6, 0.7],
        "mended": [0.05, 0.125, 0.25, 0.3, 0.35],
    }
    risks = np.array([0.1, 0.2, 0.4, 0.5, 0.6, 0.7, 0.9])
    pd.testing.assert_frame_equal(profile(observations, code(-9, 99), risks), pd.DataFrame(expected))


def test_many_values_are_grouped_in_tenths_with_the_outer_2_percent_apart(observe):
    sizes = profile(observe({"x": np.arange(100) / 2}), None, np.full(100, 0.5))["cases"]
    assert sizes.tolist() == [2, 8, *[10] * 8, 8, 2]


def test_ten_values_are_a_group_each_however_rare(observe):
    observations = observe({"x": np.arange(10)}, weights=[1000, *[1] * 9])
    assert profile(observations, None, np.full(10, 0.5))["value"].tolist() == list(range(10))


def test_filled_gaps_make_no_group_of_their_own(observe):
    observations = observe({"x": [1, 2, 4, 5, np.nan]}, impute=True)  # the gap is filled with 3
    assert profile(observations, None, np.full(5, 0.5))["value"].tolist() == [1, 2, 4, 5]
