"""trace's gradient against finite differences, and its chart against its definition."""

import numpy as np
import pytest

import paretolr as plr
from paretolr.data.dataset import cases_of
from paretolr.models.likelihood import Point
from paretolr.models.newton import ascend
from paretolr.objectives.sample import Sample
from paretolr.search.trace.chart import Chart
from paretolr.search.trace.smoothed import SmoothedObjective
from tests.helpers import simulated

X, Y = simulated(0, 150, (1.0, -0.7, 0.4, 0.0))
WEIGHTS = 1.0 + np.arange(150) % 3
OFFSETS = (np.arange(2000) + 0.5) / 2000


def sample_and_chart(l2=0.0, **options):
    sample = Sample.of(cases_of(plr.Dataset.from_arrays(X * [1, 50, 1, 1] + X[:, :1], Y, WEIGHTS, **options)), l2)
    home = ascend(sample).end.theta
    return sample, home, Chart(sample, home, np.zeros(sample.n_coef))


def smoothed_auc(scores, counts, bandwidth):
    """By its definition, over all pairs."""
    gaps = np.clip(np.subtract.outer(scores, scores) / bandwidth, -1, 1)
    return counts[1] @ (0.5 + gaps - gaps * np.abs(gaps) / 2) @ counts[0] / counts.sum(axis=1).prod()


def finite_differences(function, point, step=1e-5):
    return np.array([function(point + move) - function(point - move) for move in step * np.eye(len(point))]) / (
        2 * step
    )


@pytest.mark.parametrize(("price", "l2"), [(0, 0), (2e-3, 0), (2e-3, 30), (1, 5)])
@pytest.mark.parametrize("bandwidth", [0.05, 0.6])
def test_the_mean_gradient_is_that_of_the_smoothed_objective(price, l2, bandwidth):
    sample, home, chart = sample_and_chart(l2)
    (direction,), (line,) = chart.locate(home[None] + [0.2, 0.3, -0.2, 0.1, 0.4])

    def logl(direction, line):
        return Point(sample, chart.thetas(direction[None], line[None])[0]).value

    def objective(direction):
        return smoothed_auc(direction @ chart.columns, sample.counts, bandwidth) + price * logl(direction, line)

    same = np.ones(len(OFFSETS))
    found = SmoothedObjective(sample).gradient(
        chart, np.outer(same, direction), np.outer(same, line), price * same, bandwidth * same, OFFSETS
    )
    unit = sample.weights.mean()
    expected = finite_differences(objective, direction) * sample.counts.sum(axis=1).prod() * bandwidth / unit**2
    np.testing.assert_allclose(found.direction.mean(axis=0), expected, atol=0.01 * np.abs(expected).max())

    def by_line(line):
        return finite_differences(lambda line: logl(direction, line), line, 1e-4)

    information = -finite_differences(by_line, line, 1e-3)[np.triu_indices(2)]
    np.testing.assert_allclose(found.line[0] * unit, [*by_line(line), *information], rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("intercept", [True, False])
def test_the_chart_gives_back_the_models_and_their_scores(intercept):
    sample, home, chart = sample_and_chart(intercept=intercept)
    thetas = home + np.random.default_rng(0).normal(size=(5, len(home)))
    directions, lines = chart.locate(thetas)
    np.testing.assert_allclose(np.linalg.norm(directions, axis=1), 1)
    np.testing.assert_allclose(chart.thetas(directions, lines), thetas, atol=1e-10)
    np.testing.assert_allclose(
        lines[:, :1] + lines[:, 1:] * (directions @ chart.columns), thetas @ sample.X.T, atol=1e-4
    )


def test_equal_steps_on_the_chart_reorder_about_equally_many_pairs():
    X, y = simulated(1, 600, (1.0, -0.7, 0.4, 0.0))
    sample = Sample.of(cases_of(plr.Dataset.from_arrays(X[:, :1] + X * [0, 0.03, 0.03, 1], y)))
    home = ascend(sample).end.theta
    chart = Chart(sample, home, np.zeros(sample.n_coef))
    (direction,), _ = chart.locate(home[None])

    def ranks_rightly(direction):
        scores = direction @ chart.columns
        return np.greater.outer(scores[sample.counts[1] > 0], scores[sample.counts[0] > 0])

    tangents = np.linalg.svd(direction[None])[2][1:]
    reordered = [(ranks_rightly(direction + 0.05 * tangent) != ranks_rightly(direction)).sum() for tangent in tangents]
    assert 0 < max(reordered) < 1.3 * min(reordered)
