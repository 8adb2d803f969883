"""A Table to train on, from a frame or from arrays."""

from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from paretolr._errors import InputError, check_choice
from paretolr.data.design.design import distinct_names
from paretolr.data.options import DecimalMark, Markers, Names
from paretolr.data.tables.cells import as_list, label
from paretolr.data.tables.frames import as_array, as_frame, in_row_order, plain_frame
from paretolr.data.tables.limits import check_size
from paretolr.data.tables.origin import Origin
from paretolr.data.tables.table import POSITION, Table, missing_markers


def predictor_frame(X: Any, names: Names | None) -> pd.DataFrame:
    """A copy of X as a frame, with its columns named."""
    frame = X.to_frame("x1") if isinstance(X, pd.Series) else as_frame(X)
    if frame is None:
        array = as_array(X, "X")
        if array.ndim not in (1, 2):
            raise InputError(f"X must have rows and columns; got shape {array.shape}.")
        if array.ndim == 1:
            array = array[:, None]
        check_size(*array.shape)
        frame = pd.DataFrame(array, columns=[f"x{k + 1}" for k in range(array.shape[1])], copy=False)
    if names is not None:
        if len(as_list(names)) != frame.shape[1]:
            raise InputError(f"names has {len(as_list(names))} entries, but X has {frame.shape[1]} columns.")
        frame = frame.set_axis(as_list(names), axis=1)
    return private_copy(X, frame)


def with_outcome(frame: pd.DataFrame, y: ArrayLike) -> tuple[pd.DataFrame, str]:
    """Add y as a column to our copy of the predictors. Returns the frame, and the name that the column got."""
    if frame.index.name == POSITION and isinstance(y, pd.Series) and len(y) == len(frame):
        frame.index = y.index  # X had no index, so a Series of weights is matched to that of y
    name = getattr(y, "name", None)
    if name in (None, ""):
        name = "y"
    target = distinct_names([*frame.columns, label(name)])[-1]
    frame[target] = in_row_order(y, frame, "y")
    return plain_frame(frame), target


def private_copy(source: Any, frame: pd.DataFrame) -> pd.DataFrame:
    """A copy of the frame that was made from the user's `source`, so that neither can change the other."""
    check_size(*frame.shape)
    copy = plain_frame(frame).copy()
    if isinstance(source, pd.DataFrame | pd.Series):
        return copy
    return copy.rename_axis(POSITION)  # the index is ours, so no Series may be matched to it


def as_table(
    function: str,
    frame: pd.DataFrame,
    missing: Markers | None,
    default_missing: bool,
    decimal: DecimalMark | None,
    names: Names | None = None,
) -> Table:
    if decimal:
        check_choice("decimal mark", decimal, ".,")
    options = {"names": names, "missing": missing, "default_missing": default_missing, "decimal": decimal}
    origin = Origin.of(function, None, options)
    table = Table(frame, decimal=decimal, missing=missing_markers(missing, default_missing), origin=origin)
    return table.with_column_markers(missing)
