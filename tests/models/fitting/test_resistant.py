import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.linear_model import LogisticRegression

from paretolr.models.fitting.resistant import resistant_fits, typical_values


@pytest.mark.parametrize(
    ("column", "intercept", "median", "unit"),
    [
        ([9, 10, 12, 17, 900], True, 12, 5),  # the distances are 2, 3, 5 and 888
        ([0, 0, 0, 0, 2, 3, 7], True, 0, 3),
        ([4, 4, 4], True, 4, 1),
        ([-9, 10, 12, 17, 900], False, 0, 12),
    ],
    ids=["an outlier", "mostly zeros", "constant", "no intercept"],
)
def test_the_median_and_typical_distance_by_hand(sample_as_given, column, intercept, median, unit):
    sample = sample_as_given(np.c_[np.ones(len(column)), column], np.ones((2, len(column))), intercept)
    medians, units = typical_values(sample)
    assert (medians[1], units[1]) == (median, unit)


# In typical distances from the median. With up to two far values on either side, these stay 0 and 1.
NEAR = np.repeat([-2.0, -1, 0, 1, 2], [5, 20, 11, 20, 5])
NEAR_Y = np.random.default_rng(0).random(len(NEAR)) < 0.5 + NEAR / 6


def sample_with(far, sample_as_given, y=None):
    """The column is 50 + 10 × the distance, and each row weighs 2. The far rows are non-events."""
    distances = np.append(NEAR, far)
    if y is None:
        y = np.append(NEAR_Y, np.zeros(len(far), dtype=bool))
    return sample_as_given(sm.add_constant(50 + 10 * distances), 2 * np.array([~y, y]))


@pytest.mark.parametrize(("far", "n_fits"), [(5, 0), (-5.1, 2), (25, 2), (25.1, 3)])
def test_the_further_off_a_value_is_the_more_fits_there_are(sample_as_given, far, n_fits):
    thetas, _ = resistant_fits(sample_with([far], sample_as_given))
    assert len(thetas) == n_fits


def test_rows_are_not_left_out_if_a_whole_class_would_go(sample_as_given):
    thetas, _ = resistant_fits(sample_with([30], sample_as_given, y=np.arange(len(NEAR) + 1) == len(NEAR)))
    assert len(thetas) == 1


@pytest.mark.parametrize(
    ("k", "kept"), [(0, [5, -5, 5]), (1, []), (2, [8])], ids=["clipped", "without far", "without very far"]
)
def test_each_fit_is_scikit_learns_on_the_altered_rows(sample_as_given, k, kept):
    thetas, _ = resistant_fits(sample_with([8, -40, 90], sample_as_given))
    peer = LogisticRegression(C=20, tol=1e-10).fit(np.append(NEAR, kept)[:, None], np.append(NEAR_Y, [0] * len(kept)))
    eta = thetas[k, 0] + thetas[k, 1] * np.array([50, 60])
    np.testing.assert_allclose(eta, peer.decision_function([[0], [1]]), atol=1e-4)


def test_with_three_classes_each_has_its_own_line(sample_as_given):
    # The odds of classes 1 and 2 are 2 and 3 at distance 0, and are multiplied by 2 and 1/2 for each unit of it.
    distances = np.array([-1, -1, -1, 0, 1, 1, 90])
    near = distances.clip(max=5)
    counts = np.array([np.ones(7), 2 * 2.0**near, 3 * 0.5**near])
    thetas, _ = resistant_fits(sample_as_given(sm.add_constant(50 + 10 * distances), counts))
    np.testing.assert_allclose(thetas[0].reshape(2, 2) @ [[1, 1], [50, 60]], np.log([[2, 4], [3, 1.5]]), atol=0.1)


def test_no_fits_take_no_iterations(sample_as_given):
    assert resistant_fits(sample_with([], sample_as_given))[1] == 0


def test_the_iterations_of_all_fits_are_counted(sample_as_given):
    _, iterations = resistant_fits(sample_with([90], sample_as_given))
    assert 3 * 3 <= iterations <= 3 * 6
