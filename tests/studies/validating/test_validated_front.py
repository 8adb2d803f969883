"""Folds whose models are chosen by hand, and are scored here by scikit-learn, statsmodels and scipy."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import expit, softmax
from sklearn.metrics import brier_score_loss, log_loss, roc_auc_score
from sklearn.model_selection import RepeatedKFold, TimeSeriesSplit

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.objectives.catalogue import AUC, LOGL, reported
from paretolr.search.settings import Settings
from paretolr.studies.folds.record import Family, FoldModel
from paretolr.studies.folds.splits import Splits
from paretolr.studies.validating.fold_search import name_along_front
from paretolr.studies.validating.rivals import MLE, RECALIBRATED, RIDGE
from paretolr.studies.validating.validated_front import ValidatedFront
from tests.helpers import simulated

PREDICTORS, Y = simulated(0, 100)
X = sm.add_constant(PREDICTORS)
# Two repeats of three folds, which test on 34, 33 and 33 cases.
SPLITTER = RepeatedKFold(n_splits=3, n_repeats=2, random_state=0)
TRAIN, TEST = zip(*SPLITTER.split(X), strict=True)
REPEATS = [range(3), range(3, 6)]
POSITIONS = [0.0, 0.5, 1.0]
COEF = {0.0: [-0.3, 1, -0.7, 0.4], 0.5: [0, 2, -0.5, 0], 1.0: [1, 4, -4, 3], RIDGE: [-0.2, 0.6, -0.3, 0.1]}


def coef_of(model, fold):
    return np.array(COEF[model]) + fold / 20


def scores_of(model, fold, rows):
    """logL, AUC and the Brier score."""
    risks = expit(X[rows] @ coef_of(model, fold))
    logl = np.log(np.where(Y[rows], risks, 1 - risks)).sum()
    return np.array([logl, roc_auc_score(Y[rows], risks), brier_score_loss(Y[rows], risks)])


def scaled_scores(side):
    """By model: folds × (logL scaled to 100 cases, AUC, Brier score)."""
    return {
        model: np.array([scores_of(model, fold, rows) * [100 / len(rows), 1, 1] for fold, rows in enumerate(side)])
        for model in COEF
    }


TRAINED, HELD_OUT = scaled_scores(TRAIN), scaled_scores(TEST)


def nadeau_bengio(differences, level=0.9):
    ratio = (34 / 66 + 2 * 33 / 67) / 3
    error = np.sqrt((1 / 6 + ratio) * differences.var(ddof=1))
    return [differences.mean(), *stats.t.interval(level, 5, differences.mean(), error)]


def pooled(model, folds):
    """The outcomes and the log odds of these folds' test rows."""
    y = np.concatenate([Y[TEST[fold]] for fold in folds])
    return y, np.concatenate([X[TEST[fold]] @ coef_of(model, fold) for fold in folds])


def cross_validation(data, objectives=None, coef_of=coef_of):
    """Judged at position 1, with 90% intervals, and the ridge as a rival."""
    observations = observations_of(data)
    design = observations.schema.design
    settings = Settings.checked(observations, "nsga2", objectives=objectives)
    scored = reported(settings.objectives)
    families = {}
    for fold, (train, test) in enumerate(zip(TRAIN, TEST, strict=True)):
        models = {}
        for place, position in enumerate(POSITIONS):
            train_scores = (TRAINED[position][fold] * [len(train) / 100, 1, 1])[: len(scored)]
            test_scores = (HELD_OUT[position][fold] * [len(test) / 100, 1, 1])[: len(scored)]
            models[name_along_front(place)] = FoldModel(coef_of(position, fold), test_scores, train_scores)
        # The rival has no stored scores, as in an older release's runs.
        families[fold] = (Family(design, models), Family(design, {RIDGE: FoldModel(coef_of(RIDGE, fold))}))
    splits = Splits.of(observations, 0, 0, 0, splitter=SPLITTER)
    options = {"settings": settings, "positions": POSITIONS, "position": 1.0, "l2": 0.0, "mle_diverges": False}
    return ValidatedFront(splits, families, 0.9, scored, **options)


def without_models(cv, folds):
    families = dict(cv.families)
    for fold in folds:
        front, rival = families[fold]
        families[fold] = (Family(None, front.models), rival)
    return dataclasses.replace(cv, families=families)


def without_rivals(cv):
    return dataclasses.replace(cv, families={fold: own[:1] for fold, own in cv.families.items()})


@pytest.fixture
def cv(two_classes):
    return cross_validation(two_classes)


@pytest.fixture
def brier_cv(two_classes):
    return cross_validation(two_classes, ["logl", "brier"])


def coef_of_three_classes(model, fold):
    return np.concatenate([coef_of(model, fold), coef_of(RIDGE, fold)[::-1]])


@pytest.fixture
def three_class_cv(three_classes):
    return cross_validation(three_classes, coef_of=coef_of_three_classes)


# The scores along the front


def test_the_scheme_names_the_search_and_the_splits(cv):
    assert cv.scheme == "nsga2 under splits by RepeatedKFold"


def test_the_scheme_says_when_splits_were_repeated(cv):
    twice = dataclasses.replace(cv.splits, masks=cv.splits.masks * 2)
    assert dataclasses.replace(cv, splits=twice).scheme.endswith("RepeatedKFold; 6 distinct splits")


def test_the_size_is_that_of_the_largest_fold(cv):
    splits = Splits.of(cv.splits.observations, 0, 0, 0, splitter=TimeSeriesSplit(6))
    assert dataclasses.replace(cv, splits=splits).n_cases == 100


def test_the_fold_table_scales_logl_alone_to_the_whole_dataset(cv):
    row = cv.fold_table.query("fold == 4 and position == 0.5")[["train_logl", "train_auc", "logl", "auc"]]
    np.testing.assert_allclose(row.iloc[0], [*TRAINED[0.5][4, :2], *HELD_OUT[0.5][4, :2]])


def test_scaling_leaves_the_records_as_they_were(cv):
    assert cv.fold_table["logl"][0] == pytest.approx(cv.model(0, MLE).test[0] * 100 / 34)


def test_the_columns_by_position_come_in_the_documented_order(cv):
    scores = ["train_logl", "train_auc", "train_gain", "logl", "auc"]
    gains = ["gain", "gain_lower", "gain_upper", "logl_gain", "logl_gain_lower", "logl_gain_upper"]
    assert list(cv.by_position) == scores + gains


def test_a_positions_scores_are_means_over_the_folds(cv):
    np.testing.assert_allclose(cv.by_position.loc[0.5, ["logl", "auc"]], HELD_OUT[0.5][:, :2].mean(axis=0))


@pytest.mark.parametrize(("name", "column"), [("logl_gain", 0), ("gain", 1)])
@pytest.mark.parametrize("position", [0.5, 1.0])
def test_a_positions_gain_is_paired_with_each_folds_mle(cv, position, name, column):
    expected = nadeau_bengio(HELD_OUT[position][:, column] - HELD_OUT[0][:, column])
    np.testing.assert_allclose(cv.by_position.loc[position, [name, f"{name}_lower", f"{name}_upper"]], expected)


def test_the_training_gain_is_over_the_mle(cv):
    assert cv.by_position.loc[1, "train_gain"] == pytest.approx((TRAINED[1] - TRAINED[0])[:, 1].mean())


def test_gains_in_a_minimised_objective_are_falls(brier_cv):
    expected = [(TRAINED[0] - TRAINED[1])[:, 2].mean(), *nadeau_bengio((HELD_OUT[0] - HELD_OUT[1])[:, 2])]
    np.testing.assert_allclose(
        brier_cv.by_position.loc[1, ["train_gain", "gain", "gain_lower", "gain_upper"]], expected
    )


def test_an_estimate_can_have_a_level_of_its_own(cv):
    np.testing.assert_allclose(cv.estimate(np.arange(6.0), 0.5), nadeau_bengio(np.arange(6.0), 0.5))


def test_few_groups_widen_an_estimate(cv):
    grouped = dataclasses.replace(cv, splits=dataclasses.replace(cv.splits, groups=pd.Categorical([1, 2, 3])))
    assert grouped.estimate(np.arange(6.0)).upper > cv.estimate(np.arange(6.0)).upper


def test_a_change_in_loss_is_a_share_of_the_mles(cv):
    assert cv.change_in_loss(RIDGE) == pytest.approx(HELD_OUT[RIDGE][:, 0].mean() / HELD_OUT[0][:, 0].mean() - 1)


# Predictions


@pytest.mark.parametrize("position", POSITIONS)
def test_predictions_are_those_of_the_folds_model_on_its_test_rows(cv, position):
    np.testing.assert_allclose(cv.predictions(cv.at(position))[4].eta, [X[TEST[4]] @ coef_of(position, 4)])


def test_a_position_that_was_not_validated_is_refused(cv):
    with pytest.raises(plr.InputError, match=r"The validated positions are .*; got 0\.3"):
        cv.at(0.3)


def test_a_fold_without_models_has_no_predictions(cv):
    assert list(without_models(cv, [1, 4]).predictions(MLE)) == [0, 2, 3, 5]


@pytest.mark.parametrize("position", [0.5, 1.0])
def test_each_fold_recalibrates_on_its_own_training_rows(cv, position):
    training = plr.Dataset.from_arrays(PREDICTORS[TRAIN[4]], Y[TRAIN[4]])
    model = plr.Model.from_coefficients(coef_of(position, 4), training).recalibrate(training)
    eta, _ = dataclasses.replace(cv, position=position).predictions(RECALIBRATED)[4]
    np.testing.assert_allclose(expit(eta[0]), model.predict_proba(PREDICTORS[TEST[4]]))


def test_a_constant_model_is_not_recalibrated(two_classes):
    constant = cross_validation(two_classes, coef_of=lambda model, fold: np.array([0.3, 0, 0, 0]))
    np.testing.assert_array_equal(constant.predictions(RECALIBRATED)[0].eta, 0.3)


def test_the_recalibrated_end_is_the_last_rival(cv):
    assert list(cv.rivals) == [RIDGE, RECALIBRATED]


def test_there_are_no_rivals_unless_they_were_fitted(cv):
    assert without_rivals(cv).rivals == []


def test_the_recalibrated_end_is_no_rival_if_a_fold_lacks_its_models(cv):
    assert list(without_models(cv, [1]).rivals) == [RIDGE]


def test_several_classes_have_no_recalibrated_end(three_class_cv):
    assert list(three_class_cv.rivals) == [RIDGE]


# The scores of predictions


@pytest.mark.parametrize(("objective", "column"), [(LOGL, 0), (AUC, 1)])
def test_predictions_are_scored_fold_by_fold(cv, objective, column):
    np.testing.assert_allclose(cv.scores(RIDGE, objective), HELD_OUT[RIDGE][:, column])


def test_a_gain_is_over_any_other_model(cv):
    expected = nadeau_bengio(HELD_OUT[RIDGE][:, 1] - HELD_OUT[0.5][:, 1])
    np.testing.assert_allclose(cv.gain(RIDGE, cv.at(0.5), AUC), expected)


def test_a_run_that_lacks_a_model_is_called_damaged(cv):
    with pytest.raises(plr.InputError, match="fold 0 is damaged: it lacks the model 'tuned ridge'"):
        without_rivals(cv).scores(RIDGE, AUC)


def test_a_rivals_scores_are_means_over_the_folds(brier_cv):
    row = brier_cv.by_rival.loc[RIDGE, ["logl", "auc", "brier"]]
    np.testing.assert_allclose(row, HELD_OUT[RIDGE].mean(axis=0))


@pytest.mark.parametrize(("name", "column", "sign"), [("logl_gain", 0, 1), ("gain", 2, -1)])
def test_a_rivals_gain_is_paired_with_each_folds_mle(brier_cv, name, column, sign):
    expected = nadeau_bengio(sign * (HELD_OUT[RIDGE] - HELD_OUT[0])[:, column])
    np.testing.assert_allclose(brier_cv.by_rival.loc[RIDGE, [name, f"{name}_lower", f"{name}_upper"]], expected)


def pooled_slope(model, folds):
    y, eta = pooled(model, folds)
    return sm.Logit(y, sm.add_constant(eta)).fit(disp=0).params[1]


def test_a_rival_has_its_own_calibration(cv):
    expected = np.mean([pooled_slope(RIDGE, folds) for folds in REPEATS])
    assert cv.by_rival.loc[RIDGE, "slope"] == pytest.approx(expected)


@pytest.mark.parametrize("position", POSITIONS)
def test_the_slope_is_the_mean_of_each_repeats_pooled_slope(cv, position):
    expected = np.mean([pooled_slope(position, folds) for folds in REPEATS])
    assert cv.calibration(cv.at(position))["slope"] == pytest.approx(expected)


def test_the_brier_score_is_of_the_pooled_risks(cv):
    y, eta = pooled(1, range(6))
    assert cv.calibration(cv.at(1))["brier"] == pytest.approx(brier_score_loss(y, expit(eta)))


def test_the_parts_of_the_log_loss_add_up(cv):
    y, eta = pooled(0, range(6))
    calibration = cv.calibration(MLE)
    expected = log_loss(y, expit(eta)) - log_loss(y, np.full(200, y.mean()))
    assert calibration["miscalibration"] - calibration["discrimination"] == pytest.approx(expected)


def test_a_repeat_with_a_fold_that_lacks_its_models_is_left_out(cv):
    assert without_models(cv, [1]).calibration(MLE)["slope"] == pytest.approx(pooled_slope(0, REPEATS[1]))


def test_one_whole_repeat_is_enough(cv):
    assert without_models(cv, REPEATS[0]).calibration(MLE)["slope"] == pytest.approx(pooled_slope(0, REPEATS[1]))


def test_without_a_whole_repeat_calibration_is_missing(cv):
    assert np.isnan(list(without_models(cv, [1, 4]).calibration(MLE).values())).all()


def test_several_classes_are_scored_with_a_block_of_coefficients_for_each(three_class_cv, three_classes):
    eta = X[TEST[4]] @ coef_of_three_classes(RIDGE, 4).reshape(2, 4).T
    risks = softmax(np.column_stack([eta, np.zeros(len(eta))]), axis=1)  # the last class is the reference
    expected = -100 * log_loss(three_classes.y[TEST[4]], risks)
    assert three_class_cv.scores(RIDGE, LOGL)[4] == pytest.approx(expected)


def test_several_classes_have_only_a_brier_score(three_class_cv):
    assert [name for name, value in three_class_cv.calibration(MLE).items() if np.isfinite(value)] == ["brier"]


def test_in_the_pooled_risks_each_case_counts_once(cv):
    np.testing.assert_allclose(cv.risks(MLE).counts.sum(axis=1), np.bincount(Y))


def test_the_pooled_risks_are_those_of_every_repeat(cv):
    _, eta = pooled(0, range(6))
    np.testing.assert_allclose(cv.risks(MLE).eta, np.sort(eta))


def test_several_classes_have_no_curves(three_class_cv):
    with pytest.raises(plr.InputError, match="need an outcome with two classes"):
        three_class_cv.risks(MLE)


def test_folds_without_models_have_no_curves(cv):
    with pytest.raises(plr.InputError, match="saved without their models"):
        without_models(cv, [1, 4]).risks(MLE)


# What Validation shows of them


def test_a_validation_reports_the_gain_at_its_position(cv):
    check = plr.Validation(dataclasses.replace(cv, position=0.5))
    np.testing.assert_allclose([check.gain, *check.interval], nadeau_bengio((HELD_OUT[0.5] - HELD_OUT[0])[:, 1]))


def test_a_validations_table_has_each_positions_calibration(cv):
    assert plr.Validation(cv).to_frame()["slope"].tolist() == [cv.calibration(cv.at(p))["slope"] for p in POSITIONS]


def test_a_brier_objective_keeps_its_mean_over_the_folds_in_the_table(brier_cv):
    assert plr.Validation(brier_cv).to_frame()["brier"][2] == pytest.approx(HELD_OUT[1][:, 2].mean())


@pytest.mark.parametrize(("position", "model"), [(None, 1), (0, 0), (0.5, 0.5)])
def test_a_validations_curves_are_by_default_those_of_its_position(cv, position, model):
    y, eta = pooled(model, range(6))
    expected = (y[eta >= 0].sum() - (1 - y[eta >= 0]).sum()) / 200
    assert plr.Validation(cv).decision_curve(position, [0.5])["net_benefit"][0] == pytest.approx(expected)


def test_a_summary_shows_the_rivals(cv):
    assert "Rivals on the same folds" in str(plr.Validation(cv))


def test_asking_for_rivals_that_were_not_scored_is_refused(cv):
    with pytest.raises(plr.InputError, match="Pass rivals=True"):
        plr.Validation(without_rivals(cv)).rivals()


def test_a_changed_copy_remembers_nothing(cv):
    before = cv.scores(RECALIBRATED, LOGL), cv.calibration(RECALIBRATED)["slope"]
    other = dataclasses.replace(cv, position=0.5)
    after = other.scores(RECALIBRATED, LOGL), other.calibration(RECALIBRATED)["slope"]
    assert [np.allclose(*pair) for pair in zip(before, after, strict=True)] == [False, False]
