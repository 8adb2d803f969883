"""Text in any encoding, as UTF-8."""

import codecs
import re

from paretolr._errors import InputError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
_DOS_END_OF_FILE = b"\x1a"

# How much of the start of a file each guess looks at. The guesses need no more, and a large file stays quick.
_UTF16_BYTES = 400
SEARCHED_BYTES = 1_000_000  # by any quick search for a character
_CODE_PAGE_BYTES = 100_000

_MIN_UTF16_ZEROS = 0.25  # as a share of the bytes. ASCII letters in UTF-16 give a half, and other encodings none.
_MAX_STRAY_SHARE = 0.25  # of the characters beyond ASCII. Text in a code page is seldom valid UTF-8 by chance.

# Three bytes beyond ASCII in a row, as in a Greek or Cyrillic word, or a byte that cp1252 leaves undefined.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]")
_CELL_BEYOND_ASCII = re.compile(rb"[^,;\t\n]*[\x80-\xff][^,;\t\n]*")


def as_utf8(raw: bytes, encoding: str | None) -> tuple[bytes, tuple[str, ...]]:
    """The text in UTF-8 with Unix line ends, and a note if its code page had to be guessed."""
    notes: tuple[str, ...] = ()
    if not encoding:
        encoding = _wide_encoding(raw)
    if encoding is None and not _is_utf8(raw):
        encoding = _guess_code_page(raw)
        notes = (f"Read as {encoding}; if names look wrong, set encoding=.",)
    if encoding is not None:
        raw = _recoded(raw, encoding)

    if b"\0" in raw:
        raise InputError("It is not a text table: it holds NUL bytes.")
    if b"\r" in raw:
        # A Windows line end that was converted twice is still one line end.
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw.removeprefix(codecs.BOM_UTF8).removesuffix(_DOS_END_OF_FILE), notes


def _wide_encoding(raw: bytes) -> str | None:
    """The form of UTF-16 or UTF-32 that the text is in, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding

    # Without a mark, UTF-16 shows in the zero byte of each ASCII character, which little-endian text puts second.
    start = raw[:_UTF16_BYTES]
    if start.count(0) <= _MIN_UTF16_ZEROS * len(start):
        return None
    if start[1::2].count(0) > start[::2].count(0):
        return "utf-16-le"
    return "utf-16-be"


def _is_utf8(raw: bytes) -> bool:
    """UTF-8 with a few stray bytes is an error, since any code page would garble the rest of it."""
    if raw.isascii():
        return True
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        text = raw[:SEARCHED_BYTES].decode(errors="replace")
        beyond_ascii = re.sub(r"[\x00-\x7f]+", "", text)
        n_stray = beyond_ascii.count("\N{REPLACEMENT CHARACTER}")
        if n_stray < _MAX_STRAY_SHARE * len(beyond_ascii):
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"It is UTF-8, but for a stray byte in line {line}. Mend it, or set encoding=.") from None
        return False
    return True


def _guess_code_page(raw: bytes) -> str:
    from charset_normalizer import from_bytes

    # A few accented letters fit many code pages, so take the Western one unless something rules it out.
    if not _NOT_WESTERN.search(raw[:SEARCHED_BYTES]):
        return "cp1252"
    # The detector judges by the frequencies of letters, so show it the words without the numbers around them.
    words = b" ".join(_CELL_BEYOND_ASCII.findall(raw[:_CODE_PAGE_BYTES]))
    match = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    if match:
        return match.encoding
    return "latin-1"  # in which any bytes are valid


def _recoded(raw: bytes, encoding: str) -> bytes:
    try:
        return raw.decode(encoding).encode()
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}.") from None
    except UnicodeError:
        raise InputError(f"It is truncated, or is not text in {encoding}. Set encoding=.") from None
