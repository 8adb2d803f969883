"""Cases: what a Dataset holds, and what every inner layer computes on."""

import dataclasses
import functools
import hashlib
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.schema import Schema
from paretolr.data.screening import redundant_terms
from paretolr.data.table import Table


@dataclass(frozen=True, eq=False)
class Cases:
    """A design matrix with each row's class, weight and place in the table that it came from."""

    schema: Schema
    X: np.ndarray
    y: np.ndarray
    weights: np.ndarray
    rows: np.ndarray
    table: Table
    left_out: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.y)

    @property
    def terms(self) -> list[str]:
        return self.schema.design.names

    @property
    def is_binary(self) -> bool:
        return len(self.schema.outcome.classes) == 2

    @property
    def counts(self) -> np.ndarray:
        """The weights as classes × rows, the reference class first."""
        return self.schema.outcome.counts(self.y, self.weights)

    @functools.cached_property
    def fingerprint(self) -> str:
        outcome = self.schema.outcome
        digest = hashlib.sha256(repr((self.terms, outcome.classes, outcome.reference)).encode())
        for column in (*self.X.T, self.y, self.weights):
            digest.update(np.ascontiguousarray(column, dtype="<f8").data)
        return digest.hexdigest()

    def table_in_use(self) -> Table:
        return dataclasses.replace(self.table, frame=self.table.frame.iloc[np.unique(self.rows)])

    def reweighted(self, weights: np.ndarray) -> "Cases":
        """The rows that have weight, with the terms as they are."""
        kept = weights > 0
        return dataclasses.replace(self, X=self.X[kept], y=self.y[kept], weights=weights[kept], rows=self.rows[kept])

    def keeping_terms(self, names: Collection[str]) -> "Cases":
        kept = [j for j, name in enumerate(self.terms) if name in names]
        schema = dataclasses.replace(self.schema, design=self.schema.design.keeping(kept))
        return dataclasses.replace(self, schema=schema, X=self.X[:, kept])

    def without_redundant_terms(self) -> "Cases":
        redundant = redundant_terms(self.X, self.schema.design.has_intercept, max(len(self), self.weights.sum()))
        if not redundant:
            return self
        if len(redundant) == len(self.terms):
            raise InputError("The model has no terms: there is no intercept and every predictor is zero.")
        reasons = {self.terms[j]: reason for j, reason in redundant.items()}
        kept = self.keeping_terms(set(self.terms) - set(reasons))
        return dataclasses.replace(kept, left_out=self.left_out | reasons)

    def for_workers(self) -> "Cases":
        """A lighter copy, without the table's cells."""
        return dataclasses.replace(self, table=dataclasses.replace(self.table, frame=pd.DataFrame()))
