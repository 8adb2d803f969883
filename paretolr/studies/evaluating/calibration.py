"""Risks: one model's predictions on some cases of two classes, and how well they are calibrated."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq, isotonic_regression
from scipy.special import expit, logit, xlogy

from paretolr._errors import check_number
from paretolr.models.fitting.newton import ascend
from paretolr.objectives import measures
from paretolr.objectives.penalty import Penalty
from paretolr.objectives.sample import Sample
from paretolr.studies.evaluating.lowess import lowess, smoothed_rates
from paretolr.studies.statistics import wilson

_CURVE_POINTS = 60
_CURVE_TRIM = 0.005  # of the cases at either end, where a curve would rest on a handful
_THRESHOLDS = np.arange(1, 100) / 100


class Risks:
    """Rows of equal score are merged, and put in rising order."""

    def __init__(self, log_odds: np.ndarray, counts: np.ndarray) -> None:
        self.scores, self.counts = measures.merged_ties(log_odds, counts)
        self.p = expit(self.scores)
        self.weights = self.counts.sum(axis=0)
        self.event_rate = float(self.counts[1].sum() / self.weights.sum())

    def scorecard(self, quantile: float) -> dict[str, float]:
        """Every measure of calibration, with intervals of this many standard errors."""
        line, errors = self.line()
        shift, shift_error = self._shift()
        estimates = {"slope": line[1], "intercept": line[0], "intercept_fixed_slope": shift}
        result = {"brier": self.brier(), **estimates, "spiegelhalter_z": self._spiegelhalter(), "ici": self.ici()}
        with np.errstate(divide="ignore", invalid="ignore"):
            result["observed_to_expected"] = self.counts[1].sum() / (self.weights @ self.p)
        result |= self.loss_parts()
        for (name, value), error in zip(estimates.items(), (errors[1], errors[0], shift_error), strict=True):
            result |= {f"{name}_lower": value - quantile * error, f"{name}_upper": value + quantile * error}
        return result

    def brier(self) -> float:
        return float(measures.brier(self.scores[None], self.counts)[0])

    def line(self) -> tuple[np.ndarray, np.ndarray]:
        """Cox's intercept and slope, and their standard errors. NaN if the scores separate the classes."""
        non_events, events = (self.scores[count > 0] for count in self.counts)
        if not (len(events) and len(non_events) and non_events[-1] > events[0] and events[-1] > non_events[0]):
            return np.full(2, np.nan), np.full(2, np.nan)
        centre, scale = np.array([0, self.scores.mean()]), np.array([1, self.scores.std()])
        X = (np.column_stack([np.ones(len(self.scores)), self.scores]) - centre) / scale
        sample = Sample(X, self.counts, np.arange(2), centre, scale, True, Penalty(np.zeros(2)))
        end = ascend(sample).end
        to_user = sample.to_user(np.eye(2))
        return sample.to_user(end.theta), np.sqrt(
            np.abs(np.diag(to_user.T @ np.linalg.pinv(end.information) @ to_user))
        )

    def ici(self) -> float:
        """The mean distance from each risk to the smooth calibration curve (Austin and Steyerberg 2019)."""
        risks, counts = measures.merged_ties(self.p, self.counts)
        return float(np.average(np.abs(smoothed_rates(risks, counts) - risks), weights=counts.sum(axis=0)))

    def loss_parts(self) -> dict[str, float]:
        """The mean log loss is miscalibration − discrimination + that of a constant risk (Dimitriadis et al. 2021)."""
        isotonic = np.clip(isotonic_regression(self.counts[1] / self.weights, weights=self.weights).x, 0, 1)
        best, constant = (
            -(xlogy(self.counts[1], p) + xlogy(self.counts[0], 1 - p)).sum() for p in (isotonic, self.event_rate)
        )
        own = -measures.logl(self.scores[None], self.counts)[0]
        return {
            "miscalibration": (own - best) / self.weights.sum(),
            "discrimination": (constant - best) / self.weights.sum(),
        }

    def span(self) -> np.ndarray:
        """The scores between which nearly all cases lie. With rare events, it reaches most of those too."""
        trims = [(self.weights, _CURVE_TRIM), (self.counts[1], 20 * _CURVE_TRIM)]
        ends = [np.searchsorted(np.cumsum(n), np.array([trim, 1 - trim]) * n.sum()) for n, trim in trims if n.any()]
        return self.scores[[np.min(ends), np.max(ends)]]

    def calibration_curve(self, quantile: float, points: int = _CURVE_POINTS) -> pd.DataFrame:
        """On a grid, so that no case's own risk shows."""
        low, high = self.span()
        half = points // 2
        at = np.union1d(expit(np.linspace(low, high, half)), np.linspace(expit(low), expit(high), half)[1:-1])
        rates, sizes = lowess(self.p, self.counts, at)
        rates = np.clip(rates, 0, 1)
        curve = pd.DataFrame({"predicted": at, "observed": rates} | wilson(rates, sizes, quantile))
        return curve.dropna(ignore_index=True)  # between a few distinct risks, a window may hold no case

    def reliability(self, groups: int, quantile: float) -> pd.DataFrame:
        sums = measures.risk_groups(self.scores[None], self.counts, groups)
        weights, events, expected = (values[sums[0] > 0] for values in sums)
        bounds = wilson(events / weights, weights, quantile)
        return pd.DataFrame({"predicted": expected / weights, "observed": events / weights, **bounds, "cases": weights})

    def decision_curve(self, thresholds: ArrayLike | None = None) -> pd.DataFrame:
        """Vickers and Elkin's net benefit of treating those whose risk reaches each threshold, and of treating all."""
        given = _THRESHOLDS if thresholds is None else np.ravel(thresholds).tolist()
        cuts = np.array([check_number("Each threshold", cut, 0, 1) for cut in given])
        above = np.pad(np.cumsum(self.counts[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1))) / self.weights.sum()
        false, true = above[:, np.searchsorted(self.scores, logit(cuts))]
        odds = cuts / (1 - cuts)
        treat_all = self.event_rate - (1 - self.event_rate) * odds
        return pd.DataFrame({"threshold": cuts, "net_benefit": true - false * odds, "treat_all": treat_all})

    def _shift(self) -> tuple[float, float]:
        """The intercept with the slope held at 1, and its standard error."""
        if not 0 < self.event_rate < 1:
            return np.nan, np.nan
        events = self.counts[1].sum()
        low, high = -self.scores[-1] - 50, 50 - self.scores[0]
        shift = brentq(lambda a: self.weights @ expit(a + self.scores) - events, low, high, maxiter=2000)
        information = self.weights @ (expit(shift + self.scores) * expit(-shift - self.scores))
        return shift, information**-0.5 if information else np.inf

    def _spiegelhalter(self) -> float:
        p = self.p
        variance = self.weights @ ((1 - 2 * p) ** 2 * p * (1 - p))
        return (self.counts[1] - self.weights * p) @ (1 - 2 * p) / np.sqrt(variance) if variance else np.nan
