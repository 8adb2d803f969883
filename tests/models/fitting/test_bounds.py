"""The Newton loop under bounds, against SciPy's bounded optimiser."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import log_expit

from paretolr.models.fitting.newton import STEPS, ascend, newton_step
from paretolr.objectives.regression import Bounds, unpenalized
from tests.helpers import simulated


def bounded(seed, signs, margin=0.0):
    """The true slopes are 1, −0.7 and 0.4, and the predictors are correlated, so that one bound moves the others."""
    X, y = simulated(seed, 150)
    X = np.column_stack([np.ones(150), X + X[:, :1]])
    regression = unpenalized(X, np.array([1.0 - y, y]))
    return dataclasses.replace(regression, bounds=Bounds(np.array([0.0, *signs]), margin))


def by_scipy(regression):
    signs, margin = regression.bounds
    limits = [{1: (margin, None), -1: (None, -margin), 0: (None, None)}[sign] for sign in signs]

    def loss(theta):
        eta = regression.X @ theta
        return -(regression.counts * log_expit([-eta, eta])).sum()

    return minimize(loss, signs, method="L-BFGS-B", bounds=limits, options={"ftol": 1e-15, "gtol": 1e-9}).x


@settings(max_examples=20)
@given(st.integers(0, 999), st.tuples(*[st.sampled_from([-1, 0, 1])] * 3), st.sampled_from([0, 0.3]))
def test_the_maximum_within_bounds_is_scipys(seed, signs, margin):
    regression = bounded(seed, signs, margin)
    np.testing.assert_allclose(ascend(regression).end.theta, by_scipy(regression), atol=1e-5)


@pytest.mark.parametrize("solver", STEPS)
def test_every_solver_reaches_it_from_far_beyond_the_bounds(solver):
    regression = bounded(0, (-1, 1, 1))
    found = ascend(regression, solver, start=np.array([0.0, 50, -50, -50])).end.theta
    np.testing.assert_allclose(found, by_scipy(regression), atol=1e-5)


def test_bounds_cost_no_more_steps_than_a_free_fit():
    regression = bounded(0, (-1, 1, 1), 0.1)
    assert len(ascend(regression).path) <= len(ascend(regression.unbounded()).path)


def test_a_coefficient_that_a_bound_holds_is_exactly_zero():
    assert str(ascend(bounded(0, (-1, 0, 0))).end.theta[1]) == "0.0"


def test_what_a_bound_holds_is_no_part_of_the_gradient_that_is_left():
    assert ascend(bounded(0, (-1, 0, 0))).path[-1].gradient < 1e-6


@pytest.mark.parametrize(("share", "n_steps"), [(1.01, 1), (0.99, 2)])
def test_a_step_that_promises_less_than_the_least_gain_is_the_last(share, n_steps):
    regression = bounded(0, (0, 0, 0)).unbounded()
    start = np.full(4, 0.1)
    peer = sm.Logit(regression.counts[1], regression.X)
    promised = peer.score(start) @ np.linalg.solve(-peer.hessian(start), peer.score(start)) / 2
    assert len(ascend(regression, start=start, least_gain=share * promised).path) == 1 + n_steps


def test_a_step_within_bounds_is_finite_though_the_information_has_vanished():
    regression = dataclasses.replace(unpenalized(np.eye(2), np.eye(2)), bounds=Bounds(np.ones(2), margin=1e4))
    point = SimpleNamespace(regression=regression, theta=np.full(2, 9999.0), gradient=np.array([1.0, -1]))
    point.information = np.zeros((2, 2))
    np.testing.assert_allclose(newton_step(point), [1e10 + 9999, 1e4])
