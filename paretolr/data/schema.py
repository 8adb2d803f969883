"""Everything that a model must remember of its training table in order to read another."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import InputError, counted, listed
from paretolr.data.cells import MISSING
from paretolr.data.design import Design, complete_rows, take_rows
from paretolr.data.files import open_table
from paretolr.data.limits import check_size
from paretolr.data.outcome import Outcome
from paretolr.data.table import Table, missing_markers, named_frame


@dataclass(frozen=True)
class Schema:
    design: Design
    outcome: Outcome
    missing: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each column's declared codes, such as −99

    @property
    def index(self) -> pd.Index:
        """The coefficients' names: terms, or (class, term) pairs when there are several classes."""
        if len(self.outcome.classes) == 2:
            return pd.Index(self.design.names, name="term")
        return pd.MultiIndex.from_product([self.outcome.modelled, self.design.names], names=["class", "term"])

    @property
    def names(self) -> list[str]:
        """The coefficients' names as plain text."""
        if len(self.outcome.classes) == 2:
            return self.design.names
        return [f"{value}: {term}" for value in self.outcome.modelled for term in self.design.names]

    def table(self, source: Any, text: Iterable[str] = (), **file_options: Any) -> Table:
        """A file, frame, Dataset, mapping, row or array as a Table. A file's `text` columns keep their spelling."""
        table = self._raw_table(source, text, file_options)
        return table.with_codes({name: codes for name, codes in self.missing.items() if table.has(name)})

    def predictors(self, table: Table) -> tuple[np.ndarray, np.ndarray, list[str]]:
        """The design matrix of the complete rows, a mask of those rows, and a note if there are others."""
        check_size(len(table.frame), len(self.design.terms))
        columns = self.design.columns_of(table)
        complete, gaps = complete_rows(columns, len(table.frame))
        X = self.design.matrix(take_rows(columns, complete), table, np.flatnonzero(complete))
        lacking = counted((~complete).sum(), "row")
        return X, complete, [f"No prediction for {lacking} with missing values ({gaps})."] if gaps else []

    def for_testing(self, source: Any) -> tuple["Schema", Table]:
        """A test table and its schema. A Dataset brings its own weights; another table may lack the column."""
        table, weights = self.table(source), self.outcome.weights
        if hasattr(source, "_cases"):
            weights = source._schema.outcome.weights
        elif weights and not table.has(weights):
            weights = None
        return dataclasses.replace(self, outcome=dataclasses.replace(self.outcome, weights=weights)), table

    def _raw_table(self, source: Any, text: Iterable[str], options: dict[str, Any]) -> Table:
        if isinstance(source, Table):
            return source
        if hasattr(source, "_cases"):  # a Dataset, of which only the rows in use count
            return source._table_in_use()
        known = {level for factor in self.design.factors for level in factor.levels or ()} | set(self.outcome.classes)
        markers = [marker for marker in MISSING if marker not in known and options.get("default_missing", True)]
        if not isinstance(source, str | os.PathLike):
            return Table(named_frame(self._frame(source)), missing=markers)
        text = [*text, *(name for name, kind in self.design.kinds.items() if kind == "category")]
        given = options.get("missing")
        markers += missing_markers(given, default_missing=False)
        options = options | {"missing": markers, "default_missing": False}
        return open_table(source, text, **options).with_codes(given)

    def _frame(self, source: Any) -> pd.DataFrame:
        if isinstance(source, pd.DataFrame):
            return source
        if isinstance(source, Mapping | pd.Series) and not any(np.ndim(v) for _, v in source.items()):
            return pd.DataFrame([dict(source)])
        try:
            if isinstance(source, Mapping) or (isinstance(source, list) and isinstance(source[0], Mapping)):
                return pd.DataFrame(source)
            array = np.asarray(source, dtype=None if isinstance(source, np.ndarray) else object)
        except (ValueError, IndexError) as error:
            raise InputError(f"The input is not a table: {error}") from None
        names = list(self.design.kinds)
        if array.ndim == 1:
            array = array[:, None] if len(names) == 1 else array[None, :]
        if array.ndim != 2 or array.shape[1] != len(names):
            raise InputError(
                f"An array needs one column for each of {listed(names)}, in that order; got shape {array.shape}."
            )
        return pd.DataFrame(array, columns=names).infer_objects()
