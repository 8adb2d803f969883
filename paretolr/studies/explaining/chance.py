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

SIGNIFICANCE = 0.05
# Each set of outcomes, the observed one too, gets a usual search's budget divided by this.
_BUDGET_DIVISOR = 25
_LEAST_EVALS = 400


@dataclass(frozen=True, eq=False)
class HeightsRecord:
    """A front, measured from its MLE: the change in logL and in AUC of each model, in order of falling logL."""

    changes: np.ndarray

    def __post_init__(self) -> None:
        has_two_columns = self.changes.ndim == 2 and self.changes.shape[1] == 2
        require(has_two_columns and np.isfinite(self.changes).all(), "the front is uneven")

    @property
    def height(self) -> float:
        """The front's largest gain in AUC."""
        return float(self.changes[:, 1].max())

    def gain_within(self, losses: np.ndarray) -> np.ndarray:
        """For each of these losses of logL, the gain in AUC of the best model that loses no more."""
        model_losses = -self.changes[:, 0]
        n_affordable = np.searchsorted(model_losses, losses, "right")
        gains = np.append(0, self.changes[:, 1])  # where no model is affordable, nothing is gained
        return gains[n_affordable]


def p_value(n_as_tall: int, n_draws: int) -> float:
    """A Monte Carlo test counts the observed front among the draws, so that p is never zero."""
    return (1 + n_as_tall) / (1 + n_draws)


def search_budget(sample: Sample) -> int:
    return max(trace_budget(sample) // _BUDGET_DIVISOR, _LEAST_EVALS)


def heights(sample: Sample, start: np.ndarray | None, budget: int, seed: int) -> HeightsRecord:
    """Search the front of these outcomes, and measure it from their own MLE."""
    # Drawn outcomes can separate the classes, so the iterations are capped and no maximum is demanded.
    # The search keeps no directions, so neither does the fit that it is measured from.
    mle = ascend(sample.unbounded(), start=start, tol=1e-4, max_iter=25).end.theta
    objectives = resolve_objectives(None, penalized=bool(sample.penalty))
    run = Run(sample, mle, objectives, seed, budget)
    mle_auc = run.mle_fitness[1]
    if mle_auc < 1:  # nothing ranks better than a perfect fit
        with contextlib.suppress(Stop):
            trace(run)
    return HeightsRecord(run.fitness - run.mle_fitness)


def redrawn(sample: Sample, theta: np.ndarray, seed: int) -> Sample:
    """The sample with outcomes drawn from this model's risks: a parametric bootstrap."""
    rng = np.random.default_rng([seed, 1])
    risks = expit(sample.X @ theta)
    # A whole weight is so many cases, each with a draw of its own. With fractional weights a row is one case.
    trials = np.rint(sample.weights)
    if are_fractional(sample.weights):
        trials = np.ones(len(risks))
    while True:
        events = sample.weights * rng.binomial(trials.astype(np.int64), risks) / trials
        non_events = sample.weights - events
        if events.any() and (non_events > 0).any():  # a draw of one class has no AUC
            return dataclasses.replace(sample, counts=np.array([non_events, events]), places=None)
