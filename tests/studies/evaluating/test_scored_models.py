import dataclasses

import numpy as np
import pytest
from scipy import stats
from scipy.stats import norm
from sklearn import metrics

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.models.model import model_record
from paretolr.objectives.catalogue import resolve_objective
from paretolr.studies.evaluating.baseline import Baseline
from paretolr.studies.evaluating.scored_models import ScoredModels

Y = np.array([0, 0, 1, 0, 1, 0, 1, 1])
ETA = np.arange(8.0) - 3
BASELINE = np.array([1.0, 0, 0, 2, 3, 3, 1, 4])


def scored_models(eta, y, baseline=None, objectives=(), quantile=1.0):
    """One model with these log odds."""
    return ScoredModels(
        models=[model_record(plr.Model.from_coefficients([0, 1]))],
        landmarks={"model": 0},
        observations=observations_of(plr.Dataset.from_arrays(eta, y)),
        baseline=None if baseline is None else Baseline(np.array([baseline], float), is_mle=True),
        objectives=tuple(map(resolve_objective, objectives)),
        groups=None,
        quantile=quantile,
    )


def wins(eta):
    """Events × non-events: 1 where the pair is in the right order, and a half for a tie."""
    return (1 + np.sign(eta[Y == 1, None] - eta[Y == 0])) / 2


def delong_error(pairs):
    return np.sqrt(pairs.mean(axis=1).var(ddof=1) / 4 + pairs.mean(axis=0).var(ddof=1) / 4)


@pytest.fixture(scope="module")
def scores():
    return scored_models(ETA, Y, BASELINE, quantile=0.5).scores(0)


def test_the_auc_has_delongs_interval(scores):
    expected = 13 / 16 + np.array([-0.5, 0, 0.5]) * delong_error(wins(ETA))
    assert [scores["auc_lower"], scores["auc"], scores["auc_upper"]] == pytest.approx(expected)


def test_the_aucs_interval_stays_between_zero_and_one():
    scores = scored_models(ETA, Y, quantile=20).scores(0)
    assert (scores["auc_lower"], scores["auc_upper"]) == (0, 1)


def test_the_gain_has_delongs_paired_interval(scores):
    differences = wins(ETA) - wins(BASELINE)
    expected = differences.mean() + np.array([-0.5, 0, 0.5]) * delong_error(differences)
    assert [scores["gain_lower"], scores["gain"], scores["gain_upper"]] == pytest.approx(expected)


def test_the_gain_has_a_two_sided_test(scores):
    differences = wins(ETA) - wins(BASELINE)
    z = differences.mean() / delong_error(differences)
    assert (scores["z"], scores["p"]) == pytest.approx((z, 2 * norm.sf(z)))


def test_a_baseline_that_ranks_alike_gives_no_evidence():
    scores = scored_models(ETA, Y, 2 * ETA).scores(0)
    assert (scores["gain"], scores["z"], scores["p"]) == (0, 0, 1)


def test_a_gain_without_any_spread_has_no_test():
    scores = scored_models(ETA, np.sort(Y), np.zeros(8)).scores(0)
    np.testing.assert_array_equal([scores["gain"], scores["z"], scores["p"]], [0.5, np.nan, np.nan])


def test_there_is_no_gain_without_a_baseline():
    assert "gain" not in scored_models(ETA, Y).scores(0)


def test_the_calibration_scores_follow_those_of_ranking(scores):
    names = [name for name in scores if name in ("logl", "auc", "p", "brier", "slope")]
    assert names == ["logl", "auc", "p", "brier", "slope"]


def test_further_objectives_are_scored():
    assert scored_models(ETA, Y, objectives=["sensitivity:1"]).scores(0)["sensitivity:1"] == 0.5


def test_some_rows_score_as_they_would_alone():
    kept = np.arange(8) != 3
    alone = scored_models(ETA[kept], Y[kept], BASELINE[kept])
    assert scored_models(ETA, Y, BASELINE).within(kept).scores(0) == pytest.approx(alone.scores(0))


def test_rows_of_one_class_get_only_the_scores_that_need_no_ranking():
    scores = scored_models(ETA, Y, BASELINE, ["partial_auc", "net_benefit"]).within(Y == 1).scores(0)
    names = {"logl", "auc", "gain", "brier", "partial_auc:0.1", "net_benefit:0.5"}
    assert names & set(scores) == {"logl", "brier", "net_benefit:0.5"}


def test_a_row_may_be_counted_from_the_end():
    assert scored_models(ETA, Y).log_odds(-1).tolist() == [ETA.tolist()]


@pytest.mark.parametrize("row", [1, -2])
def test_a_row_beyond_the_models_is_refused(row):
    with pytest.raises(plr.InputError, match="Rows run from 0 to 0;"):
        scored_models(ETA, Y).log_odds(row)


@pytest.fixture(scope="module")
def three_classes():
    """A model of three classes against a constant risk, and its probabilities."""
    data = plr.Dataset.from_arrays(np.arange(12.0), list("aabacbbcabcc"))
    model = plr.fit(data)
    scored = ScoredModels(
        [model_record(model)], {}, observations_of(data), Baseline(np.zeros((2, 12)), is_mle=True), (), None, 1.0
    )
    return scored, np.asarray(model.predict_proba(data))


def test_three_classes_get_logl_auc_brier_and_gain(three_classes):
    scored, p = three_classes
    y = scored.observations.y
    auc = metrics.roc_auc_score(y, p, multi_class="ovo")
    expected = {
        "logl": -metrics.log_loss(y, p, normalize=False),
        "auc": auc,
        "brier": ((p - np.eye(3)[y]) ** 2).sum(axis=1).mean(),
        "gain": auc - 0.5,
        "over_constant": 1 - metrics.log_loss(y, p) / stats.entropy(np.bincount(y)),
    }
    assert {name: scored.scores(0)[name] for name in expected} == pytest.approx(expected)


def test_three_classes_have_no_gain_without_a_baseline(three_classes):
    scored, _ = three_classes
    assert "gain" not in dataclasses.replace(scored, baseline=None).scores(0)


def test_one_class_of_three_has_no_auc_or_gain(three_classes):
    scored, _ = three_classes
    assert list(scored.within(scored.observations.y == 0).scores(0)) == ["logl", "brier"]


def test_three_classes_have_no_curves(three_classes):
    scored, _ = three_classes
    with pytest.raises(plr.InputError, match="two classes"):
        scored.risks(0)
