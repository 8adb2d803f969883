"""The plan for many rows: a whole search on a sample, then a few short walks on all rows, and the gaps filled."""

import contextlib
import dataclasses
import math

import numpy as np

from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.resistant import typical_values
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run, Stop
from paretolr.search.trace import tuning
from paretolr.search.trace.chart import Chart
from paretolr.search.trace.goal import Goal
from paretolr.search.trace.local_moves import between, offer
from paretolr.search.trace.rounds import in_rounds
from paretolr.search.trace.starts import best_at, mean_slope
from paretolr.search.trace.tuning import Range
from paretolr.search.trace.walk import Walk, Walkers


def from_a_sample(run: Run, goal: Goal) -> None:
    units = typical_values(run.sample)[1]
    pilot = _pilot(run, goal)
    chart = Chart(goal, run.thetas[-1], tuning.CHART_RIDGE.low * units**2)
    directions, lines = chart.locate(run.thetas[[0, -1]])
    # The first walks start from the sample's models, so they must reach as far as its sampling error.
    rows = chart.effective_rows * len(pilot.X) / len(run.sample.X)
    bandwidth = min(
        1.0, tuning.STANDARD_ERRORS * np.sqrt(directions.shape[1] / rows) / max(lines[0, 1], tuning.LEAST_SCALE)
    )
    walk = Walk(run, goal, tuning.CORRECTION_STEPS, scored_every=tuning.CORRECTION_STEPS)
    size = tuning.CORRECTION_WALKERS
    rounds = max(1, round((1 - tuning.FILL_SHARE) * run.max_evals / (size * walk.cost)))
    narrowing = Range(tuning.CORRECTION_NARROWING, tuning.CORRECTION_NARROWING)
    for done in range(rounds):
        prices = mean_slope(run, goal) * np.sort(tuning.CORRECTION_PRICES.draw(run.rng, size))
        prices[0] = 0
        bandwidths = np.full(size, bandwidth * tuning.NEXT_BANDWIDTH ** (done % tuning.NARROWING_ROUNDS))
        lengths = np.full(size, tuning.CORRECTION_STEP_LENGTH)
        walk(chart, Walkers(run.thetas[best_at(run, prices)], prices, bandwidths, np.zeros(size), lengths, narrowing))
        if done < rounds - 1:
            _fill(run, goal, units, size)
    while _fill(run, goal, units, tuning.FILL_BATCH):
        pass


def _pilot(run: Run, goal: Goal) -> Sample:
    """Search a sample that has enough of every class, and score some of its front on all rows."""
    sample = run.sample
    counts = np.where(np.cumsum(sample.counts > 0, axis=1) <= tuning.PILOT_ROWS, sample.counts, 0)
    rows = np.flatnonzero(counts.any(axis=0))
    share = len(rows) / sample.counts.sum()
    counts = counts[:, rows] * share * (sample.counts.sum(axis=1) / counts.sum(axis=1))[:, None]
    small = dataclasses.replace(
        sample, X=np.asfortranarray(sample.X[rows]), counts=counts, penalty=Penalty(share * sample.penalty.weights)
    )
    anchor = ascend(small.with_ridge(0.01), start=run.mle_theta, tol=1e-3).end.theta  # a rare level may be missing
    pilot = Run(small, anchor, run.scorer.objectives, run.seed, tuning.PILOT_EVALS)
    with contextlib.suppress(Stop):
        in_rounds(pilot, dataclasses.replace(goal, sample=small))
    run.spend(math.ceil(pilot.n_evals * len(rows) / len(sample.X)))
    heights = pilot.fitness[:, 1]
    thetas = pilot.thetas[
        np.unique(np.searchsorted(heights, np.linspace(heights[0], heights[-1], tuning.PILOT_MODELS)))
    ]
    # Near the MLE a sample's model errs as its MLE does. Far from it, that correction may not hold.
    offer(run, goal, np.vstack([thetas[1:] + run.mle_theta - anchor, thetas[-1:]]))
    return small


def _fill(run: Run, goal: Goal, units: np.ndarray, size: int) -> bool:
    """Try models between neighbours, more of them where the step is larger. False if there is no step."""
    steps = np.sqrt(np.abs(np.diff(run.fitness, axis=0).prod(axis=1)))
    if not steps.any():
        return False
    # Each model goes to the step whose pieces are then the largest.
    pieces = np.sort(np.argsort(-(steps[:, None] / np.arange(1, size + 1)).ravel(), kind="stable")[:size])
    first, place = np.divmod(pieces, size)
    shares = (place + 0.5 + run.rng.random(size)) / (np.bincount(first)[first] + 1)
    offer(run, goal, between(goal, run.thetas[first], run.thetas[first + 1], shares, units))
    return True
