"""`validate` from end to end."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, TimeSeriesSplit, cross_val_score

import paretolr as plr
from tests.helpers import R, simulated, warnings_of

QUICK = {"folds": 3, "repeats": 1, "effort": 0.02}


# On diabetes the logistic model is about right, so the front's gain is noise.


@pytest.fixture(scope="module")
def check(diabetes):
    """With all the defaults."""
    return plr.validate(diabetes)


def test_the_gain_does_not_survive_on_diabetes(check):
    assert check.improves is False


def test_the_gain_on_diabetes_is_in_training_alone(check):
    assert check.interval[0] < check.gain < 0.001 < check.to_frame()["train_gain"].max()


def test_the_summary_gives_the_verdict(check):
    assert "not shown to survive" in str(check)


def test_the_mle_is_selected_on_diabetes(check, front):
    assert check.select(front).is_mle


def test_a_validation_speaks_only_for_its_own_problem(check, diabetes):
    with pytest.raises(plr.InputError, match="same l2"):
        check.select(plr.explore(diabetes, l2=5, effort=0.01))


def test_the_default_interval_is_nadeau_and_bengios_over_five_times_ten_folds(check):
    auc = check.folds().pivot(index="fold", columns="position", values="auc")
    gains = auc[1] - auc[0]
    expected = stats.t.interval(0.95, 49, gains.mean(), np.sqrt((1 / 50 + 1 / 9) * gains.var()))
    assert check.interval == pytest.approx(expected, rel=1e-4)


def test_an_objective_may_be_named_like_a_training_score(diabetes):
    error = plr.Objective("train_error", lambda y, p, weights: abs(y - p) @ weights, maximize=False)
    check = plr.validate(diabetes, objectives=["logl", error], folds=2, repeats=1, max_evals=10, radius=1)
    assert list(check.to_frame().filter(like="error")) == ["train_train_error", "train_error"]


def test_there_are_fifty_folds_by_default(check):
    assert check.folds()["fold"].nunique() == 50


# On page_blocks it is wrong, and the far end ranks better but has poor risks.


@pytest.fixture(scope="module")
def blocks_check():
    return plr.validate(plr.load("page_blocks"), repeats=1)


@pytest.fixture(scope="module")
def blocks_front():
    return plr.explore(plr.load("page_blocks"), effort=0.05)


@pytest.fixture(scope="module")
def blocks_model(blocks_check, blocks_front, tmp_path_factory):
    """The recommended model, saved and loaded again."""
    return plr.Model.load(blocks_check.recommend(blocks_front).save(tmp_path_factory.mktemp("blocks") / "model.json"))


def test_the_gain_survives_on_page_blocks(blocks_check):
    assert blocks_check.improves is True


def test_the_gain_on_page_blocks_is_about_three_points(blocks_check):
    assert 0.02 < blocks_check.gain < 0.04


def test_the_far_end_is_selected_on_page_blocks(blocks_check, blocks_front):
    assert blocks_check.select(blocks_front).auc == blocks_front.auc.max()


def test_the_verdict_on_page_blocks_advises_recalibrating(blocks_check):
    pattern = r"The gain survives.*log loss is \d+% worse.*recalibrate.*then \d+% better"
    assert re.search(pattern, blocks_check.verdict)


def test_the_recommended_model_comes_without_a_warning(blocks_check, blocks_front):
    assert warnings_of(blocks_check.recommend, blocks_front)[1] == []


def test_the_recommended_model_keeps_the_far_ends_ranking(blocks_check, blocks_model):
    assert blocks_model.held_out["auc"] == pytest.approx(blocks_check.to_frame()["auc"].iloc[-1])


def test_the_recommended_model_has_better_risks_than_the_mle(blocks_check, blocks_model):
    assert blocks_model.held_out["logl"] > blocks_check.to_frame()["logl"][0]


def test_the_recommended_model_shows_the_verdict_in_place_of_being_unvalidated(blocks_model):
    assert re.findall("The gain survives|unvalidated", str(blocks_model)) == ["The gain survives"]


# Against other software


@pytest.fixture(scope="module", params=["breast", "diabetes", "icu", "prostate", "uis"])
def mle_and_r(request):
    return plr.validate(plr.load(request.param), max_evals=1).to_frame().iloc[0], request.param


def test_the_mles_cross_validated_logl_agrees_with_r(mle_and_r):
    mle, name = mle_and_r
    expected = R[name]["cv_5x10"]
    # Where terms diverge, a held-out case costs more the further a solver has let them run.
    spread = expected["logl_sd"] * (3 if R[name]["quasi_separated"] else 2)
    assert mle["logl"] == pytest.approx(expected["logl_summed_over_folds"], abs=spread)


def test_the_mles_cross_validated_auc_agrees_with_r(mle_and_r):
    mle, name = mle_and_r
    assert mle["auc"] == pytest.approx(R[name]["cv_5x10"]["auc_mean_of_folds"], abs=0.025 if name == "icu" else 0.01)


@pytest.mark.parametrize("cv", [KFold(4, shuffle=True, random_state=0), TimeSeriesSplit(3)])
def test_any_splitter_scores_as_scikit_learn_does(cv):
    X, y = simulated(0)
    folds = plr.validate(plr.Dataset.from_arrays(X, y), cv=cv, effort=0.02).folds()
    expected = cross_val_score(LogisticRegression(C=1e12, tol=1e-10), X, y, cv=cv, scoring="roc_auc")
    np.testing.assert_allclose(folds.query("position == 0")["auc"], expected)


# Awkward data


def test_weights_are_repeated_rows_in_folds():
    X, y = simulated(0, 100)
    weights = np.arange(100) % 4
    weighted = plr.Dataset.from_arrays(X, y, weights)
    repeated = plr.Dataset.from_arrays(X.repeat(weights, axis=0)[::-1], y.repeat(weights)[::-1])
    np.testing.assert_allclose(
        plr.validate(weighted, **QUICK).to_frame(), plr.validate(repeated, **QUICK).to_frame(), atol=1e-9
    )


def test_a_level_that_a_training_fold_lacks_leaves_every_score_finite():
    X, y = simulated(0, 60)
    frame = pd.DataFrame({"x": X[:, 0], "level": ["a rare one", *["b", "c"] * 29, "rare"], "y": y})
    assert np.isfinite(plr.validate(plr.Dataset.from_frame(frame, "y"), **QUICK).folds()).all(axis=None)


def test_four_events_are_validated_in_four_folds():
    X, _ = simulated(0, 60)
    with pytest.warns(plr.ParetoWarning, match="4 folds are used in place of 10"):
        check = plr.validate(plr.Dataset.from_arrays(X, np.arange(60) < 4), repeats=1, effort=0.02)
    assert len(check.folds()) == 4 * 6


def test_one_event_cannot_be_validated():
    X, _ = simulated(0, 60)
    with pytest.raises(plr.InputError, match="only 1 case"):
        plr.validate(plr.Dataset.from_arrays(X, np.arange(60) < 1), l2=1)


@pytest.mark.parametrize(("l2", "counts"), [(0, ["In 1 of 3 training folds"]), (2, [])])
def test_separated_folds_get_a_warning_unless_there_is_a_penalty(l2, counts):
    # x separates the classes in the first six rows alone, which the first fold trains on.
    data = plr.Dataset.from_arrays(np.tile(np.arange(6.0), 4)[:, None], [0, 0, 0, 1, 1, 1] + [0, 1] * 9)
    _, notes = warnings_of(plr.validate, data, cv=TimeSeriesSplit(3), l2=l2, max_evals=1)
    assert re.findall(r"In \d+ of \d+ training folds", " ".join(notes)) == counts


@pytest.fixture(scope="module")
def quasi_separated():
    """The validation with rivals, and its warnings, of data in which every flagged case is an event."""
    X, y = simulated(0, 300)
    flag = y * (np.arange(300) % 5 == 0)
    data = plr.Dataset.from_arrays(np.column_stack([X, flag]), y)
    return warnings_of(plr.validate, data, folds=3, repeats=1, max_evals=1, rivals=True)


def test_the_mles_own_notes_are_passed_on(quasi_separated):
    assert quasi_separated[1][0].startswith("Quasi-separation")


def test_a_diverging_mle_is_not_kept_when_there_are_rivals(quasi_separated):
    assert "Keep the MLE" not in quasi_separated[0].verdict


def test_several_classes_can_be_validated(womenlf):
    assert 0.6 < plr.validate(womenlf, **QUICK).to_frame()["auc"][0] < 0.8


@pytest.fixture(scope="module")
def two_centres(diabetes):
    """The validation in five repeats, and its warnings."""
    return warnings_of(plr.validate, diabetes, groups=np.arange(768) % 2, max_evals=500)


def test_repeating_two_centres_does_not_narrow_the_interval(two_centres, diabetes):
    once = plr.validate(diabetes, groups=np.arange(768) % 2, repeats=1, max_evals=500)
    assert two_centres[0].interval == once.interval


def test_two_centres_get_a_warning(two_centres):
    assert "only 2 groups, too few to tell" in two_centres[1][-1]


@pytest.mark.parametrize("words", ["too few", "2 distinct splits"])
def test_the_summary_owns_up_to_two_centres(two_centres, words):
    assert words in str(two_centres[0])


@pytest.fixture(scope="module")
def many_predictors():
    return plr.Dataset.from_arrays(*simulated(3, 130, [0.45] * 16))


def test_overfitting_is_named(many_predictors):
    with pytest.warns(plr.ParetoWarning, match=r"overfitted.*slope is 0\.[1-7].*l2='tuned'"):
        assert "overfitted" in plr.validate(many_predictors, max_evals=1).verdict


def test_a_tuned_ridge_cures_overfitting(many_predictors):
    assert plr.validate(many_predictors, max_evals=1, l2="tuned").to_frame()["slope"][0] > 0.8


# Other objectives

ERROR = plr.Objective("error", lambda y, p, w: abs(y - p) @ w / w.sum(), maximize=False)
OBJECTIVES = {  # by the one that is judged
    "net_benefit:0.3": ["logl", "net_benefit:0.3"],
    "partial_auc:0.1": ["partial_auc", "brier"],
    "brier": ["logl", "brier"],
    "sensitivity:0.9": ["logl", "auc", "sensitivity"],
    "error": ["logl", ERROR],
}


@pytest.fixture(scope="module", params=OBJECTIVES)
def judged(request):
    return request.param


@pytest.fixture(scope="module")
def other_check(diabetes, judged):
    return plr.validate(diabetes, objectives=OBJECTIVES[judged], folds=3, repeats=1, max_evals=400)


def test_the_gain_is_in_the_judged_objective(other_check, judged):
    scores = other_check.to_frame()[judged]
    assert abs(other_check.gain) == pytest.approx(abs(scores.iloc[-1] - scores[0]))


def test_the_training_gain_never_falls_along_the_positions(other_check):
    assert other_check.to_frame()["train_gain"].is_monotonic_increasing


def test_every_objective_gains_in_training(other_check):
    assert other_check.to_frame()["train_gain"].iloc[-1] > 0


def test_position_0_is_the_mle_whatever_the_objectives(other_check, diabetes):
    usual = plr.validate(diabetes, folds=3, repeats=1, max_evals=1)
    assert other_check.folds()["logl"][::6].equals(usual.folds()["logl"][::6])


def test_the_recommended_model_has_a_held_out_score_in_the_judged_objective(other_check, diabetes, judged):
    assert other_check.recommend(plr.explore(diabetes, objectives=OBJECTIVES[judged], max_evals=400)).held_out[judged]


# Options


def test_the_default_is_trace_with_seed_0(two_classes):
    assert plr.validate(two_classes, **QUICK).folds().equals(plr.validate(two_classes, "trace", 0, **QUICK).folds())


def test_a_position_of_ones_own_joins_the_usual_ones(two_classes):
    check = plr.validate(two_classes, position=0.6, **QUICK)
    assert (check.position, check.to_frame()["position"].tolist()) == (0.6, [0, 0.25, 0.5, 0.6, 0.75, 0.9, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"position": 0}, "position 0 is the MLE itself"),
        ({"position": 1.01}, "position must be"),
        ({"position": -0.01}, "position must be"),
        ({"level": 95}, "level"),
    ],
)
def test_bad_options_are_refused(two_classes, options, message):
    with pytest.raises(plr.InputError, match=message):
        plr.validate(two_classes, **options)


@pytest.mark.parametrize(
    ("options", "budget"), [({}, (1, 3000)), ({"effort": 0.01}, (0.01, None)), ({"max_evals": 50}, (1, 50))]
)
def test_a_fold_gets_3000_evaluations_unless_a_budget_is_given(two_classes, tmp_path, options, budget):
    plr.validate(two_classes, folds=2, repeats=1, out=tmp_path, **options)
    identity = json.loads((tmp_path / "runs/validate/study.json").read_text())["identity"]
    assert (identity["effort"], identity["max_evals"]) == budget


def test_a_folder_begun_with_nsga2_on_several_classes_resumes_by_default(three_classes, tmp_path):
    begun = plr.validate(three_classes, "nsga2", out=tmp_path, **QUICK)
    assert plr.validate(three_classes, out=tmp_path, **QUICK).folds().equals(begun.folds())


def test_a_stored_validation_knows_what_its_folds_learn_from(two_classes, tmp_path):
    plr.validate(plr.mend(two_classes), folds=2, repeats=1, max_evals=1, out=tmp_path)
    with pytest.raises(plr.InputError, match="'learned from'"):
        plr.validate(plr.mend(two_classes, curves=False), folds=2, repeats=1, max_evals=1, out=tmp_path)


def test_stored_rivals_depend_on_the_data_and_the_folds_alone(two_classes, tmp_path):
    plr.validate(two_classes, folds=2, repeats=1, max_evals=1, rivals=True, out=tmp_path)
    identity = json.loads((tmp_path / "runs/rivals/study.json").read_text())["identity"]
    assert list(identity) == ["data", "folds", "fitting", "learned from"]


def test_the_verdict_gives_its_level_in_full(diabetes):
    assert "(97.5% interval" in plr.validate(diabetes, repeats=1, folds=3, max_evals=200, level=0.975).verdict
