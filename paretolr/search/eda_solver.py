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


class _RecordingProblem(Problem):
    """Maximises AUC or the penalised logL, without bounds, and records every individual's logL and AUC."""

    def __init__(self, sample: Sample, by_auc: bool) -> None:
        super().__init__(n_var=sample.n_coef, n_obj=1)
        self._scorer = Scorer(sample)
        self._by_auc = by_auc
        self.generations: list[np.ndarray] = []  # each is individuals × (logL, AUC), best first

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        x = self._scorer.sample.within_bounds(x)
        scores = self._scorer(x)
        logl, auc = scores.T
        if self._by_auc:
            out["F"] = -auc
        else:
            out["F"] = self._scorer.sample.penalty.value(x) - logl
        self.generations.append(scores[np.argsort(out["F"], kind="stable")])


def umda_solve(
    sample: Sample, solver: str, seed: int | None, start: np.ndarray | float, tol: float, max_gen: int
) -> UmdaRun:
    """From the prior N(start, 1) on the coefficients of the standardised terms."""
    problem = _RecordingProblem(sample, by_auc=solver == "umda-auc")
    algorithm = UMDA(mean=start, sigma=1.0, tol=tol, max_gen=max_gen).setup(problem, seed=seed)
    with one_thread():
        theta = sample.within_bounds(algorithm.run().X)
    scores = np.array(problem.generations)
    best_logl, best_auc = scores[:, 0].T
    mean_logl, mean_auc = scores.mean(axis=1).T
    history = {"logl": best_logl, "auc": best_auc, "mean_logl": mean_logl, "mean_auc": mean_auc}
    return UmdaRun(theta, algorithm.termination.converged, history, visited=scores.reshape(-1, 2))
