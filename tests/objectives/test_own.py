"""A user's own objective: the columns that it is given, and the refusal of one that reads the table for itself."""

import io

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import paretolr as plr
from tests.helpers import MEAN_GAP, grouped, raw_table, warnings_of

TABLE = grouped(1).round({"a": 0, "b": 0, "c": 0})  # so that rows merge
TABLE.loc[::7, "a"] = np.nan  # and some are dropped
DATA = warnings_of(plr.Dataset.from_frame, TABLE, "y", drop=["sex", "site"])[0]
IS_MALE = (DATA.to_frame()["sex"] == "m").to_numpy()


def mean_gap(model, table):
    return np.ptp(table.assign(p=model.predict_proba(table)).groupby("sex")["p"].mean())


@pytest.mark.parametrize("method", [None, "nsga2", "umda-sweep"])
def test_a_dropped_column_lines_up_in_a_search(method):
    front = plr.explore(DATA, method, objectives=["logl", MEAN_GAP], max_evals=400)
    assert front.values[-1, 1] == pytest.approx(mean_gap(front.select(-1), TABLE.dropna()), abs=1e-12)


def test_and_in_the_pymoo_problem():
    problem = plr.LogisticProblem(DATA, objectives=["logl", MEAN_GAP])
    x = np.ones(problem.n_var)
    model = plr.Model.from_coefficients(problem.coef(x).iloc[0], DATA)
    assert problem.evaluate(x)[1] == pytest.approx(mean_gap(model, TABLE.dropna()))


def test_and_in_a_test_table():
    model, test = plr.fit(DATA), grouped(2)
    assert plr.evaluate(model, test, objectives=[MEAN_GAP]).to_frame()["mean gap"][0] == pytest.approx(
        mean_gap(model, test)
    )


@pytest.mark.parametrize("vectorized", [False, True])
def test_and_in_every_fold_and_bootstrap(vectorized):
    def checked(y, p, weights, truth, b):
        assert np.array_equal(truth, y) and np.array_equal(np.unique(b), np.unique(b).round())
        return np.abs(p - truth) @ weights / weights.sum()

    data = plr.Dataset.from_frame(TABLE.dropna().assign(truth=TABLE["y"]), "y", formula="a + b")
    error = plr.Objective("error", checked, maximize=False, vectorized=vectorized, columns=["truth", "b"])
    assert plr.validate(data, objectives=["logl", error], folds=2, repeats=1, max_evals=100).improves


def test_and_with_three_classes():
    table = raw_table("womenlf")
    mine = plr.Objective("mine", lambda y, p, w, r: p[r == "BC", 0].mean(), maximize=True, columns="region")
    front = plr.explore(plr.load("womenlf", drop="region"), objectives=["logl", mine], max_evals=200)
    assert front.values[0, 1] == pytest.approx(
        np.asarray(front.mle.predict_proba(table))[table["region"] == "BC", 0].mean()
    )


def test_and_in_the_estimator():
    X = TABLE.dropna()[["a", "b"]]
    mine = plr.Objective("mine", lambda y, p, w, b: p[b > 0].mean(), maximize=False, columns="b")
    fitted = plr.ParetoLogisticRegression(-1, objectives=["logl", mine], max_evals=200)
    risks = warnings_of(lambda: fitted.fit(X, DATA.y).predict_proba(X)[:, 1])[0]
    assert fitted.front_.values[-1, 1] == pytest.approx(risks[X["b"] > 0].mean())


def given_column(data):
    seen = []

    def function(y, p, weights, column):
        seen.append(column)
        return 0.0

    _, notes = warnings_of(
        plr.evaluate, plr.fit(data), data, objectives=[plr.Objective("f", function, maximize=True, columns="g")]
    )
    return seen[0], notes


@pytest.mark.parametrize(
    "cells",
    [[True, False], [1, 2], [0.5, 2.0], ["1", "2"], ["x", None], pd.Categorical([2, 1]), pd.Categorical(["b", "a"])],
    ids=str,
)
def test_a_column_arrives_as_its_owner_made_it(cells):
    table = pd.DataFrame({"x": [1, 2, 3, 4], "y": [0, 1, 1, 0], "g": pd.Series(cells).iloc[[0, 1, 0, 1]].array})
    column, _ = given_column(plr.Dataset.from_frame(table, "y", drop="g"))
    assert repr(column[:2].tolist()) == repr(np.asarray(cells).tolist())


def test_a_files_numbers_stay_numbers_though_the_model_takes_them_as_levels():
    data = plr.Dataset.read(io.StringIO("g,y\n" + "1,0\n2,1\n1,1\n2,0\n"), "y", categorical="g")
    assert given_column(data)[0].tolist() == [1, 2, 1, 2]


def test_a_blank_cell_is_warned_of():
    table = pd.DataFrame({"x": [1, 2, 3, 4], "y": [0, 1, 1, 0], "g": [1, 2, None, 1]})
    assert (
        "'g' is blank in 1 row, the first being row 3"
        in given_column(plr.Dataset.from_frame(table, "y", drop="g"))[1][0]
    )


@pytest.mark.parametrize(
    "function",
    [
        lambda y, p, w: abs(p[IS_MALE].mean() - p[~IS_MALE].mean()),
        lambda y, p, w: p[TABLE["sex"] == "m"].mean(),
        lambda y, p, w: p[np.resize(IS_MALE, len(p))].mean(),
        lambda y, p, w: max(p[IS_MALE].mean() - 5, 0),
        lambda y, p, w: p[:100].mean(),
    ],
    ids=["rows in use", "whole table", "any length", "flat at first", "first rows"],
)
@pytest.mark.parametrize(
    "call",
    [
        plr.explore,
        plr.validate,
        plr.compare,
        plr.LogisticProblem,
        lambda data, objectives: plr.evaluate(plr.fit(data), data, objectives=objectives),
        lambda data, objectives: plr.Front.from_coefficients(data, [[0, 1, 1, 1]], objectives=objectives),
    ],
)
def test_one_that_reads_the_table_for_itself_is_refused(function, call):
    with pytest.raises(plr.InputError, match="columns="):
        call(DATA, objectives=["logl", plr.Objective("mine", function, maximize=False)])


@pytest.mark.parametrize(
    "function",
    [
        lambda y, p, w: y[np.argsort(-p)[:20]].mean(),
        lambda y, p, w: roc_auc_score(y, p, sample_weight=w),
        lambda y, p, w: float(np.float32(p) @ np.float32(w)),
        lambda y, p, w: p.mean() + np.random.default_rng().normal(),
    ],
    ids=["top of the list", "scikit-learn", "single precision", "random"],
)
def test_one_that_does_not_is_scored(function):
    assert (
        "mine"
        in plr.evaluate(plr.fit(DATA), DATA, objectives=[plr.Objective("mine", function, maximize=True)]).to_frame()
    )


def test_a_function_without_an_argument_for_its_column_is_told_so():
    with pytest.raises(plr.InputError, match=r"function\(y, p, weights, sex\)"):
        plr.explore(DATA, objectives=["logl", plr.Objective("f", lambda y, p, w: 0, maximize=True, columns="sex")])


def test_a_columns_values_are_refused():
    with pytest.raises(plr.InputError, match="names of columns"):
        plr.objectives.calibration_gap(TABLE["sex"])


def test_naming_one_column_does_not_excuse_reading_another():
    mine = plr.Objective("mine", lambda y, p, w, site: p[IS_MALE].mean(), maximize=False, columns="site")
    with pytest.raises(plr.InputError, match="columns="):
        plr.explore(DATA, objectives=["logl", mine])


def test_an_argument_without_its_column_is_told_so():
    with pytest.raises(plr.InputError, match="each name in columns="):
        plr.explore(DATA, objectives=["logl", plr.Objective("f", MEAN_GAP.function, maximize=False)])


def test_a_files_levels_arrive_without_padding_and_with_a_warning_of_other_spellings():
    text = "x,g,y\n" + "1,M ,0\n2,M,1\n3,m,1\n4,F,0\n" * 30
    column, notes = given_column(plr.Dataset.read(io.StringIO(text), "y", drop="g"))
    assert set(column) == {"M", "m", "F"} and "several ways" in notes[0]


def test_evaluate_says_that_a_front_lacks_the_code():
    with pytest.warns(plr.ParetoWarning, match="pass it in objectives="):
        plr.evaluate(plr.explore(DATA, objectives=["logl", MEAN_GAP], max_evals=1), grouped(2))
