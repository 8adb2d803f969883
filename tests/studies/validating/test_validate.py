import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, TimeSeriesSplit, cross_val_score

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.studies.validating.splits import Splits
from tests.helpers import PAPER_SETS, R, raw_table, simulated, warnings_of

QUICK = {"folds": 3, "repeats": 1, "effort": 0.02}


def test_the_gain_vanishes_on_diabetes(check, front):
    assert check.improves is False and check.interval[0] < check.gain < 0.001 < check.to_frame()["train_gain"].max()
    assert "not shown to survive" in str(check) and check.select(front).is_mle


def test_a_validation_speaks_only_for_its_own_problem(check, diabetes):
    with pytest.raises(plr.InputError, match="same l2"):
        check.select(plr.explore(diabetes, l2=5, effort=0.01))


def test_the_gain_survives_on_page_blocks():
    data = plr.load("page_blocks")
    check = plr.validate(data, repeats=2, effort=0.03)
    assert check.improves is True and 0.02 < check.gain < 0.04 and "The gain survives" in str(check)
    front = plr.explore(data, effort=0.03)
    assert check.select(front).auc == front.auc.max()


def test_the_interval_is_nadeau_and_bengios(check):
    auc = check.folds().pivot(index="fold", columns="position", values="auc")
    gains = auc[1] - auc[0]
    assert len(gains) == 50
    expected = stats.t.interval(0.95, 49, gains.mean(), np.sqrt((1 / 50 + 1 / 9) * gains.var()))
    assert check.interval == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", PAPER_SETS)
def test_cross_validated_mle_agrees_with_r(name):
    mle, expected = plr.validate(plr.load(name), max_evals=1).to_frame().iloc[0], R[name]["cv_5x10"]
    # Where terms diverge, a held-out case costs more the further a solver has let them run.
    spread = expected["logl_sd"] * (3 if R[name]["quasi_separated"] else 2)
    assert mle["logl"] == pytest.approx(expected["logl_summed_over_folds"], abs=spread)
    assert mle["auc"] == pytest.approx(expected["auc_mean_of_folds"], abs=0.025 if name == "icu" else 0.01)


@pytest.mark.parametrize("cv", [KFold(4, shuffle=True, random_state=0), TimeSeriesSplit(3)])
def test_any_splitter_scores_as_scikit_learn_does(cv):
    X, y = simulated(0)
    folds = plr.validate(plr.Dataset.from_arrays(X, y), cv=cv, effort=0.02).folds()
    expected = cross_val_score(LogisticRegression(C=1e12, tol=1e-10), X, y, cv=cv, scoring="roc_auc")
    np.testing.assert_allclose(folds.query("position == 0")["auc"], expected)


def test_groups_stay_together():
    X, y = simulated(0)
    frame = pd.DataFrame({"x": X[:, 0], "z": X[:, 1], "site": np.arange(300) % 12, "y": y})
    splits = Splits.of(observations_of(plr.Dataset.from_frame(frame, "y")), 4, 2, 0, groups="site")
    for fold in range(8):
        training, test = splits.split(fold)
        assert len(training) + len(test) == 300 and not set(training.X[:, 3]) & set(test.X[:, 3])


def test_weights_are_repeated_rows_in_folds():
    (X, y), w = simulated(0, 100), np.arange(100) % 4
    weighted = plr.validate(plr.Dataset.from_arrays(X, y, w), **QUICK).to_frame()
    repeated = plr.validate(plr.Dataset.from_arrays(X.repeat(w, axis=0)[::-1], y.repeat(w)[::-1]), **QUICK).to_frame()
    np.testing.assert_allclose(weighted, repeated, atol=1e-9)


def test_rare_levels_and_rare_events():
    X, y = simulated(0, 60)
    frame = pd.DataFrame({"x": X[:, 0], "level": ["a rare one", *["b", "c"] * 29, "rare"], "y": y})
    assert np.isfinite(plr.validate(plr.Dataset.from_frame(frame, "y"), **QUICK).folds()).all(axis=None)
    with pytest.warns(plr.ParetoWarning, match="4 folds are used in place of 10"):
        assert len(plr.validate(plr.Dataset.from_arrays(X, np.arange(60) < 4), repeats=1, effort=0.02).folds()) == 4 * 6
    with pytest.raises(plr.InputError, match="only 1 case"):
        plr.validate(plr.Dataset.from_arrays(X, np.arange(60) < 1), l2=1)


def test_a_test_dataset_brings_its_own_weights():
    (X, y), w = simulated(0), np.arange(300) % 3 + 1
    model = plr.fit(plr.Dataset.from_arrays(X, y))
    weighted, repeated = plr.Dataset.from_arrays(X, y, w), plr.Dataset.from_arrays(X.repeat(w, axis=0), y.repeat(w))
    np.testing.assert_allclose(plr.evaluate(model, weighted).to_frame(), plr.evaluate(model, repeated).to_frame())


def test_several_classes(womenlf):
    assert 0.6 < plr.validate(womenlf, **QUICK).to_frame()["auc"][0] < 0.8
    assert plr.evaluate(plr.fit(womenlf), womenlf).to_frame()["logl"][0] == pytest.approx(R["womenlf"]["logl"])


def test_a_test_table_matches_r():
    table, expected = raw_table("diabetes"), R["diabetes_split"]
    training, test = table[:384], table[384:]
    small = plr.fit(plr.Dataset.from_frame(training, formula="diabetes ~ glucose + mass"))
    front = plr.explore(plr.Dataset.from_frame(training, "diabetes"), effort=0.05)
    scores = plr.evaluate(front, test, baseline=small).to_frame()
    names = {"auc": "auc", "z": "delong_z", "p": "delong_p", "slope": "calibration_slope", "brier": "brier"}
    names |= {"intercept": "calibration_intercept_joint", "spiegelhalter_z": "spiegelhalter_z"}
    names |= {"intercept_fixed_slope": "calibration_intercept_slope_fixed"}
    assert scores.loc[0, list(names)].tolist() == pytest.approx([expected[name] for name in names.values()], rel=1e-6)
    assert scores["auc"][0] - scores["gain"][0] == pytest.approx(expected["auc_small"]) and len(scores) == len(front)
    assert plr.evaluate(front, test).to_frame().loc[0, ["gain", "p"]].tolist() == [0, 1]


@pytest.mark.parametrize("name", PAPER_SETS)
def test_delong_intervals_match_r(name):
    data = plr.load(name)
    scores = plr.evaluate(plr.fit(data), data).to_frame()
    assert scores.loc[0, ["auc_lower", "auc_upper"]].tolist() == pytest.approx(R[name]["auc_delong_95"], abs=1e-9)


def test_the_verdict_speaks_of_risks_and_the_recommended_model_has_good_ones(tmp_path):
    data = plr.load("page_blocks")
    check = plr.validate(data, repeats=1)
    assert re.search(r"log loss is \d+% worse.*recalibrate.*then \d+% better", check.verdict)
    model, said = warnings_of(check.recommend, plr.explore(data, effort=0.05))
    model = plr.Model.load(model.save(tmp_path / "model.json"))
    table = check.to_frame()
    assert model.held_out["auc"] == pytest.approx(table["auc"].iloc[-1]) and model.held_out["logl"] > table["logl"][0]
    assert said == [] and "The gain survives" in str(model) and "unvalidated" not in str(model)


@pytest.mark.parametrize(
    ("objectives", "judged"),
    [
        (["logl", "net_benefit:0.3"], "net_benefit:0.3"),
        (["partial_auc", "brier"], "partial_auc:0.1"),
        (["logl", "brier"], "brier"),
        (["logl", "auc", "sensitivity"], "sensitivity:0.9"),
        (["logl", plr.Objective("error", lambda y, p, w: abs(y - p) @ w / w.sum(), maximize=False)], "error"),
    ],
)
def test_every_front_can_be_validated(diabetes, objectives, judged):
    check = plr.validate(diabetes, objectives=objectives, folds=3, repeats=1, max_evals=400)
    table = check.to_frame()
    assert abs(check.gain) == pytest.approx(abs(table[judged].iloc[-1] - table[judged][0]))
    assert table["train_gain"].is_monotonic_increasing and table["train_gain"].iloc[-1] > 0
    assert table["logl"][0] == plr.validate(diabetes, folds=3, repeats=1, max_evals=1).to_frame()["logl"][0]
    assert check.recommend(plr.explore(diabetes, objectives=objectives, max_evals=400)).held_out[judged]


def test_two_centres_are_two_splits_however_often_repeated(diabetes):
    centre = np.arange(768) % 2
    once = plr.validate(diabetes, groups=centre, repeats=1, max_evals=500)
    with pytest.warns(plr.ParetoWarning, match="only 2 groups, too few to tell"):
        five = plr.validate(diabetes, groups=centre, max_evals=500)
    assert five.interval == once.interval and "too few" in five.verdict and "2 distinct splits" in str(five)


def test_overfitting_is_named_and_a_tuned_ridge_cures_it():
    data = plr.Dataset.from_arrays(*simulated(3, 130, [0.45] * 16))
    with pytest.warns(plr.ParetoWarning, match=r"overfitted.*slope is 0\.[1-7].*l2='tuned'"):
        assert "overfitted" in plr.validate(data, max_evals=1).verdict
    assert plr.validate(data, max_evals=1, l2="tuned").to_frame()["slope"][0] > 0.8
