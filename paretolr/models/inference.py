"""Inference on a model's coefficients: the Wald table, likelihood tests and the summary."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, ndtri

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import InputError, check_number, warn
from paretolr.data.dataset import mending_table
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord, Solution, Training
from paretolr.models.summary import curve_table, model_facts

NOT_MLE = (
    "Standard errors, p-values and confidence intervals hold only for the unpenalised maximum-likelihood "
    "estimate, and this model is not that estimate."
)
FRACTIONAL_WEIGHTS = (
    "The weights are not whole numbers. Standard errors, intervals and p-values take each as a count of cases, "
    "so they are wrong for survey or inverse-probability weights."
)
_MENDED = (
    "The terms were chosen and shrunk by looking at the outcome, so standard errors, p-values and confidence "
    "intervals would not hold, and are withheld. validate measures the model honestly."
)
_IMPUTED = "Standard errors ignore the imputation: they treat the filled-in values as measured."


def why_no_inference(record: ModelRecord) -> str:
    return NOT_MLE if record.schema.design.mending is None else _MENDED


class LikelihoodRatioTest(NamedTuple):
    statistic: float
    df: int
    p: float


def checked_level(level: float) -> float:
    """A confidence level. A small one is surely an alpha given by habit."""
    return check_number("level, the confidence such as 0.95,", level, 0.5, 1)


def normal_quantile(level: float) -> float:
    return float(ndtri(0.5 + checked_level(level) / 2))


class Inference(Displayed):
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
        """Its scores under cross-validation, if a `Validation` chose it."""
        held_out = self._record.held_out
        return None if held_out is None else pd.Series(held_out.scores, name=held_out.scheme)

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
        return self._square(-self._standardizer.T @ self._solution.information @ self._standardizer)

    @property
    def covariance(self) -> pd.DataFrame:
        """Of the coefficients, from the inverse Hessian. Only for the MLE."""
        root = self._covariance_root()
        return self._square(root @ root.T)

    @property
    def vif(self) -> pd.Series:
        """Each term's variance inflation factor."""
        design = self._record.schema.design
        return pd.Series(self._solution.vif, design.names, name="vif", copy=True).iloc[int(design.has_intercept) :]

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
        half = normal_quantile(level) * self.se
        return pd.DataFrame({"lower": self.coef - half, "upper": self.coef + half})

    def odds_ratios(self, level: float = 0.95) -> pd.DataFrame:
        """exp(coef), with its interval if this is the MLE.

        Parameters
        ----------
        level : float, default 0.95
            The intervals' confidence.

        Returns
        -------
        DataFrame
        """
        table = self.coef.to_frame("odds_ratio")
        if self._record.has_curve:
            warn("After a monotone recalibration the coefficients give a score, so they have no odds ratios.")
            return table * np.nan
        with np.errstate(over="ignore"):
            return np.exp(table.join(self.conf_int(level)) if self.is_mle else table)

    @property
    def lr_test(self) -> LikelihoodRatioTest:
        """The likelihood-ratio test against the null model."""
        schema = self._record.schema
        df = len(self._record.coef) - schema.design.has_intercept * len(schema.outcome.modelled)
        statistic = 2 * (self.logl - self.null_logl)
        self._warn_of_inference()
        return LikelihoodRatioTest(
            statistic, df, float(chdtrc(df, max(statistic, 0))) if self.is_mle and df else np.nan
        )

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
        columns = [self.coef, self.se, self.z, self.p_values, self.conf_int(level)] if self.is_mle else [self.coef]
        ratios = self.odds_ratios(level).rename(columns={"lower": "or_lower", "upper": "or_upper"})
        return pd.concat([*columns, ratios], axis=1)

    def summary(self, level: float = 0.95) -> Summary:
        """The fit, its scores and its coefficients.

        Parameters
        ----------
        level : float, default 0.95
            The intervals' confidence.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        record = self._record
        warn(*filter(None, [record.caution]))
        facts = model_facts(record)
        table = self.to_frame(level)
        caption = "Coefficients of the score" if record.has_curve else "Coefficients"
        notes = [*filter(None, [record.caution, record.held_out.verdict if record.held_out else None]), *record.notes]
        if self.is_mle:
            statistic, df, p = self.lr_test
            if df:
                facts["LR test"] = f"χ² = {statistic:.2f} on {df} df, p " + (f"= {p:.3g}" if p else "< 1e-300")
            facts["AIC, BIC"] = f"{self.aic:.2f}, {self.bic:.2f}"
            table = table.drop(columns=["lower", "upper"])
            caption = f"Coefficients, and odds ratios with {level:.0%} intervals"
            notes += [FRACTIONAL_WEIGHTS] * self._training.has_fractional_weights + [_IMPUTED] * ("Imputed" in facts)
        else:
            notes.append(why_no_inference(record))
        if record.schema.design.mending and "odds_ratio" in table:  # a curve's terms mean nothing one by one
            table.loc[table.index.str.startswith("curve("), "odds_ratio"] = np.nan
        formats = {"z": ".2f", "p": ".3g", "se": ".4g", "odds_ratio": ".4g", "or_lower": ".4g", "or_upper": ".4g"}
        tables = (
            {caption: formatted(table.reset_index(), formats)}
            | curve_table(record)
            | mending_table(record.schema.design)
        )
        return Summary(f"Logistic model of {record.schema.outcome}", facts, tables, notes)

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
        block = np.diag(self._solution.scale)
        block[0] += self._solution.centre
        return np.kron(np.eye(len(self._record.schema.outcome.modelled)), block)

    def _warn_of_inference(self) -> None:
        if not self.is_mle:
            warn(why_no_inference(self._record))
        elif self._training.has_fractional_weights:
            warn(FRACTIONAL_WEIGHTS)

    def _covariance_root(self) -> np.ndarray:
        self._warn_of_inference()
        if not self.is_mle:
            return np.full((len(self._record.coef), 1), np.nan)
        scale = self._solution.scale
        root = self._solution.covariance_root.reshape(-1, len(scale), len(self._record.coef)) / scale[:, None]
        root[:, 0] -= self._solution.centre @ root
        return root.reshape(len(self._record.coef), -1)

    def _series(self, values: np.ndarray, name: str) -> pd.Series:
        return pd.Series(values, self._record.schema.index, name=name, copy=True)

    def _square(self, matrix: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(matrix, self._record.schema.index, self._record.schema.index)
