"""Where a round's walkers start, and with which settings."""

import numpy as np
from scipy.special import chdtri

from paretolr.models.fitting.resistant import resistant_fits
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.local_moves import refit_and_evaluate
from paretolr.search.trace.trade_off import TradeOff
from paretolr.search.trace.tuning import Range
from paretolr.search.trace.whitening import Whitening


class RunnersUp:
    """The best-ranking models that walkers reached well beyond the front's far end.

    The archive drops them as dominated. Yet a first visit to a better basin often ends a few pairs
    short, so it is worth setting out from there again.
    """

    def __init__(self, run: Run, least_loss: float) -> None:
        self._run = run
        self._least_loss = least_loss  # of fit, as a multiple of the far end's
        self.thetas = run.thetas[:0]
        self._fitness = run.fitness[:0]

    def update(self, thetas: np.ndarray, fitness: np.ndarray) -> None:
        """Choose afresh among these models and the earlier ones, since the far end may have moved."""
        thetas = np.concatenate([self.thetas, thetas])
        fitness = np.concatenate([self._fitness, fitness])
        best_fit, far_end_fit = self._run.fitness[[0, -1], 0]
        losses = best_fit - fitness[:, 0]
        beyond = np.flatnonzero(losses > self._least_loss * (best_fit - far_end_fit))
        by_ranking = beyond[np.argsort(-fitness[beyond, 1], kind="stable")]
        kept = by_ranking[: tuning.RUNNERS_UP]
        self.thetas = thetas[kept]
        self._fitness = fitness[kept]


def resistant_start(run: Run, trade_off: TradeOff) -> np.ndarray:
    """The best-ranking outlier-resistant fit, if there is one: it may lie on a branch that no walker would reach."""
    thetas, n_iterations = resistant_fits(run.sample)
    run.spend(n_iterations)
    fitness = refit_and_evaluate(run, trade_off, thetas)
    best = np.argsort(-fitness[:, 1])[:1]
    return trade_off.refitted(thetas[best])


def mean_price(run: Run, trade_off: TradeOff) -> float:
    """The ranking that the front so far gains for each unit of fit that it loses, from end to end."""
    loss, gain = np.ptp(run.fitness, axis=0)
    # A young front is short. Its loss is taken to be at least what a likelihood-ratio test would just notice.
    least_loss = trade_off.fit_per_logl * _unnoticed_loss(run) * _share_allowed(run)
    return max(gain, tuning.LEAST_GAIN) / max(least_loss, loss)


def _unnoticed_loss(run: Run) -> float:
    return chdtri(run.sample.n_coef, tuning.UNNOTICED_LOSS_P) / 2


def _share_allowed(run: Run) -> float:
    """Of that loss, under `max_loss`. A front within a tight limit is steeper and shorter than a whole one."""
    if run.limit is None or run.limit.max_loss == 0:
        return 1.0
    return min(1.0, run.limit.max_loss / _unnoticed_loss(run))


def best_at_prices(run: Run, prices: np.ndarray) -> np.ndarray:
    """For each price, the place in the archive of the model with the largest ranking + price · fit."""
    weighted_sums = run.fitness[:, 1] + prices[:, None] * run.fitness[:, 0]
    return weighted_sums.argmax(axis=1)


def starts_and_prices(
    run: Run, trade_off: TradeOff, runners_up: RunnersUp, n_walkers: int
) -> tuple[np.ndarray, np.ndarray]:
    """Prices around the front's mean price, and for each mostly the model that is best at that price."""
    rng = run.rng
    central_price = mean_price(run, trade_off)
    prices = central_price * tuning.PRICES.draw(rng, n_walkers)

    is_random = rng.random(n_walkers) < tuning.RANDOM_START_SHARE
    random_models = rng.integers(len(run.thetas), size=n_walkers)
    starts = run.thetas[np.where(is_random, random_models, best_at_prices(run, prices))]

    if len(runners_up.thetas):
        from_runner_up = rng.random(n_walkers) < tuning.RUNNER_UP_SHARE
        n_chosen = from_runner_up.sum()
        starts[from_runner_up] = rng.choice(runners_up.thetas, n_chosen)
        # A high price would only draw these walkers back towards the MLE.
        low_prices = central_price * rng.random(n_chosen)
        prices[from_runner_up] = np.minimum(prices[from_runner_up], low_prices)
    return starts, prices


def direction_error(n_dimensions: int, effective_rows: float, scale: float) -> float:
    """The sampling error of a fitted direction, as an angle.

    Each whitened slope has a standard error of about 1 / √rows, and together the slopes have the length `scale`.
    """
    return tuning.STANDARD_ERRORS * np.sqrt(n_dimensions / effective_rows) / max(scale, tuning.LEAST_SCALE)


def first_bandwidths(run: Run, whitening: Whitening, n_walkers: int, wide_share: float) -> np.ndarray:
    """Bandwidths around the larger of the sampling error in the MLE's direction and the front's own extent."""
    (best_fitting, far_end), lines = whitening.directions_and_lines(run.thetas[[0, -1]])
    error = direction_error(len(best_fitting), whitening.effective_rows, scale=lines[0, 1])
    error *= np.sqrt(_share_allowed(run))
    half_angle = float(np.linalg.norm(far_end - best_fitting)) / 2
    extent = min(1.0, max(error, half_angle))

    wide = Range(tuning.WIDE_FROM * extent, 1).draw(run.rng, n_walkers)
    usual = extent * tuning.BANDWIDTHS.draw(run.rng, n_walkers)
    is_wide = run.rng.random(n_walkers) < wide_share
    return np.where(is_wide, wide, usual)
