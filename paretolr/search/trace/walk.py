"""Walkers: each follows the objective's gradient over the chart's sphere while its bandwidth shrinks."""

from dataclasses import dataclass

import numpy as np

from paretolr._runtime import compiled
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.chart import Chart, turned
from paretolr.search.trace.goal import Goal
from paretolr.search.trace.smoothed import SmoothedObjective
from paretolr.search.trace.tuning import Range


@dataclass(frozen=True)
class Walkers:
    """For each walker: where it starts, what the fit is worth to it, and how coarsely it sets out."""

    starts: np.ndarray
    prices: np.ndarray  # the ranking objective for one unit of fit
    bandwidths: np.ndarray
    first_jumps: np.ndarray  # in bandwidths
    step_lengths: np.ndarray  # in bandwidths
    narrowing: Range = tuning.NARROWING


class Walk:
    """Takes walkers through a fixed number of steps."""

    def __init__(self, run: Run, goal: Goal, steps: int, scored_every: int = tuning.SCORED_EVERY) -> None:
        self._run = run
        self._objective = SmoothedObjective(goal)
        self._has_free_intercept = bool(goal.intercepts)
        self._steps = steps
        self._scored = range(steps - 1, steps // tuning.UNSCORED_PART, -scored_every)

    @property
    def cost(self) -> int:
        """Evaluations for each walker."""
        return self._steps + len(self._scored)

    def __call__(self, chart: Chart, walkers: Walkers) -> tuple[np.ndarray, np.ndarray]:
        """Walk, and offer the archive the models passed on the way. Returns where they ended, and its gains."""
        run = self._run
        directions, lines = chart.locate(walkers.starts)
        directions = turned(directions, walkers.first_jumps * walkers.bandwidths, run.rng)
        velocities = np.zeros_like(directions)
        floors = chart.floors(directions)
        schedule = self._schedule(chart, walkers)
        steps = zip(schedule, run.rng.random(schedule.shape), walkers.step_lengths * schedule, strict=True)
        for step, (bandwidths, offsets, lengths) in enumerate(steps):
            gradient = self._objective.gradient(chart, directions, lines, walkers.prices, bandwidths, offsets)
            _step_on_sphere(directions, velocities, gradient.direction, lengths, tuning.MOMENTUM)
            _step_lines(lines, gradient.line, floors, self._has_free_intercept)
            run.spend(len(directions))
            if step in self._scored:
                floors = chart.floors(directions)
                lines[:, 1] = np.maximum(lines[:, 1], floors)
                thetas = chart.thetas(directions, lines)
                fitness = run.evaluate(thetas)
        return thetas, fitness

    def _schedule(self, chart: Chart, walkers: Walkers) -> np.ndarray:
        """Steps × walkers of bandwidths."""
        first = walkers.bandwidths
        least, most = walkers.narrowing
        last = np.clip(tuning.FINAL_PAIRS * len(chart.axes) / chart.tie_density, first / most, first / least)
        return np.geomspace(first, last, self._steps)


@compiled
def _step_on_sphere(
    directions: np.ndarray, velocities: np.ndarray, gradients: np.ndarray, lengths: np.ndarray, momentum: float
) -> None:
    """Add each gradient's tangent part, at unit length, to the velocity; move; and return to the sphere."""
    for m in range(len(directions)):
        z, v, g = directions[m], velocities[m], gradients[m]
        outward = size = radius = 0.0
        for j in range(len(z)):
            outward += g[j] * z[j]
        for j in range(len(z)):
            g[j] -= outward * z[j]
            size += g[j] ** 2
        for j in range(len(z)):
            v[j] = momentum * v[j] + g[j] / (np.sqrt(size) + 1e-30)
            z[j] += lengths[m] * v[j]
            radius += z[j] ** 2
        for j in range(len(z)):
            z[j] /= np.sqrt(radius)


@compiled
def _step_lines(lines: np.ndarray, derivatives: np.ndarray, floors: np.ndarray, intercept: bool) -> None:
    """One Newton step on each (a, b). So that it cannot overshoot far, a moves by at most 1, and b by half."""
    for m in range(len(lines)):
        b = lines[m, 1]
        ga, gb = derivatives[m, 0] * intercept, derivatives[m, 1]
        haa, hab, hbb = derivatives[m, 2] + 1e-30, derivatives[m, 3] * intercept, derivatives[m, 4]
        db = (gb - ga * hab / haa) / max(hbb - hab * hab / haa, 1e-6 * hbb + 1e-30)
        db = max(min(db, 0.5 * b), -0.5 * b, floors[m] - b)
        lines[m, 0] += min(max((ga - hab * db) / haa, -1.0), 1.0)
        lines[m, 1] += db
