"""The plan for a gap between groups: a path from the MLE along which it closes, and then walks and moves near that.

The gap is at most an *aim* if every group's rate lies in one band. Near a model the rates are about linear in its
coefficients, and logL is quadratic, so the best step towards an aim solves a quadratic programme.
"""

import numpy as np
from scipy.special import expit

from paretolr.models.fitting.likelihood import Point
from paretolr.objectives.gaps import Gap, Groups, cutoff_of
from paretolr.search.run import Run
from paretolr.search.trace import tuning
from paretolr.search.trace.local_moves import gap_sizes, pull_within_limit
from paretolr.search.trace.programme import nearest_model
from paretolr.search.trace.trade_off import uncorrelated_axes

_ROUNDING = 1e-9  # no gap at all, as in calibration when the groups' column is a predictor
# Two more unknowns, in units of what one standard error does to a rate. Each costs half its square.
_BAND_UNIT = 100.0  # the band's centre moves almost for free,
_SLACK_UNIT = 0.01  # and it widens at great cost, so that an aim that is out of reach still has a best step


def close_gap(run: Run, gap: Gap) -> None:
    first_gap = -run.mle_fitness[1]
    if first_gap < _ROUNDING:
        return
    search = _Closing(run, gap)
    search.follow_path(first_gap)
    while True:  # until the Run stops the search
        run.generation += 1
        search.try_moves()
        search.walk()


class _Closing:
    def __init__(self, run: Run, gap: Gap) -> None:
        assert run.sample.cases is not None
        self._run = run
        self._threshold = gap.threshold
        self._groups = Groups(gap, run.sample.cases)
        self._axes = uncorrelated_axes(run.sample, Point(run.sample, run.mle_theta).information).T

    def follow_path(self, first_gap: float) -> None:
        """Lower the aim evenly, and then hold it at zero while the steps catch up."""
        run = self._run
        n_aims = tuning.AIMS.clip(run.max_evals / (2 * tuning.CLOSING_STEP_COST))
        theta = run.mle_theta
        for aim in np.append(np.linspace(first_gap, 0, n_aims)[1:], np.zeros(n_aims // 4)):
            theta = self._step(theta, aim, tuning.PATH_WIDTH)[None]
            fitness = run.evaluate(theta)
            pull_within_limit(run, theta, fitness)
            theta = theta[0]

    def walk(self) -> None:
        """From a model of the front, aim near its own gap while the smoothing narrows, so that single rows tell."""
        run = self._run
        (row,), _ = self._chosen_rows(1)
        theta = run.thetas[row]
        lowering = np.ptp(run.fitness[:, 1]) * run.rng.uniform(*tuning.AIM_LOWERING)
        aim = max(-run.fitness[row, 1] - lowering, 0)
        (first_width,) = tuning.WALK_WIDTHS.draw(run.rng, 1)
        for width in first_width * tuning.WALK_NARROWING:
            theta = self._step(theta, aim, width)
            run.evaluate(theta[None])

    def try_moves(self) -> None:
        """Move models part of the way to others on the front, and a little at random."""
        run = self._run
        rng = run.rng
        n_moves = tuning.CLOSING_MOVES
        rows, last = self._chosen_rows(n_moves)
        distances = rng.choice([-1, 1], n_moves) * tuning.Range(1, last + 2).draw(rng, n_moves).astype(int)
        others = np.clip(rows + distances, 0, last)
        thetas = run.thetas[rows]
        thetas += tuning.CLOSING_SHARES.draw(rng, n_moves)[:, None] * (run.thetas[others] - thetas)
        sizes = tuning.CLOSING_JITTER.draw(rng, n_moves) / np.sqrt(len(self._axes))
        run.evaluate(thetas + sizes[:, None] * rng.normal(size=thetas.shape) @ self._axes)

    def _chosen_rows(self, size: int) -> tuple[np.ndarray, int]:
        """Places on the front, mostly where it is sparse; and the last place that is worth any work."""
        run = self._run
        # Once the gap is all but closed, a lower one is mere luck, and may cost much fit.
        is_closed = run.fitness[:, 1] >= tuning.CLOSED_SHARE * run.mle_fitness[1]
        last = int(is_closed.argmax()) if is_closed.any() else len(is_closed) - 1
        sizes = np.pad(gap_sizes(run)[:last], 1)
        chances = sizes[:-1] + sizes[1:] + 1e-300  # so that their sum is not zero
        return run.rng.choice(last + 1, size, p=chances / chances.sum()), last

    def _step(self, theta: np.ndarray, aim: float, width: float) -> np.ndarray:
        """The next model. The rates are exact, and only their derivatives are smoothed, over this width."""
        sample = self._run.sample
        point = Point(sample, theta)
        axes = uncorrelated_axes(sample, point.information).T
        # A narrow derivative holds only nearby, so the step then goes only part of the way to the fit's top.
        top = theta + min(1, tuning.STEP_PER_WIDTH * width) * point.gradient @ axes.T @ axes
        by_theta = self._groups.means(sample.X.T, self._derivatives(point.eta[0], width)).T
        rates = self._groups.rates(point.eta)[0] + by_theta @ (top - theta)
        found = nearest_model(sample, top, axes, *self._band(rates, by_theta @ axes.T, aim))
        self._run.spend(tuning.CLOSING_STEP_COST - 1)
        if found is None:
            return theta
        change = np.sqrt(np.average((sample.X @ (found - theta)) ** 2, weights=sample.weights))
        if change <= tuning.LONGEST_STEP:
            return found
        return theta + (found - theta) * tuning.LONGEST_STEP / change

    def _derivatives(self, eta: np.ndarray, width: float) -> np.ndarray:
        """Of each case's part in its group's rate, by its log odds. A flag is smoothed into a logistic step."""
        eta = eta[self._groups.places]
        scale = 1.0
        if self._threshold is not None:
            eta = eta - cutoff_of(self._threshold)
            scale = width * np.median(np.abs(eta)) + 1e-12
        shares = expit(eta / scale)
        return shares * (1 - shares) / scale

    def _band(self, rates: np.ndarray, by_axes: np.ndarray, aim: float) -> tuple[np.ndarray, np.ndarray]:
        """The constraints that hold every rate in the band: around zero for calibration, and otherwise anywhere."""
        unit = np.linalg.norm(by_axes, axis=1).max() + 1e-100
        moves = by_axes / unit
        half_width = aim
        if self._threshold is not None:
            moves = np.column_stack([moves, np.full(len(rates), _BAND_UNIT)])
            rates = rates - (rates.max() + rates.min()) / 2
            half_width = aim / 2
        slack = np.full((len(rates), 1), _SLACK_UNIT)
        normals = np.block([[moves, slack], [-moves, slack]])
        return normals, np.append(-half_width - rates, rates - half_width) / unit
