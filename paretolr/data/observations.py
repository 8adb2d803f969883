"""Cases: what a Dataset holds, and what every inner layer computes on."""

import dataclasses
import functools
import hashlib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError
from paretolr.data.design.collinearity import redundant_terms
from paretolr.data.design.design import Columns, Design, typed_columns
from paretolr.data.design.formula import Formula, learn_design
from paretolr.data.schema import Schema
from paretolr.data.tables.table import Table

Step = Callable[["Cases"], "Cases"]  # learns from the cases, and gives them back under a new design


@dataclass(frozen=True, eq=False)
class Cases:
    """A design matrix with each row's class, weight and place in the table that it came from.

    `formula` and `steps` say how the design was made, so that it can be made again from some of the rows.
    """

    schema: Schema
    X: np.ndarray
    y: np.ndarray
    weights: np.ndarray
    rows: np.ndarray
    table: Table
    formula: Formula | None = None
    steps: tuple[Step, ...] = ()
    left_out: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)  # with which `learn_cases` made them from the table
    shrinkage: np.ndarray | None = None  # a ridge for each standardised term, which every fit of these cases takes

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

    @property
    def learns(self) -> bool:
        """Whether other rows would give another design, apart from the terms that they leave redundant."""
        return bool(self.steps or self.schema.design.fills) or any(
            factor.states for factor in self.schema.design.factors
        )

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
        return dataclasses.replace(
            self, schema=schema, X=self.X[:, kept], shrinkage=None if self.shrinkage is None else self.shrinkage[kept]
        )

    def without_redundant_terms(self) -> "Cases":
        redundant = redundant_terms(self.X, self.schema.design.has_intercept, max(len(self), self.weights.sum()))
        if not redundant:
            return self
        if len(redundant) == len(self.terms):
            raise InputError("The model has no terms: there is no intercept and every predictor is zero.")
        reasons = {self.terms[j]: reason for j, reason in redundant.items()}
        kept = self.keeping_terms(set(self.terms) - set(reasons))
        return dataclasses.replace(kept, left_out=self.left_out | reasons)

    def under(self, design: Design) -> "Cases":
        """The same rows of the table, with the terms of this design. Splines extend beyond their range."""
        X = design.matrix(self.columns(design.needed), self.table, self.rows, extrapolate=True)
        return dataclasses.replace(self, schema=dataclasses.replace(self.schema, design=design), X=X, shrinkage=None)

    def columns(self, names: Iterable[str]) -> Columns:
        """These predictors as the table has them, with a value for each case."""
        kinds = {name: self.schema.design.kinds[name] for name in names}
        return {name: column[self.rows] for name, column in typed_columns(self.table, kinds).items()}

    def then(self, step: Step) -> "Cases":
        """Apply a step, and remember it for `remade`."""
        return dataclasses.replace(step(self), steps=(*self.steps, step))

    def remade(self, weights: np.ndarray, steps: Sequence[Step] | None = None) -> "Cases":
        """The cases that the rows with these weights give alone: all that was learned is learned again.

        `steps` replaces those that made these cases.
        """
        cases = dataclasses.replace(self.reweighted(weights), steps=())
        if self.learns:
            assert self.formula is not None
            kinds = self.schema.design.kinds
            cases = cases.under(learn_design(self.formula, kinds, cases.columns(kinds), cases.y, cases.weights))
        return functools.reduce(Cases.then, self.steps if steps is None else steps, cases.without_redundant_terms())

    def split(self, train: np.ndarray, test: np.ndarray) -> tuple["Cases", "Cases"]:
        """Training and test cases from each row's weight on either side. Only the training side is learned from."""
        training = self.remade(train)
        return training, self.part(test, training.schema.design)

    def part(self, weights: np.ndarray, design: Design) -> "Cases":
        """The rows with these weights, under a design that was remade from these cases."""
        rows = self.reweighted(weights)
        is_slice = not self.learns and design.factors == self.schema.design.factors
        return rows.keeping_terms(set(design.names)) if is_slice else rows.under(design)

    def for_workers(self, with_predictors: bool = False) -> "Cases":
        """A lighter copy, without the table's cells unless `remade` will read them or they are asked for."""
        frame = self.table.frame[list(self.schema.design.kinds)] if self.learns or with_predictors else pd.DataFrame()
        return dataclasses.replace(self, table=dataclasses.replace(self.table, frame=frame))
