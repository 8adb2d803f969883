"""Inference on a model's coefficients: the Wald table and the likelihood-ratio test."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, ndtri

from paretolr._errors import InputError, check_number, warn
from paretolr.models.odds_ratios import stated_odds_ratios
from paretolr.models.provenance import Provenance
from paretolr.models.record import FULL, ModelRecord, Solution, Training

NOT_MLE = (
    "Standard errors, p-values and confidence intervals hold only for the unpenalised maximum-likelihood "
    "estimate, and this model is not that estimate."
)
FRACTIONAL_WEIGHTS = (
    "The weights are not whole numbers. Standard errors, intervals and p-values take each as a count of cases, "
    "so they are wrong for survey or inverse-probability weights."
)
_MENDED = (
    "The terms were chosen and shrunk by looking at the outcome, so the coefficients' standard errors and p-values "
    "would not hold, and are withheld. validate measures the model honestly."
)
SELECTED = (
    "Its terms were selected by looking at the outcome, so standard errors, p-values and intervals would be too "
    "optimistic, and are withheld."
)
_FULL = "It is kept only to measure the small models against. plr.fit gives it with its standard errors."


def why_no_inference(record: ModelRecord) -> str:
    if record.is_selected:
        return SELECTED
    if record.provenance.method == FULL:
        return _FULL
    if record.schema.design.mending is not None:
        return _MENDED
    return NOT_MLE


class LikelihoodRatioTest(NamedTuple):
    statistic: float
    df: int
    p: float


def checked_level(level: float) -> float:
    """A confidence level. A small one is surely an alpha given by habit."""
    return check_number("level, the confidence such as 0.95,", level, 0.5, 1)


def normal_quantile(level: float) -> float:
    """The half-width, in standard errors, of a two-sided interval of this confidence."""
    return float(ndtri(0.5 + checked_level(level) / 2))


class Inference:
    """The part of Model that describes its coefficients."""

    _record: ModelRecord

    @property
    def coef(self) -> pd.Series:
        """The coefficients in the table's own units, by term; by (class, term) with more than two classes."""
        return self._series(self._record.coef, "coef")

    @property
    def provenance(self) -> Provenance:
        """How the model was made: method, options, seed, versions and the data's fingerprint."""
        return self._record.provenance

    @property
    def logl(self) -> float:
        """The log-likelihood on the training data, without any penalty or binomial coefficients."""
        return self._training.logl

    @property
    def auc(self) -> float:
        """The AUC on the training data; Hand and Till's with more than two classes."""
        return self._training.auc

    @property
    def held_out(self) -> pd.Series | None:
        """Its scores under cross-validation, if a `Validation` or a `Simplification` chose it."""
        held_out = self._record.held_out
        if held_out is None:
            return None
        return pd.Series(held_out.scores, name=held_out.scheme)

    @property
    def null_logl(self) -> float:
        """The training logL of the intercept alone."""
        return self._training.null_logl

    @property
    def n_obs(self) -> float:
        """The number of cases, which is the sum of the weights."""
        return float(self._training.class_counts.sum())

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * len(self._record.coef) - 2 * self.logl

    @property
    def bic(self) -> float:
        """Schwarz's Bayesian information criterion."""
        return float(np.log(self.n_obs)) * len(self._record.coef) - 2 * self.logl

    @property
    def is_mle(self) -> bool:
        """Whether this is the unpenalised maximum-likelihood estimate, for which Wald inference holds."""
        return self._record.solution is not None and self._record.solution.is_mle

    @property
    def converged(self) -> bool:
        """False if the solver hit its cap, or if terms diverge under quasi-separation."""
        return self._solution.converged

    @property
    def n_iter(self) -> int:
        """The solver's iterations or generations."""
        return self._solution.n_iter

    @property
    def initial_logl(self) -> float:
        """logL at the solver's start."""
        return self._solution.initial_logl

    @property
    def history(self) -> pd.DataFrame:
        """A row for each iteration or generation of the solver."""
        return pd.DataFrame(self._solution.history).rename_axis("iteration")

    @property
    def gradient(self) -> pd.Series:
        """Of logL less any penalty, by the coefficients in the table's units."""
        return self._series(self._standardizer.T @ self._solution.gradient, "gradient")

    @property
    def hessian(self) -> pd.DataFrame:
        """The second derivatives of logL less any penalty, in the table's units."""
        standardizer = self._standardizer
        return self._square(-standardizer.T @ self._solution.information @ standardizer)

    @property
    def covariance(self) -> pd.DataFrame:
        """Of the coefficients, from the inverse Hessian. Only for the MLE."""
        root = self._covariance_root()
        return self._square(root @ root.T)

    @property
    def vif(self) -> pd.Series:
        """Each term's variance inflation factor."""
        design = self._record.schema.design
        vif = pd.Series(self._solution.vif, design.names, name="vif", copy=True)
        if design.has_intercept:
            return vif.iloc[1:]
        return vif

    @property
    def se(self) -> pd.Series:
        """Standard errors. Away from the MLE these and all that follows from them are NaN, with a warning."""
        return self._series(np.linalg.norm(self._covariance_root(), axis=1), "se")

    @property
    def z(self) -> pd.Series:
        """Wald's statistics: each coefficient over its standard error."""
        return (self.coef / self.se).rename("z")

    @property
    def p_values(self) -> pd.Series:
        """Two-sided, from Wald's statistics."""
        return (2 * ndtr(-self.z.abs())).rename("p")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Wald intervals for the coefficients.

        Parameters
        ----------
        level : float, default 0.95
            The intervals' confidence.

        Returns
        -------
        DataFrame
            `lower` and `upper`, by term.
        """
        half_width = normal_quantile(level) * self.se
        return pd.DataFrame({"lower": self.coef - half_width, "upper": self.coef + half_width})

    def odds_ratios(self, level: float = 0.95) -> pd.DataFrame:
        """exp(coef), with its interval if this is the MLE.

        A mended model's come from each column's whole effect, while the other columns are typical.

        Parameters
        ----------
        level : float, default 0.95
            The intervals' confidence.

        Returns
        -------
        DataFrame
            `odds_ratio`, `lower` and `upper`, by term. For a mended model also the two values, `from` and `to`; its
            intercept and products have no row.
        """
        table = self.coef.to_frame("odds_ratio")
        if self._record.has_curve:
            warn("After a monotone recalibration the coefficients give a score, so they have no odds ratios.")
            return table * np.nan
        if self._record.schema.design.mending is not None and not self._record.is_card:
            return stated_odds_ratios(self._record, normal_quantile(level))
        if self.is_mle:
            table = table.join(self.conf_int(level))
        with np.errstate(over="ignore"):  # a diverging term's interval reaches infinity
            return np.exp(table)

    @property
    def lr_test(self) -> LikelihoodRatioTest:
        """The likelihood-ratio test against the null model."""
        schema = self._record.schema
        df = len(self._record.coef)
        if schema.design.has_intercept:  # the null model keeps one for each modelled class
            df -= len(schema.outcome.modelled)
        statistic = 2 * (self.logl - self.null_logl)
        self._warn_of_inference()
        p = np.nan
        if self.is_mle and df:
            p = float(chdtrc(df, max(statistic, 0)))  # rounding can take the statistic below zero
        return LikelihoodRatioTest(statistic, df, p)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each coefficient.

        Parameters
        ----------
        level : float, default 0.95
            The intervals' confidence.

        Returns
        -------
        DataFrame
            The Wald columns are there only if this is the MLE.
        """
        if self._record.has_curve:
            return self.coef.to_frame()
        columns = [self.coef]
        if self.is_mle:
            columns += [self.se, self.z, self.p_values, self.conf_int(level)]
        ratios = self.odds_ratios(level).rename(columns={"lower": "or_lower", "upper": "or_upper"})
        return pd.concat([*columns, ratios], axis=1)

    @property
    def _training(self) -> Training:
        if self._record.training is None:
            raise InputError("This model was built from coefficients alone. Pass data= to score it on a Dataset.")
        return self._record.training

    @property
    def _solution(self) -> Solution:
        if self._record.solution is None:
            raise InputError(f"This model came from {self.provenance.method}, not from a solver; see plr.fit.")
        return self._record.solution

    @property
    def _standardizer(self) -> np.ndarray:
        """The matrix that takes the user's coefficients to the solver's."""
        # A slope is multiplied by its term's scale, and the intercept takes up each slope times its term's centre.
        block = np.diag(self._solution.scale)
        block[0] += self._solution.centre
        return np.kron(np.eye(len(self._record.schema.outcome.modelled)), block)

    def _warn_of_inference(self) -> None:
        if not self.is_mle:
            warn(why_no_inference(self._record))
        elif self._training.has_fractional_weights:
            warn(FRACTIONAL_WEIGHTS)

    def _covariance_root(self) -> np.ndarray:
        """R with R Rᵀ the covariance of the user's coefficients; NaN away from the MLE."""
        self._warn_of_inference()
        n_coef = len(self._record.coef)
        if not self.is_mle:
            return np.full((n_coef, 1), np.nan)
        # Each column of the solver's root goes to the user's units as a theta would.
        scale = self._solution.scale
        root = self._solution.covariance_root.reshape(-1, len(scale), n_coef) / scale[:, None]
        root[:, 0] -= self._solution.centre @ root
        return root.reshape(n_coef, -1)

    def _series(self, values: np.ndarray, name: str) -> pd.Series:
        return pd.Series(values, self._record.schema.index, name=name, copy=True)

    def _square(self, matrix: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(matrix, self._record.schema.index, self._record.schema.index)
