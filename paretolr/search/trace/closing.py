"""The plan for a gap between groups: paths from the MLE along which it closes, and then walks and moves near those.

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
_USUAL_CASES = 1000  # the programme is in the standard errors of so many, which makes it the same for any number
# It has two more unknowns, in units of what one standard error does to a rate. Each costs half its square.
_BAND_UNIT = 100.0  # the band's centre moves almost for free,
_SLACK_UNIT = 0.01  # and it widens at great cost, so that an aim that is out of reach still has a best step


def close_gap(run: Run, gap: Gap) -> None:
    first_gap = -run.mle_fitness[1]
    if first_gap < _ROUNDING:
        return
    search = _Closing(run, gap)
    # A small budget buys fewer paths, and then fewer aims along the first.
    cost_of_aim = tuning.STEPS_TO_AIM * tuning.CLOSING_STEP_COST + 1
    n_aims = tuning.PATH_SHARE * run.max_evals / cost_of_aim
    n_paths = max(1, round(n_aims / tuning.AIMS.high))
    # The aim falls evenly, and then stays at zero while the steps catch up.
    aims = first_gap * np.maximum(np.linspace(1, -tuning.HELD_AT_ZERO, 1 + tuning.AIMS.clip(n_aims / n_paths)), 0)
    for width in tuning.PATH_WIDTHS[:n_paths]:
        search.follow_path(aims[1:], width)
    while True:  # until the Run stops the search
        run.generation += 1
        search.try_moves()
        search.walk()


class _Closing:
    def __init__(self, run: Run, gap: Gap) -> None:
        cases = run.sample.cases
        assert cases is not None
        self._run = run
        self._threshold = gap.threshold
        self._groups = Groups(gap, cases.taking(np.argsort(cases.places)))  # in order, for the processor's cache
        self._axes = uncorrelated_axes(run.sample, Point(run.sample, run.mle_theta).information).T
        self._axes *= np.sqrt(run.sample.weights.mean())  # rows cross the threshold whole, whatever their weight

    def follow_path(self, aims: np.ndarray, width: float) -> None:
        run = self._run
        theta = run.mle_theta
        for aim in aims:
            for _ in range(tuning.STEPS_TO_AIM):
                theta = self._step(theta, aim, width)
            pull_within_limit(run, theta[None], run.evaluate(theta[None]))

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
        # The rates curve, the more so the narrower the width, so a whole step towards the fit's top would overshoot.
        top = theta + min(tuning.STEP_SHARE, tuning.STEP_PER_WIDTH * width) * point.gradient @ axes.T @ axes
        by_theta = self._groups.means(sample.X.T, self._derivatives(point.eta[0], width)).T
        rates = self._groups.rates(point.eta)[0] + by_theta @ (top - theta)
        axes *= np.sqrt(sample.weights.sum() / _USUAL_CASES)
        found = nearest_model(sample, top, axes, *self._band(rates, by_theta @ axes.T, aim))
        self._run.spend(tuning.CLOSING_STEP_COST)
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
