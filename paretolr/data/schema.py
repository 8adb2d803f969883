"""Everything that a model must remember of its training table in order to read another."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from paretolr._errors import counted
from paretolr.data.design import Design, complete_rows, take_rows
from paretolr.data.limits import check_size
from paretolr.data.outcome import Outcome
from paretolr.data.table import Table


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

    def predictors(self, table: Table) -> tuple[np.ndarray, np.ndarray, list[str]]:
        """The design matrix of the complete rows, a mask of those rows, and a note if there are others."""
        check_size(len(table.frame), len(self.design.terms))
        columns = self.design.columns_of(table)
        complete, gaps = complete_rows(columns, len(table.frame))
        X = self.design.matrix(take_rows(columns, complete), table, np.flatnonzero(complete))
        lacking = counted((~complete).sum(), "row")
        return X, complete, [f"No prediction for {lacking} with missing values ({gaps})."] if gaps else []
