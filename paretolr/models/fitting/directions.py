"""Telling where a model goes against a column's direction."""

import numpy as np

from paretolr.data.observations import Observations


def reversed_columns(observations: Observations, coef: np.ndarray) -> list[str]:
    """The directed columns whose effect somewhere goes the other way, in this model or any of these."""
    if not observations.directions:
        return []
    design = observations.schema.design
    names = []
    for j in np.flatnonzero((np.atleast_2d(coef) * observations.signs < 0).any(axis=0)):
        ((k, _),) = design.terms[j].parts
        names += design.factors[k].columns
    return list(dict.fromkeys(names))
