"""Telling where a model goes against a column's direction."""

import numpy as np

from paretolr._errors import listed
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


def notes_on_search(observations: Observations, coef: np.ndarray) -> list[str]:
    """For what a search has found, one model or several. No search is bound by the directions."""
    names = reversed_columns(observations, coef)
    if not names:
        return []
    return [
        f"The search does not keep rising= and falling=: the effect of {listed(names)} goes the other way in some of "
        "what it found. plr.fit keeps them."
    ]
