"""A front of models that were found elsewhere, scored here."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from paretolr._errors import InputError, counted, listed, warn
from paretolr._runtime import one_thread
from paretolr.data.observations import Observations
from paretolr.fronts.coefficient_tables import given_models, objectives_of_export
from paretolr.fronts.indicators import front_rows
from paretolr.fronts.record import FrontRecord
from paretolr.models.fitting.directions import reversed_columns
from paretolr.models.fitting.maximum import Maximum, maximum_of
from paretolr.models.fitting.ridge import L2, checked_l2
from paretolr.models.from_solver import newton_record
from paretolr.models.prediction import linear_predictors, scores_on
from paretolr.models.provenance import Provenance
from paretolr.objectives.catalogue import PENALIZED_LOGL, Objective, recipes_of, reported, resolve_objectives, sign_of
from paretolr.objectives.checks import check_objectives

_SAME_SCORE = 1e-3  # relative; a table's own scores may have been rounded for print


class Scored(NamedTuple):
    """Models that were given, with our scores of them."""

    mle: Maximum
    coef: np.ndarray
    scores: pd.DataFrame
    objectives: tuple[Objective, ...]

    def front(self, method: str, rows: np.ndarray | slice = slice(None)) -> FrontRecord:
        """Those of these models that no other dominates. The MLE is beside them, and not among them."""
        coef = self.coef[rows]
        front = scored_front(self.mle, coef, self.scores.iloc[rows], self.objectives, method)
        if len(front) == len(coef):
            return front
        note = f"Of the {counted(len(coef), 'model')} given, those that another beats or equals are left out."
        return dataclasses.replace(front, notes=(*front.notes, note))


def scored_models(
    observations: Observations, source: Any, objectives: Sequence[str | Objective] | None, l2: L2
) -> Scored:
    own_names = [objective.name for objective in resolve_objectives(objectives)]
    coef, their_scores = given_models(source, observations.schema, own_names)
    with one_thread():
        mle = maximum_of(observations, checked_l2(l2))
    if PENALIZED_LOGL.name in their_scores and not mle.sample.penalty:
        raise InputError("These models were found under a penalty. Give it as l2=, or pass the mended Dataset.")
    if objectives is None:
        objectives = objectives_of_export(their_scores)
        if objectives not in (None, ["logl", "auc"]):
            warn(f"From the table's scores, its objectives seem to be {listed(objectives)}. objectives= sets them.")
    resolved = resolve_objectives(objectives, bool(mle.sample.penalty))
    check_objectives(observations, resolved)
    scores = scores_of(mle, coef, resolved)
    _check_their_scores(their_scores, scores)
    if scores["auc"].max() < 0.5:
        warn(f"Every model ranks worse than chance. Are its terms {listed(observations.terms)}, and its event ours?")
    if names := reversed_columns(observations, coef):
        warn(f"The effect of {listed(names)} goes against rising= or falling= in some models. They are kept as given.")
        mle = dataclasses.replace(mle, observations=observations.with_directions({}))
    return Scored(mle, coef, scores, resolved)


def scored_front(
    mle: Maximum, coef: np.ndarray, scores: pd.DataFrame, objectives: Sequence[Objective], method: str
) -> FrontRecord:
    """The front of models with these scores, at no known cost."""
    names = [objective.name for objective in objectives]
    mle_record = newton_record(mle)
    rows = front_rows(fitness_of(scores, objectives))
    return FrontRecord(
        provenance=Provenance.of(mle.observations, method, mle.sample.penalty.options() | {"objectives": names}),
        objectives=tuple(names),
        maximize=tuple(bool(objective.maximize) for objective in objectives),
        scores={name: scores[name].to_numpy()[rows] for name in scores},
        coef=coef[rows],
        mle=mle_record,
        mle_scores=scores_of(mle, mle_record.coef[None], objectives).iloc[0].to_dict(),
        n_evals=0,
        seconds=0.0,
        notes=tuple(mle.notes),
        recipes=recipes_of(objectives),
    )


def fitness_of(scores: pd.DataFrame, objectives: Sequence[Objective]) -> np.ndarray:
    """Models × objectives, signed so that larger is better."""
    fitness = np.column_stack([scores[objective.name] * sign_of(objective) for objective in objectives])
    if not np.isfinite(fitness).all():
        raise InputError(f"Model {np.isfinite(fitness).all(axis=1).argmin()} has a score that is not a finite number.")
    return fitness


def scores_on_rows(observations: Observations, coef: np.ndarray, objectives: Sequence[Objective]) -> pd.DataFrame:
    """Models × objectives. They are computed in the user's units, where whole points tie exactly."""
    rows = []
    for model in coef:
        eta = linear_predictors(observations.X, model.reshape(-1, len(observations.terms)))
        rows.append(scores_on(observations, eta, objectives))
    return pd.DataFrame(rows, columns=[objective.name for objective in objectives])


def scores_of(mle: Maximum, coef: np.ndarray, objectives: Sequence[Objective]) -> pd.DataFrame:
    """logL, AUC and any other objective, on the MLE's rows."""
    scores = scores_on_rows(mle.observations, coef, reported(objectives))
    if PENALIZED_LOGL in objectives:
        penalties = mle.sample.penalty.value(mle.sample.from_user(coef))
        scores.insert(2, PENALIZED_LOGL.name, scores["logl"] - penalties)
    return scores


def _check_their_scores(theirs: pd.DataFrame, ours: pd.DataFrame) -> None:
    shared = [name for name in theirs if name in ours]
    differing = [name for name in shared if not np.allclose(theirs[name], ours[name], rtol=_SAME_SCORE, atol=0)]
    if differing:
        warn(
            f"The table's own {listed(differing)} differ from those computed here, which are used. "
            "Were the models found on these rows, with this event and penalty?"
        )
