"""What a walker climbs: a smoothed ranking objective + price · fit, and its gradient on a chart."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from paretolr._runtime import run_in_threads
from paretolr.search.trace import tuning
from paretolr.search.trace.chart import Chart, single
from paretolr.search.trace.goal import Goal, Ranking
from paretolr.search.trace.slopes import GRID_CELLS, replace_class_scores_by_slopes, replace_scores_by_slopes

_GROUP = 4  # walkers to a thread's task, when there are many rows


class Gradient(NamedTuple):
    """For each walker: the way up for its direction, and what Newton's method needs for its line (a, b)."""

    direction: np.ndarray  # up to a positive factor
    line: np.ndarray  # the fit's gradient (a, b) and information (aa, ab, bb)


class SmoothedObjective:
    """A Goal's smoothed ranking objective + price · its measure of fit, for the models a + b·(direction · columns)."""

    def __init__(self, goal: Goal) -> None:
        sample = goal.sample
        self._goal = goal
        self._unit = sample.weights.mean()  # keeps products of weights within single precision
        self._counts = (sample.counts / self._unit).astype(single)
        self._penalty = sample.penalty[goal.intercepts :]
        self._is_penalized = bool(self._penalty) and not goal.by_brier
        self._ranking = int(goal.ranking)
        self._has_many_rows = len(sample.X) >= tuning.MANY_ROWS
        self._grids: dict[int, np.ndarray] = defaultdict(
            lambda: np.zeros((GRID_CELLS, 2), single)
        )  # one for each group
        totals = sample.counts.sum(axis=1) / self._unit
        self._setting = float(
            logit(goal.setting) if goal.ranking == Ranking.NET_BENEFIT else goal.top_share * totals[0] * (1 + 1e-6)
        )
        # The kernels work in sums over rows or pairs, and the objectives are means.
        if not sample.is_binary:
            self.count = float(len(totals) * (len(totals) - 1))
        else:
            self.count = {Ranking.SENSITIVITY: totals[1], Ranking.NET_BENEFIT: totals.sum()}.get(
                goal.ranking, totals.prod()
            )
        self._fit_unit = 2 / totals.sum() if goal.by_brier else self._unit

    def gradient(
        self,
        chart: Chart,
        directions: np.ndarray,
        lines: np.ndarray,
        prices: np.ndarray,
        bandwidths: np.ndarray,
        offsets: np.ndarray,
    ) -> Gradient:
        """An estimate whose mean over uniform `offsets` is the gradient, times the bandwidth and `count`.

        Its noise lets walkers leave local optima.
        """
        scales = lines[:, 1]
        fit_weights = prices * (self.count * self._fit_unit) * scales * bandwidths
        walkers = (directions, lines, fit_weights, bandwidths, offsets)
        result = (
            self._in_groups(chart, walkers)
            if self._has_many_rows
            else self._unpenalized(chart, self._grids[0], *walkers)
        )
        if self._is_penalized:
            slopes = directions @ chart.axes
            result.direction[:] -= (fit_weights * scales / self._unit)[:, None] * (
                self._penalty.gradient(slopes) @ chart.axes.T
            )
            curvature = self._penalty.curvature(slopes) / self._unit
            result.line[:, 1] -= curvature * scales
            result.line[:, 4] += curvature
        return result

    def _in_groups(self, chart: Chart, walkers: tuple[np.ndarray, ...]) -> Gradient:
        result = Gradient(np.empty_like(walkers[0]), np.empty((len(walkers[0]), 5)))

        def compute(start: int) -> None:
            group = slice(start, start + _GROUP)
            result.direction[group], result.line[group] = self._unpenalized(
                chart, self._grids[start], *(part[group] for part in walkers)
            )

        run_in_threads(compute, range(0, len(walkers[0]), _GROUP), len(self._goal.sample.X))
        return result

    def _unpenalized(self, chart: Chart, grid: np.ndarray, directions: np.ndarray, *rest: np.ndarray) -> Gradient:
        by_line = np.empty((len(directions), 5))
        if len(self._counts) == 2:
            by_row = directions.astype(single) @ chart.columns
            replace_scores_by_slopes(
                by_row, self._counts, self._goal.by_brier, self._ranking, self._setting, *rest, grid, by_line
            )
            return Gradient((by_row @ chart.columns.T).astype(float), by_line)
        blocks = chart.mixing.T @ directions.reshape(len(directions), len(chart.mixing), -1)
        by_row = blocks.astype(single) @ chart.columns
        replace_class_scores_by_slopes(by_row, self._counts, self._goal.by_brier, *rest, grid, by_line)
        return Gradient((chart.mixing @ (by_row @ chart.columns.T)).reshape(len(directions), -1), by_line)
