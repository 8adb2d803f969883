"""Moves for sensitivity and net benefit, which depend only on the side of a threshold on which each row lies.

A row is *right* if it lies on the side on which it gains. The best-fitting model that keeps given rows right solves a
quadratic programme, where a walker only comes near it. A move frees a few right rows and demands a few wrong ones.
"""

import numpy as np
from scipy.special import expit, logit

from paretolr.models.fitting.likelihood import gram
from paretolr.objectives.catalogue import Derivative
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.local_moves import MOVE_COST, gap_sizes, refit_and_evaluate
from paretolr.search.trace.programme import nearest_model
from paretolr.search.trace.trade_off import TradeOff, uncorrelated_axes
from paretolr.search.trace.whitening import boundary_of

# In log odds, so that rounding leaves each row on its side. Equal margins would tie the rows, and blur their AUC.
_MARGINS = (1e-6, 2e-6)
_THRESHOLD_UNIT = 10.0  # in log odds. A threshold that may move costs no fit, so its axis is long.


def are_worthwhile(run: Run, trade_off: TradeOff) -> bool:
    """Whether they apply, and each round can afford a batch of them besides those for its walkers."""
    evals = run.max_evals / tuning.ROUNDS * tuning.EXCHANGE_SHARE / (1 + tuning.EXCHANGE_SHARE)
    return trade_off.has_threshold and _moves_for(run, evals) >= 2 * tuning.EXCHANGE_BATCH


def _programme_cost(run: Run) -> int:
    return int(tuning.PROGRAMME_COST * max(1, run.sample.n_coef / tuning.PROGRAMME_TERMS) ** 2)


def _moves_for(run: Run, evals: float) -> int:
    return int(evals / (_programme_cost(run) + MOVE_COST))


class ThresholdMoves:
    """In whitened coordinates the loss of fit is half the squared distance, so each programme seeks a nearest point."""

    def __init__(self, run: Run, trade_off: TradeOff) -> None:
        sample = run.sample
        self._run = run
        self._trade_off = trade_off
        self._has_fixed_threshold = trade_off.ranking == Derivative.NET_BENEFIT

        self._axes = uncorrelated_axes(sample, self._information(run.thetas[0])).T
        self._whitened = sample.X @ self._axes.T
        self._lengths = np.linalg.norm(self._whitened, axis=1) + 1e-300  # without an intercept a row may be all zero

        non_events, events = sample.counts
        if self._has_fixed_threshold:
            self._gains_above = events > sample.weights * trade_off.setting
            self._gains_below = ~self._gains_above
        else:
            self._gains_above = events > 0
            self._gains_below = non_events > 0
            self._whitened = np.column_stack([self._whitened, np.full(len(events), _THRESHOLD_UNIT)])

    def __call__(self, walkers_ends: np.ndarray, evals: float) -> None:
        """Give each walker's last model the best fit that keeps its right rows right. Then move the front's models."""
        run = self._run
        none = np.zeros(len(walkers_ends), dtype=int)
        self._move(walkers_ends, none, none)
        n_moves = _moves_for(run, evals) - len(walkers_ends)
        for _ in range(round(n_moves / tuning.EXCHANGE_BATCH)):
            # Most often they are those beside large gaps, and the far end.
            gaps = np.pad(gap_sizes(run), 1)
            chances = gaps[:-1] + gaps[1:] + 1e-300  # so that their sum is not zero
            chances[-1] += tuning.FAR_END_CHANCE * chances.sum()
            chosen = run.rng.choice(len(chances), tuning.EXCHANGE_BATCH, p=chances / chances.sum())
            n_freed, n_demanded = run.rng.integers(tuning.MOST_EXCHANGED + 1, size=(2, len(chosen)))
            self._move(run.thetas[chosen], n_freed, np.maximum(n_demanded, n_freed == 0))

    def _move(self, thetas: np.ndarray, n_freed: np.ndarray, n_demanded: np.ndarray) -> None:
        X = self._run.sample.X
        etas = thetas @ X.T
        # Each programme's quadratic has its top where a Newton step from its model leads.
        tops = thetas + self._gradients(thetas, etas) @ self._axes.T @ self._axes
        found = []
        for eta, top, top_eta, *counts in zip(etas, tops, tops @ X.T, n_freed, n_demanded, strict=True):
            threshold = self._threshold(eta)
            rows, sides = self._constraints(eta - threshold, *counts)
            bounds = sides * (threshold - top_eta[rows]) + self._run.rng.uniform(*_MARGINS, len(rows))
            theta = nearest_model(self._run.sample, top, self._axes, self._whitened[rows] * sides[:, None], bounds)
            if theta is not None:
                found.append(theta)
        refit_and_evaluate(self._run, self._trade_off, np.reshape(found, (-1, X.shape[1])))
        self._run.spend(_programme_cost(self._run) * len(thetas))

    def _threshold(self, eta: np.ndarray) -> float:
        if self._has_fixed_threshold:
            return float(logit(self._trade_off.setting))
        return boundary_of(self._trade_off, eta, self._run.sample.counts)

    def _constraints(self, margins: np.ndarray, n_freed: int, n_demanded: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows to hold, and each one's side as ±1. Only those near the threshold could cross it."""
        n_terms = len(self._axes)
        near = np.argsort(np.abs(margins) / self._lengths)[: tuning.ROWS_PER_TERM * n_terms]
        is_above = margins[near] > 0
        is_right = np.where(is_above, self._gains_above[near], self._gains_below[near])
        right, wrong = np.flatnonzero(is_right), np.flatnonzero(~is_right)

        # At most one row for each term can hold a model back, and those are the nearest.
        rng = self._run.rng
        is_held = is_right.copy()
        is_held[right[:n_terms][rng.permutation(min(n_terms, len(right)))[:n_freed]]] = False
        places = rng.geometric(1 / tuning.MEAN_REACH, n_demanded) - 1
        is_held[wrong[places[places < len(wrong)]]] = True
        return near[is_held], np.where(is_above == is_right, 1.0, -1.0)[is_held]

    def _gradients(self, thetas: np.ndarray, etas: np.ndarray) -> np.ndarray:
        """Of the fit: the penalised logL, or minus half the squared error."""
        sample = self._run.sample
        risks = expit(etas)
        residuals = sample.counts[1] - sample.weights * risks
        if self._trade_off.by_brier:
            return (residuals * risks * (1 - risks)) @ sample.X
        return residuals @ sample.X - sample.penalty.gradient(thetas)

    def _information(self, theta: np.ndarray) -> np.ndarray:
        """Of the same fit; for the squared error, Gauss and Newton's."""
        sample = self._run.sample
        risks = expit(sample.X @ theta)
        variances = risks * (1 - risks)
        if self._trade_off.by_brier:
            return gram(sample.X, sample.weights * variances**2)
        return gram(sample.X, sample.weights * variances) + sample.penalty.information
