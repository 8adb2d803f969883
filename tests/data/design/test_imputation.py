import dataclasses

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2_contingency
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline

import paretolr as plr
from paretolr.cli import main
from paretolr.data.design.design import Design, Factor, Fill, Term, numeric_design
from paretolr.data.design.imputation import (
    describe_fills,
    differ_clearly,
    excess_gaps,
    learn_fills,
    unforeseen_gaps,
    weighted_median,
    with_indicators,
)
from tests.helpers import simulated, warnings_of

GAP = np.nan


def g_test(some, others):
    return chi2_contingency([some, others], correction=False, lambda_="log-likelihood").pvalue


@pytest.mark.parametrize(("some", "others"), [([3, 9], [40, 20]), ([0, 4], [7.5, 2]), ([5, 1, 9], [20, 30, 10])])
def test_groups_differ_at_the_p_value_of_scipys_g_test(some, others):
    p_value = g_test(some, others)
    assert [differ_clearly(some, others, p_value * factor) for factor in (0.999, 1.001)] == [False, True]


@pytest.mark.parametrize("some", [[0, 0], [1, 3], [0.1, 0.3]])
def test_a_group_that_is_empty_or_in_proportion_does_not_differ(some):
    assert not differ_clearly(some, [10, 30], p=0.99)


@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(1, 4)), min_size=1, max_size=8))
def test_a_weighted_median_is_that_of_the_repeated_values(pairs):
    values, weights = np.transpose(pairs)
    assert weighted_median(values, weights) == np.median(values.repeat(weights))


@pytest.mark.parametrize(("weights", "median"), [([2, 1, 1], 6), ([2.1, 1, 1], 10), ([1.9, 1, 1], 2)])
def test_a_median_lies_between_values_only_when_the_weight_splits_evenly(weights, median):
    assert weighted_median(np.array([10.0, 1, 2]), np.array(weights)) == median


@pytest.mark.parametrize(
    ("column", "value"), [(np.array([1, 2, 9, GAP, GAP]), 9), (pd.Categorical(["a", "a", "b", None, None]), "b")]
)
def test_a_fill_is_the_weighted_median_or_commonest_level_with_the_weight_of_the_gaps(column, value):
    assert learn_fills({"x": column}, np.array([1, 1, 3, 4, 0.5])) == {"x": Fill(value, 4.5)}


def test_a_column_without_values_gets_a_fill_of_its_kind():
    fills = learn_fills({"x": np.array([GAP]), "g": pd.Categorical([None], ["a"])}, np.ones(1))
    assert fills == {"x": Fill(0, 1), "g": Fill("?", 1)}


def indicators(gaps, others):
    """The terms that a column earns with so many cases of each class among its gaps, and in its other rows."""
    y = np.tile(np.arange(len(gaps)), 2)
    column = np.repeat([GAP, 1], len(gaps))
    design = with_indicators(numeric_design(["x"], False), {"x": column}, y, np.array([*gaps, *others], float))
    return design.names[1:]


@pytest.mark.parametrize(("gaps", "expected"), [([5, 5], ["missing(x)"]), ([5, 4.9], []), ([9, 9, 4], [])])
def test_five_gaps_in_every_class_earn_an_indicator(gaps, expected):
    assert indicators(gaps, [100] * len(gaps)) == expected


@pytest.mark.parametrize(
    ("gaps", "others"),
    [([0, 7], [100, 100]), ([0, 8], [100, 100]), ([0, 3], [6, 0]), ([0, 2], [6, 0]), ([9, 0, 0], [50, 50, 50])],
)  # p is 0.002, 0.001, 0.0007, 0.003 and 0.0001
def test_fewer_gaps_earn_an_indicator_if_significant_at_one_in_a_thousand(gaps, others):
    assert bool(indicators(gaps, others)) == (g_test(gaps, others) < 0.001)


def test_gaps_in_the_first_class_alone_are_not_enough_of_every_class():
    design = with_indicators(
        numeric_design(["x"], False), {"x": np.array([GAP, 1, 1])}, np.array([0, 0, 1]), np.array([5.0, 100, 100])
    )
    assert design.names == ["x"]


def marked(**columns):
    design = numeric_design(list(columns), False)
    arrays = {name: np.array(column) for name, column in columns.items()}
    return with_indicators(design, arrays, np.array([0, 1, 0, 1]), np.full(4, 10.0))


def test_columns_that_go_missing_together_share_an_indicator():
    design = marked(a=[GAP, GAP, 1, 1], b=[GAP, GAP, 2, 2], c=[1, 1, GAP, GAP])
    assert design.names == ["a", "b", "c", "missing(a)", "missing(c)"]


def test_an_indicator_is_a_term_of_the_gaps_of_its_column():
    design = marked(a=[1.0, 2, 3, 4], b=[GAP, GAP, 1, 1])
    assert (design.terms[2], design.factors[2]) == (Term("missing(b)", ((2, 0),)), Factor("b", marks_gaps=True))


def test_an_indicator_gives_way_to_a_column_of_its_name():
    assert marked(**{"a": [GAP, GAP, 1, 1], "missing(a)": [1.0, 2, 3, 4]}).names[-1] == "`missing(a)`"


FILLS = {"age": Fill(61.23456789, 3), "bmi": Fill(25, 0), "pulse": Fill(70, 0), "sex": Fill("F", 1)}
KINDS = dict.fromkeys(FILLS, "number") | {"sex": "category"}
FILLING = dataclasses.replace(Design(KINDS, (), (Term("Intercept"),)), fills=FILLS)


def test_only_the_fills_that_training_used_are_described():
    assert describe_fills(FILLING) == "age: 61.2346 for 3 cases; sex: F for 1 case"


def test_gaps_are_unforeseen_only_where_training_had_none():
    columns = {"age": np.array([GAP, 1]), "bmi": np.array([GAP, GAP]), "pulse": np.array([1.0, 2])}
    assert unforeseen_gaps(FILLING, columns) == ["Imputed values in columns that had no gaps in training (bmi: 2)."]


def test_foreseen_gaps_need_no_note():
    assert unforeseen_gaps(FILLING, {"age": np.array([GAP, 1])}) == []


def gappy(n_gaps, n_rows):
    return {"bmi": np.where(np.arange(n_rows) < n_gaps, GAP, 1)}


@pytest.mark.parametrize(
    ("usual", "n_gaps", "n_rows", "is_noted"),
    [
        pytest.param(0.1, 251, 1000, True, id="three times the odds"),
        pytest.param(0.1, 249, 1000, False, id="less"),
        pytest.param(0.01, 101, 1000, True, id="over a tenth of the rows"),
        pytest.param(0.01, 100, 1000, False, id="a tenth"),
        pytest.param(0.2, 3, 3, True, id="a chance of 0.008"),
        pytest.param(0.22, 3, 3, False, id="a chance of 0.011"),
        pytest.param(0.9, 100, 100, True, id="blank, and mostly so in training"),
    ],
)
def test_gaps_are_noted_when_they_far_exceed_those_in_training(usual, n_gaps, n_rows, is_noted):
    assert bool(excess_gaps({"bmi": usual}, gappy(n_gaps, n_rows))) is is_noted


def test_chance_has_more_room_among_more_columns():
    assert excess_gaps({"bmi": 0.2, "age": 0.2}, gappy(3, 3)) == []


# From the user's side

X, Y = simulated(0, 600)
COMPLETE = pd.DataFrame(X, columns=list("abc")).assign(y=Y)
LACKS_A = np.random.default_rng(1).random(600) < np.where(Y, 0.4, 0.1)
GAPPY = COMPLETE.assign(a=COMPLETE["a"].mask(LACKS_A))


def imputed(frame, **options):
    return plr.Dataset.from_frame(frame, "y", impute=True, **options)


@pytest.fixture(scope="module")
def saved_model(tmp_path_factory):
    return plr.Model.load(plr.fit(imputed(GAPPY)).save(tmp_path_factory.mktemp("imputed") / "model.json"))


@pytest.fixture(scope="module")
def peer():
    filled = SimpleImputer(strategy="median", add_indicator=True).fit_transform(GAPPY[list("abc")])
    return sm.Logit(Y, sm.add_constant(filled)).fit(disp=0)


def test_the_indicator_comes_after_the_other_terms(saved_model):
    assert list(saved_model.coef.index) == ["Intercept", "a", "b", "c", "missing(a)"]


def test_a_saved_model_imputes_as_scikit_learn_does(saved_model, peer):
    np.testing.assert_allclose(saved_model.predict_proba(GAPPY), peer.predict(), atol=1e-8)


def test_a_test_table_keeps_its_rows_with_gaps(saved_model, peer):
    assert plr.evaluate(saved_model, GAPPY).to_frame()["logl"][0] == pytest.approx(peer.llf)


def test_prediction_is_silent_on_gaps_like_those_of_training(saved_model):
    assert warnings_of(saved_model.predict_proba, GAPPY)[1] == []


def test_a_model_admits_that_its_standard_errors_ignore_imputation(saved_model):
    assert "Standard errors ignore the imputation" in str(saved_model)


def test_none_in_a_single_row_is_a_gap(saved_model):
    row = {"a": None, "b": X[0, 1], "c": X[0, 2]}
    assert saved_model.predict_proba(row) == saved_model.predict_proba(GAPPY[:1].assign(a=GAP))


def test_a_gap_that_training_never_had_is_filled_with_a_warning(saved_model):
    with pytest.warns(plr.ParetoWarning, match=r"no gaps in training \(b: 1\)"):
        assert np.isfinite(saved_model.predict_proba({"a": 0, "b": GAP, "c": 0}))


def test_each_fold_imputes_from_its_own_rows():
    frame = GAPPY.sort_values("b").assign(a=lambda rows: rows["a"] + 2 * rows["b"])  # so that the medians differ
    peer = make_pipeline(SimpleImputer(strategy="median", add_indicator=True), LogisticRegression(C=1e12, tol=1e-12))
    folds = plr.validate(imputed(frame, formula="a + c"), cv=KFold(3), max_evals=1).folds().query("position == 0")
    expected = cross_val_score(peer, frame[["a", "c"]], frame["y"], cv=KFold(3), scoring="neg_log_loss")
    np.testing.assert_allclose(folds["logl"] / 600, expected, rtol=1e-6)


@pytest.fixture(scope="module")
def mixed():
    level = np.array(["rare", "usual", "usual"] * 200, dtype=object)
    level[:3] = None
    return imputed(GAPPY.assign(g=level, b=COMPLETE["b"].mask(LACKS_A)), formula="exp(a) + b + g")


def test_shared_gaps_and_few_gaps_add_no_term(mixed):
    assert mixed.terms == ["Intercept", "exp(a)", "b", "g[T.usual]", "missing(a)"]


def test_a_gap_in_a_category_takes_the_commonest_level(mixed):
    assert mixed.X[:3, 3].all()


def test_a_gap_is_filled_before_the_formula_transforms_it(mixed):
    assert mixed.X[LACKS_A, 1] == pytest.approx(np.exp(GAPPY["a"].median()))


def test_weights_are_repeated_rows():
    weights = np.arange(600) % 4
    repeated = plr.fit(imputed(GAPPY.loc[GAPPY.index.repeat(weights)]))
    np.testing.assert_allclose(plr.fit(imputed(GAPPY, weights=weights)).coef, repeated.coef)


def test_without_imputation_the_user_is_warned_that_the_dropped_rows_differ():
    (note,) = warnings_of(plr.Dataset.from_frame, GAPPY, "y")[1]
    assert f"event rate is {Y[LACKS_A].mean():.1%}, against {Y[~LACKS_A].mean():.1%}" in note


def test_the_command_line_can_impute(tmp_path, capsys):
    GAPPY.to_csv(tmp_path / "t.csv", index=False)
    status = main(["fit", str(tmp_path / "t.csv"), "--target", "y", "--impute"])
    assert (status, "600 used" in capsys.readouterr().out) == (0, True)


@pytest.mark.parametrize("prepare", [lambda data: data, plr.mend], ids=["plain", "mended"])
def test_a_column_that_a_new_site_left_blank_is_named(prepare):
    model = plr.fit(prepare(imputed(GAPPY)))
    with pytest.warns(plr.ParetoWarning, match=f"'a' is missing in 600 of 600 rows, against {LACKS_A.mean():.0%}"):
        model.predict_proba(GAPPY.assign(a=GAP))


def test_the_usual_gaps_get_no_warning():
    assert warnings_of(plr.fit(imputed(GAPPY)).predict_proba, GAPPY[:100])[1] == []


@pytest.mark.parametrize(("formula", "fill"), [("C(stage)", 2), ("stage", 2.5)])
def test_a_number_that_is_read_as_levels_is_filled_with_one_of_them(formula, fill):
    table = pd.DataFrame({"stage": [1, 2, 3, 4, None] * 12, "y": [0, 1, 1] * 20})
    model = plr.fit(plr.Dataset.from_frame(table, "y", formula=formula, impute=True), l2=1)
    assert f"stage: {fill} for 12 cases" in model.summary().facts["Imputed"]
