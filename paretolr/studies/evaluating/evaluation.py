"""Evaluation: the result of `evaluate`."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import InputError, check_count, counted
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import as_list
from paretolr.studies.evaluating.clusters import MOST_CENTRES
from paretolr.studies.evaluating.contest import Contest
from paretolr.studies.evaluating.decisions import at_threshold, checked_threshold, in_words, shown_threshold
from paretolr.studies.evaluating.failures import failures
from paretolr.studies.evaluating.overlap import training_cases_in
from paretolr.studies.evaluating.scored_models import ScoredModels
from paretolr.studies.evaluating.subgroups import (
    about_subgroups,
    by_group,
    shown_subgroups,
    subgroup_concerns,
    threshold_of,
)

_FORMATS = {
    "logl": ".2f",
    "gain": "+.4f",
    "over_constant": ".1%",
    "p": ".3g",
    "slope": ".3f",
    "intercept": ".3f",
    "observed_to_expected": ".3f",
    "cases": ",.10g",
    "events": ",.10g",
}
_RANKING = ["logl", "auc", "auc_lower", "auc_upper", "gain", "p", "over_constant"]
_CALIBRATION = ["brier", "slope", "intercept", "observed_to_expected", "ici", "miscalibration", "discrimination"]
_BY_GROUP = ["group", "row", "cases", "events", "auc", "slope", "observed_to_expected", "ici"]


class Evaluation(Displayed):
    """Discrimination and calibration on a test table, from `plr.evaluate`. Rows are numbered as in the front.

    Parameters
    ----------
    scored
        Private: the constructor is not for direct use.
    """

    def __init__(self, scored: ScoredModels) -> None:
        self._scored = scored

    def to_frame(self) -> pd.DataFrame:
        """A row for each model.

        Returns
        -------
        DataFrame
            `auc` has DeLong's interval; `gain` over the baseline has his paired interval, z and p, and a baseline of
            your own gives `log_loss_gain` too. `slope` and `intercept` are fitted together by regressing the outcome on
            the log odds, and `intercept_fixed_slope` holds the slope at 1; each has an interval. `ici` is the mean
            distance to the smooth calibration curve. `miscalibration` and `discrimination` are parts of the mean log
            loss. `over_constant` is the share by which the log loss is below a constant risk's. With more than two
            classes there are only logl, auc, brier, gain and over_constant.
        """
        return self._table.copy()

    def roc(self, row: int | str = 0) -> pd.DataFrame:
        """One model's ROC curve.

        Parameters
        ----------
        row : int or str, default 0
            The model's row, or its name in the summary, such as "knee".

        Returns
        -------
        DataFrame
            `fpr` and `tpr`.
        """
        fpr, tpr = self._scored.risks(row, may_be_points=True).roc()
        return pd.DataFrame({"fpr": fpr, "tpr": tpr})

    def reliability(self, row: int | str = 0, groups: int = 10) -> pd.DataFrame:
        """One model's mean predicted and observed risk in groups.

        Parameters
        ----------
        row : int or str, default 0
            The model's row, or its name in the summary, such as "knee".
        groups : int, default 10
            The number of equally large groups of risk.

        Returns
        -------
        DataFrame
            `predicted`, `observed`, Wilson's `lower` and `upper`, and `cases`.
        """
        return self._scored.risks(row).reliability(check_count("groups", groups), self._scored.band_quantile(row))

    def calibration(self, row: int | str = 0) -> pd.DataFrame:
        """One model's smooth calibration curve, by lowess.

        Parameters
        ----------
        row : int or str, default 0
            The model's row, or its name in the summary, such as "knee".

        Returns
        -------
        DataFrame
            `predicted` risks, the `observed` event rate near each, and its pointwise `lower` and `upper` bounds.
        """
        return self._scored.risks(row).calibration_curve(self._scored.band_quantile(row))

    def decision_curve(self, row: int | str = 0, thresholds: ArrayLike | None = None) -> pd.DataFrame:
        """One model's net benefit, if those whose risk reaches a threshold are treated.

        Parameters
        ----------
        row : int or str, default 0
            The model's row, or its name in the summary, such as "knee".
        thresholds : array-like, optional
            By default 0.01 to 0.99.

        Returns
        -------
        DataFrame
            `threshold`, `net_benefit`, and the net benefit of `treat_all`. That of treating none is zero.
        """
        return self._scored.risks(row).decision_curve(thresholds)

    def thresholds(self, thresholds: ArrayLike, row: int | str = 0) -> pd.DataFrame:
        """What happens if those whose risk reaches a threshold are flagged.

        Parameters
        ----------
        thresholds : float or array-like
            Risks between 0 and 1.
        row : int or str, default 0
            The model's row, or its name in the summary, or "baseline".

        Returns
        -------
        DataFrame
            A row for each `threshold`. The share `flagged`, `sensitivity`, `specificity`, `ppv`, `npv`, `net_benefit`
            and any `net_benefit_gain` over a baseline each have `_lower` and `_upper`. `in_words` is for 1,000 cases.
        """
        scored = self._scored.rows_for(row)
        lines = []
        for given in np.ravel(thresholds).tolist():
            threshold = checked_threshold(given, scored.observations)
            scores = at_threshold(scored, row, threshold)
            lines.append({"threshold": threshold, **scores, "in_words": in_words(scored, row, threshold)})
        return pd.DataFrame(lines)

    def against_baseline(self, row: int | str = 0) -> pd.DataFrame:
        """One model beside the baseline, and the baseline with a new intercept and slope. For two classes.

        Parameters
        ----------
        row : int or str, default 0
            The model's row, or its name in the summary, such as "knee".

        Returns
        -------
        DataFrame
            For each `model`, its `auc`, `log_loss` and at a threshold `net_benefit`; its paired gain in each, with an
            interval; and whether it is `advised`. Each case is left out of its own recalibration. Points have only AUC.
        """
        if self._scored.baseline is None or not self._scored.observations.is_binary:
            raise InputError("This needs two classes, and a baseline: plr.evaluate(model, test, baseline=...).")
        contest = Contest(self._scored, row)
        table = contest.table()
        return table.assign(advised=table["model"] == contest.winner)

    def by_group(self, rows: Sequence[int | str] | None = None) -> pd.DataFrame:
        """The scores within each subgroup of `by`, or without that within each of the `groups`.

        Parameters
        ----------
        rows : list of int or str, optional
            The models; by default the one model, or the front's ends and knee.

        Returns
        -------
        DataFrame
            `group`, `row`, `cases`, `events`, and the columns of `to_frame`. A group of one class has no AUC, and
            none has an objective that reads columns. Subgroups also have the measures of `thresholds`, by default at
            the event rate, and a `finding`: "served badly", "no fault found" or "too small to tell".
        """
        if rows is None:
            rows = sorted(set(self._scored.landmarks.values()))
        return by_group(self._scored, as_list(rows))

    def summary(self) -> Summary:
        """The main scores of the model, or of the front's ends and knee.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        scored = self._scored
        scores = pd.DataFrame([{"model": name, **scored.scores(row)} for name, row in scored.landmarks.items()])
        extra = [objective.name for objective in scored.objectives if objective.name not in _RANKING + _CALIBRATION]
        # `filter` passes over the columns that this outcome or baseline does not give.
        tables = {
            "Scores": scores.filter(["model", *_RANKING, *extra]),
            "Calibration": scores.filter(["model", *_CALIBRATION]),
        }
        is_judged = len(scored.models) == 1 and scored.observations.is_binary
        has_few_groups = scored.groups is not None and len(scored.groups.categories) <= MOST_CENTRES
        has_findings = is_judged and scored.subgroups  # which have a fuller table of their own
        if (scored.subgroups or has_few_groups) and not has_findings:
            groups = self.by_group().filter(_BY_GROUP)
            tables["By group"] = groups.drop(columns="row") if len(scored.models) == 1 else groups
        texts = {caption: formatted(table, _FORMATS, ".4f") for caption, table in tables.items()}

        notes = []
        if "slope" in scores:
            notes.append("The calibration slope and intercept are fitted jointly; 1 and 0 are ideal.")
        if scored.clusters is not None:
            notes.append("The intervals allow for likeness within each group.")
        if len(scored.models) == 1 and not scored.is_training:
            notes += [concern.message for concern in failures(scored)]
        if is_judged:
            texts |= practice_tables(scored)
            notes += _practice_notes(scored)
        elif scored.observations.is_binary and (scored.threshold or scored.subgroups):
            notes.append("For the findings in words, evaluate one model, such as front.select('knee').")
        title = f"{counted(len(scored.models), 'model')} on {describe_cases(scored)}"
        return Summary(title, {}, texts, notes)

    @functools.cached_property
    def _table(self) -> pd.DataFrame:
        return pd.DataFrame([self._scored.scores(row) for row in range(len(self._scored.models))])


def practice_tables(scored: ScoredModels) -> dict[str, pd.DataFrame]:
    """Of one model against the baseline, at the threshold and in the subgroups, as text under their captions."""
    tables = {}
    if scored.baseline and not scored.baseline.is_mle:
        tables[f"Against {scored.baseline.name}"] = Contest(scored).shown()
    if scored.threshold:
        tables[f"Flagged from a risk of {scored.threshold:g}"] = shown_threshold(scored)
    if scored.subgroups:
        tables[f"By {scored.subgroups.name}, with net benefit at {threshold_of(scored):g}"] = shown_subgroups(scored)
    return tables


def _practice_notes(scored: ScoredModels) -> Iterator[str]:
    if scored.baseline and not scored.baseline.is_mle:
        contest = Contest(scored)
        advice = "" if scored.is_training else contest.advice()
        yield f"{advice} {contest.evidence()} {contest.doubt()}".strip()
    if scored.threshold:
        yield in_words(scored, 0, scored.threshold)
    if scored.subgroups:
        yield " ".join([*(concern.message for concern in subgroup_concerns(scored)), about_subgroups(scored)]).strip()


def describe_cases(scored: ScoredModels) -> str:
    if scored.is_training:
        return counted(scored.n_cases, "training case")
    if scored.n_training_cases:
        return f"{counted(scored.n_cases, 'case')}, of which {scored.n_training_cases:,.10g} are training cases"
    return counted(scored.n_cases, "test case")


def shown_by_group(table: pd.DataFrame) -> pd.DataFrame:
    """The main columns of one model's scores by group, as text."""
    return formatted(table.filter(_BY_GROUP), _FORMATS, ".4f")


def beside_training(evaluation: Evaluation, training: Observations) -> Evaluation:
    """The evaluation, knowing which of its cases are among these."""
    scored = scored_models_of(evaluation)
    return Evaluation(dataclasses.replace(scored, n_training_cases=training_cases_in(scored.observations, training)))


def scored_models_of(evaluation: Evaluation) -> ScoredModels:
    """What an Evaluation holds, for the plots."""
    return evaluation._scored
