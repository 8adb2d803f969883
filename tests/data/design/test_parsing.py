import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from paretolr.data.design.parsing import parse_formula, split_formula
from tests.helpers import simulated

X, Y = simulated(0)
FRAME = pd.DataFrame(X, columns=list("abc")).assign(y=Y)


def matrix(formula, frame):
    return plr.Dataset.from_frame(frame, "y", formula=formula).X


@pytest.mark.parametrize(
    ("formula", "sides"),
    [
        (" died early ~a\n+b", ("died early", "a\n+b")),
        ("`y ~ z` ~ a", ("y ~ z", " a")),
        ("~ a", (None, " a")),
        ("`` ~ a", (None, " a")),
        ("a + b", (None, "a + b")),
        ("a + `b ~ c`", (None, "a + `b ~ c`")),
    ],
)
def test_a_formula_splits_at_its_tilde(formula, sides):
    assert split_formula(formula) == sides


def test_a_formula_must_be_text():
    with pytest.raises(plr.InputError, match="formula must be text"):
        split_formula(["a", "b"])


def parsed(right_side):
    return parse_formula(right_side, ["a", "b", "c", "id"], ["a", "b", "c"])


@pytest.mark.parametrize(
    ("right_side", "products"),
    [
        ("a * b", ["a", "b", "a:b"]),
        (". - B - `C`", ["a"]),
        (".**2", ["a", "b", "c", "a:b", "a:c", "b:c"]),
        ("A + A:id", ["a", "a:id"]),
        ("log(`A`)", ["log(`a`)"]),
    ],
)
def test_a_right_side_expands_to_products_of_the_tables_columns(right_side, products):
    assert [":".join(factor.name for factor in product) for product in parsed(right_side).products] == products


@pytest.mark.parametrize(("right_side", "intercept"), [("a", True), ("1", True), ("a - 1", False), ("0 + a", False)])
def test_there_is_an_intercept_unless_it_is_removed(right_side, intercept):
    assert parsed(right_side).intercept == intercept


@pytest.mark.parametrize(("right_side", "has_dot"), [(". - a", True), ("a + I(0.5 * np.log(b))", False)])
def test_only_a_dot_on_its_own_means_the_other_columns(right_side, has_dot):
    assert parsed(right_side).has_dot == has_dot


@pytest.mark.parametrize(
    ("right_side", "message"),
    [(". - aa", "no column 'aa'"), ("a +* b", "not valid"), ("a | b", "several parts"), ("a b", "`a` and `b`")],
)
def test_a_faulty_right_side_is_named(right_side, message):
    with pytest.raises(plr.InputError, match=message):
        parsed(right_side)


def test_a_dot_takes_columns_named_by_numbers():
    np.testing.assert_equal(matrix("y ~ .", pd.DataFrame(X).assign(y=Y))[:, 1:], X)


def test_a_number_in_backticks_is_a_column():
    np.testing.assert_equal(matrix("`1` + abs(`0`) - 1", pd.DataFrame(X).assign(y=Y)), np.c_[X[:, 1], abs(X[:, 0])])


@given(st.text(st.sampled_from("a1 ._-+*/~()[]{}%'\"\\#µ:|"), min_size=1, max_size=6).map(str.strip).filter(len))
def test_backticks_work_inside_calls_whatever_they_hold(name):
    terms = matrix(f"y ~ `{name}` + abs(`{name}`) + I(`{name}` * b)", FRAME.rename(columns={"a": name}))
    np.testing.assert_equal(terms[:, 1:], np.c_[X[:, 0], abs(X[:, 0]), X[:, 0] * X[:, 1]])


def test_a_column_named_like_an_expression_stays_apart_from_it():
    terms = matrix("`abs(b)` + abs(b)", FRAME.rename(columns={"a": "abs(b)"}))
    np.testing.assert_equal(terms[:, 1:], np.c_[X[:, 0], abs(X[:, 1])])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (".**8", "263,950 terms; the limit is"),  # the subsets of at most 8 of 20 columns
        ("(x0 + x1 + x2)**30", "too many to expand"),
        (".*.*.*.*.*.", "too many to expand"),
        ("I(" + "-" * 490 + "x0)", "too deeply|not valid"),
        ("(" * 3000 + "x0", "too deeply|not valid"),
    ],
    ids=range(5),
)
def test_a_vast_formula_gives_a_message_at_once(formula, message):
    frame = pd.DataFrame(np.random.default_rng(0).random((300, 20))).add_prefix("x").assign(y=Y)
    with pytest.raises(plr.InputError, match=message):
        matrix(formula, frame)
