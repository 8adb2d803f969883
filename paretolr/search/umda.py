"""The univariate marginal distribution algorithm for continuous variables (Robles et al. 2008, section 5.2)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paretolr._errors import check_count
from paretolr.search.eda import LEAST_POPULATION, NormalEDA


class UMDA(NormalEDA):
    """UMDA, a pymoo algorithm: sample independent normals, keep the best, refit, and repeat.

    The answer is the best individual of the last generation.

    Parameters
    ----------
    pop_size : int, default 200
        Individuals in each generation.
    n_select : int, optional
        How many are kept; by default half.
    mean, sigma : float or array-like, optional
        Of the first generation: by default the middle and a quarter of the bounds' range, or 0 and 1 without.
    tol : float, default 1e-6
        It stops when the mean fitness has changed by less three times running, unless given a termination.
    max_gen : int, default 1000
        Or after this many generations.
    objective : int, default 0
        Which to minimise, on a problem with several.
    **options
        Those of pymoo's `Algorithm`, such as `termination` and `callback`.
    """

    def __init__(
        self,
        pop_size: int = 200,
        n_select: int | None = None,
        *,
        mean: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
        tol: float = 1e-6,
        max_gen: int = 1000,
        objective: int = 0,
        **options: Any,
    ) -> None:
        pop_size = check_count("pop_size", pop_size, LEAST_POPULATION)
        super().__init__(pop_size, n_select, mean, sigma, tol, max_gen, objective, **options)

    def _draw(self) -> np.ndarray:
        """No individual survives from the last generation."""
        return self.mean + self.sigma * self.random_state.standard_normal((self.pop_size, self.problem.n_var))

    def _learn(self, X: np.ndarray, order: np.ndarray) -> None:
        selected = X[order[: self.n_select]]
        self.mean = selected.mean(axis=0)
        if len(selected) > 1:  # a budget may leave a single individual for the last generation
            self.sigma = selected.std(axis=0, ddof=1)
