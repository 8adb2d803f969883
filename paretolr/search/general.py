"""Searches through pymoo: any algorithm, and the σ-widening sweep (Robles et al. 2008, section 6.5)."""

import copy
import itertools
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.core.termination import NoTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.util.display.single import SingleObjectiveOutput

from paretolr._errors import InputError
from paretolr.search.problem import SpaceProblem
from paretolr.search.rmmeda import RMMEDA
from paretolr.search.run import Run
from paretolr.search.settings import DEFAULT_EVALS
from paretolr.search.space import Space
from paretolr.search.umda import UMDA

ALGORITHMS = {"rm-meda": RMMEDA, "nsga2": NSGA2}  # each with a population of 100
_SIGMAS = np.geomspace(0.05, 1, 10)  # as shares of the box's half-width


def evolve(run: Run, space: Space, algorithm: Any) -> None:
    """Run a pymoo algorithm until the budget is spent."""
    algorithm = ALGORITHMS[algorithm]() if isinstance(algorithm, str) else copy.deepcopy(algorithm)
    name = type(algorithm).__name__
    if isinstance(algorithm.output, SingleObjectiveOutput) and not isinstance(algorithm, UMDA):
        raise InputError(f"{name} optimises a single objective. A front needs an algorithm for several, such as NSGA2.")
    # The Run stops the search. RVEA also needs to know how long it will be, to narrow its angles in time.
    planned = DEFAULT_EVALS if run.max_evals == sys.maxsize else run.max_evals
    termination = MaximumFunctionCallTermination(planned) if isinstance(algorithm, RVEA) else NoTermination()
    is_scoring = False

    def evaluate(thetas: np.ndarray) -> np.ndarray:
        nonlocal is_scoring
        is_scoring = True
        fitness = run.evaluate(thetas)
        is_scoring = False
        return fitness

    try:
        algorithm.setup(SpaceProblem(space, len(run.anchor_fitness), evaluate), termination=termination, seed=run.seed)
        while algorithm.has_next():
            algorithm.next()
    except Exception as error:  # pymoo raises bare Exceptions and AssertionErrors
        if is_scoring or isinstance(error, InputError | MemoryError):
            raise
        raise InputError(
            f"{name} cannot search for {len(run.anchor_fitness)} objectives as it is set up: {error}"
        ) from error


def sweep(run: Run, space: Space, sigmas: Sequence[float] | None) -> None:
    """Run UMDA on the first objective from the MLE again and again, each time with a wider σ.

    The runs share the budget equally. If they converge early, the schedule starts over.
    """
    widths = [share * space.radius for share in _SIGMAS] if sigmas is None else list(sigmas)
    problem = SpaceProblem(space, len(run.anchor_fitness), run.evaluate)
    generations = int(np.clip(run.max_evals // (UMDA().pop_size * len(widths)), 1, 30))
    for width in itertools.cycle(widths):
        algorithm = UMDA(mean=space.centre, sigma=width * space.unit, max_gen=generations)
        algorithm.setup(problem, seed=int(run.rng.integers(2**63))).run()
