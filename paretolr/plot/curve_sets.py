"""Which models' curves a figure shows, of an Evaluation or of a Validation."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from paretolr._errors import InputError, check_choice
from paretolr.data.tables.cells import as_list
from paretolr.models.inference import normal_quantile
from paretolr.objectives.catalogue import AUC
from paretolr.plot.arguments import expect
from paretolr.plot.looks import UNMARKED, Styles, looks_of
from paretolr.plot.style import HELD_OUT, TRAINING, Look, Note, capitalized, noted
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.evaluating.evaluation import Evaluation, scored_models_of
from paretolr.studies.evaluating.scored_models import ScoredModels
from paretolr.studies.validating.choice_rules import should_recalibrate, winner
from paretolr.studies.validating.rivals import MLE, RECALIBRATED
from paretolr.studies.validating.validated_front import ValidatedFront
from paretolr.studies.validating.validation import Validation, cross_validation_of

Rows: TypeAlias = Sequence[float | str] | float | str | None

_LANDMARK_LABELS = {"mle": "MLE", "auc": "AUC end", "knee": "Knee", "model": "Model", "baseline": "Baseline"}


@dataclass(frozen=True)
class Curves:
    """What these figures draw: some models' risks under their labels."""

    risks: dict[str, Risks]
    which_rows: str  # training or held out, in the words that mark the figure
    quantile: float  # the bands' half-width, in standard errors
    styles: Styles | None = None

    @classmethod
    def of(
        cls,
        result: Evaluation | Validation,
        rows: Rows,
        styles: Styles | None = None,
        note: Note = True,
        is_of_ranks: bool = False,
    ) -> "Curves":
        if isinstance(result, Validation):
            curves = _validated_curves(cross_validation_of(result), rows)
        else:
            expect(result, Evaluation, "plr.evaluate")
            curves = _evaluated_curves(scored_models_of(result).paired, rows, is_of_ranks)
        if not curves.risks:
            raise InputError("rows is empty, so there is nothing to draw.")
        return dataclasses.replace(curves, which_rows=noted(curves.which_rows, note), styles=styles)

    def lines(self, usual: Look = UNMARKED) -> Iterator[tuple[Risks, Look]]:
        """Each model's risks and look. A style may be under the name that `rows` takes, too."""
        styles = self.styles
        if isinstance(styles, Mapping):
            styles = {_LANDMARK_LABELS.get(label) or label: style for label, style in styles.items()}
        looks = looks_of(self.risks, styles, usual=[usual], others=_LANDMARK_LABELS.values())
        return zip(self.risks.values(), looks.values(), strict=True)


def baseline_of(result: Evaluation | Validation, is_of_ranks: bool = False) -> tuple[str, Risks]:
    """The model from which differences are drawn, and its name in a sentence."""
    if isinstance(result, Validation):
        cv = cross_validation_of(result)
        return "the MLE", cv.risks(MLE)
    scored = scored_models_of(result)
    if scored.baseline is None:
        raise InputError("A difference needs a model to differ from. Evaluate a Front, or give evaluate a baseline=.")
    return scored.baseline.name, scored.risks("baseline", is_of_ranks)


def _validated_curves(cv: ValidatedFront, rows: Rows) -> Curves:
    """By default the MLE, the judged position, and its recalibrated form or a rival if the verdict advises that."""
    end_labels = {0.0: "MLE", 1.0: "AUC end" if cv.judged == AUC else "Far end"}
    named_positions = {"mle": 0.0, cv.judged.name: 1.0}
    shown = as_list(rows)
    if rows is None:
        shown = [0, cv.position]
        if should_recalibrate(cv):
            shown.append("recalibrated")
        if cv.rivals and (best := winner(cv)) not in (MLE, RECALIBRATED):
            shown.append(best)
    risks = {}
    for row in shown:
        if isinstance(row, str):
            check_choice("model of a validation", row, [*named_positions, "recalibrated", *cv.rivals])
            row = named_positions.get(row, row)
        if row == "recalibrated":
            risks["Recalibrated"] = cv.risks(RECALIBRATED)
        elif isinstance(row, str):
            risks[capitalized(row)] = cv.risks(row)
        else:
            risks[end_labels.get(row, f"Position {row:g}")] = cv.risks(cv.at(row))
    return Curves(risks, HELD_OUT, normal_quantile(cv.level))


def _evaluated_curves(scored: ScoredModels, rows: Rows, is_of_ranks: bool) -> Curves:
    """By default a front's ends and knee, or a single model beside its baseline. Points have only ranks."""
    shown = as_list(rows)
    if rows is None:
        shown = list(scored.landmarks)
        if len(scored.models) == 1 and scored.baseline and (is_of_ranks or not scored.baseline.is_points):
            shown.insert(0, "baseline")
    risks = {}
    for row in shown:
        own_risks = scored.risks(row, is_of_ranks)
        label = _LANDMARK_LABELS.get(row, row) if isinstance(row, str) else f"Row {row}"
        risks[label] = own_risks
    return Curves(risks, rows_of(scored), scored.band_quantile(0))


def rows_of(scored: ScoredModels) -> str:
    """The words that mark a figure of these scores."""
    if scored.is_training:
        return TRAINING
    if scored.n_training_cases:
        return "Partly training rows"
    return HELD_OUT
