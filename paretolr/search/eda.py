"""What UMDA and EMNA share: draw a generation from a normal distribution, rank it, and learn from the best."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.population import Population
from pymoo.core.termination import Termination
from pymoo.util.display.single import SingleObjectiveOutput

from paretolr._errors import InputError, check_count, check_number
from paretolr.search.algorithm import CheckedAlgorithm, objectives_of, population_of, variables_of

LEAST_POPULATION = 3  # two are kept, to have a standard deviation
_OPEN_RANGE = 4  # stands in for a variable's range where a bound is missing: without either, the prior is N(0, 1)
_STALLED_GENERATIONS = 3  # running, so that one chance repeat of the mean fitness does not end a run


class NormalEDA(CheckedAlgorithm):
    """An estimation of distribution algorithm. A subclass says how to draw, and what to learn."""

    def __init__(
        self,
        pop_size: int | None,
        n_select: int | None,
        mean: ArrayLike | None,
        sigma: ArrayLike | None,
        tol: float,
        max_gen: int,
        objective: int,
        **options: Any,
    ) -> None:
        stall = Stall(check_number("tol", tol, closed=True), check_count("max_gen", max_gen))
        options.setdefault("termination", stall)
        options.setdefault("output", SingleObjectiveOutput())
        super().__init__(**options)
        self.pop_size: Any = None
        self.n_select: Any = n_select
        if pop_size is not None:
            self._set_sizes(pop_size)
        self.mean: Any = mean
        self.sigma: Any = sigma
        self.objective = check_count("objective", objective, 0)
        self.mean_fitness = np.nan

    def _set_sizes(self, pop_size: int) -> None:
        self.pop_size = check_count("pop_size", pop_size, LEAST_POPULATION)
        if self.n_select is None:
            self.n_select = max(2, self.pop_size // 2)
        self.n_select = check_count("n_select", self.n_select, 2)
        if self.n_select >= self.pop_size:
            raise InputError(f"n_select must be less than pop_size ({pop_size}); got {self.n_select}.")

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        self.prior = (self.mean, self.sigma)  # as they were given
        low, high = finite_bounds(problem)
        mean = self.mean
        if mean is None:
            mean = (low + high) / 2
        sigma = self.sigma
        if sigma is None:
            sigma = (high - low) / 4

        valid_shapes = [(), (problem.n_var,)]
        have_valid_shapes = np.shape(mean) in valid_shapes and np.shape(sigma) in valid_shapes
        if not have_valid_shapes or not np.all(np.asarray(sigma) >= 0):
            raise InputError(f"mean and sigma need one value, or {problem.n_var}; and sigma cannot be negative.")
        if self.objective >= problem.n_obj:
            raise InputError(f"objective must be below the problem's {problem.n_obj}; got {self.objective}.")
        if not (np.isfinite(mean).all() and np.isfinite(sigma).all()):
            raise InputError(f"mean and sigma must be finite; got {mean!r} and {sigma!r}.")
        self.mean = np.asarray(mean, dtype=float)
        self.sigma = np.asarray(sigma, dtype=float)

    def _draw(self) -> np.ndarray:
        """A generation's variables."""
        raise NotImplementedError

    def _learn(self, X: np.ndarray, order: np.ndarray) -> None:
        """From a generation's variables, whose rows are best first in this order."""
        raise NotImplementedError

    def _infill(self) -> Population:
        return population_of(np.clip(self._draw(), *_bounds(self.problem)))

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        values = objectives_of(infills)[:, self.objective]
        violations = np.zeros(len(values))
        if self.problem.has_constraints():
            violations = infills.get("CV")[:, 0]
        order = np.lexsort((values, violations))  # by violation first, and then by value
        self.pop = infills[order]
        self._learn(variables_of(infills), order)
        self.mean_fitness = values.mean()

    # The first generation is like any other.
    _initialize_infill = _infill
    _initialize_advance = _advance

    def _set_optimum(self) -> None:
        self.opt = self.pop[:1]


def _bounds(problem: Any) -> tuple[Any, Any]:
    low = -np.inf if problem.xl is None else problem.xl
    high = np.inf if problem.xu is None else problem.xu
    return low, high


def finite_bounds(problem: Any) -> tuple[np.ndarray, np.ndarray]:
    """The bounds, with an open side put `_OPEN_RANGE` from the other. If both are open, they are centred on 0."""
    low, high = _bounds(problem)
    low_if_open = np.where(np.isfinite(high), high - _OPEN_RANGE, -_OPEN_RANGE / 2)
    low = np.where(np.isfinite(low), low, low_if_open)
    high = np.where(np.isfinite(high), high, low + _OPEN_RANGE)
    return low, high


class Stall(Termination):
    """The paper's stopping rule: the mean fitness has ceased to change."""

    def __init__(self, tol: float, max_gen: int) -> None:
        super().__init__()
        self.tol = tol
        self.max_gen = max_gen
        self._last = np.nan
        self._streak = 0

    @property
    def converged(self) -> bool:
        return self._streak >= _STALLED_GENERATIONS

    def _update(self, algorithm: Any) -> float:
        """The share of the run that is done. pymoo stops at 1."""
        if abs(algorithm.mean_fitness - self._last) < self.tol:
            self._streak += 1
        else:
            self._streak = 0
        self._last = algorithm.mean_fitness
        if self.converged:
            return 1.0
        return algorithm.n_gen / self.max_gen
