"""Tables and columns that are in memory, from any library, as pandas objects over NumPy's types."""

import math
from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from paretolr._errors import InputError, listed, warn
from paretolr.data.tables.cells import label
from paretolr.data.tables.limits import check_cells, check_size
from paretolr.data.tables.table import LINE, POSITION


class ArrowTable(Protocol):
    """A polars or Arrow table, or any other with Arrow's interface."""

    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...


Frame: TypeAlias = pd.DataFrame | ArrowTable


def as_frame(source: Any) -> pd.DataFrame | None:
    """Any table whose columns have names, as a DataFrame. None for what has no names."""
    if isinstance(source, pd.DataFrame):
        return source
    if isinstance(source, np.ndarray | np.void):
        return pd.DataFrame(np.atleast_1d(source)) if source.dtype.names else None
    if isinstance(source, tuple) and hasattr(source, "_fields"):
        return pd.DataFrame([source])
    if isinstance(source, list | tuple):
        are_rows = source and (isinstance(source[0], Mapping | pd.Series) or hasattr(source[0], "_fields"))
        return pd.DataFrame(list(source)) if are_rows else None
    return None if isinstance(source, Mapping | pd.Series) else _foreign_frame(source)


def _foreign_frame(source: Any) -> pd.DataFrame | None:
    import narwhals

    frame = narwhals.from_native(source, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        check_cells(frame.select(narwhals.len()).collect().item(), len(frame.collect_schema()))
        frame = frame.collect()
    if isinstance(frame, narwhals.DataFrame):
        check_cells(*frame.shape)
        return pd.DataFrame({name: _foreign_column(frame[name]) for name in frame.columns})
    if not any(hasattr(source, attribute) for attribute in ("columns", "schema", "__dataframe__")):
        return None
    if hasattr(source, "to_pandas"):
        return source.to_pandas()
    raise InputError(f"A {type(source).__name__} cannot be read by its columns' names. Convert it to a DataFrame.")


def _foreign_column(column: Any) -> Any:
    """Without going through Arrow, which polars does not install."""
    import narwhals

    if column.implementation.is_pyarrow():
        return column.to_native().to_pandas()
    if column.dtype == narwhals.Enum:
        return pd.Categorical(column.to_list(), column.dtype.categories, ordered=True)
    is_plain = column.dtype.is_integer() or column.dtype.is_float() or column.dtype.is_temporal()
    return column.to_numpy() if is_plain else pd.Series(column.to_list())


def as_array(values: Any, name: str) -> np.ndarray:
    """A matrix or a column as an array. Its size is checked before a sparse one is filled in."""
    if hasattr(values, "toarray"):
        check_size(values.shape[0], math.prod(values.shape[1:]))
        return values.toarray()
    if np.ma.is_masked(values):
        return np.where(
            np.ma.getmaskarray(values),
            np.nan,
            values.data if values.dtype.kind in "biuf" else values.data.astype(object),
        )
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"The rows of {name} have different lengths.") from None
    # NumPy turns a list of numbers and text into text, and NaN into "nan".
    return np.array(values, dtype=object) if array.dtype.kind == "U" and isinstance(values, list) else array


def in_row_order(values: Any, frame: pd.DataFrame, name: str) -> np.ndarray:
    """One value for each row of the frame. A pandas object is matched to the rows by its index."""
    array = as_array(values, name)
    if array.shape not in ((len(frame),), (len(frame), 1)):
        raise InputError(f"{name} needs one value for each of {len(frame):,} rows; got shape {array.shape}.")
    array = array.flatten()
    rows = frame.index
    if not isinstance(values, pd.Series | pd.DataFrame) or rows.name in (LINE, POSITION) or values.index.equals(rows):
        return array
    if isinstance(values, pd.Series) and values.name in frame and np.array_equal(frame[values.name], array):
        return array  # the frame's own column, renumbered
    places = values.index.get_indexer(rows) if values.index.is_unique and rows.is_unique else np.array([-1])
    if places.min() < 0:
        warn(f"{name} has another index than the table, so its values were paired with the rows by position.")
        return array
    warn(f"{name} is in another order than the table, and was matched by index. To pair by position pass .to_numpy().")
    return array[places]


def plain_frame(frame: pd.DataFrame, decode: bool = True) -> pd.DataFrame:
    """The same columns under clean, unique text names, in NumPy's types, and with bytes decoded."""
    names = pd.Index([label(_decoded(name)) for name in frame.columns], dtype=object)
    if names.has_duplicates:
        raise InputError(f"Duplicate column names: {listed(names[names.duplicated()].unique())}. Rename them.")
    plain = frame.copy(deep=False)
    plain.columns = names
    for name, dtype in plain.dtypes.items():
        if not (isinstance(dtype, np.dtype) and dtype.kind in "biuf"):
            plain[name] = _plain_column(plain[name], decode)
    return plain


def _plain_column(column: pd.Series, decode: bool) -> pd.Series:
    if isinstance(column.dtype, pd.ArrowDtype):
        import pyarrow

        column = pyarrow.array(column.array).to_pandas().set_axis(column.index)
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if column.dtype.kind == "S":
        column = column.astype(object)
    cells = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column
    has_bytes = cells.dtype == object and pd.api.types.infer_dtype(cells) in ("bytes", "mixed", "mixed-integer")
    return column.map(_decoded, na_action="ignore") if decode and has_bytes else column


def _decoded(cell: Any) -> Any:
    if not isinstance(cell, bytes):
        return cell
    try:
        return cell.decode()
    except UnicodeDecodeError:
        return cell.decode("cp1252", errors="replace")
