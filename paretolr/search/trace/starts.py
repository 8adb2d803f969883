"""Where a round's walkers start, and with which settings."""

import numpy as np
from scipy.special import chdtri

from paretolr.models.fitting.resistant import resistant_fits
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.chart import Chart
from paretolr.search.trace.goal import Goal
from paretolr.search.trace.local_moves import offer
from paretolr.search.trace.tuning import Range


class RunnersUp:
    """The best-ranking models that walkers reached well beyond the AUC end.

    The archive drops them as dominated. Yet a first visit to a better basin often ends a few pairs
    short, so it is worth setting out from there again.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self.thetas = run.thetas[:0]
        self._gains = run.fitness[:0]

    def update(self, thetas: np.ndarray, fitness: np.ndarray) -> None:
        thetas = np.concatenate([self.thetas, thetas])
        fitness = np.concatenate([self._gains, fitness])
        best, end = self._run.fitness[[0, -1], 0]
        beyond = np.flatnonzero(best - fitness[:, 0] > tuning.RUNNER_UP_LOSS * (best - end))
        kept = beyond[np.argsort(-fitness[beyond, 1], kind="stable")[: tuning.RUNNERS_UP]]
        self.thetas = thetas[kept]
        self._gains = fitness[kept]


def resistant_start(run: Run, goal: Goal) -> np.ndarray:
    """The best-ranking outlier-resistant fit, if there is one: it may lie on a branch that no walker would reach."""
    fits, iterations = resistant_fits(run.sample)
    run.spend(iterations)
    best = np.argsort(-offer(run, goal, fits)[:, 1])[:1]
    return goal.refitted(fits[best])


def mean_slope(run: Run, goal: Goal) -> float:
    """What the front so far pays in ranking for one unit of fit."""
    loss, gain = np.ptp(run.fitness, axis=0)
    unnoticed = goal.fit_per_logl * chdtri(run.sample.n_coef, tuning.UNNOTICED_LOSS_P) / 2
    return max(gain, 1e-9) / max(unnoticed, loss)


def best_at(run: Run, prices: np.ndarray) -> np.ndarray:
    """The archive's best row at each price."""
    return (run.fitness[:, 1] + prices[:, None] * run.fitness[:, 0]).argmax(axis=1)


def starts_and_prices(run: Run, goal: Goal, runners_up: RunnersUp, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Prices around the front's mean slope, and for each mostly the model that is best at that price."""
    rng = run.rng
    slope = mean_slope(run, goal)
    prices = slope * tuning.PRICES.draw(rng, size)
    best = best_at(run, prices)
    is_random = rng.random(size) < tuning.RANDOM_START_SHARE
    starts = run.thetas[np.where(is_random, rng.integers(len(run.fitness), size=size), best)]
    if len(runners_up.thetas):
        sent = rng.random(size) < tuning.RUNNER_UP_SHARE
        starts[sent] = rng.choice(runners_up.thetas, sent.sum())
        prices[sent] = np.minimum(prices[sent], slope * rng.random(sent.sum()))
    return starts, prices


def first_bandwidths(run: Run, chart: Chart, size: int, wide_share: float) -> np.ndarray:
    """Bandwidths around the larger of the sampling error in the MLE's direction and the front's own extent."""
    (start, end), lines = chart.locate(run.thetas[[0, -1]])
    error = tuning.STANDARD_ERRORS * np.sqrt(len(start) / chart.effective_rows) / max(lines[0, 1], tuning.LEAST_SCALE)
    extent = min(1.0, max(error, np.linalg.norm(end - start) / 2))
    wide = Range(tuning.WIDE_FROM * extent, 1).draw(run.rng, size)
    usual = extent * tuning.BANDWIDTHS.draw(run.rng, size)
    return np.where(run.rng.random(size) < wide_share, wide, usual)
