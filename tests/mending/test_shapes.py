import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.mending.shapes import Shape, SpecialValues, quoted

X = np.array([-9.0, 1, 2, 4, 8, 50, 999])
CODES = SpecialValues("code", (-9.0, 999.0), stand_in=3.0)
FAR = SpecialValues("far", low=1.0, high=8.0, stand_in=3.0)
UNIT = SpecialValues("unit", high=8.0, factor=10.0)
SHAPES = {
    "clip(x, 1, 8)": (Shape("x", 1, 8, is_capped=True), [1, 1, 2, 4, 8, 8, 8]),
    "log(clip(x, 0, 1000) + 2)": (Shape("x", 0, 1000, None, "log", 2), np.log([2, 3, 4, 6, 10, 52, 1001])),
    "sqrt(clip(x, 2, 1000) - 1)": (Shape("x", 2, 1000, None, "sqrt", -1), np.sqrt([1, 1, 1, 3, 7, 49, 998])),
    "sqrt(clip(x, 0, 1000) + 0.5)": (Shape("x", 0, 1000, None, "sqrt", 0.5), np.sqrt(X.clip(0) + 0.5)),
    "arcsinh(clip(x, -10, 1000) / 4)": (Shape("x", -10, 1000, None, "asinh", 4), np.arcsinh(X / 4)),
    "clip(where((x == -9) | (x == 999), 3, x), 0, 60)": (Shape("x", 0, 60, CODES), [3, 1, 2, 4, 8, 50, 3]),
    "clip(where((x < 1) | (x > 8), 3, x), 0, 60)": (Shape("x", 0, 60, FAR), [3, 1, 2, 4, 8, 3, 3]),
    "clip(where(x > 8, x / 10, x), -10, 100)": (Shape("x", -10, 100, UNIT), [-9, 1, 2, 4, 8, 5, 99.9]),
}


@pytest.mark.parametrize("term", SHAPES)
def test_a_shape_gives_the_values_worked_out_by_hand(term):
    shape, expected = SHAPES[term]
    np.testing.assert_allclose(shape.scaled(shape.cleaned(X)), expected)


@pytest.mark.parametrize("term", SHAPES)
def test_a_shape_is_spelt_as_a_formula_term(term):
    assert SHAPES[term][0].expression() == term


@pytest.mark.parametrize("term", SHAPES)
def test_its_term_gives_the_same_values_in_a_formula(term):
    data = plr.Dataset.from_frame(pd.DataFrame({"x": X, "y": np.arange(7) % 2}), "y", formula=term)
    np.testing.assert_allclose(data.X[:, 1], SHAPES[term][1])


@pytest.mark.parametrize(("is_capped", "term"), [(False, "log(x)"), (True, "log(clip(x, 1, 8))")])
def test_a_brief_term_keeps_only_bounds_that_cut_into_the_values(is_capped, term):
    assert Shape("x", 1, 8, scale="log", is_capped=is_capped).expression(brief=True) == term


@pytest.mark.parametrize(
    ("options", "is_plain"),
    [({}, True), ({"special": CODES}, False), ({"is_capped": True}, False), ({"scale": "log"}, False)],
)
def test_a_plain_shape_changes_no_training_value(options, is_plain):
    assert Shape("x", 0, 1, **options).is_plain is is_plain


@pytest.mark.parametrize(("special", "is_marked"), [(None, False), (CODES, True), (FAR, True), (UNIT, False)])
def test_values_in_another_unit_get_no_effect_of_their_own(special, is_marked):
    assert Shape("x", 0, 1, special).is_marked is is_marked


@pytest.mark.parametrize(
    ("special", "words"), [(CODES, "-9 or 999"), (FAR, "values below 1 or above 8"), (UNIT, "values above 8")]
)
def test_special_values_in_words(special, words):
    assert special.in_words() == words


@pytest.mark.parametrize(
    ("name", "spelling"), [("age", "age"), ("a b", "`a b`"), ("if", "`if`"), ("größe", "`größe`"), ("a`b", "Q('a`b')")]
)
def test_a_name_is_quoted_where_a_formula_needs_it(name, spelling):
    assert quoted(name) == spelling
