import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear
from scipy.special import expit, log_expit, logit

import paretolr as plr
from paretolr.models.calibrating.monotone import rising_curve
from tests.helpers import simulated

SCORES = np.linspace(-3, 3, 121)


def expected_counts(log_odds, n_cases):
    """So many cases, spread evenly over the scores, with just the events that these log odds lead one to expect."""
    return n_cases / len(log_odds) * np.array([expit(-log_odds), expit(log_odds)])


def test_a_true_line_is_recovered():
    knots, log_odds = rising_curve(SCORES, expected_counts(0.7 * SCORES - 1, 2000))
    np.testing.assert_allclose(log_odds, 0.7 * knots - 1, atol=1e-3)


def test_a_true_bend_is_recovered_from_many_cases():
    knots, log_odds = rising_curve(SCORES, expected_counts(np.tanh(SCORES) + SCORES / 4, 1e6))
    np.testing.assert_allclose(log_odds, np.tanh(knots) + knots / 4, atol=0.02)


def test_the_same_bend_is_taken_for_a_line_in_few_cases():
    knots, log_odds = rising_curve(SCORES, expected_counts(np.tanh(SCORES) + SCORES / 4, 100))
    np.testing.assert_allclose(log_odds, np.polyval(np.polyfit(knots, log_odds, 1), knots), atol=1e-3)


def test_a_far_off_score_does_not_drag_the_other_risks():
    counts = expected_counts(np.append(SCORES, 3), 2000)
    knots, log_odds = rising_curve(np.append(SCORES, 1e4), counts)
    np.testing.assert_allclose(np.interp([-2, 0, 2], knots, log_odds), [-2, 0, 2], atol=0.15)


def test_a_backward_ranking_gets_the_flattest_rising_curve_about_the_mean_risk():
    counts = expected_counts(-SCORES - 1, 500)
    knots, log_odds = rising_curve(SCORES, counts)
    flattest = logit(counts[1].sum() / 500) + 1e-3 * (np.arange(len(knots)) - (len(knots) - 1) / 2)
    np.testing.assert_allclose(log_odds, flattest, atol=2e-3)


def test_two_scores_get_their_observed_log_odds():
    _, log_odds = rising_curve(np.array([3.0, 8.0]), np.array([[9000.0, 2000], [1000, 8000]]))
    np.testing.assert_allclose(log_odds, np.log([1 / 9, 4]), atol=1e-3)


def test_knots_lie_halfway_between_even_quantiles_and_chebyshevs():
    scores = np.linspace(0, 1, 2001)
    knots, _ = rising_curve(scores, np.ones((2, 2001)))
    chebyshev = (1 + np.polynomial.chebyshev.chebpts2(24)) / 2
    np.testing.assert_allclose(knots, (np.linspace(0, 1, 24) + chebyshev) / 2, atol=1e-3)


def test_the_end_knots_are_the_lowest_and_highest_scores():
    knots, _ = rising_curve(SCORES, np.ones((2, len(SCORES))))
    assert (knots[0], knots[-1]) == (-3, 3)


def test_rare_events_get_half_the_knots():
    scores = np.arange(1000.0)
    is_event = scores >= 950
    knots, _ = rising_curve(scores, np.array([~is_event, is_event], dtype=float))
    assert (knots >= 950).mean() == 0.5


def curve_by_scipy(scores, counts, knots):
    """For each strength, reweighted least squares with bounded rises on a full design; then the likeliest strength."""
    n_knots = len(knots)
    from_rises = np.tril(np.ones((n_knots, n_knots)))
    design = np.column_stack([np.interp(scores, knots, column) for column in from_rises.T])
    rises = np.eye(n_knots)[1:]
    roughness = np.vstack([np.diff(rises, axis=0), np.pi / n_knots * rises])
    of_line = roughness @ np.diff(knots, prepend=0)[:, None]
    bending = roughness - of_line @ np.linalg.lstsq(of_line, roughness)[0]
    bounds = ([-np.inf] + [1e-3] * (n_knots - 1), np.inf)

    evidence, curves = [], []
    coef = np.zeros(n_knots)
    for strength in [1e6, *np.geomspace(1e3, 1 / 3, 40)]:
        prior = np.vstack([np.sqrt(strength) * bending, np.sqrt(0.01) * rises])
        for _ in range(50):
            eta = design @ coef
            sd = np.sqrt(counts.sum(axis=0) * expit(eta) * expit(-eta))
            working = sd * eta + (counts[1] * expit(-eta) - counts[0] * expit(eta)) / sd
            system = np.vstack([sd[:, None] * design, prior])
            previous = coef
            coef = lsq_linear(system, np.append(working, np.zeros(len(prior))), bounds, method="bvls").x
            if np.abs(coef - previous).max() < 1e-4:
                break
        logl = counts[1] @ log_expit(eta) + counts[0] @ log_expit(-eta)
        log_det_ratio = np.linalg.slogdet((prior.T @ prior)[1:, 1:])[1] - np.linalg.slogdet(system.T @ system)[1]
        evidence.append(logl - ((prior @ coef) ** 2).sum() / 2 + log_det_ratio / 2)
        curves.append(from_rises @ coef)
    evidence[0] += 2
    return curves[np.argmax(evidence)]


@pytest.mark.parametrize(
    ("true_log_odds", "n_cases"),
    [
        (2 * np.tanh(2 * SCORES), 246),
        (2 * np.tanh(2 * SCORES), 251),
        (2 * np.tanh(2 * SCORES), 1000),
        (np.sin(2 * SCORES) + SCORES / 2 - 1, 1000),
        (np.where(SCORES > 0.5, 4, -4), 1000),
        (np.where(SCORES > 0.5, 40, -40), 30),
    ],
    ids=["line just wins", "bend just wins", "clear bend", "wave", "step", "separated"],
)
def test_the_curve_is_the_one_that_scipy_finds(true_log_odds, n_cases):
    counts = expected_counts(true_log_odds, n_cases)
    knots, log_odds = rising_curve(SCORES, counts)
    np.testing.assert_allclose(log_odds, curve_by_scipy(SCORES, counts, knots), atol=0.015, rtol=0.015)


@given(st.integers(0, 10**6), st.sampled_from([20, 200]), st.sampled_from([0, 1, 8]), st.sampled_from([-1, 0, 2, 50]))
def test_the_curve_always_rises_by_finite_steps(seed, rows, decimals, slope):
    X, y = simulated(seed, rows, [slope])
    model = plr.Model.from_coefficients([0, 1]).recalibrate(plr.Dataset.from_arrays(X.round(decimals), y))
    rises = np.diff(model.linear_predictor(np.r_[-1e6, np.linspace(-5, 5, 200), 1e6]))
    assert 0 < rises.min() <= rises.max() < np.inf


def test_a_well_specified_model_is_left_nearly_alone():
    X, y = simulated(99, 5000)

    def test_logl(model):
        eta = model.linear_predictor(X)
        return log_expit(np.where(y, eta, -eta)).sum()

    losses = []
    for seed in range(10):
        data = plr.Dataset.from_arrays(*simulated(seed, 200))
        mle = plr.fit(data)
        losses.append(test_logl(mle.recalibrate(data)) / test_logl(mle) - 1)
    assert np.mean(losses) < 0.005
