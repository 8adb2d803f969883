"""What our pymoo algorithms share."""

import inspect
from typing import Any

import moocore
import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.result import Result

from paretolr._errors import check_choice


class CheckedAlgorithm(Algorithm):
    """Refuses a misspelt option, which pymoo would accept and ignore."""

    pop: Any
    opt: Any

    def __init__(self, **options: Any) -> None:
        parameters = [*inspect.signature(type(self)).parameters, *inspect.signature(Algorithm).parameters]
        valid_options = [name for name in parameters if name not in ("kwargs", "options")]
        for option in options:
            check_choice("option", option, valid_options)
        super().__init__(**options)

    def result(self) -> Result:
        """pymoo's result. It holds the algorithm, as that of `minimize` does, so that its cost is known.

        Returns
        -------
        pymoo Result
        """
        result = super().result()
        result.algorithm = self
        return result


# pymoo's own `Population` and `filter_optimum` do all that follows, but take longer than scoring the models does.


class _Generation(Population):
    """pymoo sets five values on each new individual. This does so without indexing the array for each."""

    def set(self, *arguments: Any, **options: Any) -> Population | None:
        if options or len(arguments) != 2:
            return super().set(*arguments, **options)
        key, values = arguments
        if isinstance(values, int):
            values = [values] * len(self)
        elif isinstance(values, np.ndarray) and values.ndim == 2 and len(values) == len(self):
            values = values.copy()  # the caller may reuse its array
        else:
            return super().set(key, values)
        for individual, value in zip(self.tolist(), values, strict=True):
            individual.set(key, value)
        return self


def population_of(X: np.ndarray) -> Population:
    """An individual for each row."""
    config = Individual.default_config()
    population = np.empty(len(X), dtype=object).view(_Generation)
    population[:] = [Individual(config, X=x) for x in X]
    return population


def variables_of(population: Population) -> np.ndarray:
    return np.array([individual.X for individual in population.tolist()])


def objectives_of(population: Population) -> np.ndarray:
    return np.array([individual.F for individual in population.tolist()])


def optimum_of(problem: Any, population: Population, keep_equals: bool = True) -> Population:
    """The feasible individuals that no other dominates. If none is feasible, the one that comes nearest."""
    if problem.has_constraints():
        is_feasible = population.get("feas")
        if not is_feasible.any():
            return population[[population.get("cv").argmin()]]
        population = population[is_feasible]
    F = objectives_of(population)
    if problem.n_obj == 1:
        return population[[F.argmin()]]
    return population[moocore.is_nondominated(F, keep_weakly=keep_equals)]
