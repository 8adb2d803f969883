"""A file's content, and never its name, decides how it is read."""

import bz2
import gzip
import io
import pickle
import tarfile

import numpy as np
import pyreadstat
import pytest

import paretolr as plr
from paretolr.data.readers.compression import unpacked
from paretolr.data.readers.detection import format_of
from paretolr.data.tables import limits

SUFFIXES = ["xls", "ods", "feather", "xpt", "xpt8", "zsav", "stata114", "my.dta.csv", "bz2", "xz", "zip"]
CSV = b"x,y\n1,0\n2,1\n"


@pytest.fixture(scope="module", params=SUFFIXES)
def path(request, write_base, tmp_path_factory):
    return write_base(tmp_path_factory.mktemp("formats") / f"table.{request.param}")


@pytest.fixture(scope="module")
def expected(base):
    return plr.Dataset.from_frame(base, "died").X


def test_every_format_is_read_from_a_path(path, expected):
    np.testing.assert_allclose(plr.Dataset.read(path, "died").X, expected, rtol=1e-14)


def test_every_format_is_read_without_a_name(path, expected):
    np.testing.assert_allclose(plr.Dataset.read(io.BytesIO(path.read_bytes()), "died").X, expected, rtol=1e-14)


def test_half_a_file_is_refused(path):
    content = path.read_bytes()
    with pytest.raises(plr.InputError, match=r"truncated|no rows"):
        plr.Dataset.read(io.BytesIO(content[: len(content) // 2 + 3]), "died")


@pytest.mark.parametrize("name", ["PAR1", "BZh9", "$FL2", "ARROW1", "<stata_dta>", "PK", "[id]"])
def test_text_may_start_like_another_format(base, name):
    content = base.rename(columns={"age": name}).to_csv(index=False).encode()
    assert plr.Dataset.read(io.BytesIO(content), "died").terms[1] == name


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R data"),
        (b'[{"age":61,"died":0},{"age":70,"died":1}]', "JSON"),
        (b'<table border="1" class="dataframe">\n', "HTML"),
        (b"% a comment\n\n@RELATION iris\n", "ARFF"),
        (pickle.dumps([1, 2]), "pickle"),
        (tarfile.TarInfo("table.csv").tobuf(), "tar"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(content, name):
    with pytest.raises(plr.InputError, match=f"Its format is {name}"):
        plr.Dataset.read(io.BytesIO(content), "died")


@pytest.mark.parametrize(
    ("members", "file_format"),
    [
        (["[Content_Types].xml", "xl/workbook.xml"], "xlsx"),
        (["[Content_Types].xml", "xl/workbook.bin"], "xlsb"),
        (["[Content_Types].xml", "word/document.xml"], "Word"),
        (["mimetype", "content.xml"], "ods"),
        (["table.csv"], "zip"),
    ],
)
def test_a_document_is_told_from_an_archive_by_its_members(zipped, members, file_format):
    assert format_of(zipped(dict.fromkeys(members, ""))) == file_format


@pytest.mark.parametrize("other", [".DS_Store", "a/.hidden", "Readme.txt", "LICENCE", "folder/", "codebook.PDF"])
def test_what_lies_beside_the_table_is_passed_over(zipped, other):
    assert unpacked(zipped({other: "", "table.csv": CSV})) == (CSV, "text")


@pytest.mark.parametrize(("names", "message"), [(["a.csv", "b.csv"], "holds 'a.csv', 'b.csv'"), ([], "holds none")])
def test_an_archive_must_hold_one_table(zipped, names, message):
    with pytest.raises(plr.InputError, match=message):
        plr.Dataset.read(io.BytesIO(zipped(dict.fromkeys(names, CSV))), "y")


def test_two_compressions_are_undone():
    assert unpacked(gzip.compress(bz2.compress(CSV))) == (CSV, "text")


def test_three_compressions_are_refused():
    with pytest.raises(plr.InputError, match="several times over"):
        unpacked(gzip.compress(gzip.compress(bz2.compress(CSV))))


def test_the_limit_applies_to_the_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 999)
    with pytest.raises(plr.InputError, match="more than the limit"):
        unpacked(gzip.compress(b"1" * 1000))


def test_the_limit_applies_to_a_workbooks_largest_member(zipped, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 999)
    with pytest.raises(plr.InputError, match="more than the limit"):
        format_of(zipped({"mimetype": "", "content.xml": "1" * 1000}))


@pytest.mark.parametrize("line_end", [b"\r\n", b"\n", b""])
def test_spss_portable_is_told_from_text(base, tmp_path, line_end):
    pyreadstat.write_por(base, tmp_path / "table.por")
    assert format_of((tmp_path / "table.por").read_bytes().replace(b"\r\n", line_end)) == "SPSS portable"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('<?xml version="1.0"?>\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">', "Excel 2003 XML"),
        ('<html xmlns:x="urn:schemas-microsoft-com:office:excel">', "HTML"),
        ('<!-- export -->\n<meta charset="utf-8"><table>', "HTML"),
        ("MIME-Version: 1.0\nX-Document-Type: Workbook", "MHTML"),
        ('<?xml version="1.0"?><data>', "XML"),
    ],
)
def test_markup_that_passes_for_a_workbook_is_named(text, name, encoding):
    assert format_of(text.encode(encoding)) == name
