"""The order in which rows are dealt into folds. It depends on what they hold, and not on how the table is laid out."""

import numpy as np
import pandas as pd

from paretolr.data.observations import Observations
from paretolr.objectives.sample import distinct_rows

_WEIGHT_STEPS = 1024  # in each unit. Whole numbers add up alike in any order, as floats do not.


def order_by_ranks(observations: Observations) -> np.ndarray:
    """The same for any order of the rows, and for any order, names, units and origins of the columns."""
    y = observations.y.astype(np.uint64)
    weights = np.rint(np.minimum(observations.weights, 2**50) * _WEIGHT_STEPS).astype(np.uint64)
    keys = np.zeros(len(observations), dtype=np.uint64)
    for name in observations.schema.design.kinds:
        ranks, _ = pd.factorize(observations.columns([name])[name], sort=True)
        hashed_ranks = pd.util.hash_array(ranks)
        # A column is known by its cases at each rank, and a row by a sum over the columns, in which order is lost.
        column_key = (pd.util.hash_array(hashed_ranks + y) * weights).sum()
        keys += pd.util.hash_array(hashed_ranks + column_key)
    _, distinct_row = distinct_rows(observations.X)
    return np.lexsort((observations.weights, observations.y, distinct_row, keys))


def order_by_terms(observations: Observations) -> np.ndarray:
    """That of the releases before format version 4, whose studies must resume. Only the rows' order is lost in it."""
    _, distinct_row = distinct_rows(observations.X)
    return np.lexsort((observations.weights, observations.y, distinct_row))
