"""ReportContent: all that a report found."""

import functools
from dataclasses import dataclass

import pandas as pd

from paretolr.data.dataset import Dataset
from paretolr.fronts.front import Front
from paretolr.models.inference import normal_quantile
from paretolr.models.model import Model
from paretolr.models.prediction import scores_on
from paretolr.plot.curves import Curves
from paretolr.plot.style import HELD_OUT, TRAINING
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.evaluating.evaluation import Evaluation, scored_models_of
from paretolr.studies.explaining.explanation import Diagnosis, Explanation, diagnosis_of
from paretolr.studies.validating.choice_rules import winner
from paretolr.studies.validating.fold_scores import CrossValidation
from paretolr.studies.validating.rivals import MLE
from paretolr.studies.validating.validation import Validation, cross_validation_of


@dataclass(frozen=True)
class HeldOutScores:
    """The chosen model beside the MLE. Each has its `logl` and `auc`, and the chosen model may have an `ici`."""

    chosen: dict[str, float]
    mle: dict[str, float]
    n_test_cases: float | None = None  # None if the scores are cross-validated
    is_training: bool = False  # whether the test table turned out to be the training table


@dataclass(frozen=True, eq=False)
class ReportContent:
    data: Dataset
    front: Front
    explanation: Explanation | None  # there is none with more than two classes
    validation: Validation
    model: Model
    test: Evaluation | None  # of the model, with the MLE as its baseline
    seed: int
    groups_argument: str | None  # as Python: the column's name in quotes, or a variable for given values
    warnings: tuple[str, ...]

    @property
    def cv(self) -> CrossValidation:
        return cross_validation_of(self.validation)

    @property
    def diagnosis(self) -> Diagnosis | None:
        if self.explanation is None:
            return None
        return diagnosis_of(self.explanation)

    @functools.cached_property
    def chosen(self) -> str:
        """The name of the chosen model: the MLE's, or a rival's."""
        return winner(self.cv)

    @functools.cached_property
    def comparison(self) -> pd.DataFrame:
        """A row for the MLE, the front's AUC end and each rival, by name, as the folds scored them."""
        by_position = self.validation.to_frame().set_index("position")
        ends = by_position.loc[[0, 1]].set_axis([MLE, "AUC end"])
        table = pd.concat([ends, self.cv.by_rival], join="inner").rename_axis("model")
        # Each logL is scaled to the whole Dataset, so this is the mean loss of a case.
        table.insert(1, "log_loss", -table["logl"] / self.cv.n_cases)
        return table

    @functools.cached_property
    def held_out_scores(self) -> HeldOutScores:
        """On the test table if there is one, and otherwise by cross-validation."""
        if self.test is None:
            return HeldOutScores(self.comparison.loc[self.chosen].to_dict(), self.comparison.loc[MLE].to_dict())
        scored = scored_models_of(self.test)
        assert scored.baseline is not None
        mle_logl, mle_auc = scores_on(scored.observations, scored.baseline)
        n_cases = scored.observations.weights.sum()
        return HeldOutScores(scored.scores(0), {"logl": mle_logl, "auc": mle_auc}, n_cases, scored.is_training)

    @functools.cached_property
    def curves(self) -> Curves:
        """The held-out risks of the MLE, and of the chosen model if that is another: on the test table if any."""
        if self.test is None:
            risks = {"MLE": self.cv.risks(self.cv.predictions(0))}
            if self.chosen != MLE:
                risks["Chosen model"] = self.cv.risks(self.cv.rivals[self.chosen])
            return Curves(risks, f"{HELD_OUT}: cross-validation", normal_quantile(self.cv.level))
        scored = scored_models_of(self.test)
        assert scored.baseline is not None
        risks = {"MLE": Risks(scored.baseline[0], scored.observations.counts)}
        if self.chosen != MLE:
            risks["Chosen model"] = scored.risks(0)
        which_rows = TRAINING if scored.is_training else f"{HELD_OUT}: the test table"
        return Curves(risks, which_rows, scored.quantile)
