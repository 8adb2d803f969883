"""The estimation of multivariate normal algorithm, with the repairs of AMaLGaM (Bosman, Grahl and Thierens 2013).

The constants are those of their incremental AMaLGaM, but for the population and the weights.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paretolr.search.eda import NormalEDA

_POPULATION_FACTOR = 8  # times the root of the number of variables
_LEAST_POPULATION = 16  # unless a smaller one is asked for
_SHRINKING = 0.9  # of the covariance's multiplier, in a generation
_PATIENCE = 25  # generations without an improvement, and one for each variable, before the multiplier goes below 1
_SHIFTS_AHEAD = 2


class EMNA(NormalEDA):
    """EMNA, a pymoo algorithm: as `UMDA`, but one multivariate normal learns how the variables depend on each other.

    So that it does not shrink before it arrives, the covariance is scaled up while improvements lie far from the mean,
    and some draws go further the way that the mean has moved. Each generation holds the best of the last.

    Parameters
    ----------
    pop_size : int, optional
        Individuals in each generation: by default 8 times the root of the number of variables, and at least 16.
    n_select, mean, sigma, tol, max_gen, objective
        As in `UMDA`. The first generation's variables are independent.
    **options
        Those of pymoo's `Algorithm`, such as `termination` and `callback`.

    Attributes
    ----------
    covariance : ndarray
        Once set up, what it has learned.
    multiplier : float
        By which that is scaled for the next generation.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> minimize(get_problem("rosenbrock", n_var=3), plr.EMNA(), seed=0).X.round(2).tolist()
    [1.0, 1.0, 1.0]
    """

    def __init__(
        self,
        pop_size: int | None = None,
        n_select: int | None = None,
        *,
        mean: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
        tol: float = 1e-6,
        max_gen: int = 10_000,
        objective: int = 0,
        **options: Any,
    ) -> None:
        super().__init__(pop_size, n_select, mean, sigma, tol, max_gen, objective, **options)
        self.given_sizes = (pop_size, n_select)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem)
        pop_size, self.n_select = self.given_sizes
        self._set_sizes(pop_size or max(_LEAST_POPULATION, round(_POPULATION_FACTOR * math.sqrt(problem.n_var))))
        self.mean = np.broadcast_to(self.mean, problem.n_var)
        self.covariance = np.diag(np.broadcast_to(self.sigma**2, problem.n_var))
        self.multiplier = 1.0
        self._shift = np.zeros(problem.n_var)
        self._best: np.ndarray | None = None
        self._idle_generations = 0

    def _draw(self) -> np.ndarray:
        # Bounds can flatten the covariance, which then has no Cholesky factor.
        variances, axes = np.linalg.eigh(self.multiplier * self.covariance)
        self._root = axes * np.sqrt(variances.clip(min=0))
        X = self.mean + self.random_state.standard_normal((self.pop_size, len(axes))) @ self._root.T
        n_ahead = self.n_select // 2
        X[len(X) - n_ahead :] += _SHIFTS_AHEAD * self.multiplier * self._shift
        if self._best is not None:
            X[0] = self._best
        return X

    def _learn(self, X: np.ndarray, order: np.ndarray) -> None:
        if self._best is not None:
            place_of_last_best = order.tolist().index(0)
            self._rescale(X[order[:place_of_last_best]])
        self._best = X[order[0]]

        selected = X[order[: self.n_select]]
        n_selected, n_var = selected.shape
        weights = np.log(n_selected + 0.5) - np.log(np.arange(1, n_selected + 1))  # the better count for more
        mean = np.average(selected, axis=0, weights=weights)
        deviations = selected - mean
        covariance = (deviations.T * weights) @ deviations / weights.sum()

        # One small generation cannot estimate these, so each remembers the earlier ones.
        covariance_rate = 1 - math.exp(-1.1 * n_selected**1.2 / n_var**1.6)
        shift_rate = 1 - math.exp(-1.2 * n_selected**0.31 / n_var**0.5)
        self.covariance += covariance_rate * (covariance - self.covariance)
        self._shift += shift_rate * (mean - self.mean - self._shift)
        self.mean = mean

    def _rescale(self, improvements: np.ndarray) -> None:
        """Widen the search if the improvements lie over a standard deviation from the mean; without any, narrow it."""
        if len(improvements):
            self._idle_generations = 0
            self.multiplier = max(self.multiplier, 1.0)
            distances = np.linalg.lstsq(self._root, improvements.mean(axis=0) - self.mean)[0]
            if np.abs(distances).max() > 1:
                self.multiplier /= _SHRINKING
        elif self.multiplier > 1:
            self.multiplier = max(self.multiplier * _SHRINKING, 1.0)
        else:
            self._idle_generations += 1
            if self._idle_generations >= _PATIENCE + self.problem.n_var:
                self.multiplier *= _SHRINKING
