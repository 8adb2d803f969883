"""Everything that a model must remember of its training table in order to read another."""

import itertools
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from paretolr._errors import counted
from paretolr._older_releases import unpickled_schema
from paretolr.data.design.design import Columns, Design, complete_rows, take_rows
from paretolr.data.design.imputation import excess_gaps, unforeseen_gaps
from paretolr.data.design.ranges import far_values
from paretolr.data.outcome import Outcome
from paretolr.data.tables.limits import check_size
from paretolr.data.tables.missing_values import Ranges
from paretolr.data.tables.table import LINE, Table


@dataclass(frozen=True)
class Schema:
    design: Design
    outcome: Outcome
    missing: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each column's declared codes, such as −99
    percent: dict[str, float] = field(default_factory=dict)  # in a column of percentages, the number for 100%
    missing_ranges: dict[str, Ranges] = field(default_factory=dict)  # as SPSS declares them, such as −9 to −1
    labels: dict[str, dict[str, str]] = field(default_factory=dict)  # each labelled column's label for each code
    gaps: dict[str, float] = field(default_factory=dict)  # the share of rows in which an imputed column had a gap
    tidied: dict[str, dict[str, str]] = field(default_factory=dict)  # by column, as `tidied_cells` gives it
    confusable: tuple[str, ...] = ()  # columns that a database may not find by these names
    directions: dict[str, int] = field(default_factory=dict)  # 1 for a column whose effect may only rise, −1 only fall
    general_codes: tuple[str, ...] = ()  # declared missing for every column, even one that the training table lacked

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpickled_schema(state))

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
        rows = np.flatnonzero(complete)
        X = self.design.matrix(take_rows(columns, rows), table, rows)
        notes = []
        if gaps:
            notes.append(f"No prediction for {counted((~complete).sum(), 'row')} with missing values ({gaps}).")
        if self.design.fills:
            notes += _blank_row_notes(table)
        return X, complete, notes + self.surprises(columns, table)

    def surprises(self, columns: Columns, table: Table) -> list[str]:
        """What these columns hold that training did not prepare the model for, and what was guessed in reading."""
        return [
            *table.guesses,
            *unforeseen_gaps(self.design, columns),
            *excess_gaps(self.gaps, columns),
            *far_values(self.design, columns, table.row_name),
        ]


def _blank_row_notes(table: Table) -> list[str]:
    """In text or a sheet, a blank row may be a case of which nothing is known, or only spacing."""
    frame = table.frame
    if frame.index.name != LINE or not frame.iloc[:, 0].isna().any():
        return []
    is_blank = frame.isna().all(axis=1).to_numpy()
    if not is_blank.any():
        return []
    return [
        f"Every value was imputed in {counted(is_blank.sum(), 'blank row')}, "
        f"the first being {table.row_name(int(is_blank.argmax()))}. Delete any that is no case."
    ]
