"""What a walker climbs: a smoothed ranking objective + price · fit, and its gradient on a chart."""

from typing import NamedTuple

import numpy as np
from scipy.special import logit

from paretolr._runtime import each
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
        self._grids: dict[int, np.ndarray] = {}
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
        result = Gradient(np.empty_like(directions), np.empty((len(directions), 5)))
        rows = len(self._goal.sample.X)

        def compute(group: slice) -> None:
            if group.start not in self._grids:
                self._grids[group.start] = np.zeros((GRID_CELLS, 2), single)
            rest = (
                lines[group],
                fit_weights[group],
                bandwidths[group],
                offsets[group],
                self._grids[group.start],
                result.line[group],
            )
            result.direction[group] = self._by_direction(chart, directions[group], rest)

        if rows < tuning.MANY_ROWS:
            compute(slice(0, None))
        else:
            each(compute, [slice(start, start + _GROUP) for start in range(0, len(directions), _GROUP)], rows)
        if self._is_penalized:
            slopes = directions @ chart.axes
            result.direction[:] -= (fit_weights * scales / self._unit)[:, None] * (
                self._penalty.gradient(slopes) @ chart.axes.T
            )
            curvature = self._penalty.curvature(slopes) / self._unit
            result.line[:, 1] -= curvature * scales
            result.line[:, 4] += curvature
        return result

    def _by_direction(self, chart: Chart, directions: np.ndarray, rest: tuple[np.ndarray, ...]) -> np.ndarray:
        goal = self._goal
        if len(self._counts) == 2:
            by_row = directions.astype(single) @ chart.columns
            replace_scores_by_slopes(by_row, self._counts, goal.by_brier, int(goal.ranking), self._setting, *rest)
            return by_row @ chart.columns.T
        blocks = chart.mixing.T @ directions.reshape(len(directions), len(chart.mixing), -1)
        by_row = blocks.astype(single) @ chart.columns
        replace_class_scores_by_slopes(by_row, self._counts, goal.by_brier, *rest)
        return (chart.mixing @ (by_row @ chart.columns.T)).reshape(len(directions), -1)
