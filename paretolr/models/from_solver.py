"""A solver's end point as a model's record."""

from collections.abc import Sequence

import numpy as np

from paretolr.data.observations import Observations
from paretolr.models.fitting.likelihood import Point
from paretolr.models.fitting.maximum import Maximum
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord, Solution, Training, variance_inflation


def solved_record(
    observations: Observations,
    end: Point,
    provenance: Provenance,
    history: dict[str, np.ndarray],
    *,
    converged: bool,
    is_mle: bool,
    diverging: Sequence[str] = (),
    notes: Sequence[str] = (),
) -> ModelRecord:
    sample = end.sample
    solution = Solution(
        converged=converged,
        n_iter=len(history["logl"]) - 1,
        initial_logl=float(history["logl"][0]),
        is_mle=is_mle and not sample.penalty and observations.schema.design.mending is None,
        diverging=tuple(diverging),
        history=history,
        centre=sample.centre,
        scale=sample.scale,
        gradient=end.gradient,
        information=end.information,
        vif=variance_inflation(sample),
    )
    training = Training.of(sample, end.theta)
    return ModelRecord(observations.schema, sample.to_user(end.theta), provenance, training, solution, tuple(notes))


def newton_record(found: Maximum, provenance: Provenance) -> ModelRecord:
    ascent = found.ascent
    return solved_record(
        found.observations,
        ascent.end,
        provenance,
        dict(zip(("logl", "step", "gradient"), np.array(ascent.path).T, strict=True)),
        converged=ascent.settled and not found.diverging,
        is_mle=ascent.settled,
        diverging=found.diverging,
        notes=found.notes,
    )
