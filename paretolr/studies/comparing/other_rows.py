"""A comparison's models, scored on rows that the searches did not see."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from paretolr._errors import InputError, counted, listed, warn
from paretolr.data.new_tables import TableLike, observations_for
from paretolr.fronts.from_coefficients import scores_on_rows
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.indicators import beyond_worst, front_rows
from paretolr.fronts.record import FrontRecord
from paretolr.models.prediction import was_fitted_on
from paretolr.models.record import Training
from paretolr.objectives.catalogue import PENALIZED_LOGL, Objective, reported, resolve_objective
from paretolr.objectives.checks import check_objectives
from paretolr.objectives.sample import Sample


def on_other_rows(
    fronts: Mapping[str, Sequence[Front]], pooled: FrontRecord, test: TableLike, own: Sequence[str | Objective]
) -> dict[str, list[Front]]:
    """Each run keeps those of its models that none of its others beats on these rows."""
    observations = observations_for(pooled.mle.schema, test)
    if not observations.counts.sum(axis=1).all():
        raise InputError("The test table lacks one of the classes, so it has no AUC.")
    if was_fitted_on(pooled.mle, observations):
        warn("These are the rows on which the models were found, so the scores are not held out.")
    on_any_rows = ("size", "cost") if pooled.is_of_sizes else ()  # on another front, those are a user's own objectives
    names = [name for name in pooled.scores if name not in (*on_any_rows, PENALIZED_LOGL.name)]
    objectives = _objectives(names, [*pooled.extra_objectives, *own])
    check_objectives(observations, objectives)

    sample = Sample.of(observations)
    mle = dataclasses.replace(pooled.mle, training=Training.of(sample, sample.from_user(pooled.mle.coef)))
    mle_scores = {name: score for name, score in pooled.mle_scores.items() if name in on_any_rows}
    mle_scores |= scores_on_rows(observations, mle.coef[None], objectives).iloc[0].to_dict()
    rows = counted(len(observations), "row")
    note = f"The scores are of {rows} of {observations.table.source}, on which this front's models were then chosen."

    def rescored(front: Front) -> Front:
        record = front_record(front)
        scores = {name: values for name, values in record.scores.items() if name in on_any_rows}
        scores |= {name: own.to_numpy() for name, own in scores_on_rows(observations, record.coef, objectives).items()}
        options = record.provenance.options | {"scored_on": rows}
        whole = dataclasses.replace(
            record,
            provenance=dataclasses.replace(record.provenance, options=options, fingerprint=observations.fingerprint),
            objectives=tuple("logl" if name == PENALIZED_LOGL.name else name for name in record.objectives),
            scores=scores,
            mle=mle,
            mle_scores=mle_scores,
            history=(),
            visited=None,
            notes=(note,),
        )
        return Front(whole.taking(front_rows(whole.values * whole.signs)))

    return {label: list(map(rescored, runs)) for label, runs in fronts.items()}


def beyond_every_run(fronts: Mapping[str, Sequence[Front]]) -> np.ndarray:
    """A reference point. On new rows a few lucky models make the pooled front, and few runs would reach its nadir."""
    records = [front_record(front) for runs in fronts.values() for front in runs]
    fitness = np.concatenate([record.values * record.signs for record in records])
    return beyond_worst(fitness) * records[0].signs


def _objectives(names: Sequence[str], given: Sequence[str | Objective]) -> tuple[Objective, ...]:
    """The objectives of these names. A front holds only the name of a user's own, so that must be among those given."""
    known = {objective.name: objective for objective in map(resolve_objective, given)}
    if lacking := [name for name in names if name not in (*known, "logl", "auc", "brier")]:
        raise InputError(f"These fronts do not hold the code of {listed(lacking)}. Pass it in objectives=.")
    return reported([known.get(name) or resolve_objective(name) for name in names])
