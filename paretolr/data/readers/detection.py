"""Which format some bytes are in. Only the content counts, never the file's name."""

import codecs
import re

from paretolr.data.readers.containers import format_of_ole, format_of_zip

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
