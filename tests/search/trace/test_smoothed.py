"""trace's gradients against finite differences."""

import itertools

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import logit

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.newton import ascend
from paretolr.objectives import measures
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run
from paretolr.search.trace.smoothed import SmoothedObjective
from paretolr.search.trace.trade_off import TradeOff
from paretolr.search.trace.whitening import Whitening
from tests.helpers import simulated

X, Y = simulated(0, 150, (1.0, -0.7, 0.4, 0.0))
WEIGHTS = 1.0 + np.arange(150) % 3
OFFSETS = (np.arange(2000) + 0.5) / 2000


def run_and_whitening(objectives=None, l2=0.0, y=Y):
    sample = Sample.of(observations_of(plr.Dataset.from_arrays(X * [1, 50, 1, 1] + X[:, :1], y, WEIGHTS)), l2)
    mle_theta = ascend(sample).end.theta
    run = Run(sample, mle_theta, resolve_objectives(objectives, bool(l2)), seed=0)
    return run, Whitening(TradeOff.of(run), mle_theta, np.zeros(sample.X.shape[1]))


def step(gaps):
    """The integral of the triangular kernel."""
    gaps = np.clip(gaps, -1, 1)
    return 0.5 + gaps - gaps * np.abs(gaps) / 2


def smoothed_auc(projections, non_events, events, bandwidth):
    return (
        events
        @ step(np.subtract.outer(projections, projections) / bandwidth)
        @ non_events
        / (events.sum() * non_events.sum())
    )


def finite_differences(function, point, size=1e-5):
    return np.array([function(point + move) - function(point - move) for move in size * np.eye(len(point))]) / (
        2 * size
    )


def mean_gradient(run, whitening, direction, line, price, bandwidth):
    objective, same = SmoothedObjective(TradeOff.of(run)), np.ones(len(OFFSETS))
    gradient = objective.gradient(
        whitening, np.outer(same, direction), np.outer(same, line), price * same, bandwidth * same, OFFSETS
    )
    return gradient.direction.mean(axis=0) / (bandwidth * objective.denominator), gradient.line[0]


def somewhere(run, whitening):
    (direction,), (line,) = whitening.directions_and_lines(
        run.mle_theta[None] + np.resize([0.2, 0.3, -0.2, 0.1, 0.4], len(run.mle_theta))
    )
    return direction, line


@pytest.mark.parametrize(
    ("fit", "price", "l2"), [("logl", 0, 0), ("logl", 2e-3, 0), ("logl", 2e-3, 30), ("logl", 1, 5), ("brier", 2, 0)]
)
@pytest.mark.parametrize("ranking", ["auc", "net_benefit:0.3", "three classes"])
@pytest.mark.parametrize("bandwidth", [0.05, 0.6])
def test_the_mean_gradient_is_that_of_the_smoothed_objective(fit, price, l2, ranking, bandwidth):
    y = Y + (X[:, 2] + X[:, 3] > 0.5) if ranking == "three classes" else Y
    run, whitening = run_and_whitening([fit, "auc" if ranking == "three classes" else ranking], l2, y)
    direction, line = somewhere(run, whitening)
    sample = run.sample
    counts = sample.counts
    width = bandwidth * line[1]

    def objective(direction):
        theta = whitening.thetas(direction[None], line[None])
        eta = theta.reshape(-1, sample.X.shape[1]) @ sample.X.T
        if ranking == "auc":
            value = smoothed_auc(eta[0], *counts, width)
        elif ranking == "three classes":
            odds = logit(np.exp(measures.log_probabilities(eta)))
            value = np.mean(
                [smoothed_auc(odds[k], counts[j], counts[k], width) for j, k in itertools.permutations(range(3), 2)]
            )
        else:
            value = step((eta[0] - logit(0.3)) / width) @ (counts[1] - counts[0] * 3 / 7) / counts.sum()
        return value + price * run.scorer.fitness(theta)[0, 0]

    expected = finite_differences(objective, direction)
    gradient, _ = mean_gradient(run, whitening, direction, line, price, bandwidth)
    np.testing.assert_allclose(gradient, expected, atol=0.01 * np.abs(expected).max())


def test_sensitivity_follows_its_smoothed_threshold():
    run, whitening = run_and_whitening(["logl", "sensitivity:0.8"])
    direction, line = somewhere(run, whitening)
    non_events, events = run.sample.counts
    projections = direction @ whitening.columns
    threshold = np.sort(projections.repeat(non_events.astype(int)))[::-1][int(0.2 * non_events.sum())]
    above = non_events @ step((projections - threshold) / 0.4)

    def sensitivity(direction):
        projections = direction @ whitening.columns
        cut = brentq(lambda t: non_events @ step((projections - t) / 0.4) - above, -9, 9)
        return events @ step((projections - cut) / 0.4) / events.sum()

    np.testing.assert_allclose(
        mean_gradient(run, whitening, direction, line, 0, 0.4)[0], finite_differences(sensitivity, direction), atol=1e-4
    )


def test_partial_auc_pulls_on_the_pairs_of_the_top_non_events():
    run, whitening = run_and_whitening(["logl", "partial_auc:0.3"])
    direction, line = somewhere(run, whitening)
    non_events, events = run.sample.counts
    projections = direction @ whitening.columns
    top = non_events * (
        projections >= np.sort(projections.repeat(non_events.astype(int)))[::-1][int(0.3 * non_events.sum())]
    )
    expected = (
        finite_differences(lambda z: smoothed_auc(z @ whitening.columns, top, events, 0.05), direction)
        * top.sum()
        / non_events.sum()
    )
    np.testing.assert_allclose(
        mean_gradient(run, whitening, direction, line, 0, 0.05)[0], expected, atol=0.1 * np.abs(expected).max()
    )


def test_the_derivatives_by_intercept_and_scale():
    run, whitening = run_and_whitening(l2=30)
    direction, line = somewhere(run, whitening)

    def by_line(line):
        return finite_differences(
            lambda at: Point(run.sample, whitening.thetas(direction[None], at[None])[0]).value, line, 1e-4
        )

    information = -finite_differences(by_line, line, 1e-3)[np.triu_indices(2)]
    gradient = mean_gradient(run, whitening, direction, line, 1, 0.1)[1] * run.sample.weights.mean()
    np.testing.assert_allclose(gradient, [*by_line(line), *information], rtol=1e-3, atol=1e-3)
