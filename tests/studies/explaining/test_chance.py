import numpy as np
import pytest
from scipy.special import expit, logit

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.objectives.sample import Sample
from paretolr.search.trace import trace_budget
from paretolr.studies.explaining.chance import HeightsRecord, heights, redrawn, search_budget
from tests.helpers import simulated

FRONT = HeightsRecord(np.array([[-1, 0.01], [-3, 0.04]]))


def sample_of(X, y, weights=None):
    return Sample.of(observations_of(plr.Dataset.from_arrays(X, y, weights)))


def test_a_fronts_height_is_its_largest_gain():
    assert FRONT.height == 0.04


def test_a_loss_buys_the_gain_of_the_last_model_that_it_covers():
    assert FRONT.gain_within(np.array([0.5, 1, 2.9, 3, 9])).tolist() == [0, 0.01, 0.01, 0.04, 0.04]


@pytest.mark.parametrize("changes", [[0.0, 0.0], [[0.0, 0.0, 0.0]], [[0.0, np.nan]]])
def test_a_damaged_front_is_refused(changes):
    with pytest.raises(plr.InputError, match="uneven"):
        HeightsRecord(np.array(changes))


def test_a_draw_gets_a_25th_of_a_usual_search(diabetes):
    sample = Sample.of(observations_of(diabetes))
    assert search_budget(sample) == pytest.approx(trace_budget(sample) / 25, abs=1)


def test_the_height_with_two_predictors_is_that_of_the_exact_front():
    X, y = simulated(3, 60, (1.0, -0.5))
    exact = plr.explore(plr.Dataset.from_arrays(X, y), "exact")
    assert heights(sample_of(X, y), None, 2000, 0).height == pytest.approx(exact.auc.max() - exact.mle.auc)


def test_separated_classes_have_no_front():
    X, _ = simulated(0, 50)
    assert heights(sample_of(X, X[:, 0] > 0), None, 400, 0).changes.tolist() == [[0, 0]]


def test_whole_weights_are_drawn_case_by_case():
    sample = sample_of([0, 1, 2], [0, 1, 0], [100_000] * 3)
    theta = np.array([-0.5, 1.0])
    np.testing.assert_allclose(redrawn(sample, theta, 0).counts[1] / 100_000, expit(sample.X @ theta), atol=0.005)


def test_a_row_of_fractional_weight_is_drawn_as_one_case():
    sample = sample_of(*simulated(0, 200), np.full(200, 10.5))
    assert {tuple(row) for row in redrawn(sample, np.zeros(4), 0).counts.T} == {(0, 10.5), (10.5, 0)}


@pytest.mark.parametrize("risk", [0.01, 0.99])
def test_a_draw_has_both_classes(risk):
    sample = sample_of([0, 1, 2, 3], [0, 1, 0, 1])
    assert redrawn(sample, np.array([logit(risk), 0]), 0).counts.sum(axis=1).min() > 0
