import pytest

import paretolr as plr
from paretolr.data.readers.text_encoding import as_utf8

TEXT = "âge,côté\n1,2\n"
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", ["utf-8", *WIDE])
def test_a_byte_order_mark_names_the_encoding(encoding):
    assert as_utf8(f"\ufeff{TEXT}".encode(encoding), None) == (TEXT.encode(), ())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_is_known_without_a_mark(encoding):
    assert as_utf8(TEXT.encode(encoding), None) == (TEXT.encode(), ())


def test_utf16_is_known_when_over_a_quarter_of_the_bytes_are_zero():
    assert as_utf8("x,1жж".encode("utf-16-le"), None) == ("x,1жж".encode(), ())


def test_a_quarter_of_zero_bytes_is_not_text():
    with pytest.raises(plr.InputError, match="NUL bytes"):
        as_utf8(b"abc\0", None)


@pytest.mark.parametrize(("text", "encoding"), [(TEXT, "cp1252"), ("возраст пациента,x\n1,2\n", "cp1251")])
def test_a_code_page_is_guessed_and_stated(text, encoding):
    note = f"Read as {encoding}; if names look wrong, set encoding=."
    assert as_utf8(text.encode(encoding), None) == (text.encode(), (note,))


def test_a_given_encoding_is_not_doubted():
    assert as_utf8("żółć".encode("cp1250"), "cp1250") == ("żółć".encode(), ())


def test_one_stray_byte_beside_four_good_characters_is_located():
    with pytest.raises(plr.InputError, match="stray byte in line 3"):
        as_utf8("\né é é é\n".encode() + b"\xe9\n\n", None)


def test_one_stray_byte_beside_three_suggests_a_code_page():
    _, notes = as_utf8("é é é\n".encode() + b"\xe9\n", None)
    assert notes[0].startswith("Read as cp1252")


@pytest.mark.parametrize(("encoding", "message"), [("klingon", "Unknown encoding"), ("utf-16", "not text in utf-16")])
def test_a_wrong_encoding_is_named(encoding, message):
    with pytest.raises(plr.InputError, match=message):
        as_utf8(b"abc", encoding)


@pytest.mark.parametrize("raw", [b"a\r\nb\r\n", b"a\rb\r", b"a\r\r\nb\r\r\n", b"a\nb\n\x1a"])
def test_every_kind_of_line_end_becomes_a_newline(raw):
    assert as_utf8(raw, None) == (b"a\nb\n", ())
