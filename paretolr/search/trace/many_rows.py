"""The plan for many rows: a whole search on a subsample, then a few short walks on all rows, and the gaps filled."""

import contextlib
import dataclasses
import math

import numpy as np

from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.resistant import typical_values
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run, Stop
from paretolr.search.trace import tuning
from paretolr.search.trace.local_moves import gap_sizes, interpolated, pull_within_limit, refit_and_evaluate
from paretolr.search.trace.rounds import search_in_rounds
from paretolr.search.trace.starts import best_at_prices, direction_error, mean_price
from paretolr.search.trace.trade_off import TradeOff
from paretolr.search.trace.tuning import Range
from paretolr.search.trace.walk import Walk, Walkers
from paretolr.search.trace.whitening import Whitening


def search_many_rows(run: Run, trade_off: TradeOff) -> None:
    _, spreads = typical_values(run.sample)
    subsample = _subsample(run.sample)
    _run_pilot(run, trade_off, subsample)
    whitening = Whitening(trade_off, run.thetas[-1], tuning.WHITENING_RIDGE.low * spreads**2)

    # The first walks start from the subsample's models, so they must reach as far as its sampling error.
    directions, lines = whitening.directions_and_lines(run.thetas[[0, -1]])
    effective_rows = whitening.effective_rows * len(subsample.X) / len(run.sample.X)
    first_bandwidth = min(1.0, direction_error(directions.shape[1], effective_rows, scale=lines[0, 1]))

    walk = Walk(run, trade_off, tuning.CORRECTION_STEPS, scored_every=tuning.CORRECTION_STEPS)
    walking_budget = (1 - tuning.FILL_SHARE) * run.max_evals
    n_rounds = max(1, round(walking_budget / (tuning.CORRECTION_WALKERS * walk.cost)))
    for k in range(n_rounds):
        run.generation += 1
        bandwidth = first_bandwidth * tuning.NEXT_BANDWIDTH ** (k % tuning.NARROWING_ROUNDS)
        end_thetas, end_fitness = walk(whitening, _correcting_walkers(run, trade_off, bandwidth))
        pull_within_limit(run, end_thetas, end_fitness)
        if k < n_rounds - 1:
            _fill_gaps(run, trade_off, spreads, tuning.CORRECTION_WALKERS)

    while gap_sizes(run).any():  # until the Run stops the search
        _fill_gaps(run, trade_off, spreads, tuning.FILL_BATCH)


def _subsample(sample: Sample) -> Sample:
    """Enough rows of every class, weighted so that the classes keep their proportions."""
    # A Sample's rows are in hash order, so each class's first ones are a random subset.
    is_taken = np.cumsum(sample.counts > 0, axis=1) <= tuning.PILOT_ROWS
    counts = np.where(is_taken, sample.counts, 0)
    rows = np.flatnonzero(counts.any(axis=0))

    # The weights are scaled to a mean of 1, and the penalty shrinks with their total.
    share = len(rows) / sample.counts.sum()
    class_factors = sample.counts.sum(axis=1) / counts.sum(axis=1)
    counts = counts[:, rows] * share * class_factors[:, None]
    penalty = sample.penalty.times(share)
    return dataclasses.replace(sample, X=np.asfortranarray(sample.X[rows]), counts=counts, penalty=penalty, places=None)


def _run_pilot(run: Run, trade_off: TradeOff, subsample: Sample) -> None:
    """Search the subsample, and score some of its front on all rows."""
    ascent = ascend(subsample.with_ridge(tuning.PILOT_RIDGE), start=run.mle_theta, tol=tuning.PILOT_TOL)
    pilot = Run(subsample, ascent.end.theta, run.scorer.objectives, run.seed, tuning.PILOT_EVALS)
    with contextlib.suppress(Stop):
        search_in_rounds(pilot, dataclasses.replace(trade_off, sample=subsample))
    run.spend(math.ceil(pilot.n_evals * len(subsample.X) / len(run.sample.X)))  # in evaluations on all rows

    # Take models that are evenly spaced in the ranking objective.
    rankings = pilot.fitness[:, 1]
    levels = np.linspace(rankings[0], rankings[-1], tuning.PILOT_MODELS)
    thetas = pilot.thetas[np.unique(np.searchsorted(rankings, levels))]

    # Near the MLE, the subsample's models have the same sampling error as its MLE, so that is subtracted.
    # The correction may not hold at the far end, which is therefore also tried as it is.
    corrected = thetas[1:] + run.mle_theta - pilot.mle_theta
    refit_and_evaluate(run, trade_off, np.vstack([corrected, thetas[-1:]]))


def _correcting_walkers(run: Run, trade_off: TradeOff, bandwidth: float) -> Walkers:
    """Walkers that differ only in their prices. Each starts from the model that is best at its own."""
    n_walkers = tuning.CORRECTION_WALKERS
    prices = mean_price(run, trade_off) * np.sort(tuning.CORRECTION_PRICES.draw(run.rng, n_walkers))
    prices[0] = 0  # one seeks the far end, whatever its fit
    return Walkers(
        starts=run.thetas[best_at_prices(run, prices)],
        prices=prices,
        bandwidths=np.full(n_walkers, bandwidth),
        first_jumps=np.zeros(n_walkers),
        step_lengths=np.full(n_walkers, tuning.CORRECTION_STEP_LENGTH),
        narrowing=Range(tuning.CORRECTION_NARROWING, tuning.CORRECTION_NARROWING),
    )


def _fill_gaps(run: Run, trade_off: TradeOff, spreads: np.ndarray, n_models: int) -> None:
    """Try models between neighbours, more of them where the gap is larger."""
    sizes = gap_sizes(run)
    if not sizes.any():
        return
    # Share the models among the gaps by D'Hondt's rule: each goes to the gap whose pieces are then the largest.
    quotients = sizes[:, None] / np.arange(1, n_models + 1)
    largest = np.sort(np.argsort(-quotients.ravel(), kind="stable")[:n_models])
    gaps, places_in_gap = np.divmod(largest, n_models)

    # A gap's models are spaced evenly across it, each moved at random by up to half a space.
    models_in_gap = np.bincount(gaps)[gaps]
    shares = (places_in_gap + 0.5 + run.rng.random(n_models)) / (models_in_gap + 1)
    thetas = interpolated(trade_off, run.thetas[gaps], run.thetas[gaps + 1], shares, spreads)
    refit_and_evaluate(run, trade_off, thetas)
