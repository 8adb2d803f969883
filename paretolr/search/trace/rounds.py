"""The plan of a trace run: round after round, walkers set out from the front and its gaps are filled."""

import numpy as np
from scipy.special import chdtri

from paretolr.models.calibration import recalibrate, reversed_ranking
from paretolr.models.resistant import resistant_fits, typical_values
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run
from paretolr.search.trace.chart import Chart
from paretolr.search.trace.outposts import Outposts
from paretolr.search.trace.walkers import Band, Walk

_ROUNDS = 12  # a small budget buys fewer walkers and shorter walks, to keep about this many rounds
_FEW = 12  # a front of at most this many models has each one tightened at the end
_FILL = 0.1  # the share of a round's work that goes to models tried without a walk


def trace_budget(sample: Sample) -> int:
    """The usual number of evaluations. With many rows AUC is smoother, and fewer are needed."""
    return int(np.clip(60_000 * (3000 / len(sample.X)) ** 0.75, 2000, 80_000))


def trace(run: Run) -> None:
    sample = run.sample
    if sample.n_coef - sample.intercept < 2:
        run.evaluate(reversed_ranking(sample, run.anchor))
        return
    walk = Walk(run, steps=int(np.clip(run.max_evals / (4 * _ROUNDS), 24, 90)))
    walkers = int(np.clip(run.max_evals / (walk.cost * _ROUNDS), 4, 32))
    spreads, starts = typical_values(sample)[1], [run.anchor, *_distant_start(run)]
    outposts = Outposts(run)
    while True:
        is_fresh = bool(starts)
        parents, prices = _departures(run, outposts, walkers)
        if is_fresh:
            parents[:] = starts.pop(0)
        # Correlated predictors do best with a light ridge and rare levels with a heavy one, so it varies.
        chart = Chart(sample, parents[0], ridge=_spread(run, 0.02, 1.5, 1) * spreads**2)
        bandwidths = _bandwidths(run, chart, walkers, share_wide=0.5 if is_fresh else 0.12)
        kicks, strides = _spread(run, 0.1, 1, walkers), _spread(run, 0.08, 0.5, walkers)
        outposts.update(*walk(chart, Band(parents, prices, bandwidths, kicks, strides)))
        trials = int(_FILL * walkers * walk.cost / 2)
        _scatter(run, chart, trials // 4)
        _fill(run, spreads, trials - trials // 4)
        if run.n_evals + (1 + _FILL) * walkers * walk.cost + 2 * len(run.thetas) > run.max_evals:
            break
    # A walker's intercept and scale lag one step behind its direction.
    _offer(run, run.thetas[(run.thetas != run.anchor).any(axis=1)])
    if len(run.thetas) <= _FEW:
        _tighten(run)


def _offer(run: Run, thetas: np.ndarray) -> np.ndarray:
    """Recalibrate and score models, at the cost of two evaluations each."""
    gains = run.evaluate(recalibrate(run.sample, thetas))
    run.spend(len(thetas))
    return gains


def _distant_start(run: Run) -> np.ndarray:
    """The best-ranking outlier-resistant fit, if there is one: it may lie on a branch that no walker would reach."""
    fits, iterations = resistant_fits(run.sample)
    run.spend(iterations)
    best = np.argsort(-_offer(run, fits)[:, 1])[:1]
    return recalibrate(run.sample, fits[best])


def _spread(run: Run, low: float, high: float, size: int) -> np.ndarray:
    """Random values that cover the range evenly on a log scale. No one value suits all data, so walkers differ."""
    return low * (high / low) ** run.rng.permutation((np.arange(size) + run.rng.random(size)) / size)


def _departures(run: Run, outposts: Outposts, walkers: int) -> tuple[np.ndarray, np.ndarray]:
    """Each walker's model to start from, and its price of logL."""
    rng, (loss, gain) = run.rng, np.ptp(run.gains, axis=0)
    # Prices lie around the front's mean slope. A loss that a likelihood-ratio test would not notice comes cheap.
    slope = max(gain, 1e-9) / max(chdtri(run.sample.n_coef, 0.05) / 2, loss)
    prices = slope * _spread(run, 0.04, 25, walkers)
    # Mostly the best model at each price. Some are random, since no price favours a hollow in the front.
    best = (run.gains[:, 1] + prices[:, None] * run.gains[:, 0]).argmax(axis=1)
    parents = run.thetas[np.where(rng.random(walkers) < 0.25, rng.integers(len(run.gains), size=walkers), best)]
    if len(outposts.thetas):
        sent = rng.random(walkers) < 0.45
        parents[sent] = rng.choice(outposts.thetas, sent.sum())
        prices[sent] = np.minimum(prices[sent], slope * rng.random(sent.sum()))
    return parents, prices


def _bandwidths(run: Run, chart: Chart, walkers: int, share_wide: float) -> np.ndarray:
    """Bandwidths around the larger of the sampling error in the MLE's direction and the front's own extent."""
    (start, end), lines = chart.locate(run.thetas[[0, -1]])
    error = 2 * np.sqrt(len(start) / chart.effective_rows) / max(lines[0, 1], 0.3)
    extent = min(1.0, max(error, np.linalg.norm(end - start) / 2))
    wide, usual = _spread(run, 0.3 * extent, 1, walkers), extent * _spread(run, 0.05, 2, walkers)
    return np.where(run.rng.random(walkers) < share_wide, wide, usual)


def _tighten(run: Run) -> None:
    """Draw each model back towards its better-fitting neighbour. On a front of few steps, each corner counts."""
    for _ in range(3):
        steps = np.geomspace(1e-5, 0.5, 16)[:, None, None] * np.diff(run.thetas, axis=0)
        _offer(run, (run.thetas[1:] - steps).reshape(-1, run.sample.n_coef))


def _scatter(run: Run, chart: Chart, size: int) -> None:
    """Try random turns of the front's models, up to half the sphere. With few terms this finds every branch."""
    directions, lines = chart.locate(run.thetas[run.rng.integers(len(run.thetas), size=size)])
    directions += _spread(run, 0.03, 3, size)[:, None] * run.rng.normal(0, len(chart.axes) ** -0.5, directions.shape)
    _offer(run, chart.thetas(directions / np.linalg.norm(directions, axis=1, keepdims=True), lines))


def _fill(run: Run, spreads: np.ndarray, size: int) -> None:
    """Try models on lines through the front's models, most often where its steps are large.

    Half lie between neighbours. The others head to or from a distant model, which extends a branch.
    """
    count, rng = len(run.thetas), run.rng
    if count < 2:
        return
    steps = np.sqrt(np.abs(np.diff(run.gains, axis=0).prod(axis=1))) + 1e-300
    first, is_near = rng.choice(count - 1, size, p=steps / steps.sum()), rng.random(size) < 0.5
    distant = np.clip(first + rng.choice([-1, 1], size) * _spread(run, 1, count, size).astype(int), 0, count - 1)
    second = np.where(is_near, first + 1, distant)
    shares = np.where(is_near, rng.random(size), rng.choice([-1, 1], size) * _spread(run, 0.01, 1, size))
    # Scales differ greatly along a front, so it is directions that are mixed.
    sizes = np.linalg.norm((run.thetas * spreads)[:, int(run.sample.intercept) :], axis=1) + 1e-12
    target = run.thetas[second] * (sizes[first] / sizes[second])[:, None]
    target[:, : int(run.sample.intercept)] = run.thetas[first, : int(run.sample.intercept)]
    _offer(run, run.thetas[first] + shares[:, None] * (target - run.thetas[first]))
