import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.genmod.families import Binomial

import paretolr as plr
from tests.helpers import raw_table, scores_of_fit, simulated

X, Y = simulated(0)
FRAME = pd.DataFrame(X, columns=list("abc")).assign(y=Y)


@pytest.mark.parametrize(
    ("no", "yes"),
    [(0, 1), (-1, 1), (False, True), ("No", "Yes"), ("neg", "pos"), ("control", "case"), (1, 2), (2, 10),
     ("benign", "malignant"), ("survived", "died"), ("no disease", "disease"), ("2", "10")],
)  # fmt: skip
def test_event_is_chosen_and_stated(no, yes):
    data = plr.Dataset.from_frame(FRAME.assign(y=[(no, yes)[k] for k in Y]), "y")
    assert data.event == yes
    assert (data.y == Y).all()
    assert f"y = {yes} ({Y.sum()} of 300)" in str(data)


def test_case_and_padding_do_not_split_a_class():
    labels = [(("no", " NO"), ("Yes ", "yes"))[k][row % 2] for row, k in enumerate(Y)]
    assert (plr.Dataset.from_frame(FRAME.assign(y=labels), "y").y == Y).all()


def test_positive_overrides_and_pools():
    assert (plr.Dataset.from_frame(FRAME, "y", positive="0").y == 1 - Y).all()
    data = plr.load("womenlf", positive="fulltime")
    assert (data.y == (raw_table("womenlf")["partic"] == "fulltime")).all()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"y": 1}, {}, "only one class"),
        ({"y": X[:, 0]}, {}, "continuous"),
        ({"y": ["ye", *np.where(Y, "yes", "no")[1:]]}, {}, "'ye' occurs only in row 1"),
        ({"a": np.r_[X[:-1, 0], np.inf]}, {}, "'a' holds an infinite value in row 300"),
        ({"w": -1}, {"weights": "w"}, "negative"),
        ({"w": 0}, {"weights": "w"}, "zero"),
        ({"n": 0.5}, {"trials": "n"}, "more cases than trials"),
        ({"a": X[:, 0] * 1j}, {}, "complex"),
        ({}, {"positive": "maybe"}, "not a class"),
        ({}, {"drop": "d"}, "no column 'd'"),
        ({}, {"postive": 1}, "Did you mean 'positive'"),
        ({}, {"weights": [1, 2]}, "one value for each"),
        ({}, {"formula": "y ~ log(a)"}, r"'log\(a\)' is nan in row"),
        ({}, {"formula": "y ~ . - aa"}, "no column 'aa'"),
        ({}, {"missing": {"aa": 99}}, "no column 'aa'"),
        ({}, {"formula": "y ~ a + y"}, "cannot also be a predictor"),
        ({}, {"formula": "y ~ a +* b"}, "not valid"),
        ({}, {"formula": "y ~ I(a.__class__)"}, "not supported"),
        ({}, {"formula": "y ~ open('f')"}, "not supported"),
        ({}, {"formula": "y ~ poly(a, 10**9)"}, "above 50"),
        ({"t": [f"P{k}" for k in range(300)]}, {"formula": "y ~ t"}, "identifier"),
    ],
)
def test_bad_input_is_named(change, options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.Dataset.from_frame(FRAME.assign(**change), "y", **options)


@pytest.mark.parametrize("twin", ["Left", "left.", "ｌｅｆｔ"])
def test_levels_spelt_two_ways_get_a_warning(twin):
    with pytest.warns(plr.ParetoWarning, match="'side' may spell one level several ways"):
        plr.Dataset.from_frame(FRAME.assign(side=["left", "right", twin] * 100), "y")


def test_names_in_a_formula_match_as_they_do_elsewhere():
    assert plr.Dataset.from_frame(FRAME, formula="Y ~ . - B - `C`").terms == ["Intercept", "a"]


@pytest.mark.parametrize(
    "column",
    [{"record_no": np.arange(300) * 7}, {"crp": [f"{k % 40}.5 mg/L" for k in range(300)]}, {"stay": pd.Timedelta(1)}],
)
def test_lookalikes_of_predictors_are_named(column):
    with pytest.warns(plr.ParetoWarning, match=f"Left out '{next(iter(column))}'"):
        assert len(plr.Dataset.from_frame(FRAME.assign(**column), "y").terms) == 4


def test_unusable_columns_are_left_out_by_name():
    extra = {"k": 0.1, "twin": X[:, 0] - 2 * X[:, 1], "same": "x", "note": [f"text {k}" for k in range(300)]}
    frame = FRAME.assign(**extra, day=pd.Timestamp("2020-01-01"), blank=np.nan)
    with pytest.warns(plr.ParetoWarning, match="'note'.*'day'.*'blank'.*'k', 'same' .constant.*'twin' .collinear"):
        data = plr.Dataset.from_frame(frame, "y")
    assert data.terms == ["Intercept", "a", "b", "c"]
    assert "twin" in str(data)


@pytest.mark.parametrize(
    "formula",
    [
        "capsule ~ age * psa + I(age**2) + np.log(psa)",
        "capsule ~ dpros * dcaps + race:volume",
        "capsule ~ 0 + dpros + race + age",
        "capsule ~ 0 + age + psa",
        "capsule ~ C(dpros, Treatment('none')) + I(psa > 10) + center(age)",
        "capsule ~ bs(psa, df=4) + cr(age, df=3)",
        "capsule ~ dpros:race + I(dcaps == 'yes')",
    ],
)
def test_formulas_agree_with_statsmodels(formula):
    table = raw_table("prostate").dropna()
    theirs = smf.glm(formula, table, family=Binomial()).fit()
    model = plr.fit(plr.Dataset.from_frame(table, formula=formula))
    assert model.logl == pytest.approx(theirs.llf, abs=1e-6)
    np.testing.assert_allclose(model.predict_proba(table[:5]), theirs.predict(table[:5]), atol=1e-6)


@pytest.mark.parametrize(
    "name", ["a b", 'it\'s "q"', "x`y", "f(x)[0]", "__import__('os')", "logl", "auc", "Intercept", "~"]
)
@pytest.mark.parametrize("formula", [None, "y ~ ."])
def test_any_name_is_just_a_name(name, formula):
    frame = FRAME.rename(columns={"a": name})
    front = plr.explore(plr.Dataset.from_frame(frame, "y", formula=formula), effort=0.02)
    table = front.to_frame()
    assert table.columns.is_unique
    assert (table["logl"][0], table["auc"][0]) == pytest.approx(scores_of_fit(plr.Dataset.from_arrays(X, Y)))
    np.testing.assert_allclose(front.mle.linear_predictor(frame), np.c_[np.ones(300), X] @ table.iloc[0, 2:])


def test_size_is_refused_before_allocation():
    with pytest.raises(plr.InputError, match="the limit is"):
        plr.Dataset.from_arrays(np.broadcast_to(1.0, (10**7, 1000)), np.broadcast_to(1, 10**7))
    levels = {name: [f"{name}{k % 100}" for k in range(300)] for name in "tuv"}
    with pytest.raises(plr.InputError, match="the limit is 5,000"):
        plr.Dataset.from_frame(FRAME.assign(**levels), formula="y ~ t:u:v")


SEEDS = st.integers(0, 10**6)


@given(SEEDS, st.booleans())
def test_order_of_rows_and_columns_is_immaterial(seed, discrete):
    X, y = simulated(seed, 120)
    X, rng = X.round() if discrete else X, np.random.default_rng(seed)
    rows = rng.permutation(len(y))
    shuffled = plr.Dataset.from_arrays(X[rows][:, rng.permutation(3)], y[rows])
    assert scores_of_fit(shuffled) == pytest.approx(scores_of_fit(plr.Dataset.from_arrays(X, y)), abs=1e-9)


@given(SEEDS, st.sampled_from([1e-9, -3.0, 1e9]), st.sampled_from([0, 1e9, -1e9]))
def test_units_are_immaterial(seed, scale, shift):
    X, y = simulated(seed, 120)
    X = np.round(X * 256) / 256  # so that the shift itself loses nothing
    moved = plr.Dataset.from_arrays(X * [scale, 1, 1] + [0, shift, 0], y)
    assert scores_of_fit(moved) == pytest.approx(scores_of_fit(plr.Dataset.from_arrays(X, y)), abs=1e-8)


@given(SEEDS)
def test_weights_and_trials_are_repeated_rows(seed):
    X, y = simulated(seed, 80)
    w = np.random.default_rng(seed).integers(0, 6, 80)
    repeated = plr.fit(plr.Dataset.from_arrays(X.repeat(w, axis=0), y.repeat(w)))
    for data in (plr.Dataset.from_arrays(X, y, w), plr.Dataset.from_arrays(X, y * w, trials=w)):
        model = plr.fit(data)
        assert (model.logl, model.auc, model.bic) == (repeated.logl, repeated.auc, repeated.bic)
        assert model.se.equals(repeated.se)


def test_callers_data_are_neither_changed_nor_shared():
    frame, array, weights = FRAME.rename(columns={"a": " a "}), X.copy(), np.ones(300)
    before = frame.copy()
    for data in (plr.Dataset.from_frame(frame, "y", weights=weights), plr.Dataset.from_arrays(array, Y, weights)):
        front = plr.explore(data, effort=0.02)
        front.mle.predict_proba(array)
        plr.validate(data, folds=2, repeats=1, effort=0.01)
    plr.evaluate(plr.fit(plr.Dataset.from_frame(frame, "y")), frame).to_frame()
    plr.ParetoLogisticRegression(effort=0.02).fit(array, Y, weights)
    assert frame.equals(before) and list(frame) == list(before)
    assert (array == X).all() and (weights == 1).all()
    array[:], weights[:] = 0, 0
    assert (data.to_frame()["x1"] == X[:, 0]).all() and data.weights.all()
