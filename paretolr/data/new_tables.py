"""Tables for a model that already exists: to predict on, or to be tested on."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._errors import InputError, listed
from paretolr._files import File, is_file
from paretolr._older_releases import has_undecoded_bytes
from paretolr.data.build import encode_observations
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.observations import Observations
from paretolr.data.readers.files import open_table
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import MISSING
from paretolr.data.tables.frames import Frame, as_array, as_frame, plain_frame
from paretolr.data.tables.table import Table, find_column, missing_markers

TableLike: TypeAlias = Frame | Dataset | Table | File | Mapping[str, ArrayLike] | ArrayLike


def table_for(schema: Schema, source: TableLike, text: Iterable[str] = (), **file_options: Any) -> Table:
    """A file, frame, Dataset, mapping, row or array as a Table. A file's `text` columns keep their spelling."""
    table = _raw_table(schema, source, text, file_options)
    table = table.with_codes({name: codes for name, codes in schema.missing.items() if table.has(name)})
    percent = {find_column(name, table.frame.columns): unit for name, unit in schema.percent.items() if table.has(name)}
    return dataclasses.replace(table, percent=percent) if percent else table


def observations_for(schema: Schema, source: TableLike) -> Observations:
    """The cases of a test table. A Dataset brings its own weights; another table may lack their column."""
    table = table_for(schema, source)
    weights = schema.outcome.weights
    if isinstance(source, Dataset):
        weights = observations_of(source).schema.outcome.weights
    elif weights and not table.has(weights):
        weights = None
    outcome = dataclasses.replace(schema.outcome, weights=weights)
    return encode_observations(dataclasses.replace(schema, outcome=outcome), table)


def _raw_table(schema: Schema, source: Any, text: Iterable[str], options: dict[str, Any]) -> Table:
    if isinstance(source, Table):
        return source
    if isinstance(source, Dataset):
        return observations_of(source).table_in_use()
    design = schema.design
    known = {level for factor in design.factors for level in factor.levels or ()} | set(schema.outcome.classes)
    markers = [marker for marker in MISSING if marker not in known and options.get("default_missing", True)]
    if not is_file(source):
        decode = not has_undecoded_bytes(known)
        return Table(plain_frame(_frame(source, list(design.kinds)), decode), missing=markers)
    text = [*text, *(name for name, kind in design.kinds.items() if kind == "category")]
    given = options.get("missing")
    markers += missing_markers(given, default_missing=False)
    options = options | {"missing": markers, "default_missing": False}
    return open_table(source, text, **options).with_codes(given)


def _frame(source: Any, names: list[str]) -> pd.DataFrame:
    if (frame := as_frame(source)) is not None:
        return frame
    if isinstance(source, Mapping | pd.Series) and not any(np.ndim(v) for _, v in source.items()):
        return pd.DataFrame([dict(source)])
    if isinstance(source, Mapping):
        try:
            return pd.DataFrame(source)
        except ValueError as error:
            raise InputError(f"The input is not a table: {error}") from None
    array = as_array(source, "the table")
    if array.ndim == 1:
        array = array[:, None] if len(names) == 1 else array[None, :]
    if array.ndim != 2 or array.shape[1] != len(names):
        raise InputError(
            f"An array needs one column for each of {listed(names)}, in that order; got shape {array.shape}."
        )
    return pd.DataFrame(array, columns=names).infer_objects()
