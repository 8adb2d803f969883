"""Which format some bytes are in, under any compression. Only the content counts, never the file's name."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from paretolr._errors import InputError
from paretolr.data.readers.containers import format_of_ole, format_of_zip, open_only_table
from paretolr.data.tables.limits import MAX_ROWS, check_file_size

# How the files of each format begin. Those that we do not read are here so that the error can name them.
# A text table could begin with the same letters, so these count only if there is a control character too.
_BINARY_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "xz": rb"\xfd7zXZ",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "OLE": rb"\xd0\xcf\x11\xe0",
    "xls": rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00",  # from before Excel used OLE
    "Parquet": rb"PAR1",
    "Feather": rb"ARROW1|FEA1|\xff\xff\xff\xff",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00",
    "SPSS": rb"\$FL[23]",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "R data": rb"RD[ABX][23]\n|[XB]\n\x00\x00\x00",
    "HDF5": rb"\x89HDF",
    "SQLite": rb"SQLite format 3",
    "MATLAB": rb"MATLAB \d",
    "NumPy": rb"\x93NUMPY",
    "pickle": rb"\x80[\x02-\x05]",
    "Zstandard": rb"\x28\xb5\x2f\xfd",
    "7-Zip": rb"7z\xbc\xaf",
    "RAR": rb"Rar!\x1a",
    "tar": rb".{257}ustar",
}
# These formats need not hold a control character near their start.
_OTHER_SIGNATURES = {
    "bzip2": rb"BZh[1-9]1AY&SY",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "SAS CPORT": rb"\*\*COMPRESSED\*\* ",
    "SPSS portable": rb".{0,300}0123456789ABCDEF.{100,250}SPSSPORT",  # a banner, a table of characters, then a tag
    "PDF": rb"%PDF-\d",
    "ARFF": rb"(\s|%[^\n]*\n)*(?i:@relation)\s",  # @relation, after any comments
    "JSON": rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:',  # {"name": or [{"name":
    "ods": rb"\s*<[?o].*mimetype=.application/vnd\.oasis\.opendocument\.spreadsheet",  # flat: all in one XML file
    "Excel 2003 XML": rb"\s*<[?W].*<(\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet",
    "HTML": rb"\s*(<[?!][^>]*>\s*)*(?i:<(!doctype\s+html|html|head|meta|style|body|div|table))[\s>]",
    "MHTML": rb"MIME-Version: 1\.0\s",
    "XML": rb"\s*(?i:<\?xml|<!doctype)\s",
    "RTF": rb"\{\\rtf1",
}
_CONTROL_CHARACTER = re.compile(rb"[\x00-\x08\x0e-\x1f]")  # other than tabs and line ends
_CONTROL_SEARCH_BYTES = 4096
_SIGNATURE_SEARCH_BYTES = 100_000  # an ARFF file may open with long comments

_COMPRESSIONS = ("zip", "gzip", "bzip2", "xz")
_MAX_COMPRESSIONS = 2  # as of a .csv.gz in a zip. Without a limit, an archive that holds itself would never end.
_CHUNK_BYTES = 1 << 20
_MEASURED_BYTES = 1 << 27
_USUAL_RATIO = 10  # few tables shrink by more


def format_of(raw: bytes) -> str:
    """The name of the format, or "text" if no other fits."""
    start = raw[:_SIGNATURE_SEARCH_BYTES]
    file_format = None
    if _CONTROL_CHARACTER.search(start[:_CONTROL_SEARCH_BYTES]):
        file_format = _first_match(_BINARY_SIGNATURES, start)
    if file_format == "zip":
        return format_of_zip(raw)
    if file_format == "OLE":
        return format_of_ole(raw)
    return file_format or _first_match(_OTHER_SIGNATURES, _as_plain_utf8(start)) or "text"


def _first_match(signatures: dict[str, bytes], start: bytes) -> str | None:
    for file_format, signature in signatures.items():
        if re.match(signature, start, re.DOTALL):
            return file_format
    return None


def _as_plain_utf8(start: bytes) -> bytes:
    """Without a byte order mark, and out of UTF-16 if the mark says so."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return start.decode("utf-16", errors="replace").encode()
    return start.removeprefix(codecs.BOM_UTF8)


def unpacked(raw: bytes) -> tuple[bytes, str]:
    """The content inside any compression, and its format."""
    for _ in range(_MAX_COMPRESSIONS + 1):
        file_format = format_of(raw)
        if file_format not in _COMPRESSIONS:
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
    openers: dict[str, Callable[..., Any]] = {
        "zip": open_only_table,
        "gzip": gzip.open,
        "bzip2": bz2.open,
        "xz": lzma.open,
    }
    size = 0
    try:
        with openers[compression](io.BytesIO(raw)) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                size += len(chunk)
                check_file_size(size)
                yield chunk
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise InputError("The compressed file is truncated or damaged.") from None
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise InputError(f"The archive cannot be opened ({error}). Unpack it first.") from None
