"""What a walker climbs: a smoothed ranking objective + price · fit, and its gradient in whitened coordinates."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from paretolr._runtime import run_in_threads
from paretolr.objectives.catalogue import Derivative
from paretolr.search.trace.derivatives import (
    GRAD_B,
    INFO_BB,
    N_LINE_DERIVATIVES,
    auc_derivatives,
    cutoff_derivatives,
    empty_grid,
    multinomial_derivatives,
)
from paretolr.search.trace.trade_off import TradeOff, has_many_rows
from paretolr.search.trace.whitening import Whitening, single

_GROUP_SIZE = 4  # walkers to a thread's task, when there are many rows
_WEIGHT_SLACK = 1e-6  # so that rounding in single precision cannot move the threshold by a row


class Gradient(NamedTuple):
    """For each walker: the way up for its direction, and what Newton's method needs for its line (a, b)."""

    direction: np.ndarray  # up to a positive factor
    line: np.ndarray  # the fit's gradient (a, b) and information (aa, ab, bb)


class _WalkerInputs(NamedTuple):
    """What the compiled loops need of each walker."""

    directions: np.ndarray
    lines: np.ndarray
    fit_weights: np.ndarray
    bandwidths: np.ndarray
    offsets: np.ndarray


class SmoothedObjective:
    """The smoothed ranking objective + price · fit, for the models a + b·(direction · columns).

    The compiled loops give sums over rows or pairs. The ranking objective is such a sum divided by `denominator`.
    """

    def __init__(self, trade_off: TradeOff) -> None:
        sample = trade_off.sample
        self._trade_off = trade_off
        self._ranking = int(trade_off.ranking)
        self._penalty = sample.penalty[trade_off.n_free_intercepts :]
        self._is_penalized = bool(self._penalty) and not trade_off.by_brier
        self._has_many_rows = has_many_rows(sample)
        self._grids: dict[int, np.ndarray] = defaultdict(empty_grid)  # scratch space for each group of walkers

        # Weights are scaled to a mean of 1, which keeps their products within single precision.
        self._mean_weight = sample.weights.mean()
        self._counts = (sample.counts / self._mean_weight).astype(single)
        class_totals = sample.counts.sum(axis=1) / self._mean_weight
        self.denominator = _denominator(trade_off, class_totals)

        # From the loops' sum to the measure of fit: they sum the scaled logL, or minus half the squared error.
        self._fit_factor = self._mean_weight
        if trade_off.by_brier:
            self._fit_factor = 2 / class_totals.sum()

        if trade_off.ranking == Derivative.NET_BENEFIT:
            self._setting = float(logit(trade_off.setting))
        else:
            self._setting = float(trade_off.false_positive_rate * class_totals[0] * (1 + _WEIGHT_SLACK))

    def gradient(
        self,
        whitening: Whitening,
        directions: np.ndarray,
        lines: np.ndarray,
        prices: np.ndarray,
        bandwidths: np.ndarray,
        offsets: np.ndarray,
    ) -> Gradient:
        """An estimate whose mean over uniform `offsets` is the gradient, times the bandwidth and `denominator`.

        The offsets shift the grid in which pairs are counted. The noise that this adds lets walkers leave local optima.
        """
        # The fit's derivative by eta, times these, is in the same units as the ranking objective's by the projection.
        scales = lines[:, 1]
        fit_weights = prices * (self.denominator * self._fit_factor) * scales * bandwidths
        walkers = _WalkerInputs(directions, lines, fit_weights, bandwidths, offsets)
        if self._has_many_rows:
            gradient = self._unpenalized_in_threads(whitening, walkers)
        else:
            gradient = self._unpenalized(whitening, walkers, self._grids[0])

        if self._is_penalized:
            # A model's slopes are b times these, so its penalty is ½·b²·curvature.
            slopes = directions @ whitening.axes
            penalty_by_direction = self._penalty.gradient(slopes) @ whitening.axes.T
            gradient.direction[:] -= (fit_weights * scales / self._mean_weight)[:, None] * penalty_by_direction
            curvature = self._penalty.curvature(slopes) / self._mean_weight
            gradient.line[:, GRAD_B] -= curvature * scales
            gradient.line[:, INFO_BB] += curvature
        return gradient

    def _unpenalized_in_threads(self, whitening: Whitening, walkers: _WalkerInputs) -> Gradient:
        """The groups are fixed, so the result does not depend on the number of threads."""
        n_walkers = len(walkers.directions)
        gradient = Gradient(np.empty_like(walkers.directions), np.empty((n_walkers, N_LINE_DERIVATIVES)))

        def compute(start: int) -> None:
            group = slice(start, start + _GROUP_SIZE)
            members = _WalkerInputs(*[values[group] for values in walkers])
            gradient.direction[group], gradient.line[group] = self._unpenalized(whitening, members, self._grids[start])

        run_in_threads(compute, range(0, n_walkers, _GROUP_SIZE), len(self._trade_off.sample.X))
        return gradient

    def _unpenalized(self, whitening: Whitening, walkers: _WalkerInputs, grid: np.ndarray) -> Gradient:
        """Project the rows, differentiate by each projection, and go back to the direction by the chain rule.

        `by_row` holds the projections, until the compiled loops overwrite them with the derivatives.
        """
        n_walkers = len(walkers.directions)
        by_brier = self._trade_off.by_brier
        per_walker = (walkers.lines, walkers.fit_weights, walkers.bandwidths, walkers.offsets)
        by_line = np.empty((n_walkers, N_LINE_DERIVATIVES))
        if len(self._counts) == 2:
            by_row = walkers.directions.astype(single) @ whitening.columns
            if self._trade_off.ranking == Derivative.AUC:
                auc_derivatives(by_row, self._counts, by_brier, *per_walker, grid, by_line)
            else:
                objective = (self._ranking, self._setting)
                cutoff_derivatives(by_row, self._counts, by_brier, *objective, *per_walker, grid, by_line)
            by_direction = (by_row @ whitening.columns.T).astype(float)
        else:
            class_axes = whitening.class_axes
            class_directions = class_axes.T @ walkers.directions.reshape(n_walkers, len(class_axes), -1)
            by_row = class_directions.astype(single) @ whitening.columns
            multinomial_derivatives(by_row, self._counts, by_brier, *per_walker, grid, by_line)
            by_direction = (class_axes @ (by_row @ whitening.columns.T)).reshape(n_walkers, -1)
        return Gradient(by_direction, by_line)


def _denominator(trade_off: TradeOff, class_totals: np.ndarray) -> float:
    """What the ranking objective is a mean over."""
    n_classes = len(class_totals)
    if n_classes > 2:
        return float(n_classes * (n_classes - 1))  # the ordered pairs of classes
    if trade_off.ranking == Derivative.SENSITIVITY:
        return class_totals[1]  # the events
    if trade_off.ranking == Derivative.NET_BENEFIT:
        return class_totals.sum()  # all cases
    return class_totals.prod()  # the event–non-event pairs
