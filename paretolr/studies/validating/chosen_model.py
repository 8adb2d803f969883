"""The model that a validation speaks for."""

import dataclasses

import numpy as np

from paretolr._errors import InputError
from paretolr._runtime import one_thread
from paretolr.fronts.record import FrontRecord
from paretolr.fronts.selection import rows_at
from paretolr.mending.mend import unmended
from paretolr.models.calibrating.recalibration import recalibrated
from paretolr.models.from_solver import newton_record
from paretolr.models.provenance import Provenance
from paretolr.models.record import HeldOut, ModelRecord
from paretolr.studies.validating.choice_rules import winner
from paretolr.studies.validating.fold_scores import CrossValidation, Predictions
from paretolr.studies.validating.fold_search import scored_objectives
from paretolr.studies.validating.rivals import CALLS, MLE, RECALIBRATED, fit_rival
from paretolr.studies.validating.verdict import improves, should_recalibrate, verdict


def speaks_for(cv: CrossValidation, front: FrontRecord) -> bool:
    objectives = tuple(objective.name for objective in cv.settings.objectives)
    problem = (front.provenance.fingerprint, front.provenance.options.get("l2"), front.objectives)
    return problem == (cv.splits.observations.fingerprint, cv.l2, objectives)


def check_front(cv: CrossValidation, front: FrontRecord) -> None:
    if not speaks_for(cv, front):
        names = " against ".join(objective.name for objective in cv.settings.objectives)
        raise InputError(f"This validation applies only to a front of {names} on the same data, with the same l2.")


def selected(cv: CrossValidation, front: FrontRecord, position: float | None = None) -> ModelRecord:
    """The front's model at a position: by default the judged one if its gain survives, and otherwise the MLE."""
    check_front(cv, front)
    if position is None:
        position = cv.position if improves(cv) else 0
    record = front.model(rows_at(front, [position])[0]) if position else front.mle
    scores = cv.by_position.loc[position, [objective.name for objective in scored_objectives(cv.settings)]].to_dict()
    return with_held_out(record, cv, cv.calibration_at(position) | scores)


def recommended(cv: CrossValidation, front: FrontRecord) -> ModelRecord:
    record = selected(cv, front)
    chosen = winner(cv) if cv.rivals else None
    if chosen == MLE:
        return selected(cv, front, 0)
    if chosen in CALLS:
        with one_thread():
            fit = fit_rival(chosen, unmended(cv.splits.observations))
        rival = newton_record(fit, Provenance.of(fit.observations, "newton", fit.sample.penalty.options()))
        return with_held_out(rival, cv, held_out_scores(cv, cv.rivals[chosen]))
    if not (chosen == RECALIBRATED or record.caution or should_recalibrate(cv)):
        return record
    observations = cv.splits.observations
    if not observations.is_binary:
        return with_held_out(recalibrated(record, observations, "slope"), cv, {})
    return with_held_out(recalibrated(record, observations), cv, held_out_scores(cv, cv.recalibrated))


def held_out_scores(cv: CrossValidation, predictions: Predictions) -> dict[str, float]:
    if len(predictions) < len(cv.records):
        return {}
    objectives = scored_objectives(cv.settings)
    return cv.calibration(predictions) | {
        objective.name: cv.scores(predictions, objective).mean() for objective in objectives
    }


def with_held_out(record: ModelRecord, cv: CrossValidation, scores: dict[str, float]) -> ModelRecord:
    """The verdict takes the place of the note that a front's model is unvalidated."""
    scores = scores | {"log_loss": -scores.get("logl", np.nan) / cv.n_cases}
    known = {name: float(value) for name, value in scores.items() if np.isfinite(value)}
    notes = record.notes if record.solution else ()
    return dataclasses.replace(record, notes=notes, held_out=HeldOut(verdict(cv), cv.splits.scheme, known))
