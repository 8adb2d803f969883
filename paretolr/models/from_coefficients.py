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
from paretolr.data.tables.cells import as_numbers, label
from paretolr.models.fitting.directions import reversed_columns
from paretolr.models.provenance import Provenance
from paretolr.models.record import ModelRecord, Training
from paretolr.models.term_names import INTERCEPT_SPELLINGS, as_our_names
from paretolr.objectives.sample import Sample

Coefficients: TypeAlias = Mapping[str, float] | pd.Series | pd.DataFrame | ArrayLike


def given_record(
    coef: Coefficients, observations: Observations | None, classes: Sequence[Label] = (0, 1)
) -> ModelRecord:
    """With `observations`, the model takes their terms and classes, and is scored on them."""
    names, values = _names_and_values(coef)
    if observations is None:
        schema = _numeric_schema(names, values.shape[1], classes)
    else:
        schema = observations.schema
    if names is not None:
        terms = schema.design.names
        names = as_our_names(names, schema.design)
        if sorted(names) != sorted(terms):
            raise InputError(f"The coefficients must be named {listed(terms, 30)}; got {listed(names)}.")
        order = [names.index(term) for term in terms]
        values = values[:, order]
    record = ModelRecord(schema, values.ravel(), Provenance.of(observations, "given coefficients", {}))
    if observations is None:
        return record
    if reversed_columns(observations, record.coef):  # it is kept as it was given, and must not claim to obey them
        record = dataclasses.replace(record, schema=dataclasses.replace(schema, directions={}))
    sample = Sample.of(observations)
    return dataclasses.replace(record, training=Training.of(sample, sample.from_user(record.coef)))


def _names_and_values(coef: Any) -> tuple[list[str] | None, np.ndarray]:
    """The terms' names, if they are given, and the coefficients as modelled classes × terms."""
    if isinstance(coef, pd.Series) and coef.index.nlevels == 2:  # by (class, term), as `Model.coef` has them
        coef = coef.unstack(sort=False)
    table: Any = coef
    if isinstance(coef, Mapping | pd.Series):
        table = pd.DataFrame([dict(coef)])
    values = as_numbers(table, f"Coefficients must be numbers; got {coef!r}.")
    if not isinstance(table, pd.DataFrame):
        return None, values
    names = [INTERCEPT_SPELLINGS.get(name, name) for name in map(label, table.columns)]
    return names, values


def _numeric_schema(names: list[str] | None, n_terms: int, classes: Sequence[Label]) -> Schema:
    """The schema in which every term but the intercept is a numeric column. Unnamed columns are x1, x2, ..."""
    if names is None:
        names = ["Intercept", *(f"x{k}" for k in range(1, n_terms))]
    if any("[T." in name for name in names):
        raise InputError("Terms such as 'sex[T.M]' need their Dataset's coding. Pass it as data=.")
    columns = [name for name in names if name != "Intercept"]
    return Schema(numeric_design(columns, intercept="Intercept" in names), Outcome.of(classes))
