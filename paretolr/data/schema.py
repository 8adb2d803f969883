"""Everything that a model must remember of its training table in order to read another."""

import itertools
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from paretolr._errors import counted
from paretolr.data.design.design import Columns, Design, complete_rows, take_rows
from paretolr.data.design.imputation import unforeseen_gaps
from paretolr.data.design.ranges import far_values
from paretolr.data.outcome import Outcome
from paretolr.data.tables.limits import check_size
from paretolr.data.tables.table import Table


@dataclass(frozen=True)
class Schema:
    design: Design
    outcome: Outcome
    missing: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each column's declared codes, such as −99
    percent: dict[str, float] = field(default_factory=dict)  # in a column of percentages, the number for 100%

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
        return [f"{value}: {term}" for value, term in itertools.product(self.outcome.modelled, self.design.names)]

    def predictors(self, table: Table) -> tuple[np.ndarray, np.ndarray, list[str]]:
        """The design matrix of the rows that have one, a mask of those rows, and what the user should know."""
        check_size(len(table.frame), len(self.design.terms))
        columns = self.design.columns_of(table)
        complete, gaps = complete_rows({} if self.design.fills else columns, len(table.frame))
        X = self.design.matrix(take_rows(columns, complete), table, np.flatnonzero(complete))
        notes = []
        if gaps:
            notes.append(f"No prediction for {counted((~complete).sum(), 'row')} with missing values ({gaps}).")
        return X, complete, notes + self.surprises(columns, table)

    def surprises(self, columns: Columns, table: Table) -> list[str]:
        """What these columns hold that training did not prepare the model for."""
        return unforeseen_gaps(self.design, columns) + far_values(self.design, columns, table.row_name)
