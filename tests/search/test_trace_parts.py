"""trace's gradients against finite differences, and its whitening against its definition."""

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
from paretolr.search.trace.trade_off import Ranking, TradeOff
from paretolr.search.trace.whitening import Whitening
from tests.helpers import simulated

X, Y = simulated(0, 150, (1.0, -0.7, 0.4, 0.0))
WEIGHTS = 1.0 + np.arange(150) % 3
OFFSETS = (np.arange(2000) + 0.5) / 2000


def setting(objectives=None, l2=0.0, y=Y, **options):
    sample = Sample.of(
        observations_of(plr.Dataset.from_arrays(X * [1, 50, 1, 1] + X[:, :1], y, WEIGHTS, **options)), l2
    )
    home = ascend(sample).end.theta
    run = Run(sample, home, resolve_objectives(objectives, bool(l2)), seed=0)
    return run, Whitening(TradeOff.of(run), home, np.zeros(sample.X.shape[1]))


def step(gaps):
    """The integral of the triangular kernel."""
    gaps = np.clip(gaps, -1, 1)
    return 0.5 + gaps - gaps * np.abs(gaps) / 2


def smoothed_auc(scores, non_events, events, bandwidth):
    return events @ step(np.subtract.outer(scores, scores) / bandwidth) @ non_events / (events.sum() * non_events.sum())


def finite_differences(function, point, size=1e-5):
    return np.array([function(point + move) - function(point - move) for move in size * np.eye(len(point))]) / (
        2 * size
    )


def mean_gradient(run, whitening, direction, line, price, bandwidth):
    objective, same = SmoothedObjective(TradeOff.of(run)), np.ones(len(OFFSETS))
    found = objective.gradient(
        whitening, np.outer(same, direction), np.outer(same, line), price * same, bandwidth * same, OFFSETS
    )
    return found.direction.mean(axis=0) / (bandwidth * objective.denominator), found.line[0]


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
    run, whitening = setting([fit, "auc" if ranking == "three classes" else ranking], l2, y)
    sample, (direction, line) = run.sample, somewhere(run, whitening)
    counts, width = sample.counts, bandwidth * line[1]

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
    found, _ = mean_gradient(run, whitening, direction, line, price, bandwidth)
    np.testing.assert_allclose(found, expected, atol=0.01 * np.abs(expected).max())


def test_sensitivity_follows_its_smoothed_threshold():
    run, whitening = setting(["logl", "sensitivity:0.8"])
    (direction, line), (non_events, events) = somewhere(run, whitening), run.sample.counts
    scores = direction @ whitening.columns
    threshold = np.sort(scores.repeat(non_events.astype(int)))[::-1][int(0.2 * non_events.sum())]
    above = non_events @ step((scores - threshold) / 0.4)

    def sensitivity(direction):
        scores = direction @ whitening.columns
        cut = brentq(lambda t: non_events @ step((scores - t) / 0.4) - above, -9, 9)
        return events @ step((scores - cut) / 0.4) / events.sum()

    np.testing.assert_allclose(
        mean_gradient(run, whitening, direction, line, 0, 0.4)[0], finite_differences(sensitivity, direction), atol=1e-4
    )


def test_partial_auc_pulls_on_the_pairs_of_the_top_non_events():
    run, whitening = setting(["logl", "partial_auc:0.3"])
    (direction, line), (non_events, events) = somewhere(run, whitening), run.sample.counts
    scores = direction @ whitening.columns
    top = non_events * (scores >= np.sort(scores.repeat(non_events.astype(int)))[::-1][int(0.3 * non_events.sum())])
    expected = (
        finite_differences(lambda z: smoothed_auc(z @ whitening.columns, top, events, 0.05), direction)
        * top.sum()
        / non_events.sum()
    )
    np.testing.assert_allclose(
        mean_gradient(run, whitening, direction, line, 0, 0.05)[0], expected, atol=0.1 * np.abs(expected).max()
    )


def test_the_derivatives_by_intercept_and_scale():
    run, whitening = setting(l2=30)
    direction, line = somewhere(run, whitening)

    def by_line(line):
        return finite_differences(
            lambda at: Point(run.sample, whitening.thetas(direction[None], at[None])[0]).value, line, 1e-4
        )

    information = -finite_differences(by_line, line, 1e-3)[np.triu_indices(2)]
    found = mean_gradient(run, whitening, direction, line, 1, 0.1)[1] * run.sample.weights.mean()
    np.testing.assert_allclose(found, [*by_line(line), *information], rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("options", [{}, {"intercept": False}, {"objectives": ["logl", "net_benefit:0.2"]}])
def test_the_whitening_gives_back_the_models_and_their_scores(options):
    run, whitening = setting(**options)
    thetas = run.mle_theta + np.random.default_rng(0).normal(size=(5, len(run.mle_theta)))
    directions, lines = whitening.directions_and_lines(thetas)
    np.testing.assert_allclose(np.linalg.norm(directions, axis=1), 1)
    np.testing.assert_allclose(whitening.thetas(directions, lines), thetas, atol=1e-10)
    np.testing.assert_allclose(
        lines[:, :1] + lines[:, 1:] * (directions @ whitening.columns), thetas @ run.sample.X.T, atol=1e-4
    )


def test_equal_steps_on_the_whitening_reorder_about_equally_many_pairs():
    X, y = simulated(1, 600, (1.0, -0.7, 0.4, 0.0))
    sample = Sample.of(observations_of(plr.Dataset.from_arrays(X[:, :1] + X * [0, 0.03, 0.03, 1], y)))
    home = ascend(sample).end.theta
    whitening = Whitening(TradeOff(sample, False, Ranking.AUC, 0), home, np.zeros(sample.n_coef))
    (direction,), _ = whitening.directions_and_lines(home[None])

    def ranks_rightly(direction):
        scores = direction @ whitening.columns
        return np.greater.outer(scores[sample.counts[1] > 0], scores[sample.counts[0] > 0])

    tangents = np.linalg.svd(direction[None])[2][1:]
    reordered = [(ranks_rightly(direction + 0.05 * tangent) != ranks_rightly(direction)).sum() for tangent in tangents]
    assert 0 < max(reordered) < 1.3 * min(reordered)
