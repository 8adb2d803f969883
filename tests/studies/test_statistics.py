import itertools

import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import roc_auc_score
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.proportion import proportion_confint

from paretolr.studies.statistics import corrected_half_width, delong, holm, placements, wilson

# Two non-events score 1 and two score 2; one event scores 2 and two score 3. The rows are not in order.
SCORES = np.array([3.0, 1.0, 2.0, 2.0])
COUNTS = np.array([[0.0, 2.0, 2.0, 0.0], [2.0, 0.0, 0.0, 1.0]])


@pytest.mark.parametrize("p", [[0.04, 0.01, 0.03], [0.011, 0.01, 0.5, 0.2], [0.6, 0.7], [0.3]])
def test_holm_matches_statsmodels(p):
    np.testing.assert_allclose(holm(np.array(p)), multipletests(p, method="holm")[1])


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_without_overlap_the_corrected_interval_is_students(level):
    differences = np.array([1.0, 4.0, 2.0, 8.0, 5.0])
    low, high = stats.ttest_1samp(differences, 0).confidence_interval(level)
    assert corrected_half_width(differences, 0, level, None) == pytest.approx((high - low) / 2)


def test_overlap_adds_the_ratio_of_test_to_training_size():
    # The variance is 4. With 2 degrees of freedom, t is 4.3027.
    expected = 4.3027 * np.sqrt((1 / 3 + 1 / 2) * 4)
    assert corrected_half_width(np.array([0.0, 2, 4]), 1 / 2, 0.95, None) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("groups", "pieces", "t"), [(2, 2, 12.706), (3, 3, 4.3027), (40, 3, 4.3027)])
def test_splits_count_for_no_more_than_there_are_groups(groups, pieces, t):
    half_width = corrected_half_width(np.array([0.0, 2.0, 4.0]), 0, 0.95, groups)
    assert half_width == pytest.approx(t * np.sqrt(4 / pieces), rel=1e-4)


def test_placements_count_a_tie_as_half():
    events_above = [1 / 3, 1, 2.5 / 3, 2.5 / 3]
    non_events_below = [1, 1 / 4, 3 / 4, 3 / 4]
    np.testing.assert_allclose(placements(SCORES, COUNTS), [events_above, non_events_below])


def test_delongs_auc_matches_scikit_learn():
    auc, _ = delong(placements(SCORES, COUNTS), COUNTS)
    assert auc == pytest.approx(roc_auc_score([0, 0, 0, 0, 1, 1, 1], [1, 1, 2, 2, 2, 3, 3]))


@pytest.mark.parametrize(("non_events", "events"), [([1, 1, 2, 2], [2, 3, 3]), ([1, 3], [2, 4])])
def test_delongs_error_matches_a_count_of_all_pairs(non_events, events):
    wins = (np.sign(np.subtract.outer(events, non_events)) + 1) / 2
    expected = np.hypot(stats.sem(wins.mean(axis=0)), stats.sem(wins.mean(axis=1)))
    scores = np.arange(5.0)
    counts = np.array([np.bincount(non_events, minlength=5), np.bincount(events, minlength=5)], float)
    assert delong(placements(scores, counts), counts)[1] == pytest.approx(expected)


def test_a_single_event_has_no_standard_error():
    counts = np.array([[2.0, 0.0, 1.0], [0.0, 1.0, 0.0]])
    np.testing.assert_allclose(delong(placements(np.arange(3.0), counts), counts), [2 / 3, np.nan])


@pytest.mark.parametrize(("events", "level"), list(itertools.product([0, 1, 7, 20], [0.8, 0.95])))
def test_wilson_matches_statsmodels(events, level):
    bounds = wilson(np.array(events / 20), np.array(20), stats.norm.ppf(0.5 + level / 2))
    expected = proportion_confint(events, 20, 1 - level, "wilson")
    assert (bounds["lower"], bounds["upper"]) == pytest.approx(expected)
