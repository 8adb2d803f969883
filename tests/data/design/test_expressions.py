import numpy as np
import pytest

import paretolr as plr
from paretolr.data.design.expressions import Categories, Expression, swap_backticks

COLUMNS = {
    "a": np.array([1.0, 4, 9]),
    "b c": np.array([2.0, 4, 2]),
    "stage": np.array(["2", "10", "x"], object),
    "word": np.array(["p", "q", "p"], object),
}


def value(source, weights=(1, 1, 1)):
    return Expression(source).evaluate(COLUMNS, {}, weights=weights)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("I(a + 2 * `b c` - 1)", [4, 11, 12]),
        ("a / Q('b c')", [0.5, 1, 4.5]),
        ("a // 2 + a % 2", [1, 2, 5]),
        ("-a ** 2", [-1, -16, -81]),
        ("(a > 1) + (a >= 9) + (a < 4) + (a <= 1)", [2, 1, 2]),
        ("(a == 4) | ~(a != 9)", [0, 1, 1]),
        ("(a > 1) & (word == 'p')", [0, 0, 1]),
        ("sqrt(a) + np.sqrt(a) + numpy.sqrt(a)", [3, 6, 9]),
        ("minimum(a, 5) + maximum(a, 5) + power(a, 0)", [7, 10, 15]),
        ("where(a > 1, a, 0)", [0, 4, 9]),
        ("clip(a, 2, 5)", [2, 4, 5]),
        ("np.clip(a, None, 5)", [1, 4, 5]),
        ("np.clip(a, a_max=5, a_min=2)", [2, 4, 5]),
        ("clip(a, min=2)", [2, 4, 9]),
        ("clip(a, max=5)", [1, 4, 5]),
        ("log(a - 4)", [np.nan, -np.inf, np.log(5)]),
    ],
)
def test_arithmetic_agrees_with_that_by_hand(source, expected):
    np.testing.assert_allclose(value(source), expected)


@pytest.mark.parametrize(
    ("source", "expected"),
    [("stage >= 9", [False, True, False]), ("2 != stage", [False, True, True]), ("a == '4'", [False, True, False])],
)
def test_text_beside_a_number_is_the_number_that_it_spells(source, expected):
    assert value(source).tolist() == expected


def test_new_rows_may_lack_any_number_to_compare():
    assert not value("word == 1", weights=None).any()


def test_a_category_carries_its_reference_and_levels():
    assert value("C('p', Treatment('q'), levels=['p', 'q'])") == Categories("p", "q", ["p", "q"])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("word == 1", "compares a number with text, such as 'p'"),
        ("word + 1", "arithmetic on text"),
        ("clip(a, 'x')", "arithmetic on text"),
        ("clip(a, None, 'x')", "arithmetic on text"),
        ("log(a, 2)", "log takes 1 argument"),
        ("a +", "not a valid expression"),
        ("a.real", "not supported"),
        ("a[0]", "not supported"),
        ("1 < a < 5", "not supported"),
        ("a in [1]", "not supported"),
        ("a @ a", "not supported"),
        ("not a", "not supported"),
        ("mean(a)", "not supported"),
        ("a" * 5001, "may have 5000 characters"),
        ("-" * 2000 + "a", "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_what_cannot_be_computed_is_named(source, message):
    with pytest.raises(plr.InputError, match=message):
        value(source)


def test_columns_are_listed_once_in_the_order_of_reading():
    assert Expression("clip(`b c`, a, max=z) + a").columns == ["b c", "a", "z"]


def test_a_backtick_in_quotes_and_a_quote_in_backticks_are_only_characters():
    assert swap_backticks("`it's` + '`a`' + \"`b`\"", str.upper) == "IT'S + '`a`' + \"`b`\""


def test_a_spline_refuses_a_value_beyond_its_range_unless_told_to_extend():
    spline, states = Expression("bs(a, df=1, degree=1)"), {}
    spline.evaluate(COLUMNS, states, weights=np.ones(3))
    with pytest.raises(plr.InputError, match="cannot be computed"):
        spline.evaluate({"a": np.array([17.0])}, states)
