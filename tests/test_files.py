import csv
import io
import os
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from paretolr._files import csv_text, is_file, prepare_folder, read_file, shown_name, write_file

on_posix = pytest.mark.skipif(os.name != "posix", reason="Links and permissions differ on Windows")


def written_rows(frame, **options):
    return list(csv.reader(io.StringIO(csv_text(frame, **options))))


@pytest.mark.parametrize(("source", "expected"), [("a", True), (Path("a"), True), (io.BytesIO(), True), ([], False)])
def test_paths_and_open_files_are_files(source, expected):
    assert is_file(source) == expected


@pytest.mark.parametrize(
    ("file", "name"),
    [
        (Path("a.csv"), "a.csv"),
        (SimpleNamespace(name="a.csv"), "a.csv"),
        (SimpleNamespace(name=3), "open file"),
        (io.BytesIO(), "open file"),
    ],
)
def test_a_file_is_called_by_its_name_if_it_has_one(file, name):
    assert shown_name(file) == name


def test_an_open_file_can_be_read_again_from_where_it_stood():
    file = io.BytesIO(b"abc")
    file.seek(1)
    assert [read_file(file), read_file(file)] == [b"bc", b"bc"]


@pytest.mark.parametrize("methods", [{}, {"seekable": lambda: False}])
def test_a_stream_that_cannot_seek_is_read(methods):
    assert read_file(SimpleNamespace(read=lambda: b"abc", **methods)) == b"abc"


def test_a_closed_file_is_refused():
    file = io.BytesIO()
    file.close()
    with pytest.raises(plr.InputError, match="not open for reading"):
        read_file(file)


def test_a_file_opened_in_the_wrong_encoding_is_refused():
    with pytest.raises(plr.InputError, match="Open it with 'rb'"):
        read_file(io.TextIOWrapper(io.BytesIO(b"\xe9"), "utf-8"))


def test_what_is_no_file_is_refused():
    with pytest.raises(plr.InputError, match="got int"):
        read_file(3)


@pytest.mark.parametrize("content", ["é\n", "é\n".encode()])
def test_a_file_is_written_in_utf8_with_its_folders(tmp_path, content):
    assert write_file(tmp_path / "a/b/file", content).read_bytes() == "é\n".encode()


@pytest.mark.parametrize(("file", "content"), [(io.StringIO(), "é"), (io.BytesIO(), "é".encode())])
def test_text_goes_to_an_open_file_of_either_mode(file, content):
    write_file(file, "é")
    assert file.getvalue() == content


def test_an_open_file_is_flushed(tmp_path):
    with open(tmp_path / "file", "w") as file:
        write_file(file, "a")
        assert (tmp_path / "file").read_text() == "a"


def test_a_file_open_for_reading_is_not_written(tmp_path):
    with open(write_file(tmp_path / "file", "a")) as file, pytest.raises(plr.InputError, match="Cannot write"):
        write_file(file, "b")


def test_a_failed_write_leaves_the_folder_as_it_was(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = write_file(tmp_path / "file", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(plr.InputError, match="No space left"):
        write_file(path, "new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"file": "old"}


@on_posix
def test_a_replaced_file_keeps_its_permissions(tmp_path):
    path = write_file(tmp_path / "file", "old")
    path.chmod(0o600)
    assert write_file(path, "new").stat().st_mode & 0o777 == 0o600


@on_posix
def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(write_file(tmp_path / "file", "old"))
    write_file(tmp_path / "link", "new")
    assert (tmp_path / "file").read_text() == "new"


def test_a_folder_is_not_replaced_by_a_file(tmp_path):
    with pytest.raises(plr.InputError, match="not an ordinary file"):
        write_file(tmp_path, "a")


def test_a_file_is_not_taken_for_a_folder(tmp_path):
    with pytest.raises(plr.InputError, match="it is a file"):
        prepare_folder(write_file(tmp_path / "file", "a"))


@pytest.mark.parametrize("text", ["=1+1", "@SUM(A1)", "+A1", "-1+2", "\tx"])
def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(text):
    assert written_rows(pd.DataFrame({text: [text]})) == [["'" + text], ["'" + text]]


@pytest.mark.parametrize("text", ["a=b", "-1E-05", "+1,5", "-5 %", "-$1 200", "-inf", "-"])
def test_other_text_is_written_as_it_is(text):
    assert written_rows(pd.DataFrame({text: [text]})) == [[text], [text]]


def test_gaps_and_names_that_are_numbers_are_written_plainly():
    assert csv_text(pd.DataFrame({0: ["a", None], 1: [-0.05, None]})) == "0,1\na,-0.05\n,\n"


@pytest.mark.parametrize(("number", "text"), [(0.0, "0.0"), (0.1, "0.1"), (-0.0625, "-6.2500000000000000e-02")])
def test_only_numbers_with_leading_zeros_get_an_exponent(number, text):
    assert written_rows(pd.DataFrame({"x": [number]}), exponents=True)[1] == [text]


@given(st.floats(allow_nan=False), st.booleans())
def test_every_digit_is_written(number, exponents):
    assert float(written_rows(pd.DataFrame({"x": [number]}), exponents=exponents)[1][0]) == number


@pytest.mark.parametrize("note", ["x\r=1+1", "x\r\n=1+1", 'a "b"\r\n"c"\n', "x\n"])
def test_a_cell_with_a_line_break_stays_one_cell(note):
    text = csv_text(pd.DataFrame({note: [note, "b"], "n": [1, 2]}))
    assert list(csv.reader(io.StringIO(text, newline=""))) == [[note, "n"], [note, "1"], ["b", "2"]]


@pytest.mark.parametrize(("cell", "written"), [(" =1+1", "' =1+1"), ("\n@a", '"\'\n@a"'), (" -5", " -5")])
def test_padding_hides_no_formula(cell, written):
    assert csv_text(pd.DataFrame({"a": [cell]})) == f"a\n{written}\n"


def test_a_folder_that_refuses_files_is_tried_once(tmp_path, monkeypatch):
    refuse = mock.Mock(side_effect=PermissionError(13, "Permission denied"))
    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(plr.InputError, match="Permission denied"):
        prepare_folder(tmp_path)
    assert refuse.call_count == 1
