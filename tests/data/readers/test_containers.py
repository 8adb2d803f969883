"""Archives give up their table, and documents are named."""

import io

import pytest

import paretolr as plr
from paretolr.data.readers.compression import unpacked
from paretolr.data.readers.detection import format_of

CSV = b"x,y\n1,0\n2,1\n"


def ole(*streams):
    """The signature and the directory of an OLE file."""
    entries = [name.encode("utf-16-le").ljust(128, b"\0") for name in ("Root Entry", *streams)]
    return b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".ljust(512, b"\0") + b"".join(entries)


@pytest.mark.parametrize("name", ["README", "license.txt", ".data", "table.md", "table.html", "__MACOSX/t.csv"])
def test_a_sole_member_is_the_table_whatever_its_name(zipped, name):
    assert unpacked(zipped({"folder/": "", name: CSV})) == (CSV, "text")


@pytest.mark.parametrize(
    "name",
    [
        "licensed_drivers.txt",
        "license_data.txt",
        "licenses.csv",
        "readme_data.csv",
        "./data.csv",
        "../data.csv",
        ".cache/data.csv",
        "readme/data.txt",
        "licence plates/data.txt",
        "folder\\data.csv",
    ],
)
def test_the_table_may_have_any_name_or_folder(zipped, name):
    assert unpacked(zipped({"README.txt": "", ".DS_Store": "", name: CSV})) == (CSV, "text")


@pytest.mark.parametrize(
    "other",
    ["a\\", "a\\README.txt", "__MACOSX\\t.csv", "Thumbs.db", "~$t.xlsx", "LICENSE-MIT", "README.csv", ".a/t.csv"],
)
def test_what_is_no_table_is_passed_over(zipped, other):
    assert unpacked(zipped({other: "", "./table.csv": CSV})) == (CSV, "text")


@pytest.mark.parametrize("other", ["licensed.txt", "readme_data.csv"])
def test_a_second_table_is_not_taken_for_a_read_me(zipped, other):
    with pytest.raises(plr.InputError, match="must hold one table"):
        unpacked(zipped({other: CSV, "table.csv": CSV}))


@pytest.mark.parametrize(
    ("members", "name"),
    [
        ({"[Content_Types].xml": "", "ppt/presentation.xml": ""}, "PowerPoint"),
        ({"mimetype": "application/vnd.oasis.opendocument.text", "content.xml": ""}, "OpenDocument text"),
        ({"Index/Document.iwa": "", "preview.jpg": ""}, "Apple Numbers"),
    ],
)
def test_a_zipped_document_is_named(zipped, members, name):
    with pytest.raises(plr.InputError, match=f"Its format is {name}"):
        plr.Dataset.read(io.BytesIO(zipped(members)), "y")


@pytest.mark.parametrize(
    ("streams", "name"),
    [(["WordDocument"], "Word"), (["PowerPoint Document"], "PowerPoint"), (["WordDocument", "Workbook"], "xls")],
)
def test_an_ole_file_is_told_by_its_streams(streams, name):
    assert format_of(ole(*streams)) == name


def test_an_encrypted_xlsx_is_refused_for_its_password():
    with pytest.raises(plr.InputError, match="password"):
        format_of(ole("EncryptionInfo", "EncryptedPackage"))


def test_an_encrypted_ods_is_refused_for_its_password(zipped):
    with pytest.raises(plr.InputError, match="password"):
        format_of(zipped({"content.xml": "", "META-INF/manifest.xml": "<manifest:encryption-data/>"}))
