"""A model from coefficients that the user gives."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._errors import InputError, listed
from paretolr.data.design.design import numeric_design
from paretolr.data.observations import Observations
from paretolr.data.options import Label
from paretolr.data.outcome import Outcome
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import label
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord, Training
from paretolr.objectives.sample import Sample

Coefficients: TypeAlias = Mapping[str, float] | pd.Series | pd.DataFrame | ArrayLike


def given_record(
    coef: Coefficients, observations: Observations | None, classes: Sequence[Label] = (0, 1)
) -> ModelRecord:
    """With `cases`, the model takes their terms and classes, and is scored on them."""
    names, values = _names_and_values(coef)
    if observations is None and any("[T." in name for name in names or ()):
        raise InputError("Terms such as 'sex[T.M]' need their Dataset's coding. Pass it as data=.")
    schema = _numeric_schema(names, values.shape[1], classes) if observations is None else observations.schema
    if names is not None:
        if sorted(names) != sorted(schema.design.names):
            raise InputError(f"The coefficients must be named {listed(schema.design.names, 30)}; got {listed(names)}.")
        values = values[:, [names.index(name) for name in schema.design.names]]
    record = ModelRecord(schema, values.ravel(), Provenance.of(observations, "given coefficients", {}))
    if observations is None:
        return record
    sample = Sample.of(observations)
    return dataclasses.replace(record, training=Training.of(sample, sample.from_user(record.coef)))


def _names_and_values(coef: Any) -> tuple[list[str] | None, np.ndarray]:
    if isinstance(coef, pd.Series) and coef.index.nlevels == 2:
        coef = coef.unstack(sort=False)
    table: Any = pd.DataFrame([dict(coef)]) if isinstance(coef, Mapping | pd.Series) else coef
    try:
        values = np.array(table, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError(f"Coefficients must be numbers; got {coef!r}.") from None
    if not isinstance(table, pd.DataFrame):
        return None, values
    return ["Intercept" if name in ("(Intercept)", "const") else name for name in map(label, table.columns)], values


def _numeric_schema(names: list[str] | None, width: int, classes: Sequence[Label]) -> Schema:
    names = ["Intercept", *(f"x{k}" for k in range(1, width))] if names is None else names
    return Schema(
        numeric_design([name for name in names if name != "Intercept"], "Intercept" in names), Outcome.of(classes)
    )
