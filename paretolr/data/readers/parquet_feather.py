"""Parquet and Feather. A small file can stand for a vast table, so the size is checked first."""

import io
from collections.abc import Iterable
from typing import Any

from paretolr.data.readers.library_errors import explaining_errors
from paretolr.data.readers.stored_text import with_bytes_decoded
from paretolr.data.tables.arrow_columns import arrow_frame
from paretolr.data.tables.frames import plain_frame
from paretolr.data.tables.limits import CELL_BYTES, check_cells, check_file_size
from paretolr.data.tables.table import Table


def read_parquet(raw: bytes, encoding: str | None = None) -> Table:
    with explaining_errors("Parquet", "pyarrow"):
        from pyarrow import BufferReader, parquet

        file = parquet.ParquetFile(BufferReader(raw))
        check_cells(file.metadata.num_rows, file.metadata.num_columns)
        check_file_size(_unpacked_bytes(file.metadata))
        # A text that is stored once for many rows shows its size only when it is unpacked.
        return _as_table(_joined(file.iter_batches(), file.schema_arrow), encoding)


def _unpacked_bytes(metadata: Any) -> int:
    """Long texts and long lists are vast in few rows."""
    n_bytes = 0
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            n_bytes += max(chunk.total_uncompressed_size, chunk.num_values * CELL_BYTES)
    return n_bytes


def read_feather(raw: bytes, encoding: str | None = None) -> Table:
    with explaining_errors("Feather", "pyarrow"):
        from pyarrow import feather

        if raw.startswith(b"FEA1"):  # the first version, which is never compressed
            arrow_table = feather.read_table(io.BytesIO(raw))
            check_cells(*arrow_table.shape)
        elif raw.startswith(b"ARROW1"):
            arrow_table = _read_arrow_file(raw)
        else:
            arrow_table = _read_arrow_stream(raw)
        return _as_table(arrow_table, encoding)


def _read_arrow_file(raw: bytes) -> Any:
    from pyarrow import dataset, ipc, py_buffer

    reader = ipc.open_file(raw)
    n_rows = dataset.IpcFileFormat().make_fragment(py_buffer(raw)).count_rows()  # this unpacks nothing
    check_cells(n_rows, len(reader.schema))
    return _joined(map(reader.get_batch, range(reader.num_record_batches)), reader.schema)


def _read_arrow_stream(raw: bytes) -> Any:
    from pyarrow import ipc

    reader = ipc.open_stream(raw)
    # A stream does not state its number of rows, so count them by reading the first column alone.
    n_rows = 0
    for batch in ipc.open_stream(raw, options=ipc.IpcReadOptions(included_fields=[0])):
        n_rows += len(batch)
        check_cells(n_rows, len(reader.schema))
    return _joined(reader, reader.schema)


def _joined(batches: Iterable[Any], schema: Any) -> Any:
    """The batches of rows as one table. Their size shows only as each is unpacked."""
    import pyarrow

    unpacked = []
    n_bytes = 0
    for batch in batches:
        for column in batch.columns:
            if pyarrow.types.is_dictionary(column.type):  # the batches share its categories
                column = column.indices
            n_bytes += column.nbytes
        check_file_size(n_bytes)
        unpacked.append(batch)
    return pyarrow.Table.from_batches(unpacked, schema)


def _as_table(arrow_table: Any, encoding: str | None) -> Table:
    frame = arrow_frame(arrow_table)
    if not encoding:
        return Table(plain_frame(frame))
    return with_bytes_decoded(Table(plain_frame(frame, decode=False)), encoding)
