"""A model of a size front, apart from the others with which it shares a design."""

import dataclasses

import numpy as np

from paretolr.models.record import ModelRecord


def narrowed(record: ModelRecord) -> ModelRecord:
    """Without the terms whose coefficients are zero, so that it needs only its own columns."""
    schema = record.schema
    is_kept = np.count_nonzero(record.blocks, axis=0) > 0
    if schema.design.has_intercept or not is_kept.any():  # a design needs a term
        is_kept[0] = True
    design = schema.design.narrowed(np.flatnonzero(is_kept))
    schema = dataclasses.replace(schema, design=design)
    return dataclasses.replace(record, schema=schema, coef=record.blocks[:, is_kept].ravel())
