"""Parquet and Feather. A small file can stand for a vast table, so the size is checked first."""

import io
from typing import Any

from paretolr.data.readers.libraries import reading
from paretolr.data.tables.frames import plain_frame
from paretolr.data.tables.limits import check_cells
from paretolr.data.tables.table import Table


def read_parquet(raw: bytes) -> Table:
    with reading("Parquet", "pyarrow"):
        from pyarrow import parquet

        file = parquet.ParquetFile(io.BytesIO(raw))
        check_cells(file.metadata.num_rows, file.metadata.num_columns)
        return _table(file.read(use_pandas_metadata=True))


def read_feather(raw: bytes) -> Table:
    with reading("Feather", "pyarrow"):
        from pyarrow import feather, ipc

        if raw.startswith(b"FEA1"):  # the first version, which is never compressed
            return _table(feather.read_table(io.BytesIO(raw)))
        opener = ipc.open_file if raw.startswith(b"ARROW1") else ipc.open_stream
        first_column = opener(raw, options=ipc.IpcReadOptions(included_fields=[0]))
        width = len(opener(raw).schema)
        rows = 0
        for batch in _batches(first_column):
            rows += len(batch)
            check_cells(rows, width)
        return _table(opener(raw).read_all())


def _batches(reader: Any) -> Any:
    return map(reader.get_batch, range(reader.num_record_batches)) if hasattr(reader, "get_batch") else reader


def _table(arrow: Any) -> Table:
    return Table(plain_frame(arrow.to_pandas()))
