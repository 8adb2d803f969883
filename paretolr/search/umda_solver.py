"""UMDA as a solver for one model (Robles et al. 2008, section 6.2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from paretolr._runtime import one_thread
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer
from paretolr.search.umda import UMDA


@dataclass(frozen=True)
class UmdaRun:
    theta: np.ndarray
    converged: bool
    history: dict[str, np.ndarray]  # logL and AUC of each generation's best individual, and their means
    visited: np.ndarray  # logL and AUC of every individual


class _Fitness(Problem):
    """One measure as the fitness, with both recorded. There are no bounds."""

    def __init__(self, sample: Sample, by_auc: bool) -> None:
        super().__init__(n_var=sample.n_coef, n_obj=1)
        self._scorer = Scorer(sample)
        self._by_auc = by_auc
        self.generations: list[np.ndarray] = []

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores = self._scorer(x)
        out["F"] = -scores[:, 1] if self._by_auc else self._scorer.sample.penalty.value(x) - scores[:, 0]
        self.generations.append(scores[np.argsort(out["F"], kind="stable")])


def umda_solve(
    sample: Sample, solver: str, seed: int | None, start: np.ndarray | float, tol: float, max_gen: int
) -> UmdaRun:
    """From the prior N(start, 1) on the coefficients of the standardised terms."""
    problem = _Fitness(sample, solver == "umda-auc")
    algorithm = UMDA(mean=start, sigma=1.0, tol=tol, max_gen=max_gen).setup(problem, seed=seed)
    with one_thread():
        theta = algorithm.run().X
    scores = np.array(problem.generations)
    best = scores[:, 0].T
    mean = scores.mean(axis=1).T
    history = {"logl": best[0], "auc": best[1], "mean_logl": mean[0], "mean_auc": mean[1]}
    return UmdaRun(theta, algorithm.termination.converged, history, scores.reshape(-1, 2))
