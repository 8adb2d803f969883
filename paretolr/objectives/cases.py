"""Cases: what an objective reads if it names columns of the user's table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr.data.observations import Observations
from paretolr.data.tables.table import Table, find_column


@dataclass(frozen=True, eq=False)
class Cases:
    """The observations, unmerged and in the table's order, and where each finds its linear predictor."""

    observations: Observations
    places: np.ndarray  # among the rows of `eta`, which a Sample has merged

    @classmethod
    def of(cls, observations: Observations) -> "Cases":
        return cls(observations, np.arange(len(observations)))

    def taking(self, chosen: np.ndarray) -> "Cases":
        """These of them, in this order. Any may come twice."""
        return Cases(self.observations.taking(chosen), self.places[chosen])

    def groups(self, columns: Sequence[str]) -> pd.Categorical:
        """Each one's combination of these columns' levels."""
        table = self.observations.table
        return table.combinations(columns_in(table, columns))[self.observations.rows]


def columns_in(table: Table, names: Sequence[str]) -> list[str]:
    """In the table's spelling. "sex+site" stands for two columns, unless one has that name."""
    found = []
    for name in names:
        parts = [name] if table.has(name) else name.split("+")
        found += [find_column(part, table.frame.columns) for part in parts]
    return found
