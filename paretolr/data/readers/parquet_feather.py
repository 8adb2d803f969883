"""Parquet and Feather. A small file can stand for a vast table, so the size is checked first."""

import io
from collections.abc import Iterable
from typing import Any

from paretolr.data.readers.library_errors import explaining_errors
from paretolr.data.tables.frames import plain_frame
from paretolr.data.tables.limits import check_cells
from paretolr.data.tables.table import Table


def read_parquet(raw: bytes) -> Table:
    with explaining_errors("Parquet", "pyarrow"):
        from pyarrow import parquet

        file = parquet.ParquetFile(io.BytesIO(raw))
        check_cells(file.metadata.num_rows, file.metadata.num_columns)
        return _as_table(file.read(use_pandas_metadata=True))


def read_feather(raw: bytes) -> Table:
    with explaining_errors("Feather", "pyarrow"):
        from pyarrow import feather, ipc

        if raw.startswith(b"FEA1"):  # the first version, which is never compressed
            return _as_table(feather.read_table(io.BytesIO(raw)))
        is_stream = not raw.startswith(b"ARROW1")
        open_reader = ipc.open_stream if is_stream else ipc.open_file

        # The format does not state its number of rows, so count them by reading the first column alone.
        first_column = open_reader(raw, options=ipc.IpcReadOptions(included_fields=[0]))
        n_columns = len(open_reader(raw).schema)
        n_rows = 0
        for batch in _batches(first_column):
            n_rows += len(batch)
            check_cells(n_rows, n_columns)
        return _as_table(open_reader(raw).read_all())


def _batches(reader: Any) -> Iterable[Any]:
    """A file's batches of rows are fetched by number, and a stream's by iterating over it."""
    if hasattr(reader, "get_batch"):
        return map(reader.get_batch, range(reader.num_record_batches))
    return reader


def _as_table(arrow_table: Any) -> Table:
    return Table(plain_frame(arrow_table.to_pandas()))
