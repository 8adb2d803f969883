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
from paretolr.data.conforming import conformed
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.design.design import Design
from paretolr.data.observations import Observations
from paretolr.data.readers.expected import Expected
from paretolr.data.readers.files import open_table
from paretolr.data.readers.rows import without_blank_rows
from paretolr.data.schema import Schema
from paretolr.data.tables.cells import MISSING
from paretolr.data.tables.frames import Frame, as_array, as_frame, plain_frame
from paretolr.data.tables.origin import Origin
from paretolr.data.tables.table import LINE, Table, missing_markers

TableLike: TypeAlias = Frame | Dataset | Table | File | Mapping[str, ArrayLike] | ArrayLike


def table_for(schema: Schema, source: TableLike, **file_options: Any) -> Table:
    """A file, frame, Dataset, mapping, row or array as a Table for this model. A Table has been through this."""
    if isinstance(source, Table):
        return source
    return conformed(raw_table(schema, source, **file_options), schema)


def observations_for(schema: Schema, source: TableLike) -> Observations:
    """The observations of a test table. A Dataset brings its own weights and trials; another table may lack weights."""
    table = table_for(schema, source)
    if table.frame.index.name == LINE:  # as in training, a file's blank rows are no cases
        table = without_blank_rows(table)
    outcome = schema.outcome
    if isinstance(source, Dataset):
        own = observations_of(source).schema.outcome
        outcome = dataclasses.replace(outcome, weights=own.weights)
        if own.trials and own.name == outcome.name and outcome.classes in (own.classes, (0, 1)):
            outcome = dataclasses.replace(outcome, trials=own.trials)
    elif outcome.weights and not table.has(outcome.weights):
        outcome = dataclasses.replace(outcome, weights=None)
    observations = encode_observations(dataclasses.replace(schema, outcome=outcome), table)
    if not schema.general_codes:
        return observations
    # A baseline or the subgroups may come from any other column.
    return dataclasses.replace(observations, table=dataclasses.replace(table, training_markers=schema.general_codes))


def raw_table(schema: Schema, source: Any, text: Iterable[str] = (), **file_options: Any) -> Table:
    """Every row of the source, with its cells as they are. A file's `text` columns keep their spelling."""
    if isinstance(source, Dataset):  # which has given its own warnings
        return dataclasses.replace(observations_of(source).table_in_use(), guesses=())
    design = schema.design
    model_labels = set(schema.outcome.classes)
    for factor in design.factors:
        model_labels.update(factor.levels or ())
    # A usual marker of a gap, such as "NA", is none if the model knows it as a level or a class.
    markers = []
    if file_options.get("default_missing", True):
        markers = [marker for marker in MISSING if marker not in model_labels]

    if not is_file(source):
        frame = _frame(source, design)
        return Table(plain_frame(frame, decode=not has_undecoded_bytes(model_labels)), missing=markers)

    # Categories are read as text, so that a level such as "01" keeps its spelling.
    text = [*text, *design.category_columns]
    origin = Origin.of("Dataset.read", source, file_options)
    declared = file_options.get("missing")
    markers += missing_markers(declared, default_missing=False)
    file_options = file_options | {"missing": markers, "default_missing": False}
    ranges = {name: (low, high) for name, (low, _, high) in design.ranges.items()}
    expected = Expected(design.used_columns, ranges)
    table = open_table(source, text, expected, **file_options).with_column_markers(declared)
    return dataclasses.replace(table, origin=origin)


def _frame(source: Any, design: Design) -> pd.DataFrame:
    """Anything in memory as a frame. An array has no names, so it must hold all the columns in order, or those used."""
    if (frame := as_frame(source)) is not None:
        return frame
    if isinstance(source, Mapping | pd.Series) and not any(np.ndim(value) for _, value in source.items()):
        return pd.DataFrame([dict(source)])  # a single row
    if isinstance(source, Mapping):
        try:
            return pd.DataFrame(source)
        except ValueError as error:
            raise InputError(f"The input is not a table: {error}") from None
    array = as_array(source, "the table")
    names = list(design.kinds)
    if array.shape[-1:] != (len(names),) and design.used_columns:
        names = design.used_columns
    if array.ndim == 1:  # a column if the model reads only one, and otherwise a row
        array = array[:, None] if len(names) == 1 else array[None, :]
    if array.ndim != 2 or array.shape[1] != len(names):
        raise InputError(
            f"An array needs one column for each of {listed(names)}, in that order; got shape {array.shape}."
        )
    return pd.DataFrame(array, columns=names).infer_objects()
