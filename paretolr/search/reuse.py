"""A user's pymoo algorithm, made safe to run. One that has run still holds its population, and `setup` keeps it."""

import copy
import inspect
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from paretolr._errors import InputError, warn
from paretolr.search.settings import has_callback

# All that these learn is in pymoo's own attributes, or is made anew by `setup`, or is in one of the survivals below.
_RESTARTABLE = {
    "pymoo": {"NSGA2", "NSGA3", "UNSGA3", "SMSEMOA", "SPEA2", "RVEA", "CTAEA", "MOEAD", "AGEMOEA", "AGEMOEA2"},
    "paretolr": {"RMMEDA", "UMDA", "UMDASweep", "EMNA", "EMNASweep"},
}
_LEARNING_SURVIVALS = {"ReferenceDirectionSurvival", "APDSurvival", "SPEA2Survival", "CADASurvival"}


def unused(algorithm: Any) -> Any:
    """The algorithm itself; or if it has been set up for a problem, a copy with its settings alone."""
    if getattr(algorithm, "problem", None) is None:
        return algorithm
    name = type(algorithm).__name__
    package = type(algorithm).__module__.partition(".")[0]
    remedy = "To go on from a result, pass its front as start=."
    if name not in _RESTARTABLE.get(package, ()):
        raise InputError(f"This {name} has already run, and would keep what it has learned. Make a new one. {remedy}")
    if algorithm.is_initialized:
        warn(f"This {name} has already run. It starts afresh, with its settings alone. {remedy}")

    fresh = copy.copy(algorithm)
    evaluator = copy.copy(algorithm.evaluator)
    evaluator.n_eval = 0
    Algorithm.__init__(fresh, output=algorithm.output, callback=algorithm.callback, evaluator=evaluator)
    if name in ("UMDA", "EMNA"):
        fresh.mean, fresh.sigma = algorithm.prior
    if name == "MOEAD":  # it runs as a generator
        fresh.generator = fresh.state = None
    survival = getattr(algorithm, "survival", None)
    if type(survival).__name__ in _LEARNING_SURVIVALS:
        parameters = inspect.signature(type(survival)).parameters
        fresh.survival = type(survival)(**{parameter: getattr(survival, parameter) for parameter in parameters})
    return fresh


def working_copy(algorithm: Any) -> Any:
    """A copy to run, which leaves the user's object as it was but reports to the user's own callback."""
    shared = {}
    if has_callback(algorithm):
        shared[id(algorithm.callback)] = algorithm.callback
    copied = copy.deepcopy(algorithm, shared)
    # pymoo would trust the scores of a population that is given, though they cost nothing and may be of other data.
    if isinstance(own_sampling(copied), Population):
        copied.initialization.sampling = copied.initialization.sampling.get("X")
    return copied


def has_given_points(method: Any) -> bool:
    """Whether its first generation is one that the user chose."""
    return isinstance(own_sampling(method), np.ndarray)  # as a Population is too


def own_sampling(method: Any) -> Any:
    """What the algorithm's first generation comes from: points, an operator or None."""
    return getattr(getattr(method, "initialization", method), "sampling", None)
