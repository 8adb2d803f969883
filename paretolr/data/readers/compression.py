"""The content of a compressed file, within the limits on size."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from paretolr._errors import InputError
from paretolr.data.readers.containers import open_only_table
from paretolr.data.readers.detection import format_of
from paretolr.data.tables.limits import MAX_ROWS, check_file_size

_OPENERS: dict[str, Any] = {"zip": open_only_table, "gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_MAX_COMPRESSIONS = 2  # as of a .csv.gz in a zip. Without a limit, an archive that holds itself would never end.
_CHUNK_BYTES = 1 << 20
_MEASURED_BYTES = 1 << 27
_USUAL_RATIO = 10  # few tables shrink by more


def unpacked(raw: bytes) -> tuple[bytes, str]:
    """The content inside any compression, and its format."""
    for _ in range(_MAX_COMPRESSIONS + 1):
        file_format = format_of(raw)
        if file_format not in _OPENERS:
            return raw, file_format
        raw = _decompressed(raw, file_format)
    raise InputError("It is compressed several times over. Unpack it first.")


def _decompressed(raw: bytes, compression: str) -> bytes:
    """Undo one compression. A small file can unpack to any size, so one that grows large is first only measured."""
    content = io.BytesIO()
    measured_from = max(_MEASURED_BYTES, _USUAL_RATIO * len(raw))
    for chunk in _chunks(raw, compression):
        if content.tell() <= measured_from < content.tell() + len(chunk):
            _measure(_chunks(raw, compression))
        content.write(chunk)
    return content.getvalue()


def _measure(chunks: Iterator[bytes]) -> None:
    """Text often passes the limit on rows long before that on bytes."""
    is_text = format_of(next(chunks)) == "text"
    n_lines = 0
    for chunk in chunks:
        n_lines += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
        if is_text and n_lines > MAX_ROWS:
            raise InputError(f"It holds more than the limit of {MAX_ROWS:,} rows. Use a sample or weights.")


def _chunks(raw: bytes, compression: str) -> Iterator[bytes]:
    size = 0
    try:
        with _OPENERS[compression](io.BytesIO(raw)) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                size += len(chunk)
                check_file_size(size)
                yield chunk
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise InputError("The compressed file is truncated or damaged.") from None
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise InputError(f"The archive cannot be opened ({error}). Unpack it first.") from None
