"""Risks: one model's predictions on some cases of two classes, and how well they are calibrated."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq, isotonic_regression
from scipy.special import expit, logit, xlogy

from paretolr._errors import check_number
from paretolr.models.fitting.newton import ascend
from paretolr.objectives import measures
from paretolr.objectives.regression import unpenalized
from paretolr.studies.evaluating.lowess import lowess, smoothed_rates
from paretolr.studies.statistics import Estimate, wilson

_CURVE_POINTS = 60
_CURVE_TRIM = 0.005  # of the cases at either end, where a curve would rest on a handful
_EVENT_TRIM = 0.1  # of the events at either end; rare events may lie mostly among the trimmed cases
_THRESHOLDS = np.arange(1, 100) / 100
_CERTAIN_LOG_ODDS = 50  # this far from zero, a risk is 0 or 1 for every purpose
_MAX_ROOT_STEPS = 2000  # enough to halve any bracket of floats down to rounding


class Risks:
    """One model's log odds, with the cases at each. Rows of equal log odds are merged, and put in rising order."""

    def __init__(self, log_odds: np.ndarray, counts: np.ndarray) -> None:
        self.eta, self.counts = measures.merged_ties(log_odds, counts)
        self.p = expit(self.eta)
        self.weights = self.counts.sum(axis=0)
        self.event_rate = float(self.counts[1].sum() / self.weights.sum())

    def scorecard(self, quantile: float) -> dict[str, float]:
        """Every measure of calibration, with intervals of this many standard errors."""
        (intercept, slope), (intercept_error, slope_error) = self.line()
        shift, shift_error = self._intercept_at_slope_one()
        scores = {
            "brier": self.brier(),
            "slope": slope,
            "intercept": intercept,
            "intercept_fixed_slope": shift,
            "spiegelhalter_z": self._spiegelhalter_z(),
            "ici": self.ici(),
            **self.observed_to_expected(quantile).as_columns("observed_to_expected"),
            **self.loss_parts(),
        }
        errors = {"slope": slope_error, "intercept": intercept_error, "intercept_fixed_slope": shift_error}
        for name, error in errors.items():
            scores[f"{name}_lower"] = scores[name] - quantile * error
            scores[f"{name}_upper"] = scores[name] + quantile * error
        return scores

    def observed_to_expected(self, quantile: float) -> Estimate:
        """The predicted events are fixed, so the ratio's interval is that of the observed rate."""
        bounds = wilson(np.array(self.event_rate), self.weights.sum(), quantile)
        n_events = [self.counts[1].sum(), *(max(rate, 0) * self.weights.sum() for rate in bounds.values())]
        with np.errstate(divide="ignore", invalid="ignore"):  # every risk may have rounded to 0
            return Estimate(*np.divide(n_events, self.weights @ self.p))

    def brier(self) -> float:
        return float(measures.brier(self.eta[None], self.counts)[0])

    def roc(self) -> tuple[np.ndarray, np.ndarray]:
        """The false and the true positive rate at each cutoff."""
        fpr, tpr = measures.roc(self.eta[None], self.counts)
        return fpr[0], tpr[0]

    def line(self) -> tuple[np.ndarray, np.ndarray]:
        """Cox's intercept and slope, and their standard errors. NaN if the log odds separate the classes."""
        if not self._classes_overlap():
            return np.full(2, np.nan), np.full(2, np.nan)
        # A logistic regression of the outcome on the log odds, which are standardised for the solver.
        centre, scale = self.eta.mean(), self.eta.std()
        X = np.column_stack([np.ones(len(self.eta)), (self.eta - centre) / scale])
        fit = ascend(unpenalized(X, self.counts)).end
        # The way back from theta is linear, so its matrix carries the covariance back too.
        back = np.array([[1, -centre / scale], [0, 1 / scale]])
        covariance = back @ np.linalg.pinv(fit.information) @ back.T
        return back @ fit.theta, np.sqrt(np.abs(np.diag(covariance)))

    def ici(self) -> float:
        """The mean distance from each risk to the smooth calibration curve (Austin and Steyerberg 2019)."""
        risks, counts = measures.merged_ties(self.p, self.counts)  # different log odds may round to one risk
        distances = np.abs(smoothed_rates(risks, counts) - risks)
        return float(np.average(distances, weights=counts.sum(axis=0)))

    def loss_parts(self) -> dict[str, float]:
        """The mean log loss is miscalibration − discrimination + that of a constant risk (Dimitriadis et al. 2021)."""
        # Isotonic regression gives the best risks that keep the model's ranking.
        recalibrated = isotonic_regression(self.counts[1] / self.weights, weights=self.weights).x
        recalibrated_loss = self._log_loss(np.clip(recalibrated, 0, 1))
        constant_loss = self._log_loss(self.event_rate)
        model_loss = -measures.logl(self.eta[None], self.counts)[0]
        n_cases = self.weights.sum()
        return {
            "miscalibration": (model_loss - recalibrated_loss) / n_cases,
            "discrimination": (constant_loss - recalibrated_loss) / n_cases,
        }

    def span(self) -> np.ndarray:
        """The log odds between which nearly all cases lie. With rare events, it reaches most of those too."""
        ends = []
        for weights, trim in ((self.weights, _CURVE_TRIM), (self.counts[1], _EVENT_TRIM)):
            if weights.any():
                limits = np.array([trim, 1 - trim]) * weights.sum()
                ends.extend(np.searchsorted(np.cumsum(weights), limits))
        return self.eta[[min(ends), max(ends)]]

    def calibration_curve(self, quantile: float, points: int = _CURVE_POINTS) -> pd.DataFrame:
        """The smoothed event rate and its interval. On a grid, so that no case's own risk shows."""
        # Half the points are evenly spaced in log odds and half in risk, so that the curve is smooth on either axis.
        low, high = self.span()
        even_in_log_odds = expit(np.linspace(low, high, points // 2))
        even_in_risk = np.linspace(expit(low), expit(high), points // 2)
        grid = np.union1d(even_in_log_odds, even_in_risk[1:-1])
        rates, effective_cases = lowess(self.p, self.counts, grid)
        rates = np.clip(rates, 0, 1)
        curve = pd.DataFrame({"predicted": grid, "observed": rates, **wilson(rates, effective_cases, quantile)})
        return curve.dropna(ignore_index=True)  # between a few distinct risks, a window may hold no case

    def reliability(self, groups: int, quantile: float) -> pd.DataFrame:
        """The mean risk, and the event rate with its interval, in each group of risk that has any cases."""
        n_cases, events, expected = measures.risk_groups(self.eta[None], self.counts, groups)
        has_cases = n_cases > 0
        n_cases = n_cases[has_cases]
        predicted = expected[has_cases] / n_cases
        observed = events[has_cases] / n_cases
        bounds = wilson(observed, n_cases, quantile)
        return pd.DataFrame({"predicted": predicted, "observed": observed, **bounds, "cases": n_cases})

    def decision_curve(self, thresholds: ArrayLike | None = None) -> pd.DataFrame:
        """Vickers and Elkin's net benefit of treating those whose risk reaches each threshold, and of treating all."""
        if thresholds is None:
            thresholds = _THRESHOLDS
        cutoffs = np.array([check_number("Each threshold", value, 0, 1) for value in np.ravel(thresholds).tolist()])
        # Each class's cases from each row up, as a share of all cases. A last 0 serves thresholds above every risk.
        from_row_up = np.cumsum(self.counts[:, ::-1], axis=1)[:, ::-1]
        shares = np.pad(from_row_up, ((0, 0), (0, 1))) / self.weights.sum()
        first_treated = np.searchsorted(self.eta, logit(cutoffs))
        false_positives, true_positives = shares[:, first_treated]
        odds = cutoffs / (1 - cutoffs)
        net_benefit = true_positives - false_positives * odds
        treat_all = self.event_rate - (1 - self.event_rate) * odds
        return pd.DataFrame({"threshold": cutoffs, "net_benefit": net_benefit, "treat_all": treat_all})

    def _classes_overlap(self) -> bool:
        """Whether some non-event lies above an event, and some event above a non-event."""
        non_events = self.eta[self.counts[0] > 0]
        events = self.eta[self.counts[1] > 0]
        if not len(events) or not len(non_events):
            return False
        return bool(non_events[-1] > events[0] and events[-1] > non_events[0])

    def _log_loss(self, risks: np.ndarray | float) -> float:
        return -(xlogy(self.counts[1], risks) + xlogy(self.counts[0], 1 - risks)).sum()

    def _intercept_at_slope_one(self) -> tuple[float, float]:
        """The shift of the log odds that fits best, and its standard error."""
        if not 0 < self.event_rate < 1:
            return np.nan, np.nan
        n_events = self.counts[1].sum()

        def surplus_of_expected_events(shift: float) -> float:
            return self.weights @ expit(shift + self.eta) - n_events

        # The likelihood is greatest where the surplus is zero: between shifting every risk to 0, and every risk to 1.
        low = -self.eta[-1] - _CERTAIN_LOG_ODDS
        high = _CERTAIN_LOG_ODDS - self.eta[0]
        shift = brentq(surplus_of_expected_events, low, high, maxiter=_MAX_ROOT_STEPS)
        # The information is Σ p (1 − p). Taking 1 − p from expit keeps its digits where p is near 1.
        information = self.weights @ (expit(shift + self.eta) * expit(-shift - self.eta))
        if information == 0:
            return shift, np.inf
        return shift, information**-0.5

    def _spiegelhalter_z(self) -> float:
        """The Brier score's excess over what true risks would give, in standard errors (Spiegelhalter 1986)."""
        p = self.p
        excess = (self.counts[1] - self.weights * p) @ (1 - 2 * p)
        variance = self.weights @ ((1 - 2 * p) ** 2 * p * (1 - p))
        if variance == 0:
            return np.nan
        return excess / np.sqrt(variance)
