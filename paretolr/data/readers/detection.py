"""Which format some bytes are in, under any compression. Only the content counts, never the file's name."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import IO, Any

from paretolr._errors import InputError, listed
from paretolr.data.tables.limits import check_file_size

# How the files of each format begin. Those that we do not read are here so that the error can name them.
# A text table could begin with the same letters, so these count only if there is a control character too.
_BINARY_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "xz": rb"\xfd7zXZ",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "xls": rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x10]\x00",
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
    "PDF": rb"%PDF-\d",
    "ARFF": rb"(\s|%[^\n]*\n)*(?i:@relation)\s",  # @relation, after any comments
    "JSON": rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:',  # {"name": or [{"name":
    "HTML or XML": rb"\s*(?i:<\?xml|<!doctype|<html|<table)[\s>]",
}
_CONTROL_CHARACTER = re.compile(rb"[\x00-\x08\x0e-\x1f]")  # other than tabs and line ends
_CONTROL_SEARCH_BYTES = 4096
_SIGNATURE_SEARCH_BYTES = 100_000  # an ARFF file may open with long comments

# Documents that are zip archives, by a member that each holds. Some hold several of these, and the first decides.
_FORMAT_BY_MEMBER = {
    "xl/workbook.bin": "xlsb",
    "word/document.xml": "Word",
    "[Content_Types].xml": "xlsx",
    "content.xml": "ods",
}
# What often lies beside the table in an archive.
_NOT_A_TABLE = re.compile(
    r"""
    (.*/)? (\. | __MACOSX/ | readme | licen[cs]e) .*  # hidden files and read-me files, in any folder
    | .*/                                             # folders
    | .*\.(md | pdf | docx? | html?)                  # documents
    """,
    re.IGNORECASE | re.VERBOSE,
)
_COMPRESSIONS = ("zip", "gzip", "bzip2", "xz")
_MAX_COMPRESSIONS = 2  # as of a .csv.gz in a zip. Without a limit, an archive that holds itself would never end.
_CHUNK_BYTES = 1 << 24


def format_of(raw: bytes) -> str:
    """The name of the format, or "text" if no other fits."""
    start = raw[:_SIGNATURE_SEARCH_BYTES]
    signatures = _OTHER_SIGNATURES
    if _CONTROL_CHARACTER.search(start[:_CONTROL_SEARCH_BYTES]):
        signatures = _BINARY_SIGNATURES | _OTHER_SIGNATURES
    for file_format, signature in signatures.items():
        if re.match(signature, start, re.DOTALL):
            if file_format == "zip":
                return _format_of_zip(raw)
            return file_format
    return "text"


def _format_of_zip(raw: bytes) -> str:
    try:
        members = zipfile.ZipFile(io.BytesIO(raw)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return "xlsx"  # the likeliest; its reader says that it is damaged
    sizes = {member.filename: member.file_size for member in members}
    check_file_size(max(sizes.values(), default=0))
    for member_name, file_format in _FORMAT_BY_MEMBER.items():
        if member_name in sizes:
            return file_format
    return "zip"


def unpacked(raw: bytes) -> tuple[bytes, str]:
    """The content inside any compression, and its format."""
    for _ in range(_MAX_COMPRESSIONS + 1):
        file_format = format_of(raw)
        if file_format not in _COMPRESSIONS:
            return raw, file_format
        raw = _decompressed(raw, file_format)
    raise InputError("It is compressed several times over. Unpack it first.")


def _decompressed(raw: bytes, compression: str) -> bytes:
    """Undo one compression. A small file can unpack to any size, so the limit is checked chunk by chunk."""
    openers: dict[str, Callable[..., Any]] = {
        "zip": _open_only_table,
        "gzip": gzip.open,
        "bzip2": bz2.open,
        "xz": lzma.open,
    }
    content = io.BytesIO()
    try:
        with openers[compression](io.BytesIO(raw)) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                content.write(chunk)
                check_file_size(content.tell())
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise InputError("The compressed file is truncated or damaged.") from None
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise InputError(f"The archive cannot be opened ({error}). Unpack it first.") from None
    return content.getvalue()


def _open_only_table(file: IO[bytes]) -> IO[bytes]:
    archive = zipfile.ZipFile(file)
    names = [name for name in archive.namelist() if not _NOT_A_TABLE.fullmatch(name)]
    if len(names) != 1:
        raise InputError(f"The archive must hold one table; it holds {listed(names) or 'none'}. Unpack it first.")
    return archive.open(names[0])
