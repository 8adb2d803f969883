"""The fronts that a true logistic model would give on the same predictors."""

import contextlib
import dataclasses
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from paretolr._records import require
from paretolr.models.fitting.newton import ascend
from paretolr.objectives.catalogue import resolve_objectives
from paretolr.objectives.sample import Sample, are_fractional
from paretolr.search.run import Run, Stop
from paretolr.search.trace import trace, trace_budget

_BUDGET_SHARE = 25  # a draw gets this fraction of a usual search, and so do the observed outcomes
_LEAST_EVALS = 400


@dataclass(frozen=True, eq=False)
class HeightsRecord:
    """A front, measured from its MLE: the change in logL and in AUC of each model."""

    changes: np.ndarray

    def __post_init__(self) -> None:
        require(
            self.changes.ndim == 2 and self.changes.shape[1:] == (2,) and np.isfinite(self.changes).all(),
            "the front is uneven",
        )

    @property
    def height(self) -> float:
        return float(self.changes[:, 1].max())

    def at(self, losses: np.ndarray) -> np.ndarray:
        """The gain in AUC that each loss of logL buys."""
        return np.append(0, self.changes[:, 1])[np.searchsorted(-self.changes[:, 0], losses, "right")]


def search_budget(sample: Sample) -> int:
    return max(trace_budget(sample) // _BUDGET_SHARE, _LEAST_EVALS)


def heights(sample: Sample, start: np.ndarray | None, budget: int, seed: int) -> HeightsRecord:
    """The front of these outcomes. If they separate the classes, nothing ranks better than the fit."""
    anchor = ascend(sample, start=start, tol=1e-4, max_iter=25).end.theta
    run = Run(sample, anchor, resolve_objectives(None, bool(sample.penalty)), seed, budget)
    with contextlib.suppress(Stop):
        if run.anchor_fitness[1] < 1:
            trace(run)
    return HeightsRecord(run.fitness - run.anchor_fitness)


def redrawn(sample: Sample, theta: np.ndarray, seed: int) -> Sample:
    """With outcomes drawn from this model's risks. Whole weights are so many cases; a fractional one is one case."""
    rng = np.random.default_rng([seed, 1])
    risks = expit(sample.X @ theta)
    n_trials = np.ones(len(risks)) if are_fractional(sample.weights) else np.rint(sample.weights)
    while True:
        events = sample.weights * rng.binomial(n_trials.astype(np.int64), risks) / n_trials
        if events.any() and (events < sample.weights).any():
            return dataclasses.replace(sample, counts=np.array([sample.weights - events, events]))
