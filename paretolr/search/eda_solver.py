"""UMDA or EMNA as a solver for one model (Robles et al. 2008, section 6.2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from paretolr._runtime import one_thread
from paretolr.objectives.catalogue import LOGL, Objective, reported, role_of, sign_of
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer
from paretolr.search.emna import EMNA
from paretolr.search.umda import UMDA

_EDAS: dict[str, type[UMDA | EMNA]] = {"umda": UMDA, "emna": EMNA}


@dataclass(frozen=True)
class EdaRun:
    theta: np.ndarray
    converged: bool
    history: dict[str, np.ndarray]  # the scores of each generation's best individual, and their means
    visited: np.ndarray  # the scores of every individual: logL, AUC and any other objective


class _RecordingProblem(Problem):
    """Optimises one objective, without bounds, and records every individual's scores. A penalty is part of logL."""

    def __init__(self, sample: Sample, objective: Objective, longest: float) -> None:
        super().__init__(n_var=sample.n_coef, n_obj=1)
        self.scorer = Scorer(sample, reported([objective]))
        self.generations: list[np.ndarray] = []  # each is individuals × scores, best first
        self._objective = objective
        self._longest = longest

    def thetas(self, x: np.ndarray) -> np.ndarray:
        excess = np.linalg.norm(x, axis=-1, keepdims=True) / self._longest
        return self.scorer.sample.within_bounds(x / np.maximum(excess, 1))

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        x = self.thetas(x)
        scores = self.scorer(x)
        out["F"] = -sign_of(self._objective) * scores[:, self.scorer.objectives.index(self._objective)]
        if self._objective == LOGL:
            out["F"] += self.scorer.sample.penalty.value(x)
        self.generations.append(scores[np.argsort(out["F"], kind="stable")])


def eda_solve(
    sample: Sample,
    eda: str,
    objective: Objective,
    seed: int | None,
    start: np.ndarray | float,
    tol: float,
    max_gen: int,
) -> EdaRun:
    """From the prior N(start, 1) on the coefficients of the standardised terms."""
    # A ranking is blind to the scale, along which EMNA runs off until every risk is 0 or 1. It keeps the prior's.
    runs_off = eda == "emna" and role_of(objective.name) == "ranking"
    problem = _RecordingProblem(sample, objective, np.sqrt(sample.n_coef) if runs_off else np.inf)
    algorithm = _EDAS[eda](mean=start, sigma=1.0, tol=tol, max_gen=max_gen).setup(problem, seed=seed)
    with one_thread():
        theta = problem.thetas(algorithm.run().X)
    scores = np.array(problem.generations)
    names = [measure.name for measure in problem.scorer.objectives]
    history = dict(zip(names, scores[:, 0].T, strict=True))
    history |= {f"mean_{name}": means for name, means in zip(names, scores.mean(axis=1).T, strict=True)}
    return EdaRun(theta, algorithm.termination.converged, history, visited=np.concatenate(scores))
