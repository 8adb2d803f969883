"""Validation: the result of `validate`."""

import dataclasses

import pandas as pd
from numpy.typing import ArrayLike

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import InputError, warn
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.trade import shown_trade
from paretolr.models.inference import normal_quantile
from paretolr.models.model import Model
from paretolr.objectives.catalogue import AUC
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.evaluating.evaluation import shown_by_group
from paretolr.studies.folds.cross_validation import CALIBRATION
from paretolr.studies.folds.headline import scores_by_group
from paretolr.studies.validating.choice_rules import SELECTED, improves, recommendation, selected_position
from paretolr.studies.validating.refit import recommended, selected
from paretolr.studies.validating.validated_front import ValidatedFront
from paretolr.studies.validating.verdict import verdict


class Validation(Displayed):
    """Held-out scores along the front, and the verdict at one position, from `plr.validate`.

    Parameters
    ----------
    cv
        Private: the constructor is not for direct use.
    """

    def __init__(self, cv: ValidatedFront) -> None:
        self._cv = cv

    @property
    def position(self) -> float:
        """The point of the front that the verdict is about."""
        return self._cv.position

    @property
    def level(self) -> float:
        """The intervals' confidence."""
        return self._cv.level

    @property
    def gain(self) -> float:
        """By how much the mean held-out AUC at `position` beats the MLE's; on other fronts, that objective does."""
        return float(self._cv.by_position.loc[self.position, "gain"])

    @property
    def interval(self) -> tuple[float, float]:
        """Of `gain`."""
        low, high = self._cv.by_position.loc[self.position, ["gain_lower", "gain_upper"]]
        return float(low), float(high)

    @property
    def improves(self) -> bool:
        """Whether the whole interval lies above zero."""
        return improves(self._cv)

    @property
    def verdict(self) -> str:
        """What the validation shows, in a few sentences."""
        return verdict(self._cv)

    def select(self, front: Front) -> Model:
        """The model at the validated position if the gain survives, and otherwise the MLE.

        Parameters
        ----------
        front : Front
            From `explore` on the same data.

        Returns
        -------
        Model
            As the front has it, with the verdict and its held-out scores. `recommend` also repairs poor risks.
        """
        record = selected(self._cv, front_record(front))
        if record.caution:
            warn(record.caution)
        return Model(record)

    def recommend(self, front: Front) -> Model:
        """The model that the verdict recommends: that of `select`, recalibrated if its risks need it.

        Its risks need that if they are poor on the training rows, or if a curve mends them on held-out rows. With
        rivals, it is the simplest model whose held-out log loss is within one standard error of the best's. The MLE
        is one of those unless it is overfitted or has terms that diverge.

        Parameters
        ----------
        front : Front
            From `explore` on the same data.

        Returns
        -------
        Model
            With the verdict and its held-out scores.
        """
        return Model(recommended(self._cv, front_record(front)))

    def calibration(self, position: float | None = None) -> pd.DataFrame:
        """The smooth calibration curve of the held-out risks.

        Parameters
        ----------
        position : float, optional
            One of the validated positions; by default that of the verdict.

        Returns
        -------
        DataFrame
            As from `Evaluation.calibration`.
        """
        return self._risks(position).calibration_curve(normal_quantile(self.level))

    def decision_curve(self, position: float | None = None, thresholds: ArrayLike | None = None) -> pd.DataFrame:
        """The net benefit of the held-out risks.

        Parameters
        ----------
        position : float, optional
            One of the validated positions; by default that of the verdict.
        thresholds : array-like, optional
            By default 0.01 to 0.99.

        Returns
        -------
        DataFrame
            As from `Evaluation.decision_curve`.
        """
        return self._risks(position).decision_curve(thresholds)

    def to_frame(self) -> pd.DataFrame:
        """A row for each position.

        Returns
        -------
        DataFrame
            `logl`, `auc` and any other objective are held-out means over the folds, with logL scaled to the whole
            Dataset's size. `gain` and `logl_gain` are the paired improvements on the MLE, each with its interval,
            and any other score has its own, such as `auc_gain`. An objective that reads columns, `brier`, `slope`,
            `ici`, `miscalibration` and `discrimination` are of each repeat's pooled risks.
        """
        cv = self._cv
        return cv.with_calibration(cv.by_position, map(cv.at, cv.positions)).reset_index()

    def by_objective(self) -> pd.DataFrame:
        """How much of each trade survives, and at what price.

        Returns
        -------
        DataFrame
            A row for the judged `objective` at `position`, and for each other that fit is traded for at its own end
            of the front: the held-out score of the `mle` and of that `model`, its `train_gain` and `gain`, their ratio
            as `surviving`, and `logl_gain` and `auc_gain`. The last four have intervals.
        """
        return self._cv.by_objective.reset_index()

    def trade(self, position: float | None = None) -> pd.DataFrame:
        """What the trade does to each group on held-out rows, where an objective reads the groups' column.

        Parameters
        ----------
        position : float, optional
            One of the validated positions; by default that of the verdict.

        Returns
        -------
        DataFrame
            As from `Front.trade`.
        """
        return self._cv.trade(self.position if position is None else position)

    def folds(self) -> pd.DataFrame:
        """A row for each fold and position.

        Returns
        -------
        DataFrame
        """
        return self._cv.fold_table.copy()

    def rivals(self) -> pd.DataFrame:
        """The other ways to a better model, on the same folds.

        Returns
        -------
        DataFrame
            A row for each `model`: the tuned ridge, the mended model without curves, with them and with interactions,
            and the front's recalibrated end. The columns are the held-out ones of `to_frame`, with gains over the
            same MLE.
        """
        if not self._cv.rivals:
            raise InputError("No rivals were scored. Pass rivals=True to validate.")
        return self._cv.by_rival.reset_index()

    def by_group(self) -> pd.DataFrame:
        """The held-out scores in each of the groups that were given to `validate`, such as centres. For two classes.

        They are those of the model that `recommend` gives.

        Returns
        -------
        DataFrame
            `group`, `cases`, `events`, and the AUC and calibration as in `Evaluation.to_frame`.
        """
        cv = self._cv
        name = recommendation(cv, selected_has_caution=False)
        if name == SELECTED:
            name = cv.at(selected_position(cv))
        return scores_by_group(cv, name, cv.level)

    def summary(self) -> Summary:
        """The held-out scores and the verdict.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        cv = self._cv
        table = self.to_frame()
        shown = ["position", "train_gain", cv.judged.name, "gain", "gain_lower", "gain_upper", "logl", "logl_gain"]
        if cv.judged != AUC:
            shown.append("auc_gain")
        formats = {"position": "g", cv.judged.name: ".4f", "logl": ".1f", "logl_gain": "+.1f", "slope": ".2f"}
        caption = "Held-out scores from the MLE (position 0) to the far end (1); gains are over the MLE"
        tables = {
            caption: formatted(table[shown], formats, "+.4f"),
            "Held-out calibration": formatted(table[["position", *CALIBRATION]], formats, ".4f").replace("", "missing"),
        }
        if cv.has_trade:
            tables |= shown_trade(self.trade())
        if cv.rivals:
            rivals = self.rivals().filter(["model", *shown, "slope"])
            tables["Rivals on the same folds"] = formatted(rivals, formats, "+.4f")
        if cv.has_scores_by_centre:
            tables["The recommended model in each group, held out"] = shown_by_group(self.by_group())
        title = f"Validation on {cv.splits.observations.table.source}"
        return Summary(title, {"Scheme": cv.scheme}, tables, [self.verdict])

    def _risks(self, position: float | None) -> Risks:
        if position is None:
            position = self.position
        return self._cv.risks(self._cv.at(position))


def cross_validation_of(validation: Validation) -> ValidatedFront:
    """What a Validation holds, for the plots and the report."""
    return validation._cv


def with_fallback(validation: Validation) -> Validation:
    """The same folds, which choose as a report does."""
    return Validation(dataclasses.replace(cross_validation_of(validation), falls_back_on_mending=True))
