"""Observations: what a Dataset holds, and what every inner layer computes on."""

import dataclasses
import functools
import hashlib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._errors import InputError, listed
from paretolr.data.design.collinearity import TOO_SMALL, redundant_terms
from paretolr.data.design.design import Columns, Design, Fill, typed_columns
from paretolr.data.design.formula import Formula, learn_design
from paretolr.data.schema import Schema
from paretolr.data.tables.frames import in_row_order
from paretolr.data.tables.table import LINE, Table, find_column

Step = Callable[["Observations"], "Observations"]  # learns from observations, and returns them under a new design


@dataclass(frozen=True, eq=False)
class Observations:
    """A design matrix with each row's class, weight and place in the table that it came from.

    `formula` and `steps` say how the design was made, so that it can be made again from some of the rows.
    """

    schema: Schema
    X: np.ndarray
    y: np.ndarray  # places in the outcome's classes
    weights: np.ndarray
    rows: np.ndarray  # in grouped data a row of the table can come twice, for its non-events and its events
    table: Table
    formula: Formula | None = None
    steps: tuple[Step, ...] = ()
    left_out: dict[str, str] = field(default_factory=dict)  # the reason for each column or term
    notes: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)  # with which `learn_observations` made them from the table
    prior: np.ndarray | None = None  # the precision of a normal prior on the coefficients, which every fit takes
    carried: tuple[str, ...] = ()  # the table's columns that go with the rows to workers, be they predictors or not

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
    def directions(self) -> dict[str, int]:
        return self.schema.directions

    @property
    def signs(self) -> np.ndarray:
        """For each term, 1 or −1 if its coefficient must have that sign or be zero, and otherwise 0.

        All terms of a directed column rise with it, but for the indicators of its gaps and codes, which are free.
        """
        design = self.schema.design
        signs = np.zeros(len(design.terms))
        for j, term in enumerate(design.terms):
            if len(term.parts) != 1:
                continue
            factor = design.factors[term.parts[0][0]]
            is_indicator = factor.marks_gaps or (factor.is_expression and factor.name.startswith("I("))
            if len(factor.columns) == 1 and not is_indicator:
                signs[j] = self.directions.get(factor.columns[0], 0)
        return signs

    @property
    def has_learned_parts(self) -> bool:
        """Whether other rows would give another design, apart from the terms that they leave redundant."""
        design = self.schema.design
        if self.steps or design.fills:
            return True
        return any(factor.states for factor in design.factors)

    @functools.cached_property
    def fingerprint(self) -> str:
        """A digest of all that a fit depends on, which is the same on every machine."""
        outcome = self.schema.outcome
        digest = hashlib.sha256(repr((self.terms, outcome.classes, outcome.reference)).encode())
        for column in (*self.X.T, self.y, self.weights):
            digest.update(np.ascontiguousarray(column, dtype="<f8").data)
        return digest.hexdigest()

    def table_in_use(self) -> Table:
        """The table without the rows that were dropped."""
        return dataclasses.replace(self.table, frame=self.table.frame.iloc[np.unique(self.rows)])

    def has_same_cases(self, other: "Observations") -> bool:
        """Whether another model's reading of the table has kept the same rows, with the same classes."""
        return np.array_equal(self.rows, other.rows) and np.array_equal(self.y, other.y)

    def reweighted(self, weights: np.ndarray) -> "Observations":
        """The rows that have weight, with the terms as they are."""
        kept = weights > 0
        return dataclasses.replace(self, X=self.X[kept], y=self.y[kept], weights=weights[kept], rows=self.rows[kept])

    def taking(self, chosen: np.ndarray) -> "Observations":
        """These of them, in this order and without their terms, for predictions that are already made."""
        y, weights, rows = self.y[chosen], self.weights[chosen], self.rows[chosen]
        return dataclasses.replace(self, X=np.empty((len(y), 0)), y=y, weights=weights, rows=rows)

    def keeping_terms(self, names: Collection[str]) -> "Observations":
        kept = [j for j, name in enumerate(self.terms) if name in names]
        schema = dataclasses.replace(self.schema, design=self.schema.design.keeping(kept))
        prior = None if self.prior is None else self.prior[np.ix_(kept, kept)]
        return dataclasses.replace(self, schema=schema, X=self.X[:, kept], prior=prior)

    def without_redundant_terms(self) -> "Observations":
        """Without the constant and collinear terms, which are added to `left_out`."""
        n_cases = max(len(self), self.weights.sum())  # a row is at least one case, however small its weight
        redundant = redundant_terms(self.X, self.schema.design.has_intercept, n_cases)
        if not redundant:
            return self
        if tiny := [self.terms[j] for j, reason in redundant.items() if reason == TOO_SMALL]:
            raise InputError(f"The values of {listed(tiny)} are {TOO_SMALL}. Rescale them.")
        if len(redundant) == len(self.terms):
            raise InputError("The model has no terms: there is no intercept and every predictor is zero.")
        reasons = {self.terms[j]: reason for j, reason in redundant.items()}
        kept = self.keeping_terms(set(self.terms) - set(reasons))
        return dataclasses.replace(kept, left_out=self.left_out | reasons)

    def with_design(self, design: Design) -> "Observations":
        """The same rows of the table, with the terms of this design. Splines extend beyond their range."""
        X = design.matrix(self.columns(design.used_columns), self.table, self.rows, extrapolate=True)
        return dataclasses.replace(self, schema=dataclasses.replace(self.schema, design=design), X=X, prior=None)

    def with_directions(self, directions: dict[str, int]) -> "Observations":
        return dataclasses.replace(self, schema=dataclasses.replace(self.schema, directions=directions))

    def with_fills(self, fills: dict[str, Fill]) -> "Observations":
        """With these columns' gaps filled in this way."""
        design = self.schema.design
        if design.fills | fills == design.fills:
            return self
        return self.with_design(dataclasses.replace(design, fills=design.fills | fills))

    def columns(self, names: Iterable[str]) -> Columns:
        """These predictors as the table has them, with a value for each observation."""
        kinds = {name: self.schema.design.kinds[name] for name in names}
        return {name: column[self.rows] for name, column in typed_columns(self.table, kinds).items()}

    def carrying(self, names: Iterable[str]) -> "Observations":
        """With these of the table's columns too, in every part that is made of them."""
        found = [find_column(name, self.table.frame.columns) for name in names]
        return dataclasses.replace(self, carried=tuple(dict.fromkeys([*self.carried, *found])))

    def column(self, name: str) -> np.ndarray:
        """Any column of the table, as its owner knows it, with a value for each observation. A gap is NaN or None."""
        table = self.table
        name = find_column(name, table.frame.columns)
        cells = table.frame[name]
        is_coded = isinstance(cells.dtype, pd.CategoricalDtype) and cells.cat.categories.dtype.kind in "biuf"
        if is_coded and name not in table.value_labels:
            values = np.asarray(cells)[self.rows]
            is_gap = table.labels(name).codes[self.rows] < 0
            return np.where(is_gap, np.array(None), values) if is_gap.any() else values
        # In a file every cell is text. In a frame, "1" is text because its owner made it so.
        may_be_numbers = pd.api.types.is_numeric_dtype(cells) or table.frame.index.name == LINE
        if self.schema.design.kinds.get(name) == "number" or (may_be_numbers and table.is_numeric(name)):
            numbers = table.numbers(name)[self.rows]
            if cells.dtype.kind in "biu" and not np.isnan(numbers).any():
                return numbers.astype(bool if cells.dtype.kind == "b" else int)
            return numbers
        labels = table.labels(name)
        return np.array([*labels.categories, None], dtype=object)[labels.codes[self.rows]]

    def with_step(self, step: Step) -> "Observations":
        """Apply a step, and remember it for `relearned`."""
        return dataclasses.replace(step(self), steps=(*self.steps, step))

    def relearned(self, weights: np.ndarray, steps: Sequence[Step] | None = None) -> "Observations":
        """What the rows with these weights would give alone: all that was learned is learned again.

        `steps` replaces those that made these observations.
        """
        observations = dataclasses.replace(self.reweighted(weights), steps=())
        if self.has_learned_parts:
            assert self.formula is not None
            kinds = self.schema.design.kinds
            columns = observations.columns(kinds)
            design = learn_design(self.formula, kinds, columns, observations.y, observations.weights)
            observations = observations.with_design(design)
        observations = observations.without_redundant_terms()
        if steps is None:
            steps = self.steps
        for step in steps:
            observations = observations.with_step(step)
        return observations

    def subset(self, weights: np.ndarray, design: Design) -> "Observations":
        """The rows with these weights, under a design that was relearned from these observations."""
        observations = self.reweighted(weights)
        own = self.schema.design
        if self.has_learned_parts or design.factors != own.factors or not set(design.names) <= set(own.names):
            return observations.with_design(design)
        # The design's terms are among those already computed, so the table is not needed.
        return observations.keeping_terms(set(design.names))

    def for_workers(self) -> "Observations":
        """A lighter copy, without the table's cells unless they are carried or `relearned` will read them."""
        needed = self.carrying(self.schema.design.kinds) if self.has_learned_parts else self
        frame = self.table.frame[list(needed.carried)] if needed.carried else pd.DataFrame()
        return dataclasses.replace(self, table=dataclasses.replace(self.table, frame=frame))


def groups_of(observations: Observations, groups: str | ArrayLike, option: str = "groups") -> pd.Categorical:
    """Each observation's group, from a column's name, or from a value for each row of the table or each observation."""
    table = observations.table
    if isinstance(groups, str):
        if table.training_markers:  # a new patient may well be number 999
            table = dataclasses.replace(table, training_markers=())
        labels = table.labels(find_column(groups, table.frame.columns, "groups column"))[observations.rows]
    elif np.shape(groups) == (len(table.frame),):
        labels = pd.Categorical(in_row_order(groups, table.frame, option)[observations.rows])
    elif np.shape(groups) == (len(observations),):
        labels = pd.Categorical(np.asarray(groups))
    else:
        raise InputError(
            f"{option} needs a column's name, or a value for each of the table's {len(table.frame):,} rows."
        )
    if labels.codes.min() < 0:
        raise InputError(f"The group is missing in {table.row_name(observations.rows[labels.codes.argmin()])}.")
    return labels.remove_unused_categories()
