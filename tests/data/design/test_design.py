import dataclasses

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.design.design import Design, Factor, Fill, Term, complete_rows, distinct_names, numeric_design
from paretolr.data.tables.table import Table

DESIGN = Design(
    kinds={"g": "category", "x": "number"},
    factors=(Factor("x"), Factor("g", levels=("q", "p")), Factor("g", marks_gaps=True)),
    terms=(Term("Intercept"), Term("x", ((0, 0),)), Term("x:g[p]", ((0, 0), (1, 1))), Term("missing(g)", ((2, 0),))),
    fills={"g": Fill("p", 1), "x": Fill(7.0, 1)},
)


def matrix(design, **columns):
    table = Table(pd.DataFrame(columns))
    return design.matrix(design.columns_of(table), table, np.arange(len(table.frame)))


def test_a_term_is_the_product_of_its_parts_after_gaps_are_filled():
    expected = [[1, 2, 2, 0], [1, 3, 0, 0], [1, 7, 7, 1]]
    np.testing.assert_equal(matrix(DESIGN, x=[2, 3, np.nan], g=["p", "q", None]), expected)


def test_the_filling_level_need_not_occur_in_the_new_table():
    np.testing.assert_equal(matrix(DESIGN, x=[2, 3], g=["q", None])[:, 2], [0, 3])


def test_no_rows_give_an_empty_matrix():
    assert matrix(DESIGN, x=[], g=[]).shape == (0, 4)


def test_only_the_columns_of_kept_terms_are_needed():
    np.testing.assert_equal(matrix(DESIGN.keeping([1]), x=[2]), [[2]])


def test_used_columns_are_in_the_tables_order():
    assert DESIGN.used_columns == ["g", "x"]


def test_an_unseen_level_is_named():
    with pytest.raises(plr.InputError, match=r"holds 'z', which the model has not seen\. Its levels are 'q', 'p'"):
        matrix(DESIGN, x=[1, 2], g=["p", "z"])


def test_values_whose_squares_are_finite_are_accepted():
    assert matrix(numeric_design(["x"], False), x=[9e149, -9e149]).tolist() == [[9e149], [-9e149]]


@pytest.mark.parametrize("value", [1e150, -1e150, np.nan])
def test_a_vast_or_undefined_value_is_named_with_its_row(value):
    with pytest.raises(plr.InputError, match=r"The term 'x' is \S+ in row 2 "):
        matrix(numeric_design(["x"], False), x=[9e149, value])


def test_a_term_may_not_name_a_second_column_of_a_plain_number():
    with pytest.raises(plr.InputError, match="names a column that its factor does not have"):
        matrix(dataclasses.replace(DESIGN, terms=(Term("x", ((0, 1),)),)), x=[1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"terms": ()}, "distinct names"),
        ({"terms": (Term("t"), Term("t"))}, "distinct names"),
        ({"kinds": {"g": "category", "x": "date"}}, "unknown kind"),
        ({"factors": (Factor("x + z", is_expression=True),)}, "reads an unlisted column"),
        ({"factors": (Factor("g"),)}, "has no levels"),
        ({"fills": {"x": Fill("p", 1)}}, "wrong kind"),
        ({"fills": {"g": Fill(1.0, 1)}}, "wrong kind"),
        ({"terms": (Term("t", ((3, 0),)),)}, "factor that does not exist"),
        ({"terms": (Term("t", ((-1, 0),)),)}, "factor that does not exist"),
        ({"terms": (Term("t", ((0, -1),)),)}, "factor that does not exist"),
        ({"terms": (Term("t", ((1, 2),)),)}, "level that does not exist"),
    ],
)
def test_an_inconsistent_design_is_refused(change, message):
    with pytest.raises(plr.InputError, match=message):
        dataclasses.replace(DESIGN, **change)


@pytest.mark.parametrize(("intercept", "names"), [(True, ["Intercept", "`Intercept`"]), (False, ["Intercept"])])
def test_a_column_called_intercept_is_not_the_intercept(intercept, names):
    design = numeric_design(["Intercept"], intercept)
    assert (design.names, design.has_intercept) == (names, intercept)


def test_a_taken_name_gets_backticks_until_it_is_free():
    assert distinct_names(["a", "`a`", "a"]) == ["a", "`a`", "``a``"]


def test_complete_rows_come_with_each_columns_count_of_gaps():
    columns = {"x": np.array([np.nan, np.nan, 1]), "z": np.ones(3), "g": pd.Categorical([None, "p", "p"])}
    np.testing.assert_equal(complete_rows(columns, 3), ([False, False, True], "x: 2, g: 1"))
