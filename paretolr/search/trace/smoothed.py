"""What a walker climbs: a smoothed AUC + price · logL, and its gradient on a chart."""

from typing import NamedTuple

import numpy as np

from paretolr._runtime import compiled
from paretolr.objectives.sample import Sample
from paretolr.search.trace.chart import Chart, single

_GRID_CELLS = 1 << 18  # cell numbers wrap around, and with this many, distant rows seldom meet


class Gradient(NamedTuple):
    """For each walker: the way up for its direction, and what Newton's method needs for its line (a, b)."""

    direction: np.ndarray  # up to a positive factor
    line: np.ndarray  # logL's gradient (a, b) and information (aa, ab, bb)


class SmoothedObjective:
    """AUC + price · penalised logL of the models a + b·(direction · columns).

    A pair of rows counts by the integral of a triangular kernel over the difference of their scores, so that
    its share rises smoothly from 0 to 1 within one bandwidth of a tie.
    """

    def __init__(self, sample: Sample) -> None:
        self._unit = sample.weights.mean()  # keeps products of weights within single precision
        self._counts = (sample.counts / self._unit).astype(single)
        self._pairs = sample.counts.sum(axis=1).prod()
        self._penalty = sample.penalty[int(sample.intercept) :]
        self._is_penalized = bool(self._penalty)
        self._grid = np.zeros((_GRID_CELLS, 2), single)

    def gradient(
        self,
        chart: Chart,
        directions: np.ndarray,
        lines: np.ndarray,
        prices: np.ndarray,
        bandwidths: np.ndarray,
        offsets: np.ndarray,
    ) -> Gradient:
        """An estimate whose mean over uniform `offsets` is the gradient. Its noise lets walkers leave local optima."""
        scales = lines[:, 1]
        logl_weights = prices * self._pairs / self._unit * scales * bandwidths  # in the units of _add_pair_slopes
        by_row = directions.astype(single) @ chart.columns
        by_line = np.empty((len(directions), 5))
        _replace_scores_by_slopes(by_row, self._counts, lines, logl_weights, bandwidths, offsets, self._grid, by_line)
        by_direction = (by_row @ chart.columns.T).astype(float)
        if self._is_penalized:
            slopes = directions @ chart.axes
            shrinkage = self._penalty.gradient(slopes) @ chart.axes.T
            by_direction -= (logl_weights * scales / self._unit)[:, None] * shrinkage
            curvature = self._penalty.curvature(slopes) / self._unit
            by_line[:, 1] -= curvature * scales
            by_line[:, 4] += curvature
        return Gradient(by_direction, by_line)


@compiled
def _replace_scores_by_slopes(
    scores: np.ndarray,
    counts: np.ndarray,
    lines: np.ndarray,
    logl_weights: np.ndarray,
    bandwidths: np.ndarray,
    offsets: np.ndarray,
    grid: np.ndarray,
    by_line: np.ndarray,
) -> None:
    """The derivative by each row's score, one walker at a time so that its rows stay in the cache."""
    slopes = np.empty(scores.shape[1], single)
    cells = np.empty(scores.shape[1], np.uint32)
    for m in range(len(scores)):
        _logl_slopes(
            scores[m], counts, single(lines[m, 0]), single(lines[m, 1]), single(logl_weights[m]), slopes, by_line[m]
        )
        _find_cells(scores[m], single(1 / bandwidths[m]), single(offsets[m]), cells)
        _add_pair_slopes(cells, counts, grid, slopes, scores[m])


@compiled
def _logl_slopes(
    scores: np.ndarray,
    counts: np.ndarray,
    a: single,
    b: single,
    weight: single,
    slopes: np.ndarray,
    by_line: np.ndarray,
) -> None:
    """`weight` times logL's derivative by each row's a + b·score; and its derivatives by a and b."""
    non_events, events = counts[0], counts[1]
    ga = gb = haa = hab = hbb = single(0)
    for i in range(len(scores)):
        score = scores[i]
        eta = a + b * score
        unlikely = _lesser_probability(eta)
        cases = non_events[i] + events[i]
        residual = events[i] - cases * (single(1) - unlikely if eta > 0 else unlikely)
        variance = cases * unlikely * (single(1) - unlikely)
        ga += residual
        gb += residual * score
        haa += variance
        hab += variance * score
        hbb += variance * score * score
        slopes[i] = weight * residual
    by_line[0], by_line[1], by_line[2], by_line[3], by_line[4] = ga, gb, haa, hab, hbb


@compiled
def _lesser_probability(eta: single) -> single:
    """1 / (1 + exp|eta|), with the exponential as a short series squared four times. That vectorises."""
    one = single(1)
    x = min(abs(eta), single(30)) * single(1 / 16)
    x = one + x * (one + x * (single(1 / 2) + x * (single(1 / 6) + x * single(1 / 24))))
    x *= x
    x *= x
    x *= x
    return one / (one + x * x)


@compiled
def _find_cells(scores: np.ndarray, density: single, offset: single, cells: np.ndarray) -> None:
    """Each row's cell in a grid with `density` cells to the unit."""
    limit = single(2e9)  # fits an int32
    for i in range(len(scores)):
        cell = np.int32(np.floor(max(min(scores[i] * density + offset, limit), -limit)))
        cells[i] = np.uint32(cell) & np.uint32(_GRID_CELLS - 1)


@compiled
def _add_pair_slopes(
    cells: np.ndarray, counts: np.ndarray, grid: np.ndarray, slopes: np.ndarray, out: np.ndarray
) -> None:
    """Add the bandwidth times the smoothed pair count's derivative, without a sort and without visiting pairs.

    An event gains by the non-events in its cell, and they lose by it. The chance that two rows share a cell
    is the triangular kernel. `grid` is scratch space, all zero on entry and on exit.
    """
    non_events, events = counts[0], counts[1]
    for i in range(len(cells)):
        grid[cells[i], 0] += non_events[i]
        grid[cells[i], 1] += events[i]
    for i in range(len(cells)):
        out[i] = events[i] * grid[cells[i], 0] - non_events[i] * grid[cells[i], 1] + slopes[i]
    for i in range(len(cells)):
        grid[cells[i], 0] = grid[cells[i], 1] = 0
