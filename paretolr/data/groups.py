"""The groups that cases belong to, such as their centres."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._errors import InputError
from paretolr.data.observations import Cases
from paretolr.data.tables.frames import in_row_order
from paretolr.data.tables.table import find_column


def groups_of(cases: Cases, groups: str | ArrayLike) -> pd.Categorical:
    """Each case's group, from a column's name or from values for the table's rows."""
    table = cases.table
    if isinstance(groups, str):
        found = table.labels(find_column(groups, table.frame.columns, "groups column"))[cases.rows]
    elif np.shape(groups) == (len(table.frame),):
        found = pd.Categorical(in_row_order(groups, table.frame, "groups")[cases.rows])
    elif np.shape(groups) == (len(cases),):
        found = pd.Categorical(np.asarray(groups))
    else:
        raise InputError(f"groups needs a column's name, or a value for each of the table's {len(table.frame):,} rows.")
    if found.codes.min() < 0:
        raise InputError(f"The group is missing in {table.where(cases.rows[found.codes.argmin()])}.")
    return found.remove_unused_categories()
