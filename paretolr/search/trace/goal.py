"""Goal: which two objectives trace trades, and what follows from that for a model's intercept and scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.special import logit

from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.rescaling import rescaled
from paretolr.objectives import measures
from paretolr.objectives.catalogue import BRIER, LOGL, PENALIZED_LOGL, Measure, Objective
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run

_BRIER_STEPS = 30


class Ranking(IntEnum):
    """The objectives that have a smoothed derivative by each row's score."""

    AUC = 0
    PARTIAL_AUC = 1
    SENSITIVITY = 2
    NET_BENEFIT = 3


def ranking_of(objective: Objective) -> Ranking | None:
    return Ranking.__members__.get(objective.name.partition(":")[0].upper()) if isinstance(objective, Measure) else None


def fit_first(objectives: Sequence[Objective]) -> tuple[Objective, ...] | None:
    """The objectives in the order that trace takes them, or None if it does not apply."""
    fits = [objective for objective in objectives if objective in (LOGL, PENALIZED_LOGL, BRIER)]
    rankings = [objective for objective in objectives if ranking_of(objective) is not None]
    return (*fits, *rankings) if (len(fits), len(rankings), len(objectives)) == (1, 1, 2) else None


@dataclass(frozen=True, eq=False)
class Goal:
    """A measure of fit, logL or Brier, against one of ranking."""

    sample: Sample
    by_brier: bool
    ranking: Ranking
    setting: float

    @classmethod
    def of(cls, run: Run) -> "Goal":
        fit, objective = run.scorer.objectives
        ranking = ranking_of(objective)
        assert ranking is not None and isinstance(objective, Measure)
        return cls(run.sample, fit == BRIER, ranking, objective.setting)

    @property
    def pivot(self) -> float | None:
        """Net benefit depends on which cases lie above the threshold, so its models are scaled about that."""
        return float(logit(self.setting)) if self.ranking == Ranking.NET_BENEFIT and self.sample.intercept else None

    @property
    def intercepts(self) -> int:
        """How many leading coefficients the ranking objective does not depend on."""
        return int(self.sample.intercept and self.sample.is_binary and self.pivot is None)

    @property
    def top_share(self) -> float:
        """Of the non-events, above the threshold of a partial AUC or a sensitivity."""
        return 1 - self.setting if self.ranking == Ranking.SENSITIVITY else self.setting

    @property
    def fit_per_logl(self) -> float:
        """About how much of the measure of fit one unit of logL is."""
        totals = self.sample.counts.sum(axis=1)
        return float(1 - (totals**2).sum() / totals.sum() ** 2) / totals.sum() if self.by_brier else 1.0

    def refitted(self, thetas: np.ndarray) -> np.ndarray:
        """With the best fit that leaves the ranking objective as it is. With several classes nothing does."""
        return rescaled(self.sample, thetas, self.by_brier, self.pivot) if self.sample.is_binary else thetas

    def best_fit(self, start: np.ndarray) -> np.ndarray:
        """The model of least Brier score, by quasi-Newton steps from the MLE in its standard errors."""
        from scipy.optimize import minimize

        sample = self.sample
        values, vectors = np.linalg.eigh(Point(sample, start).information)
        axes = vectors / np.sqrt(np.maximum(values, 0.1 * sample.weights.mean()))

        def loss(z: np.ndarray) -> tuple[float, np.ndarray]:
            eta = (start + axes @ z).reshape(len(sample.counts) - 1, -1) @ sample.X.T
            p = np.exp(measures.log_probabilities(eta))
            excess = sample.weights * p - sample.counts
            by_eta = 2 * p * (excess - (p * excess).sum(axis=0))
            return (p * (excess - sample.counts)).sum() + sample.counts.sum(), (by_eta[1:] @ sample.X).ravel() @ axes

        found = minimize(
            loss, np.zeros(len(start)), jac=True, method="L-BFGS-B", options={"maxiter": _BRIER_STEPS, "ftol": 1e-13}
        )
        return start + axes @ found.x
