"""The same table in every format, and what each format adds: labels, missing codes, percent and merged cells."""

import bz2
import gzip
import io
import sys
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import scipy.sparse
import xlwt
from odf import opendocument, table, text

import paretolr as plr
from paretolr.data.tables import limits
from tests.helpers import ROOT

BASE = pd.read_csv(ROOT / "tests/cases/base.csv")
CSV = BASE.to_csv(index=False).encode()
EXPECTED = plr.Dataset.from_frame(BASE, "died")


def write_xls(rows, path, merged=(), percent=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data", cell_overwrite_ok=True)
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value, xlwt.easyxf(num_format_str="0%" if c == percent else "General"))
    for top, bottom, c in merged:
        sheet.merge(top, bottom, c, c)
    book.save(path)


def write_ods(rows, path, merged=(), percent=None):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="data")
    for r, row in enumerate(rows):
        line = table.TableRow()
        for c, value in enumerate(row):
            span = next((bottom - top + 1 for top, bottom, place in merged if place == c and top == r), 1)
            if any(place == c and top < r <= bottom for top, bottom, place in merged):
                cell = table.CoveredTableCell()
            elif isinstance(value, str):
                cell = table.TableCell(valuetype="string", numberrowsspanned=span)
                cell.addElement(text.P(text=value))
            else:
                cell = table.TableCell(valuetype="percentage" if c == percent else "float", value=value)
            line.addElement(cell)
        line.addElement(table.TableCell(numbercolumnsrepeated=16000))
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.save(path)


def zipped(**members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        for name, content in members.items():
            file.writestr(name, content)
    return archive.getvalue()


def as_rows(frame):
    return [list(frame), *frame.to_numpy().tolist()]


WRITERS = {
    "xls": lambda path: write_xls(as_rows(BASE), path),
    "ods": lambda path: BASE.to_excel(path, engine="odf", index=False),
    "feather": BASE.to_feather,
    "xpt": lambda path: pyreadstat.write_xport(BASE, path, file_format_version=5),
    "xpt8": lambda path: pyreadstat.write_xport(BASE, path),
    "zsav": lambda path: pyreadstat.write_sav(BASE, path, compress=True),
    "stata114": lambda path: BASE.to_stata(path, write_index=False, version=114),
    "my.dta.csv": lambda path: path.write_bytes(CSV),
    "bz2": lambda path: path.write_bytes(bz2.compress(CSV, 1)),
    "zip": lambda path: path.write_bytes(zipped(**{"a/t.csv.gz": gzip.compress(CSV), "__MACOSX/a": "", "README": ""})),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_whatever_its_name(kind, tmp_path):
    WRITERS[kind](tmp_path / f"table.{kind}")
    content = (tmp_path / f"table.{kind}").read_bytes()
    for source in (tmp_path / f"table.{kind}", io.BytesIO(content)):
        np.testing.assert_allclose(plr.Dataset.read(source, "died").X, EXPECTED.X, rtol=1e-14)
    with pytest.raises(plr.InputError, match=r"truncated|no rows"):
        plr.Dataset.read(io.BytesIO(content[: len(content) // 2 + 3]), "died")


@pytest.mark.parametrize("name", ["PAR1", "BZh9", "$FL2", "ARROW1", "<stata_dta>", "PK", "[id]"])
def test_text_may_start_like_another_format(name):
    assert plr.Dataset.read(io.BytesIO(CSV.replace(b"age", name.encode())), "died").terms[1] == name


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R data"),
        (BASE.to_json(orient="records").encode(), "JSON"),
        (BASE.to_html().encode(), "HTML"),
        (zipped(**{"a.csv": CSV, "b.csv": CSV}), "holds 'a.csv', 'b.csv'"),
    ],
    ids=["rdata", "json", "html", "two files"],
)
def test_a_format_that_is_not_read_is_named(content, message):
    with pytest.raises(plr.InputError, match=message):
        plr.Dataset.read(io.BytesIO(content), "died")


@pytest.mark.parametrize(("kind", "library"), [("xls", "xlrd"), ("zsav", "pyreadstat"), ("xpt", "pyreadstat")])
def test_a_missing_library_is_named_with_its_extra(kind, library, tmp_path, monkeypatch):
    WRITERS[kind](tmp_path / "table")
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(plr.InputError, match=r'pip install "\.\[formats\]"'):
        plr.Dataset.read(tmp_path / "table", "died")


@pytest.mark.parametrize("write", [write_xls, write_ods])
def test_percent_and_merged_cells(write, tmp_path):
    frame = BASE.assign(ef=np.arange(20, 70) % 37 / 100, site=np.repeat(list("ABABA"), 10))
    sparse = frame.assign(site=frame["site"].where(frame.index % 10 == 0, ""))
    write(as_rows(sparse), tmp_path / "book", [(top, top + 9, 5) for top in range(1, 51, 10)], percent=4)
    model = plr.fit(plr.Dataset.read(tmp_path / "book", "died"))
    as_text = frame.assign(ef=frame["ef"].map("{:.0%}".format))
    np.testing.assert_allclose(
        model.predict_proba(as_text), plr.fit(plr.Dataset.from_frame(frame, "died")).predict_proba(frame)
    )


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_labels_and_missing_codes_are_alike_in_spss_and_stata(kind, tmp_path):
    gap = 9 if kind == "sav" else "a"
    frame = BASE.assign(smoker=[gap, gap, *[1, 2, 3] * 16], health=[1, 2, 3, 4, 5] * 10)
    labels = {
        "smoker": {1: "never", 2: "former", 3: "current"},
        "health": {1: "poor", 5: "fine"},
        "died": {0: "no", 1: "yes"},
    }
    if kind == "sav":
        pyreadstat.write_sav(frame, tmp_path / "t", variable_value_labels=labels, missing_ranges={"smoker": [9]})
    else:
        pyreadstat.write_dta(frame, tmp_path / "t", variable_value_labels=labels, missing_user_values={"smoker": ["a"]})
    data = plr.Dataset.read(tmp_path / "t", "died", positive=1)
    assert (len(data), data.event, data.terms[-3:]) == (48, "yes", ["smoker[T.former]", "smoker[T.current]", "health"])
    model = plr.fit(data)
    assert (model.predict_proba(data.to_frame()) == model.predict_proba(tmp_path / "t")[2:]).all()
    ordinal = plr.Dataset.read(tmp_path / "t", "died", categorical="health")
    assert ordinal.terms[-4:] == [f"health[T.{level}]" for level in (2, 3, 4, "fine")]


def test_a_labelled_code_in_another_language(tmp_path):
    BASE.assign(age=[999, *BASE["age"][1:]]).to_stata(tmp_path / "t", value_labels={"age": {999: "inconnu"}})
    with pytest.warns(plr.ParetoWarning, match=r"999 \('inconnu'\).*missing="):
        plr.Dataset.read(tmp_path / "t", "died")


@pytest.mark.parametrize("sheet", ["data", "other"])
def test_a_far_off_cell_costs_no_memory(sheet, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "data"
    for row in as_rows(BASE):
        book.active.append(row)
    book.create_sheet("other")
    book[sheet]["XFD200000"] = "x"
    book.save(tmp_path / "book.xlsx")
    tracemalloc.start()
    data = plr.Dataset.read(tmp_path / "book.xlsx", "died")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert data.fingerprint == EXPECTED.fingerprint and peak < 100e6


@pytest.mark.parametrize("write", [pd.DataFrame.to_parquet, pd.DataFrame.to_feather])
def test_size_is_checked_before_the_table_is_built(write, tmp_path, monkeypatch):
    write(BASE, tmp_path / "t")
    monkeypatch.setattr(limits, "MAX_CELLS", 100)
    with pytest.raises(plr.InputError, match=r"Cannot read.*the limit is"):
        plr.Dataset.read(tmp_path / "t", "died")


def test_a_vast_sparse_matrix_is_refused_as_it_is():
    with pytest.raises(plr.InputError, match="the limit is"):
        plr.Dataset.from_arrays(scipy.sparse.coo_array((10**7, 4000)), [0, 1])


def test_running_out_of_memory_is_not_called_damage(tmp_path, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    BASE.to_parquet(tmp_path / "t")
    monkeypatch.setattr("pyarrow.parquet.ParquetFile", exhausted)
    with pytest.raises(MemoryError):
        plr.Dataset.read(tmp_path / "t", "died")
