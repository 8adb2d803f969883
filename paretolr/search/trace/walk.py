"""Walkers: each follows the objective's gradient over the sphere of directions while its bandwidth shrinks."""

from dataclasses import dataclass

import numpy as np

from paretolr._runtime import compiled
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.derivatives import GRAD_A, GRAD_B, INFO_AA, INFO_AB, INFO_BB
from paretolr.search.trace.smoothed import SmoothedObjective
from paretolr.search.trace.trade_off import TradeOff
from paretolr.search.trace.tuning import Range
from paretolr.search.trace.whitening import Whitening, rotated

_TINY = 1e-30  # keeps a divisor above zero


@dataclass(frozen=True)
class Walkers:
    """For each walker: where it starts, what the fit is worth to it, and how coarsely it sets out."""

    starts: np.ndarray
    prices: np.ndarray  # the ranking objective for one unit of fit
    bandwidths: np.ndarray
    first_jumps: np.ndarray  # in bandwidths
    step_lengths: np.ndarray  # in bandwidths
    narrowing: Range = tuning.NARROWING  # the limits on the first bandwidth over the last


class Walk:
    """Takes walkers through a fixed number of steps."""

    def __init__(self, run: Run, trade_off: TradeOff, n_steps: int, scored_every: int = tuning.SCORED_EVERY) -> None:
        self._run = run
        self._objective = SmoothedObjective(trade_off)
        self._has_free_intercept = trade_off.n_free_intercepts > 0
        self._n_steps = n_steps
        # They are counted back from the last step, which is therefore always scored.
        self._scored_steps = range(n_steps - 1, n_steps // tuning.UNSCORED_PART, -scored_every)

    @property
    def cost(self) -> int:
        """Evaluations for each walker."""
        return self._n_steps + len(self._scored_steps)

    def __call__(self, whitening: Whitening, walkers: Walkers) -> tuple[np.ndarray, np.ndarray]:
        """Walk, and evaluate models on the way. Returns the models at which the walkers ended, and their fitness."""
        run = self._run
        directions, lines = whitening.directions_and_lines(walkers.starts)
        directions = rotated(directions, walkers.first_jumps * walkers.bandwidths, run.rng)
        velocities = np.zeros_like(directions)
        least_scales = whitening.least_scales(directions)

        # Each of these is steps × walkers.
        bandwidths = self._bandwidths(whitening, walkers)
        offsets = run.rng.random(bandwidths.shape)
        lengths = walkers.step_lengths * bandwidths

        for step in range(self._n_steps):
            gradient = self._objective.gradient(
                whitening, directions, lines, walkers.prices, bandwidths[step], offsets[step]
            )
            _step_directions(directions, velocities, gradient.direction, lengths[step], tuning.MOMENTUM)
            whitening.hold_within_bounds(directions)
            _step_lines(lines, gradient.line, least_scales, self._has_free_intercept)
            run.spend(len(directions))
            if step in self._scored_steps:
                least_scales = whitening.least_scales(directions)
                lines[:, 1] = np.maximum(lines[:, 1], least_scales)
                thetas = whitening.thetas(directions, lines)
                fitness = run.evaluate(thetas)
        return thetas, fitness

    def _bandwidths(self, whitening: Whitening, walkers: Walkers) -> np.ndarray:
        """They shrink geometrically, until so few pairs lie within one that the smoothing no longer matters."""
        first = walkers.bandwidths
        n_dimensions = len(whitening.axes)
        ideal_last = tuning.FINAL_PAIRS * n_dimensions / whitening.tie_density
        last = np.clip(ideal_last, first / walkers.narrowing.high, first / walkers.narrowing.low)
        return np.geomspace(first, last, self._n_steps)


@compiled
def _step_directions(
    directions: np.ndarray, velocities: np.ndarray, gradients: np.ndarray, lengths: np.ndarray, momentum: float
) -> None:
    """One step of normalised gradient ascent with momentum on the unit sphere, in place."""
    for m in range(len(directions)):
        direction = directions[m]
        velocity = velocities[m]
        gradient = gradients[m]
        outward = squared_norm = squared_radius = 0.0
        # Keep only the part of the gradient that is tangent to the sphere.
        for j in range(len(direction)):
            outward += gradient[j] * direction[j]
        for j in range(len(direction)):
            gradient[j] -= outward * direction[j]
            squared_norm += gradient[j] ** 2
        # Add it to the velocity at unit length, and move.
        for j in range(len(direction)):
            velocity[j] = momentum * velocity[j] + gradient[j] / (np.sqrt(squared_norm) + _TINY)
            direction[j] += lengths[m] * velocity[j]
            squared_radius += direction[j] ** 2
        # Return to the sphere.
        for j in range(len(direction)):
            direction[j] /= np.sqrt(squared_radius)


@compiled
def _step_lines(lines: np.ndarray, by_line: np.ndarray, least_scales: np.ndarray, has_free_intercept: bool) -> None:
    """One Newton step on each (a, b), in place. So that it cannot overshoot far, a moves by at most 1, b by half."""
    for m in range(len(lines)):
        b = lines[m, 1]
        # With a fixed intercept the two derivatives that involve a are made zero, and a stays.
        grad_a = by_line[m, GRAD_A] * has_free_intercept
        grad_b = by_line[m, GRAD_B]
        info_aa = by_line[m, INFO_AA] + _TINY
        info_ab = by_line[m, INFO_AB] * has_free_intercept
        info_bb = by_line[m, INFO_BB]
        # Solve the 2 × 2 system by eliminating a. What is left of b's information must stay positive.
        info_left = max(info_bb - info_ab * info_ab / info_aa, 1e-6 * info_bb + _TINY)
        step_b = (grad_b - grad_a * info_ab / info_aa) / info_left
        step_b = max(min(step_b, 0.5 * b), -0.5 * b, least_scales[m] - b)
        step_a = (grad_a - info_ab * step_b) / info_aa
        lines[m, 0] += min(max(step_a, -1.0), 1.0)
        lines[m, 1] += step_b
