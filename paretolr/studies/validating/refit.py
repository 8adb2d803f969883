"""Building the model that `choice_rules.py` names, on all the rows, with its held-out scores."""

import dataclasses

import numpy as np

from paretolr._errors import InputError
from paretolr._runtime import one_thread
from paretolr.fronts.record import FrontRecord
from paretolr.fronts.selection import rows_at
from paretolr.models.calibrating.recalibration import recalibrated
from paretolr.models.fitting.directions import reversed_columns
from paretolr.models.from_solver import newton_record
from paretolr.models.record import HeldOut, ModelRecord
from paretolr.studies.validating.choice_rules import SELECTED, recommendation, selected_position
from paretolr.studies.validating.rivals import MLE, RECALIBRATED, fit_rival
from paretolr.studies.validating.validated_front import ValidatedFront
from paretolr.studies.validating.verdict import verdict


def speaks_for(cv: ValidatedFront, front: FrontRecord) -> bool:
    """Whether the front has the data, the penalty and the objectives that were validated."""
    objectives = tuple(objective.name for objective in cv.settings.objectives)
    return (
        front.provenance.fingerprint == cv.splits.observations.fingerprint
        and front.provenance.options.get("l2") == cv.l2
        and front.objectives == objectives
        and front.mle.schema.directions.items() <= cv.splits.observations.directions.items()
        and not reversed_columns(cv.splits.observations, front.coef)
    )


def check_front(cv: ValidatedFront, front: FrontRecord) -> None:
    if not speaks_for(cv, front):
        names = " against ".join(objective.name for objective in cv.settings.objectives)
        raise InputError(
            f"This validation applies only to a front of {names} on the same data, with the same l2 and directions."
        )


def selected(cv: ValidatedFront, front: FrontRecord) -> ModelRecord:
    """The model of `Validation.select`."""
    check_front(cv, front)
    return _model_at(cv, front, selected_position(cv))


def recommended(cv: ValidatedFront, front: FrontRecord) -> ModelRecord:
    """The model of `Validation.recommend`."""
    record = selected(cv, front)
    choice = recommendation(cv, selected_has_caution=bool(record.caution))
    if choice == SELECTED:
        return record
    if choice == RECALIBRATED:
        return _recalibrated_model(cv, record)
    if choice == MLE:
        return _model_at(cv, front, 0)
    return _rival_model(cv, choice)


def _model_at(cv: ValidatedFront, front: FrontRecord, position: float) -> ModelRecord:
    if position == 0:
        record = front.mle
    else:
        (row,) = rows_at(front, [position])
        record = front.model(row)
    return _with_held_out(record, cv, _held_out_scores(cv, cv.at(position)))


def _recalibrated_model(cv: ValidatedFront, record: ModelRecord) -> ModelRecord:
    observations = cv.splits.observations
    if not observations.is_binary:
        # A curve needs two classes. The folds did not try a slope, so this model has no held-out scores.
        return _with_held_out(recalibrated(record, observations, "slope"), cv, {})
    # Scores from only some of the folds would not compare with the others.
    scores = _held_out_scores(cv, RECALIBRATED) if cv.can_predict(RECALIBRATED) else {}
    return _with_held_out(recalibrated(record, observations), cv, scores)


def _rival_model(cv: ValidatedFront, name: str) -> ModelRecord:
    with one_thread():
        fit = fit_rival(name, cv.splits.observations)
    return _with_held_out(newton_record(fit), cv, _held_out_scores(cv, name))


def _held_out_scores(cv: ValidatedFront, name: str) -> dict[str, float]:
    return cv.calibration(name) | {objective.name: cv.mean_score(name, objective) for objective in cv.objectives}


def _with_held_out(record: ModelRecord, cv: ValidatedFront, scores: dict[str, float]) -> ModelRecord:
    """The model, with the verdict and those of the scores that could be measured."""
    log_loss = -scores.get("logl", np.nan) / cv.n_cases
    scores = scores | {"log_loss": log_loss}
    measured = {name: float(value) for name, value in scores.items() if np.isfinite(value)}
    # A solver's notes stay. The only note of a front's model is that it is unvalidated, which the verdict replaces.
    notes = record.notes if record.solution else ()
    return dataclasses.replace(record, notes=notes, held_out=HeldOut(verdict(cv), cv.splits.scheme, measured))
