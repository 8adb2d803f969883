import numpy as np
import pytest

import paretolr as plr
from paretolr.search.space import Space
from tests.helpers import R, simulated


@pytest.fixture(scope="module")
def mle(diabetes, mle_of):
    return mle_of(diabetes)


def coef_at(space, mle, x):
    return mle.sample.to_user(space.thetas(np.atleast_2d(x)))


@pytest.mark.parametrize("kind", ["whitened", "raw"])
def test_the_centre_is_the_mle(mle, kind):
    space = Space.around(mle.sample, mle.theta, kind, radius=1)
    np.testing.assert_allclose(coef_at(space, mle, space.centre)[0], R["diabetes"]["coef"], atol=1e-8)


def test_whitened_variables_have_the_mles_covariance(diabetes, mle):
    space = Space.around(mle.sample, mle.theta, radius=1)
    p = plr.fit(diabetes).predict_proba(diabetes)
    information = diabetes.X.T * np.asarray(p * (1 - p)) @ diabetes.X
    moves = coef_at(space, mle, np.diag(space.unit)) - R["diabetes"]["coef"]
    np.testing.assert_allclose(moves @ information @ moves.T, np.eye(9), atol=0.01)


def test_raw_variables_are_the_coefficients(mle):
    x = np.arange(9.0)
    np.testing.assert_allclose(coef_at(Space.around(mle.sample, mle.theta, "raw", 1), mle, x)[0], x, atol=1e-10)


def test_a_raw_unit_is_the_coefficients_standard_error(mle):
    np.testing.assert_allclose(Space.around(mle.sample, mle.theta, "raw", 1).unit, R["diabetes"]["se"], rtol=0.005)


def test_a_given_radius_holds_for_every_variable(mle):
    assert Space.around(mle.sample, mle.theta, radius=0.25).radius.tolist() == [0.25] * 9


def test_the_box_reaches_two_standard_errors_where_the_front_is_short(mle):
    assert Space.around(mle.sample, mle.theta).radius.min() == 2


@pytest.mark.parametrize("kind", ["whitened", "raw"])
def test_the_box_widens_to_hold_most_of_a_long_front_and_no_more(mle_of, kind):
    X, y = simulated(0, 300, (1.5, -1))
    X[:6, 0] = 30
    data = plr.Dataset.from_arrays(X, y)
    mle = mle_of(data)
    space = Space.around(mle.sample, mle.theta, kind)

    front = plr.explore(data, "exact")
    moves = mle.sample.from_user(front.coef.to_numpy()) - mle.theta
    reaches = np.abs(moves @ np.linalg.inv(space.axes) / space.unit).max(axis=1)
    gain_shares = (front.auc - front.auc[0]) / np.ptp(front.auc)
    assert 2 < reaches[gain_shares < 0.9].max() < space.radius.max() < reaches[gain_shares < 0.99].max()


@pytest.mark.parametrize("weight", [1, 4])
def test_the_axis_of_a_separated_term_is_about_three_logits_long(mle_of, weight):
    X, y = simulated(0, 60)
    X[:, 2] = (y == 1) & (np.arange(60) < 10)
    mle = mle_of(plr.Dataset.from_arrays(X, y, np.full(60, weight)))
    length = Space.around(mle.sample, mle.theta, "raw", radius=1).unit[3]
    assert length * np.sqrt(weight) == pytest.approx(3.2, abs=0.1)


def test_outliers_widen_the_box_with_three_classes_too(mle_of):
    X, y = simulated(0, 300, (1.5, -1))
    y = y + (X[:, 0] + np.sin(np.arange(300)) > 1)
    X[:6, 0] = 99
    mle = mle_of(plr.Dataset.from_arrays(X, y))
    assert Space.around(mle.sample, mle.theta).radius.max() > 10
