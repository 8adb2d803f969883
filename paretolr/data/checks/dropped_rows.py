"""Which rows of a table can be used, and what to say of the others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr._errors import InputError, counted, listed
from paretolr.data.design.design import Columns, complete_rows
from paretolr.data.design.imputation import differ_clearly
from paretolr.data.outcome import Outcome, read_classes
from paretolr.data.tables.limits import MAX_CLASSES
from paretolr.data.tables.table import Table

_NOTABLE_P = 0.01


@dataclass(frozen=True)
class UsableRows:
    table: Table
    predictors: Columns  # those whose gaps cost a row
    complete: np.ndarray
    mask: np.ndarray  # complete, and with weight
    gaps: str

    @classmethod
    def of(cls, table: Table, predictors: Columns, outcome: Outcome) -> "UsableRows":
        columns = outcome.columns_of(table)
        complete, gaps = complete_rows({**predictors, **columns}, len(table.frame))
        if not complete.any():
            raise InputError(
                f"No row is complete. Missing values by column: {gaps}. A column that is mostly gaps is best left out."
            )
        mask = complete
        for name in filter(None, (outcome.weights, outcome.trials)):
            mask = mask & (columns[name] > 0)
            if not mask.any():
                raise InputError(f"All values of {name!r} are zero, so no case is left.")
        return cls(table, predictors, complete, mask, gaps)

    def encoded(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each case's row, class and weight."""
        rows = np.flatnonzero(self.mask)
        places, y, weights = outcome.encoded(self.table, rows)
        return rows[places] if outcome.trials else rows, y, weights

    def classes_lost(self, outcome: Outcome) -> list[str]:
        """A note if gaps removed a whole class; an error if fewer than two are left."""
        if not self.gaps:
            return []
        if outcome.trials:
            columns = outcome.columns_of(self.table)
            events = columns[outcome.name]
            members = {"the events": events > 0, "the non-events": events < columns[outcome.trials]}
        else:
            places, seen = read_classes(self.table, outcome.name)
            members = {repr(value): places == k for k, value in enumerate(seen)} if len(seen) <= MAX_CLASSES else {}
        lost = {name: rows for name, rows in members.items() if rows.any() and not (rows & self.complete).any()}
        if not lost:
            return []
        rows = np.any(list(lost.values()), axis=0)
        columns = {**self.predictors, **outcome.columns_of(self.table)}
        shares = {name: pd.isna(column[rows]).mean() for name, column in columns.items()}
        causes = [name for name, share in shares.items() if share == 1] or [name for name in shares if shares[name]]
        problem = f"gaps in {listed(causes)} removed every row of {', '.join(lost)}"
        remedy = "A column that is recorded for only some outcomes is no predictor: leave it out with drop=."
        if len(members) - len(lost) < 2:
            raise InputError(f"The outcome {outcome.name!r} has only one class left: {problem}. {remedy}")
        return [f"The outcome {outcome.name!r} has lost a class: {problem}. {remedy}"]

    def notes(self, outcome: Outcome, in_training: bool) -> list[str]:
        if not self.gaps:
            return []
        note = (
            f"Dropped {counted((~self.complete).sum(), 'row')} of {len(self.mask):,} with missing values ({self.gaps})."
        )
        dropped, kept = outcome.tally(self.table, ~self.complete), outcome.tally(self.table, self.mask)
        if differ_clearly(dropped, kept, _NOTABLE_P):
            if len(kept) == 2:
                note += f" Their event rate is {dropped[1] / dropped.sum():.1%}, "
                note += f"against {kept[1] / kept.sum():.1%} in the rest,"
            else:
                note += " Their classes occur in other shares than in the rest,"
            note += " so dropping them may bias the " + ("model. impute=True keeps them." if in_training else "scores.")
        return [note]
