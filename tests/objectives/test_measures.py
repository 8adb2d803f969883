"""The measures against scikit-learn and against sums by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, log_softmax, logit
from sklearn import metrics

from paretolr.objectives import measures

# Three models on 40 weighted rows with many ties. A row may hold both classes, or only one.
RNG = np.random.default_rng(0)
ETA = RNG.normal(size=(3, 40)).round(1)
COUNTS = RNG.random((2, 40)) * np.array([np.arange(40) % 3 != 0, np.arange(40) % 3 != 1])
# The same, as scikit-learn takes it: a case for each class of each row.
Y = np.repeat([0, 1], 40)
RISKS = expit(np.tile(ETA, 2))
WEIGHTS = COUNTS.ravel()


def one_case_each(y):
    return np.array([np.equal(y, 0), np.equal(y, 1)], float)


def rising(n_rows):
    return np.arange(n_rows, dtype=float)[None]


def test_logl_is_minus_the_summed_log_loss():
    expected = [-metrics.log_loss(Y, p, sample_weight=WEIGHTS, normalize=False) for p in RISKS]
    assert measures.logl(ETA, COUNTS) == pytest.approx(expected)


def test_logl_of_a_certain_and_wrong_risk_does_not_overflow():
    assert measures.logl(np.array([[900.0, -800.0]]), one_case_each([0, 1])).tolist() == [-1700]


def test_auc_is_scikit_learns():
    expected = [metrics.roc_auc_score(Y, p, sample_weight=WEIGHTS) for p in RISKS]
    assert measures.auc(ETA, COUNTS) == pytest.approx(expected)


@pytest.mark.parametrize(("tolerance", "auc"), [(0.24, 1), (0.25, 0.5)])
def test_auc_ties_neighbours_within_the_tolerance(tolerance, auc):
    assert measures.auc(np.array([[1, 1.25]]), one_case_each([0, 1]), tolerance)[0] == auc


def test_brier_is_scikit_learns():
    expected = [metrics.brier_score_loss(Y, p, sample_weight=WEIGHTS) for p in RISKS]
    assert measures.brier(ETA, COUNTS) == pytest.approx(expected)


@pytest.mark.parametrize(("threshold", "benefit"), [(0.2, (4 - 5 / 4) / 10), (0.21, (2 - 2 * 21 / 79) / 10)])
def test_net_benefit_treats_a_risk_that_reaches_the_threshold(threshold, benefit):
    eta = logit(np.array([[0.1, 0.2, 0.6]]))
    counts = np.array([[1.0, 3, 2], [0, 2, 2]])
    assert measures.net_benefit(eta, counts, threshold)[0] == pytest.approx(benefit)


def test_ties_are_merged_in_rising_order():
    eta, counts = measures.merged_ties(np.array([2.0, -1, 2]), np.array([[1.0, 2, 3], [4, 0, 5]]))
    assert (eta.tolist(), counts.tolist()) == ([-1, 2], [[2, 4], [0, 9]])


@pytest.mark.parametrize("model", range(3))
def test_the_roc_curve_is_scikit_learns(model):
    fpr, tpr = measures.roc(ETA, COUNTS)
    points = pd.DataFrame({"fpr": fpr[model], "tpr": tpr[model]}).drop_duplicates()
    expected = metrics.roc_curve(Y, RISKS[model], sample_weight=WEIGHTS, drop_intermediate=False)[:2]
    np.testing.assert_allclose(points.T, expected, atol=1e-12)


def test_tied_rows_repeat_their_point_of_the_roc_curve():
    fpr, tpr = measures.roc(np.array([[0.0, 1, 1, 2]]), one_case_each([0, 0, 1, 1]))
    assert (fpr.tolist(), tpr.tolist()) == ([[0, 0, 0.5, 0.5, 1]], [[0, 0.5, 1, 1, 1]])


@pytest.mark.parametrize("max_fpr", [0.03, 0.2, 0.55, 0.999])
def test_partial_auc_is_scikit_learns_before_its_rescaling(max_fpr):
    rescaled = np.array([metrics.roc_auc_score(Y, p, sample_weight=WEIGHTS, max_fpr=max_fpr) for p in RISKS])
    diagonal = max_fpr**2 / 2
    expected = diagonal + (2 * rescaled - 1) * (max_fpr - diagonal)  # undoing McClish's scaling
    assert measures.partial_auc(ETA, COUNTS, max_fpr) == pytest.approx(expected)


def test_partial_auc_of_a_constant_risk_is_the_triangle_under_the_diagonal():
    assert measures.partial_auc(np.zeros((1, 4)), one_case_each([0, 1, 1, 0]), 0.5)[0] == 0.125


@pytest.mark.parametrize("specificity", [0, 0.3, 0.8, 1])
def test_sensitivity_is_the_best_on_scikit_learns_curve(specificity):
    expected = []
    for p in RISKS:
        fpr, tpr, _ = metrics.roc_curve(Y, p, sample_weight=WEIGHTS, drop_intermediate=False)
        expected.append(tpr[fpr <= 1 - specificity].max())
    assert measures.sensitivity(ETA, COUNTS, specificity) == pytest.approx(expected)


@pytest.mark.parametrize(("specificity", "sensitivity"), [(0.9, 1), (0.9 + 1e-9, 0.5)])
def test_one_false_positive_in_ten_is_a_specificity_of_exactly_nine_tenths(specificity, sensitivity):
    counts = one_case_each([0] * 9 + [1, 0, 1])
    assert measures.sensitivity(rising(12), counts, specificity)[0] == sensitivity


def test_groups_of_risk_sum_the_cases_events_and_risks_of_each_model():
    eta = logit(np.array([[0.1, 0.2, 0.3, 0.4], [0.8, 0.7, 0.6, 0.5]]))
    counts = np.array([[1.0, 2, 2, 0], [0, 1, 0, 2]])
    expected = [[[4, 4], [4, 4]], [[1, 2], [2, 1]], [[0.7, 1.4], [2.2, 2.9]]]
    np.testing.assert_allclose(measures.risk_groups(eta, counts, 2), expected)


def test_tied_risks_stay_in_one_group():
    n_cases, _, _ = measures.risk_groups(np.array([[0.0, 1, 1, 1, 1, 2]]), one_case_each([0, 1, 0, 1, 0, 1]), 3)
    assert n_cases.tolist() == [[1, 0, 5]]


def test_rounding_moves_no_case_into_the_next_group():
    n_cases, _, _ = measures.risk_groups(rising(10), np.full((2, 10), 0.05), 10)
    np.testing.assert_allclose(n_cases, 0.1)


def test_a_lowest_row_of_hardly_any_weight_is_in_the_first_group():
    _, events, _ = measures.risk_groups(rising(3), np.array([[0, 1, 1], [1e-12, 0, 0]]), 2)
    assert events.tolist() == [[1e-12, 0]]


def test_hosmer_lemeshow_by_hand():
    eta = logit(np.array([[0.2, 0.5]]))
    counts = np.array([[6.0, 2], [4, 8]])
    assert measures.hosmer_lemeshow(eta, counts, 2)[0] == pytest.approx((4 - 2) ** 2 / 1.6 + (8 - 5) ** 2 / 2.5)


@pytest.mark.parametrize("weight", [1, 0.01])
def test_an_empty_group_adds_nothing_to_hosmer_lemeshow(weight):
    counts = weight * np.array([[2.0], [8]])
    assert measures.hosmer_lemeshow(np.zeros((1, 1)), counts, 10)[0] == pytest.approx(weight * (8 - 5) ** 2 / 2.5)


# Two models of three classes on 30 rows.
CLASS_ETA = RNG.normal(size=(2, 2, 30))
LOG_P = log_softmax(np.pad(CLASS_ETA, ((0, 0), (1, 0), (0, 0))), axis=1)
CLASSES = RNG.integers(0, 3, 30)
CLASS_COUNTS = np.eye(3)[:, CLASSES]


def test_log_probabilities_are_the_log_softmax_with_the_reference_first():
    np.testing.assert_allclose(measures.log_probabilities(CLASS_ETA), LOG_P)


def test_classes_that_tie_for_likeliest_share_the_probability():
    log_p = measures.log_probabilities(np.array([[0.0, 900], [0, 900]]))
    np.testing.assert_allclose(np.exp(log_p), [[1 / 3, 0], [1 / 3, 0.5], [1 / 3, 0.5]])


def test_a_probability_next_to_one_keeps_its_digits():
    log_p = measures.log_probabilities(np.array([[50.0], [0]]))
    assert log_p[1, 0] == pytest.approx(-2 * np.exp(-50), rel=1e-12, abs=0)


def test_multinomial_logl_is_minus_the_summed_log_loss():
    expected = [-metrics.log_loss(CLASSES, p.T, normalize=False) for p in np.exp(LOG_P)]
    assert measures.multinomial_logl(LOG_P, CLASS_COUNTS) == pytest.approx(expected)


def test_hand_and_tills_auc_is_scikit_learns_one_against_one():
    expected = [metrics.roc_auc_score(CLASSES, p.T, multi_class="ovo") for p in np.exp(LOG_P)]
    assert measures.hand_till_auc(LOG_P, CLASS_COUNTS) == pytest.approx(expected)


def test_hand_and_tills_auc_passes_over_an_absent_class():
    log_p = np.log([[[0.5, 0.2], [0.2, 0.4], [0.3, 0.4]]])
    assert measures.hand_till_auc(log_p, np.array([[1.0, 0], [0, 0], [0, 1]])).tolist() == [1]


def test_multinomial_brier_is_the_mean_squared_distance_to_the_outcome():
    weights = np.arange(1, 31)
    distances = ((np.exp(LOG_P) - CLASS_COUNTS) ** 2).sum(axis=1)
    expected = np.average(distances, axis=1, weights=weights)
    assert measures.multinomial_brier(LOG_P, CLASS_COUNTS * weights) == pytest.approx(expected)


def test_models_that_treat_as_many_of_each_class_have_the_very_same_net_benefit():
    rng = np.random.default_rng(0)
    y = np.arange(200) % 2
    eta = np.tile(rng.normal(size=200), (30, 1))
    for in_class in (y == 0, y == 1):
        eta[:, in_class] = rng.permuted(eta[:, in_class], axis=1)
    assert len(set(measures.net_benefit(eta, np.array([1.0 - y, y]), 0.3))) == 1
