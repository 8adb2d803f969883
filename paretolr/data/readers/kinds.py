"""What kind of file some bytes are. Only the content counts, never the name."""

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

# Text can start with any letters, so these count only if control characters follow.
_BINARY = {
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
_OTHER = {
    "bzip2": rb"BZh[1-9]1AY&SY",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "PDF": rb"%PDF-\d",
    "ARFF": rb"(\s|%[^\n]*\n)*(?i:@relation)\s",
    "JSON": rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:',
    "HTML or XML": rb"\s*(?i:<\?xml|<!doctype|<html|<table)[\s>]",
}
_OPENERS: dict[str, Callable[..., Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_NO_TABLE = re.compile(r"(.*/)?(\.|__MACOSX/|readme|licen[cs]e).*|.*(/|\.(md|pdf|docx?|html?))", re.IGNORECASE)
_MAX_LAYERS = 3


def kind_of(raw: bytes) -> str:
    start = raw[:100_000]
    is_binary = re.search(rb"[\x00-\x08\x0e-\x1f]", start[:4096])
    for kind, pattern in ((_BINARY if is_binary else {}) | _OTHER).items():
        if re.match(pattern, start, re.DOTALL):
            return _kind_of_zip(raw) if kind == "zip" else kind
    return "text"


def unpacked(raw: bytes) -> tuple[bytes, str]:
    """The content inside any compression, and its kind."""
    for _ in range(_MAX_LAYERS):
        kind = kind_of(raw)
        if kind != "zip" and kind not in _OPENERS:
            return raw, kind
        try:
            with _only_table(raw) if kind == "zip" else _OPENERS[kind](io.BytesIO(raw)) as stream:
                raw = _read_within_limit(stream)
        except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
            raise InputError("The compressed file is truncated or damaged.") from None
        except RuntimeError as error:  # a password, or a method that Python lacks
            raise InputError(f"The archive cannot be opened ({error}). Unpack it first.") from None
    raise InputError("It is compressed several times over. Unpack it first.")


def _kind_of_zip(raw: bytes) -> str:
    try:
        members = {member.filename: member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist()}
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return "xlsx"  # the likeliest; its reader says that it is damaged
    check_file_size(max(members.values(), default=0))
    marks = {
        "xl/workbook.bin": "xlsb",
        "word/document.xml": "Word",
        "[Content_Types].xml": "xlsx",
        "content.xml": "ods",
    }
    return next((kind for mark, kind in marks.items() if mark in members), "zip")


def _only_table(raw: bytes) -> IO[bytes]:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    names = [name for name in archive.namelist() if not _NO_TABLE.fullmatch(name)]
    if len(names) != 1:
        raise InputError(f"The archive must hold one table; it holds {listed(names) or 'none'}. Unpack it first.")
    return archive.open(names[0])


def _read_within_limit(stream: IO[bytes]) -> bytes:
    plain = io.BytesIO()
    while chunk := stream.read(1 << 24):
        plain.write(chunk)
        check_file_size(plain.tell())
    return plain.getvalue()
