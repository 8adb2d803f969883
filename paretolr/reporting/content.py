"""ReportContent: all that a report found."""

import functools
from dataclasses import dataclass

import pandas as pd

from paretolr.data.dataset import Dataset
from paretolr.fronts.front import Front
from paretolr.models.inference import normal_quantile
from paretolr.models.model import Model
from paretolr.plot.curves import Curves
from paretolr.plot.style import HELD_OUT, TRAINING
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.evaluating.evaluation import Evaluation, scored_models_of
from paretolr.studies.explaining.explanation import Explanation
from paretolr.studies.validating.choice_rules import winner
from paretolr.studies.validating.fold_scores import CrossValidation
from paretolr.studies.validating.rivals import MLE
from paretolr.studies.validating.validation import Validation, cross_validation_of


@dataclass(frozen=True, eq=False)
class ReportContent:
    data: Dataset
    front: Front
    explanation: Explanation | None  # there is none with more than two classes
    validation: Validation
    model: Model
    test: Evaluation | None  # of the model, with the MLE as its baseline
    seed: int
    groups: str | None  # the column's name, or a word for given values
    warnings: tuple[str, ...]

    @property
    def cv(self) -> CrossValidation:
        return cross_validation_of(self.validation)

    @functools.cached_property
    def chosen(self) -> str:
        return winner(self.cv)

    @functools.cached_property
    def comparison(self) -> pd.DataFrame:
        """A row for the MLE, the front's AUC end and each rival, by name, as the folds scored them."""
        ends = self.validation.to_frame().set_index("position").loc[[0, 1]].set_axis([MLE, "AUC end"])
        table = pd.concat([ends, self.cv.by_rival], join="inner").rename_axis("model")
        table.insert(1, "log_loss", -table["logl"] / self.cv.n_cases)
        return table

    @functools.cached_property
    def curves(self) -> Curves:
        """The held-out risks of the MLE and the chosen model: on the test table if there is one."""
        if self.test:
            scored = scored_models_of(self.test)
            assert scored.baseline is not None
            mle, own = Risks(scored.baseline[0], scored.observations.counts), scored.risks(0)
            rows, quantile = TRAINING if scored.is_training else f"{HELD_OUT}: the test table", scored.quantile
        else:
            cv = self.cv
            mle = cv.risks(cv.predictions(0))
            own = mle if self.chosen == MLE else cv.risks(cv.rivals[self.chosen])
            rows, quantile = f"{HELD_OUT}: cross-validation", normal_quantile(cv.level)
        return Curves({"MLE": mle} | ({} if self.chosen == MLE else {"Chosen model": own}), rows, quantile)
