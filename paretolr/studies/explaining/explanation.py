"""Explanation: the result of `explain`."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import check_choice
from paretolr._runtime import one_thread
from paretolr.mending.findings import Finding, risk_profile, suspect_values
from paretolr.mending.reshaping import reshaped
from paretolr.models.fitting.maximum import Maximum, maximize_or_penalize
from paretolr.studies.explaining.chance import HeightsRecord

_BEYOND_CHANCE = 0.05
_BAND = 0.95
_COLUMNS = ["column", "finding", "remedy", "rows", "logl_gain", "front_removed", "term"]


@dataclass(frozen=True, eq=False)
class Diagnosis:
    mle: Maximum
    observed: HeightsRecord
    draws: Sequence[HeightsRecord]
    findings: Sequence[Finding]
    mended: Sequence[HeightsRecord]  # the front once each finding alone is mended

    @functools.cached_property
    def suspects(self) -> dict[str, str]:
        """Likely missing codes that no finding already names."""
        named = {f.column for f in self.findings if f.choice.shape.special and f.choice.shape.special.codes}
        return {name: text for name, text in suspect_values(self.mle.observations).items() if name not in named}

    def band(self, losses: np.ndarray) -> np.ndarray:
        """The gain in AUC that chance stays under, at each loss of logL."""
        return np.quantile([draw.at(losses) for draw in self.draws], _BAND, axis=0, method="higher")

    def profile(self, finding: Finding) -> pd.DataFrame:
        observations = self.mle.observations
        with one_thread():
            mended = maximize_or_penalize(reshaped(observations, [finding.choice])[0], self.mle.sample.penalty.l2)
        plain, better = (expit(fit.observations.X @ fit.sample.to_user(fit.theta)) for fit in (self.mle, mended))
        return risk_profile(finding, observations, plain, better)


class Explanation(Displayed):
    """Whether the front is more than chance, and which columns are at fault, from `plr.explain`.

    Parameters
    ----------
    diagnosis
        Private: the constructor is not for direct use.
    """

    def __init__(self, diagnosis: Diagnosis) -> None:
        self._diagnosis = diagnosis

    @property
    def p_value(self) -> float:
        """The chance of so tall a front if the logistic model were true."""
        observed, draws = self._diagnosis.observed, self._diagnosis.draws
        return (1 + sum(draw.height >= observed.height for draw in draws)) / (1 + len(draws))

    @property
    def beyond_chance(self) -> bool:
        """Whether `p_value` is at most 0.05."""
        return self.p_value <= _BEYOND_CHANCE

    @property
    def verdict(self) -> str:
        """What the explanation shows, in a few sentences."""
        diagnosis = self._diagnosis
        usual = np.median([draw.height for draw in diagnosis.draws])
        height = (
            f"The front is {'taller' if self.beyond_chance else 'no taller'} than chance: it gains "
            f"{diagnosis.observed.height:.4f} in AUC, where a true logistic model would typically give {usual:.4f} "
            f"(p = {self.p_value:.2g})."
        )
        if diagnosis.findings:
            first = diagnosis.findings[0]
            return f"{height} The column most at fault is {first.column}: {first.text}. mend treats such columns."
        cause = ", so look for an interaction, or a missing predictor" * self.beyond_chance
        return f"{height} No single column is at fault{cause}."

    def to_frame(self) -> pd.DataFrame:
        """A row for each column at fault, strongest first.

        Returns
        -------
        DataFrame
            `column`, the `finding` in words, its `remedy` as an option or formula term, how many `rows` it
            concerns, the `logl_gain` from mending it alone, the share of the front's height that this
            removes (`front_removed`), and the formula `term` that does so. It is empty when no
            column is at fault.
        """
        diagnosis = self._diagnosis
        height = diagnosis.observed.height
        rows = [
            (
                f.column,
                f.text,
                f.remedy,
                len(f.rows),
                f.logl_gain,
                max(1 - after.height / height, 0.0) if height else 0.0,
                f.term,
            )
            for f, after in zip(diagnosis.findings, diagnosis.mended, strict=True)
        ]
        return pd.DataFrame(rows, columns=_COLUMNS)

    def rows(self, column: str) -> pd.DataFrame:
        """The rows that a finding concerns.

        Parameters
        ----------
        column : str
            A column at fault.

        Returns
        -------
        DataFrame
            As the table has them, under its index or the file's line numbers.
        """
        findings = {finding.column: finding for finding in self._diagnosis.findings}
        rows = findings[check_choice("column at fault", column, findings)].rows
        return self._diagnosis.mle.observations.table.labelled().iloc[rows]

    def summary(self) -> Summary:
        """The test against chance, and the findings with their remedies.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        diagnosis = self._diagnosis
        table = self.to_frame()
        tables = {}
        if len(table):
            tables["Columns at fault"] = table[["column", "finding"]]
            formats = {"logl_gain": ".1f", "front_removed": ".0%"}
            tables["Evidence"] = formatted(table[["column", "rows", "logl_gain", "front_removed"]], formats)
            tables["Remedies: options, or terms for the formula"] = table[["column", "remedy"]]
        if diagnosis.suspects:
            suspects = pd.DataFrame(diagnosis.suspects.items(), columns=["column", "values"])
            tables["Also worth checking, though they are not shown to harm the fit"] = suspects
        facts = {"Chance": f"{len(diagnosis.draws)} sets of outcomes drawn from the MLE's risks, all searched alike"}
        return Summary(f"Explanation of {diagnosis.mle.observations.table.source}", facts, tables, [self.verdict])


def diagnosis_of(explanation: Explanation) -> Diagnosis:
    """What an Explanation holds, for the plots and the report."""
    return explanation._diagnosis
