"""Searches through pymoo: any algorithm, and the σ-widening sweep (Robles et al. 2008, section 6.5)."""

import copy
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.termination import NoTermination

from paretolr.search.problem import SpaceProblem
from paretolr.search.rmmeda import RMMEDA
from paretolr.search.run import Run
from paretolr.search.space import Space
from paretolr.search.umda import UMDA

ALGORITHMS = {"rm-meda": RMMEDA, "nsga2": NSGA2}  # each with a population of 100
_SIGMAS = np.geomspace(0.05, 1, 10)  # as shares of the box's half-width


def evolve(run: Run, space: Space, algorithm: Any) -> None:
    """Run a pymoo algorithm until the budget is spent."""
    algorithm = ALGORITHMS[algorithm]() if isinstance(algorithm, str) else copy.deepcopy(algorithm)
    problem = SpaceProblem(space, len(run.anchor_gains), run.evaluate)
    algorithm.setup(problem, termination=NoTermination(), seed=run.seed)
    while algorithm.has_next():
        algorithm.next()


def sweep(run: Run, space: Space, sigmas: Sequence[float] | None) -> None:
    """Run UMDA on the first objective from the MLE again and again, each time with a wider σ.

    The runs share the budget equally. If they converge early, the schedule starts over.
    """
    widths = [share * space.radius for share in _SIGMAS] if sigmas is None else list(sigmas)
    problem = SpaceProblem(space, len(run.anchor_gains), run.evaluate)
    generations = int(np.clip(run.max_evals // (UMDA().pop_size * len(widths)), 1, 30))
    for width in itertools.cycle(widths):
        algorithm = UMDA(mean=space.centre, sigma=width * space.unit, max_gen=generations)
        algorithm.setup(problem, seed=int(run.rng.integers(2**63))).run()
