"""Explanation: the result of `explain`."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import check_choice
from paretolr._runtime import one_thread
from paretolr.data.checks.concerns import Concern
from paretolr.data.checks.twins import Twins
from paretolr.mending.findings import Finding, suspect_values
from paretolr.mending.pairs import Pair
from paretolr.models.fitting.maximum import Maximum, maximize_or_penalize
from paretolr.studies.explaining.chance import SIGNIFICANCE, HeightsRecord, p_value

_BAND_QUANTILE = 0.95
_COLUMNS = ["column", "finding", "remedy", "rows", "logl_gain", "front_removed", "term"]


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What `explain` found."""

    mle: Maximum
    observed: HeightsRecord
    draws: Sequence[HeightsRecord]  # the fronts of outcomes drawn from the MLE's risks
    findings: Sequence[Finding | Pair]
    mended: Sequence[HeightsRecord]  # the front once each finding alone is mended
    leaks: Sequence[Concern] = ()
    twins: Sequence[Twins] = ()
    is_curtailed: bool = False  # whether the draws ended early, once they had shown the front to be within chance

    @property
    def grave_leaks(self) -> list[Concern]:
        return [leak for leak in self.leaks if leak.is_grave]

    def text_of(self, finding: Finding | Pair) -> str:
        twins = [pair.second for pair in self.twins if pair.first == finding.column]
        if twins:
            return f"{finding.text}; the same holds for its twin, {' and '.join(twins)}"
        return finding.text

    @functools.cached_property
    def suspects(self) -> dict[str, str]:
        """Likely missing codes that no finding already names, by column."""
        suspects = suspect_values(self.mle.observations)
        for finding in self.findings:
            special = finding.choice.shape.special if isinstance(finding, Finding) else None
            if special and special.codes:
                suspects.pop(finding.column, None)
        return suspects

    @property
    def n_as_tall(self) -> int:
        return sum(draw.height >= self.observed.height for draw in self.draws)

    def band(self, losses: np.ndarray) -> np.ndarray:
        """The gain in AUC that chance stays under, at each loss of logL."""
        gains = [draw.gain_within(losses) for draw in self.draws]
        if self.is_curtailed:  # too few for a quantile
            return np.max(gains, axis=0)
        return np.quantile(gains, _BAND_QUANTILE, axis=0, method="higher")

    def front_removed(self, mended: HeightsRecord) -> float:
        """The share of the observed front's height that a mended front has lost."""
        if not self.observed.height:
            return 0.0
        return max(1 - mended.height / self.observed.height, 0.0)

    def profile(self, finding: Finding | Pair) -> pd.DataFrame:
        """The event rate along the column at fault, with the risks of the model before and after mending it."""
        observations = self.mle.observations
        with one_thread():
            mended_fit = maximize_or_penalize(finding.applied_to(observations), self.mle.sample.penalty.l2)
        return finding.profile(observations, _fitted_risks(self.mle), _fitted_risks(mended_fit))


def _fitted_risks(fit: Maximum) -> np.ndarray:
    return expit(fit.observations.X @ fit.sample.to_user(fit.theta))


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
        return p_value(self._diagnosis.n_as_tall, len(self._diagnosis.draws))

    @property
    def beyond_chance(self) -> bool:
        """Whether `p_value` is at most 0.05."""
        return self.p_value <= SIGNIFICANCE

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
        if diagnosis.grave_leaks:  # beside which nothing else matters
            return " ".join([*(leak.message for leak in diagnosis.grave_leaks), height])
        first = next(iter(diagnosis.findings), None)
        if isinstance(first, Pair):
            blame = f"A pair is most at fault, {first.column}: {first.text}. mend adds it with interactions=True."
        elif first:
            blame = f"The column most at fault is {first.column}: {diagnosis.text_of(first)}. mend treats such columns."
        elif self.beyond_chance:
            blame = "No single column is at fault, nor any pair, so look for a missing predictor."
        else:
            blame = "No single column is at fault."
        doubts = [*diagnosis.leaks, *(pair.concern for pair in diagnosis.twins)]
        return " ".join([height, blame, *(concern.message for concern in doubts)])

    def to_frame(self) -> pd.DataFrame:
        """A row for each column at fault, strongest first.

        Returns
        -------
        DataFrame
            `column`, the `finding` in words, its `remedy` as an option or formula term, how many `rows` it
            concerns, the `logl_gain` from mending it alone, the share of the front's height that this
            removes (`front_removed`), and the formula `term` that does so. It is empty when no
            column is at fault. One that gives the outcome away comes first, and has only its finding and remedy.
            Two columns whose effects depend on each other have one row, with both names in `column`, as "a:b".
        """
        diagnosis = self._diagnosis
        rows: list[dict[str, Any]] = []
        for leak in diagnosis.grave_leaks:
            n_rows = len(np.unique(diagnosis.mle.observations.rows))
            remedy = f"drop={leak.column!r}"
            rows.append({"column": leak.column, "finding": "gives the outcome away", "remedy": remedy, "rows": n_rows})
        for finding, mended in zip(diagnosis.findings, diagnosis.mended, strict=True):
            row = {
                "column": finding.column,
                "finding": diagnosis.text_of(finding),
                "remedy": finding.remedy,
                "rows": len(finding.rows),
                "logl_gain": finding.logl_gain,
                "front_removed": diagnosis.front_removed(mended),
                "term": finding.term,
            }
            rows.append(row)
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
        diagnosis = self._diagnosis
        observations = diagnosis.mle.observations
        rows_of = {str(leak.column): np.unique(observations.rows) for leak in diagnosis.grave_leaks}
        rows_of |= {finding.column: finding.rows for finding in diagnosis.findings}
        check_choice("column at fault", column, rows_of)
        return observations.table.labelled().iloc[rows_of[column]]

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
