"""Which rows of a table can be used, and what to say of the others."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr._errors import InputError, counted, listed
from paretolr.data.design.design import Columns, complete_rows
from paretolr.data.design.imputation import differ_clearly
from paretolr.data.outcome import Outcome, read_classes
from paretolr.data.tables.cells import label
from paretolr.data.tables.limits import MAX_CLASSES
from paretolr.data.tables.table import Table

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|mean|average):?", re.IGNORECASE)  # Total, Grand total, Mean:
_NOTABLE_P = 0.01  # below this p-value the user is told that the dropped rows differ from the rest


def check_no_total(table: Table) -> None:
    """Refuse a closing row of totals, which would be fitted as one more case."""
    last = len(table.frame) - 1
    for name, cell in table.frame.iloc[last].items():
        if not (isinstance(cell, str) and _TOTAL.fullmatch(label(cell))):
            continue
        if (table.frame[name] == cell).sum() == 1:  # if it recurs it is a level, such as a total hip replacement
            raise InputError(
                f"The last row, {table.row_name(last)}, is labelled {cell!r} and seems to summarise the others. "
                "Leave it out, with skip_footer=1 for a file; or relabel it if it is a case."
            )


@dataclass(frozen=True)
class UsableRows:
    """The rows of a table that have no gap and that stand for at least some part of a case."""

    table: Table
    predictors: Columns  # those whose gaps cost a row
    complete: np.ndarray  # which rows have no gap
    mask: np.ndarray  # which rows have no gap, and have weight
    gaps: str  # the count of gaps in each column; empty if there are none

    @classmethod
    def of(cls, table: Table, predictors: Columns, outcome: Outcome) -> "UsableRows":
        outcome_columns = outcome.columns_of(table)
        complete, gaps = complete_rows({**predictors, **outcome_columns}, len(table.frame))
        if not complete.any():
            raise InputError(
                f"No row is complete. Missing values by column: {gaps}. A column that is mostly gaps is best left out."
            )
        mask = complete
        for name in filter(None, (outcome.weights, outcome.trials)):
            mask = mask & (outcome_columns[name] > 0)
            if not mask.any():
                raise InputError(f"All values of {name!r} are zero, so no case is left.")
        return cls(table, predictors, complete, mask, gaps)

    def encoded(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each observation's row in the table, class and weight."""
        rows = np.flatnonzero(self.mask)
        places, y, weights = outcome.encoded(self.table, rows)
        if outcome.trials:  # a row with both events and non-events comes twice
            rows = rows[places]
        return rows, y, weights

    def classes_lost(self, outcome: Outcome) -> list[str]:
        """A note if gaps removed a whole class; an error if fewer than two are left."""
        if not self.gaps:
            return []
        rows_of_class = _rows_of_each_class(self.table, outcome)
        lost = {name: rows for name, rows in rows_of_class.items() if rows.any() and not rows[self.complete].any()}
        if not lost:
            return []
        causes = self._columns_lacking(np.any(list(lost.values()), axis=0), outcome)
        problem = f"gaps in {listed(causes)} removed every row of {', '.join(lost)}"
        remedy = "A column that is recorded for only some outcomes is no predictor: leave it out with drop=."
        if len(rows_of_class) - len(lost) < 2:
            raise InputError(f"The outcome {outcome.name!r} has only one class left: {problem}. {remedy}")
        return [f"The outcome {outcome.name!r} has lost a class: {problem}. {remedy}"]

    def notes(self, outcome: Outcome, in_training: bool) -> list[str]:
        """A note on the rows that were dropped, which says so if their outcomes differ from the rest."""
        if not self.gaps:
            return []
        n_dropped = (~self.complete).sum()
        note = f"Dropped {counted(n_dropped, 'row')} of {len(self.mask):,} with missing values ({self.gaps})."
        dropped = outcome.tally(self.table, ~self.complete)
        kept = outcome.tally(self.table, self.mask)
        if not differ_clearly(dropped, kept, _NOTABLE_P):
            return [note]
        if len(kept) == 2:
            dropped_rate = dropped[1] / dropped.sum()
            kept_rate = kept[1] / kept.sum()
            difference = f"Their event rate is {dropped_rate:.1%}, against {kept_rate:.1%} in the rest"
        else:
            difference = "Their classes occur in other shares than in the rest"
        if in_training:
            return [f"{note} {difference}, so dropping them may bias the model. impute=True keeps them."]
        return [f"{note} {difference}, so dropping them may bias the scores."]

    def _columns_lacking(self, rows: np.ndarray, outcome: Outcome) -> list[str]:
        """The columns that are missing in all of these rows; failing that, those missing in any."""
        missing_in_all = []
        missing_in_some = []
        for name, column in {**self.predictors, **outcome.columns_of(self.table)}.items():
            is_missing = pd.isna(column[rows])
            if is_missing.all():
                missing_in_all.append(name)
            elif is_missing.any():
                missing_in_some.append(name)
        return missing_in_all or missing_in_some


def _rows_of_each_class(table: Table, outcome: Outcome) -> dict[str, np.ndarray]:
    """A mask of the table's rows for each class, under the name that a message gives it."""
    if outcome.trials:
        columns = outcome.columns_of(table)
        events = columns[outcome.name]
        return {"the events": events > 0, "the non-events": events < columns[outcome.trials]}
    places, labels = read_classes(table, outcome.name)
    if len(labels) > MAX_CLASSES:  # a continuous outcome, which has a message of its own
        return {}
    return {repr(value): places == k for k, value in enumerate(labels)}
