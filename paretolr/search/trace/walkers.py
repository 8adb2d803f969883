"""A band of walkers that climb AUC + price·logL while their bandwidth shrinks."""

from dataclasses import dataclass

import numpy as np

from paretolr.search.run import Run
from paretolr.search.trace.chart import Chart
from paretolr.search.trace.forces import GRID_CELLS, advance, replace_scores_by_forces, single

_MOMENTUM = 0.65
_FINEST = 0.2  # the last bandwidth holds about this many pairs for each dimension
_MAX_SHRINK = 300
_SCORED_EVERY = 5


@dataclass(frozen=True)
class Band:
    """For each walker: where it starts, what logL is worth to it, and how coarsely it sets out."""

    parents: np.ndarray
    prices: np.ndarray  # AUC for one unit of logL
    bandwidths: np.ndarray
    kicks: np.ndarray  # the random first move, in bandwidths
    strides: np.ndarray  # the length of a step, in bandwidths


class Walk:
    """Takes bands through a fixed number of steps."""

    def __init__(self, run: Run, steps: int) -> None:
        self._run, self._steps = run, steps
        self._scored = range(steps - 1, steps // 3, -_SCORED_EVERY)
        self._unit = run.sample.weights.mean()  # keeps products of weights within single precision
        self._counts = (run.sample.counts / self._unit).astype(single)
        self._grid = np.zeros((GRID_CELLS, 2), single)

    @property
    def cost(self) -> int:
        """Evaluations for each walker."""
        return self._steps + len(self._scored)

    def __call__(self, chart: Chart, band: Band) -> tuple[np.ndarray, np.ndarray]:
        """Walk, and offer the archive the models passed on the way. Returns where they ended, and its gains."""
        sample, rng = self._run.sample, self._run.rng
        directions, lines = chart.locate(band.parents)
        walkers, dimensions = directions.shape
        directions += (band.kicks * band.bandwidths)[:, None] * rng.normal(0, dimensions**-0.5, directions.shape)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        finest = np.clip(_FINEST * dimensions / chart.pair_density, band.bandwidths / _MAX_SHRINK, band.bandwidths / 4)
        schedule = np.geomspace(band.bandwidths, finest, self._steps)
        floors = chart.floors(directions)
        prices = band.prices * sample.counts.sum(axis=1).prod() / self._unit  # in pairs, as the forces are
        velocities, sums, ridge = np.zeros_like(directions), np.empty((5, walkers)), np.zeros(walkers)
        forces = np.empty((walkers, len(sample.X)), single)
        for step, (bandwidths, offsets) in enumerate(zip(schedule, rng.random(schedule.shape), strict=True)):
            weights = prices * lines[:, 1] * bandwidths
            np.matmul(directions.astype(single), chart.columns, out=forces)
            replace_scores_by_forces(forces, self._counts, bandwidths, offsets, lines, weights, self._grid, sums)
            pulls = (forces @ chart.columns.T).astype(float)
            if sample.penalty:
                slopes, penalty = directions @ chart.axes, sample.penalty[int(sample.intercept) :]
                ridge = penalty.curvature(slopes) / self._unit
                pulls -= (weights * lines[:, 1] / self._unit)[:, None] * (penalty.gradient(slopes) @ chart.axes.T)
            strides = band.strides * bandwidths
            advance(directions, velocities, pulls, strides, _MOMENTUM, lines, sums, ridge, floors, sample.intercept)
            self._run.spend(walkers)
            if step in self._scored:
                floors = chart.floors(directions)
                lines[:, 1] = np.maximum(lines[:, 1], floors)
                thetas = chart.thetas(directions, lines)
                gains = self._run.evaluate(thetas)
        return thetas, gains
