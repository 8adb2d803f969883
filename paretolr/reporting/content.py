"""ReportContent: all that a report found."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from paretolr.data.checks.concerns import Concern
from paretolr.data.checks.leaks import strongest_measurement
from paretolr.data.dataset import Dataset
from paretolr.fronts.front import Front
from paretolr.mending.findings import suspect_zeros
from paretolr.models.inference import normal_quantile
from paretolr.models.model import Model
from paretolr.models.prediction import scores_on
from paretolr.plot.curve_sets import Curves, rows_of
from paretolr.plot.looks import COLOURS, Styles
from paretolr.plot.style import HELD_OUT
from paretolr.reporting.practice import Practice
from paretolr.reporting.preparation import Prepared
from paretolr.reporting.small_models import SmallModel
from paretolr.studies.evaluating.evaluation import Evaluation, scored_models_of
from paretolr.studies.explaining.explanation import Diagnosis, Explanation, diagnosis_of
from paretolr.studies.folds.cross_validation import CONSTANT
from paretolr.studies.folds.headline import (
    gain_over_constant,
    held_out_auc,
    held_out_slope,
    risk_margins,
    scores_by_group,
)
from paretolr.studies.statistics import Estimate
from paretolr.studies.validating.choice_rules import winner
from paretolr.studies.validating.rivals import MLE
from paretolr.studies.validating.validated_front import ValidatedFront
from paretolr.studies.validating.validation import Validation, cross_validation_of

_CURVE_STYLES: Styles = {
    "Chosen model": {"color": COLOURS[0], "linestyle": "-", "linewidth": 2, "zorder": 3},
    "Ordinary model": {"color": COLOURS[1], "linestyle": "--"},
    "In use": {"color": COLOURS[2], "linestyle": "-."},
}


@dataclass(frozen=True)
class Headline:
    """How the chosen model does on unseen rows. With more than two classes, `slope` and `ici` are NaN."""

    auc: Estimate
    slope: Estimate
    gain: Estimate  # the share by which its log loss is below a constant risk's
    ici: float
    mle_auc: float
    change_in_loss: float  # from the MLE's, as a share of that
    n_test_cases: float | None = None  # None if the scores are cross-validated
    observed_to_expected: Estimate | None = None  # of a test table's events. By cross-validation it is always about 1.


class Command(NamedTuple):
    """That which asked for a report."""

    line: str
    respelt: Callable[[str], str]  # gives a message with flags in place of Python's options


@dataclass(frozen=True, eq=False)
class ReportContent:
    prepared: Prepared
    front: Front
    explanation: Explanation | None  # there is none with more than two classes
    validation: Validation
    model: Model
    test: Evaluation | None  # of the model, with the MLE as its baseline
    n_shared_subjects: int  # who are in both the training and the test table
    groups_name: str | None  # the column that the user named in groups=
    has_groups: bool  # whether the user gave any, by name or as values
    warnings: tuple[str, ...]
    script: str  # the Python that makes the report again
    concerns: tuple[Concern, ...] = ()
    small: SmallModel | None = None  # of few columns. It and the card are sought unless the advice is "do not use".
    card: SmallModel | None = None
    cheap: SmallModel | None = None  # if there are prices
    practice: Practice | None = None  # if there is a baseline, a threshold or subgroups
    command: Command | None = None

    @property
    def data(self) -> Dataset:
        return Dataset(self.prepared.observations)

    @property
    def cv(self) -> ValidatedFront:
        return cross_validation_of(self.validation)

    @property
    def diagnosis(self) -> Diagnosis | None:
        if self.explanation is None:
            return None
        return diagnosis_of(self.explanation)

    @property
    def has_mle(self) -> bool:
        """False if the likelihood has no maximum. The tuned ridge is then the baseline wherever the MLE would be."""
        return not self.cv.l2

    @functools.cached_property
    def chosen(self) -> str:
        """The name of the chosen model: the MLE's, or a rival's."""
        return winner(self.cv)

    @functools.cached_property
    def comparison(self) -> pd.DataFrame:
        """A row for the MLE, the front's AUC end, each rival and a constant risk, as the folds scored them."""
        by_position = self.validation.to_frame().set_index("position")
        ends = by_position.loc[[0, 1]].set_axis([MLE, "AUC end"])
        table = pd.concat([ends, self.cv.by_rival], join="inner").rename_axis("model")
        table.loc[CONSTANT] = pd.Series(self.cv.row(CONSTANT))
        if not self.has_mle:
            table = table.drop(index=MLE)
        # Each logL is scaled to the whole Dataset, so this is the mean loss of a case.
        table.insert(1, "log_loss", -table["logl"] / self.cv.n_cases)
        return table

    @functools.cached_property
    def cross_validated(self) -> Headline:
        cv = self.cv
        return Headline(
            auc=held_out_auc(cv, self.chosen),
            slope=held_out_slope(cv, self.chosen),
            gain=gain_over_constant(cv, self.chosen),
            ici=cv.calibration(self.chosen)["ici"],
            mle_auc=cv.by_position.loc[0, "auc"],
            change_in_loss=cv.change_in_loss(self.chosen),
        )

    @property
    def is_tested(self) -> bool:
        """Whether there is a test table, and none of its cases was seen in training."""
        if self.test is None or self.n_shared_subjects:
            return False
        scored = scored_models_of(self.test)
        return not (scored.is_training or scored.n_training_cases)

    @functools.cached_property
    def headline(self) -> Headline:
        """On the test table if that is a true test, and otherwise by cross-validation."""
        if self.test is None or not self.is_tested:
            return self.cross_validated
        scored = scored_models_of(self.test)
        assert scored.baseline is not None
        scores = scored.scores(0)
        mle_logl, mle_auc = scores_on(scored.observations, scored.baseline.values)
        return Headline(
            auc=Estimate(scores["auc"], *scored.auc_interval(0)),
            slope=Estimate.of(scores, "slope"),
            gain=Estimate.of(scores, "over_constant"),
            ici=scores.get("ici", np.nan),
            mle_auc=mle_auc,
            # Log loss is −logL for each case, so the ratio of two logLs is that of the losses.
            change_in_loss=scores["logl"] / min(mle_logl, -1e-300) - 1,
            n_test_cases=scored.n_cases,
            observed_to_expected=Estimate.of(scores, "observed_to_expected") if scored.observations.is_binary else None,
        )

    @functools.cached_property
    def risk_margins(self) -> np.ndarray | None:
        if not self.prepared.observations.is_binary:
            return None
        return risk_margins(self.cv, self.chosen)

    @functools.cached_property
    def strongest_measurement(self) -> tuple[str, float] | None:
        if not self.prepared.observations.is_binary:
            return None
        return strongest_measurement(self.prepared.observations)

    @functools.cached_property
    def suspect_zeros(self) -> dict[str, int]:
        return suspect_zeros(self.prepared.observations)

    @functools.cached_property
    def by_centre(self) -> pd.DataFrame | None:
        """The chosen model's held-out scores in each group, if those are a few centres."""
        if not (self.has_groups and self.cv.has_scores_by_centre):
            return None
        return scores_by_group(self.cv, self.chosen, self.cv.level)

    @functools.cached_property
    def curves(self) -> Curves:
        """The held-out risks of the chosen model, and of those that it is judged against: on any test table."""
        risks = {}
        baseline = self.practice and self.practice.shown.baseline
        if self.practice and baseline and not baseline.is_points and self.practice.shown.paired is self.practice.shown:
            risks["In use"] = self.practice.shown.risks("baseline")
        tested = scored_models_of(self.test) if self.test is not None and self.is_tested else None
        if self.has_mle and self.chosen != MLE:
            risks["Ordinary model"] = tested.risks("baseline") if tested else self.cv.risks(MLE)
        risks["Chosen model"] = tested.risks(0) if tested else self.cv.risks(self.chosen)
        styles = {name: _CURVE_STYLES[name] for name in risks}
        if tested:
            return Curves(risks, f"{rows_of(tested)}: the test table", tested.band_quantile(0), styles)
        return Curves(risks, f"{HELD_OUT}: cross-validation", normal_quantile(self.cv.level), styles)
