import numpy as np
import pytest

from paretolr.models.fitting.likelihood import Point
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.regression import Bounds, Regression, unpenalized

X = np.array([[1.0, -1], [1, 1]])
COUNTS = np.array([[3.0, 1], [1, 3]])


def test_a_bound_moves_only_what_lies_beyond_it():
    bounds = Bounds(np.array([1, 1, -1, -1, 0]), margin=0.5)
    assert bounds.clip(np.array([0.2, 0.7, -0.2, -0.7, 0.2])).tolist() == [0.5, 0.7, -0.5, -0.7, 0.2]


def test_a_bound_is_at_zero_unless_it_has_a_margin():
    assert Bounds(np.array([1, -1])).clip(np.array([-3.0, 3])).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("sign", "theta", "gradient", "is_held"),
    [
        (1, 0.5, -1, True),
        (-1, -0.5, 1, True),
        (1, 0.5, 0, False),
        (1, 0.5, 0.5, False),
        (1, 0.6, -1, False),
        (0, 0, -1, False),
    ],
)
def test_a_bound_holds_what_lies_at_it_and_would_gain_by_passing(sign, theta, gradient, is_held):
    assert Bounds(np.array([sign]), 0.5).are_holding(np.array([theta]), np.array([gradient])).item() is is_held


@pytest.mark.parametrize("regression", [Regression(X, COUNTS, Penalty(np.zeros(2))), unpenalized(X, COUNTS)])
def test_the_first_term_is_an_intercept_which_a_ridge_leaves_free(regression):
    assert regression.with_ridge(2).penalty.weights.tolist() == [0, 2]


def test_without_an_intercept_a_ridge_is_on_every_term_of_every_class():
    assert unpenalized(X, np.ones((3, 2)), intercept=False).with_ridge(2).penalty.weights.tolist() == [2] * 4


@pytest.mark.parametrize(("options", "variance"), [({}, 0.25), ({"variance_floor": 0.05}, 0.3)])
def test_a_floor_is_added_to_each_cases_variance(options, variance):
    point = Point(Regression(X, COUNTS, Penalty(np.zeros(2)), **options), np.zeros(2))
    np.testing.assert_allclose(point.information, 8 * variance * np.eye(2), atol=1e-12)


def test_bounds_can_be_lifted():
    assert Regression(X, COUNTS, Penalty(np.zeros(2)), Bounds(np.ones(2))).unbounded().bounds is None
