"""TradeOff: which two objectives trace trades, and what follows from that for a model's intercept and scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.rescaling import rescaled
from paretolr.objectives import measures
from paretolr.objectives.catalogue import Derivative, Measure, Objective
from paretolr.objectives.sample import Sample
from paretolr.search.run import Run
from paretolr.search.trace import tuning

_BRIER_OPTIONS = {"maxiter": 30, "ftol": 1e-13}  # of L-BFGS-B, which starts close to the minimum
_LEAST_INFORMATION = 0.1  # in mean weights: keeps the axis of a separated term finite


def has_many_rows(sample: Sample) -> bool:
    """Whether the plan of `many_rows.py` takes the place of the rounds."""
    if len(sample.X) >= tuning.MANY_ROWS:
        return True
    return len(sample.X) >= tuning.MANY_WIDE_ROWS and sample.X.size >= tuning.MANY_CELLS


def uncorrelated_axes(sample: Sample, information: np.ndarray) -> np.ndarray:
    """A column for each, as long as one standard error under this information."""
    eigenvalues, eigenvectors = np.linalg.eigh(information)
    return eigenvectors / np.sqrt(np.maximum(eigenvalues, _LEAST_INFORMATION * sample.weights.mean()))


def fit_first(objectives: Sequence[Objective]) -> tuple[Objective, ...] | None:
    """The objectives in the order that trace takes them, or None if it does not apply."""
    built_in = [objective for objective in objectives if isinstance(objective, Measure)]
    traceable = [measure for measure in built_in if measure.derivative is not None]
    fits = [measure for measure in traceable if measure.role == "fit"]
    rankings = [measure for measure in traceable if measure.role != "fit"]
    if len(objectives) == 2 and fits and rankings:
        return fits[0], rankings[0]
    return None


@dataclass(frozen=True, eq=False)
class TradeOff:
    """A measure of fit, logL or Brier, against one of ranking."""

    sample: Sample
    by_brier: bool
    ranking: Derivative
    setting: float  # the ranking objective's, if it has one

    @classmethod
    def of(cls, run: Run) -> "TradeOff":
        fit, ranking = run.scorer.objectives
        assert isinstance(fit, Measure) and isinstance(ranking, Measure) and ranking.derivative is not None
        (setting,) = ranking.settings or (0.0,)
        return cls(run.sample, fit.derivative == Derivative.BRIER, ranking.derivative, setting)

    @property
    def has_threshold(self) -> bool:
        """Whether the ranking objective counts rows on one side of a threshold, and not pairs."""
        return self.ranking in (Derivative.SENSITIVITY, Derivative.NET_BENEFIT)

    @property
    def pivot(self) -> float | None:
        """Net benefit depends on which cases lie above the threshold, so its models are scaled about those log odds."""
        if self.ranking == Derivative.NET_BENEFIT and self.sample.intercept:
            return float(logit(self.setting))
        return None

    @property
    def origin(self) -> np.ndarray:
        """The model from which directions are measured: all zero, but for any pivot as its intercept."""
        origin = np.zeros(self.sample.n_coef)
        if self.pivot is not None:
            origin[0] = self.pivot
        return origin

    @property
    def n_free_intercepts(self) -> int:
        """1 if there is an intercept that the ranking objective does not depend on, and otherwise 0."""
        return int(self.sample.intercept and self.sample.is_binary and self.pivot is None)

    @property
    def false_positive_rate(self) -> float:
        """At the threshold of a partial AUC or a sensitivity."""
        if self.ranking == Derivative.SENSITIVITY:
            return 1 - self.setting
        return self.setting

    @property
    def fit_per_logl(self) -> float:
        """About how much of the measure of fit one unit of logL is."""
        if not self.by_brier:
            return 1.0
        # Near the maximum, a case's squared error changes by about 2·p(1 − p) times the change in its logL.
        # At the classes' overall rates, that factor is their Gini impurity.
        class_totals = self.sample.counts.sum(axis=1)
        n_cases = class_totals.sum()
        impurity = float(1 - (class_totals**2).sum() / n_cases**2)
        return impurity / n_cases

    def refitted(self, thetas: np.ndarray) -> np.ndarray:
        """The models with the best fit that leaves the ranking objective as it is."""
        if not self.sample.is_binary:  # any change of intercepts or scale would move Hand and Till's AUC
            return thetas
        return rescaled(self.sample, self.sample.within_bounds(thetas), self.by_brier, self.pivot)

    def least_brier_model(self, mle_theta: np.ndarray) -> np.ndarray:
        """The model of least Brier score, by quasi-Newton steps from the MLE."""
        from scipy.optimize import minimize  # slow to import

        # The variables z are uncorrelated and in the MLE's standard errors, which makes the problem well conditioned.
        sample = self.sample
        axes = uncorrelated_axes(sample, Point(sample, mle_theta).information)

        def squared_error_and_gradient(z: np.ndarray) -> tuple[float, np.ndarray]:
            theta = mle_theta + axes @ z
            eta = theta.reshape(len(sample.counts) - 1, -1) @ sample.X.T
            p = np.exp(measures.log_probabilities(eta))
            # Over a row's cases, Σ (p − y)² is weight·p² − 2·count·p + count for each class.
            excess = sample.weights * p - sample.counts
            squared_error = (p * (excess - sample.counts)).sum() + sample.counts.sum()
            # Its derivative by p is 2·excess. The chain rule leads through the softmax to eta, theta and z.
            by_eta = 2 * p * (excess - (p * excess).sum(axis=0))
            by_theta = (by_eta[1:] @ sample.X).ravel()
            return squared_error, by_theta @ axes

        start = np.zeros(len(mle_theta))
        result = minimize(squared_error_and_gradient, start, jac=True, method="L-BFGS-B", options=_BRIER_OPTIONS)
        return mle_theta + axes @ result.x
