"""Searches through pymoo: any algorithm, run on a Run's budget."""

import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.termination import NoTermination, Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.util.display.single import SingleObjectiveOutput

from paretolr._errors import InputError
from paretolr.search.algorithm import CheckedAlgorithm
from paretolr.search.description import describe
from paretolr.search.eda import NormalEDA
from paretolr.search.problem import SpaceProblem
from paretolr.search.reuse import working_copy
from paretolr.search.rmmeda import RMMEDA, corners_of
from paretolr.search.run import Run
from paretolr.search.settings import DEFAULT_EVALS, Settings
from paretolr.search.space import Space
from paretolr.search.start import Start
from paretolr.search.sweep import EMNASweep, UMDASweep

ALGORITHMS = {"umda-sweep": UMDASweep, "emna-sweep": EMNASweep, "rm-meda": RMMEDA, "nsga2": NSGA2}
# These of pymoo's can take a last generation that the budget cut short. Others may pair each child with a parent.
_TAKE_ANY_NUMBER = {"NSGA2", "NSGA3", "UNSGA3", "SMSEMOA", "SPEA2", "RVEA", "AGEMOEA", "AGEMOEA2"}
_REFUSE_CONSTRAINTS = {"MOEAD", "DNSGA2", "KGB"}  # the Run still keeps their models beyond a limit off the front


def evolve(run: Run, space: Space, settings: Settings) -> None:
    """Run a pymoo algorithm, or one of `ALGORITHMS` by name, until the budget is spent."""
    algorithm = _own_algorithm(settings.method)
    start = settings.start
    if isinstance(algorithm, UMDASweep):
        algorithm.sigmas = algorithm.sigmas or settings.sigmas
        if start is not None:
            algorithm.mean = space.variables_in_box(start.thetas)
            start = None
    first = None  # variables that take the place of some of the first generation's, for a population of any size
    if start is not None:
        first = functools.partial(_best_of_start, space, start)
    elif settings.follows_pilot and space.paths:
        first = functools.partial(_along_pilot, space)
    n_objectives = len(run.scorer.objectives)
    is_scoring = False  # tells an error in the user's own objective from one in pymoo

    def evaluate(thetas: np.ndarray) -> np.ndarray:
        nonlocal is_scoring
        is_scoring = True
        fitness = run.score(thetas)
        is_scoring = False
        return fitness

    refuses_constraints = any(cls.__name__ in _REFUSE_CONSTRAINTS for cls in type(algorithm).__mro__)
    problem = SpaceProblem(space, n_objectives, evaluate, None if refuses_constraints else run.limit)
    run.algorithm = {"name": type(algorithm).__name__}
    try:
        algorithm.setup(problem, termination=_termination(run, algorithm), seed=run.seed)
        run.algorithm = describe(algorithm)
        _run_generations(run, space, algorithm, first)
    except Exception as error:  # pymoo raises bare Exceptions and AssertionErrors
        if is_scoring or isinstance(error, InputError | MemoryError):
            raise
        name = type(algorithm).__name__
        raise InputError(f"{name} cannot search for {n_objectives} objectives as it is set up: {error}") from error


def _run_generations(run: Run, space: Space, algorithm: Any, first: Callable[[int], np.ndarray] | None) -> None:
    """As pymoo's `run`. The Run stops it between generations where it can, so that a callback sees the last."""
    try:
        while algorithm.has_next():
            if type(algorithm).next is Algorithm.next:
                _next_generation(run, algorithm, first)
            else:  # a user's class, with a step of its own
                run.generation = algorithm.n_gen or 1
                algorithm.next()
            run.stop_if_over()
    finally:
        if isinstance(algorithm, UMDASweep):
            run.notes.extend(algorithm.notes())
        if (corners := corners_of(algorithm)) is not None:
            run.pieces = space.thetas(corners)


def _next_generation(run: Run, algorithm: Any, first: Callable[[int], np.ndarray] | None) -> None:
    """As pymoo's `next`. The first generation takes in any start, and the last is cut to the budget."""
    infills = algorithm.ask()
    run.generation = algorithm.n_gen
    if isinstance(algorithm, UMDASweep):
        run.sigma = algorithm.sigma
    if isinstance(infills, Population):
        if isinstance(algorithm, CheckedAlgorithm) or type(algorithm).__name__ in _TAKE_ANY_NUMBER:
            infills = infills[: int(run.max_evals - run.n_evals)]
        if first is not None and not algorithm.is_initialized:
            X = first(len(infills))
            infills[: len(X)].set("X", X)
    if infills is not None:
        algorithm.evaluator.eval(algorithm.problem, infills, algorithm=algorithm)
    algorithm.tell(infills=infills)


def _best_of_start(space: Space, start: Start, size: int) -> np.ndarray:
    return space.variables_in_box(start.thetas[start.best(size)])


def _along_pilot(space: Space, size: int) -> np.ndarray:
    """Evenly spaced along each of the pilot's paths. Half of the generation is left to chance."""
    thetas = []
    for path in space.paths:
        n_models = min(len(path), size // (2 * len(space.paths)))
        thetas.append(path[np.linspace(len(path) - 1, 0, n_models).astype(int)])
    return space.variables_in_box(np.vstack(thetas))


def _own_algorithm(method: Any) -> Any:
    """An algorithm that can find a front, and that may be run without changing the user's own object."""
    if isinstance(method, str):
        name, _, size = method.partition(":")
        if size:
            return ALGORITHMS[name](pop_size=int(size))
        return ALGORITHMS[name]()
    # Only its kind of display shows that an algorithm takes one objective. Our EDAs can climb one of several.
    if isinstance(method.output, SingleObjectiveOutput) and not isinstance(method, NormalEDA):
        name = type(method).__name__
        raise InputError(f"{name} optimises a single objective. A front needs an algorithm for several, such as NSGA2.")
    return working_copy(method)


def _termination(run: Run, algorithm: Any) -> Termination:
    """The Run stops the search. A sweep must know when, to share the budget, and RVEA to narrow its angles in time."""
    if isinstance(algorithm, UMDASweep):
        return _Budget(run.max_evals, lambda: run.share_spent)
    if not isinstance(algorithm, RVEA):
        return NoTermination()
    if run.max_evals == sys.maxsize:  # a comparison at equal time has no budget
        return MaximumFunctionCallTermination(DEFAULT_EVALS)
    return MaximumFunctionCallTermination(run.max_evals)


class _Budget(MaximumFunctionCallTermination):
    """Tells how much of a Run's evaluations or time is spent, but leaves the stopping to the Run."""

    def __init__(self, max_evals: float, share_spent: Callable[[], float]) -> None:
        super().__init__(max_evals)
        self._share_spent = share_spent

    def _update(self, algorithm: Any) -> float:
        return min(self._share_spent(), np.nextafter(1, 0))
