"""The model of all the columns, against which the small ones are measured."""

from typing import Any

import numpy as np

from paretolr._errors import SeparationError
from paretolr.data.observations import Observations
from paretolr.data.schema import Schema
from paretolr.models.fitting.maximum import maximum_of
from paretolr.models.fitting.newton import ascend
from paretolr.models.fitting.ridge import tuned_ridge
from paretolr.models.provenance import Provenance
from paretolr.models.record import FULL, ModelRecord, Training
from paretolr.objectives.sample import Sample


def full_model(observations: Observations, shared: Schema) -> ModelRecord:
    """That of `fit`; or, where that has no maximum, the ridge that the data choose.

    It is written under the `shared` design, in which a card's conditions have zeros, and fills gaps as that does.
    """
    refilled = observations.with_fills(shared.design.fills)
    options: dict[str, Any] = {"l2": 0.0}
    try:
        fit = maximum_of(refilled, 0)
        sample, theta = fit.sample, fit.theta
    except SeparationError:
        sample = Sample.of(refilled)
        l2 = tuned_ridge(sample)
        theta = ascend(sample.unbounded().with_ridge(l2)).end.theta
        options = {"l2": l2, "tuned": True}
    blocks = sample.to_user(theta).reshape(-1, len(observations.terms))
    padded = np.pad(blocks, [(0, 0), (0, len(shared.design.terms) - len(observations.terms))])
    return ModelRecord(shared, padded.ravel(), Provenance.of(observations, FULL, options), Training.of(sample, theta))
