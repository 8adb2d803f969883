"""Searches through pymoo: any algorithm, and the σ-widening sweep (Robles et al. 2008, section 6.5)."""

import copy
import itertools
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.core.termination import NoTermination, Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.util.display.single import SingleObjectiveOutput

from paretolr._errors import InputError
from paretolr.search.problem import SpaceProblem
from paretolr.search.rmmeda import RMMEDA
from paretolr.search.run import Run
from paretolr.search.settings import DEFAULT_EVALS
from paretolr.search.space import Space
from paretolr.search.umda import UMDA

ALGORITHMS = {"rm-meda": RMMEDA, "nsga2": NSGA2}
_POPULATION = 100
_SIGMA_SHARES = np.geomspace(0.05, 1, 10)  # of the box's half-width
_MAX_GENERATIONS = 30  # for one σ, however large the budget


def evolve(run: Run, space: Space, algorithm: Any) -> None:
    """Run a pymoo algorithm, or one of `ALGORITHMS` by name, until the budget is spent."""
    algorithm = _fresh_algorithm(algorithm)
    n_objectives = len(run.scorer.objectives)
    is_scoring = False  # tells an error in the user's own objective from one in pymoo

    def evaluate(thetas: np.ndarray) -> np.ndarray:
        nonlocal is_scoring
        is_scoring = True
        fitness = run.evaluate(thetas)
        is_scoring = False
        return fitness

    termination = _termination(run, algorithm)
    try:
        algorithm.setup(SpaceProblem(space, n_objectives, evaluate), termination=termination, seed=run.seed)
        while algorithm.has_next():
            algorithm.next()
    except Exception as error:  # pymoo raises bare Exceptions and AssertionErrors
        if is_scoring or isinstance(error, InputError | MemoryError):
            raise
        name = type(algorithm).__name__
        raise InputError(f"{name} cannot search for {n_objectives} objectives as it is set up: {error}") from error


def _fresh_algorithm(method: Any) -> Any:
    """An algorithm that can find a front, and that may be run without changing the user's own object."""
    if isinstance(method, str):
        name, _, size = method.partition(":")
        return ALGORITHMS[name](pop_size=int(size or _POPULATION))
    algorithm = copy.deepcopy(method)
    # Only its kind of display shows that an algorithm takes one objective. UMDA can climb one of several.
    if isinstance(algorithm.output, SingleObjectiveOutput) and not isinstance(algorithm, UMDA):
        name = type(algorithm).__name__
        raise InputError(f"{name} optimises a single objective. A front needs an algorithm for several, such as NSGA2.")
    return algorithm


def _termination(run: Run, algorithm: Any) -> Termination:
    """The Run stops the search. Only RVEA must know how long that will be, to narrow its angles in time."""
    if not isinstance(algorithm, RVEA):
        return NoTermination()
    if run.max_evals == sys.maxsize:  # a comparison at equal time has no budget
        return MaximumFunctionCallTermination(DEFAULT_EVALS)
    return MaximumFunctionCallTermination(run.max_evals)


def sweep(run: Run, space: Space, sigmas: Sequence[float] | None) -> None:
    """Run UMDA on the first objective from the MLE again and again, each time with a wider σ.

    The runs share the budget equally. If they converge early, the schedule starts over.
    """
    if sigmas is None:
        sigmas = [share * space.radius for share in _SIGMA_SHARES]
    problem = SpaceProblem(space, len(run.scorer.objectives), run.evaluate)
    affordable_generations = run.max_evals // (UMDA().pop_size * len(sigmas))
    generations = int(np.clip(affordable_generations, 1, _MAX_GENERATIONS))
    for sigma in itertools.cycle(sigmas):
        algorithm = UMDA(mean=space.centre, sigma=sigma * space.unit, max_gen=generations)
        algorithm.setup(problem, seed=int(run.rng.integers(2**63)))
        algorithm.run()
