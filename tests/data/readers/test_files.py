"""Each ordinary form of a file gives its clean twin's result, or a message that names the cause."""

import bz2
import csv
import gzip
import importlib.util

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolr as plr
from paretolr.cli import main
from tests.helpers import R, raw_table, scores_of_fit

TABLE = raw_table("prostate")
CLEAN = TABLE.to_csv(index=False)
LINES = CLEAN.splitlines()
EXPECTED = pytest.approx((R["prostate"]["logl"], R["prostate"]["auc"]), abs=1e-9)
ACCENTED = CLEAN.replace("age", "âge").replace("left", "côté")
LARGE = TABLE.assign(psa=TABLE["psa"] * 1000 + 0.5)


def with_psa(spell, **options):
    return LARGE.assign(psa=LARGE["psa"].map(spell)).to_csv(index=False, **options)


def with_line(number, text):
    return "\n".join([*LINES[: number - 1], text, *LINES[number:]])


FORMS = {
    "tabs": TABLE.to_csv(index=False, sep="\t"),
    "bars": TABLE.to_csv(index=False, sep="|"),
    "aligned spaces": TABLE.to_string(index=False, na_rep="NA"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "utf-8 mark": ACCENTED.encode("utf-8-sig"),
    "utf-16": ACCENTED.encode("utf-16"),
    "utf-16 unmarked": ACCENTED.encode("utf-16-be"),
    "cp1252": ACCENTED.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "all quoted": TABLE.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "decimal commas": TABLE.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": TABLE.to_csv(index=False, decimal=","),
    "sep line": "sep=;\n" + TABLE.to_csv(index=False, sep=";"),
    "thousands": with_psa("{:,.1f}".format),
    "thousands, european": with_psa(lambda v: f"{v:,.1f}".translate(str.maketrans(",.", ".,")), sep=";", decimal=","),
    "thousands, spaces": with_psa(lambda v: f"{v:,.1f}".replace(",", "\xa0")),
    "percent": with_psa("{}%".format),
    "title": "Prostate study\nExported on Monday, by the lab\n\n" + CLEAN,
    "padded title": "Prostate study,,,,,,,\n,,,,,,,\n" + CLEAN,
    "comments": "# a, b, c, d, e, f, g, h\n# second\n" + CLEAN,
    "remarks below": CLEAN + ",,,,,,,\nSource: registry,,,,,,,\n",
    "empty rows": CLEAN.replace("\n6", "\n\n,,,,,,,\n6") + "\n\n",
    "empty columns": "\n".join(f",{line},," for line in LINES),
    "trailing separator": "\n".join([LINES[0], *(line + "," for line in LINES[1:])]),
    "padding": CLEAN.replace(",", " ,  "),
    "pandas index": TABLE.to_csv(),
    "R row names": TABLE.to_csv(index_label=False, sep=" ", na_rep="NA", quoting=csv.QUOTE_NONNUMERIC),
    "identifier": TABLE.assign(patient_id=range(len(TABLE)), code=[f"P{k}" for k in TABLE.index]).to_csv(index=False),
    "dates": TABLE.assign(seen="03/04/2020", born=["1950-01-02", "1960-11-12"] * 190).to_csv(index=False),
    "capital target": CLEAN.replace("capsule", " Capsule"),
}


def read(tmp_path, content, target="capsule", **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return plr.Dataset.read(path, target, **options)


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_form(tmp_path, capsys, form):
    assert scores_of_fit(read(tmp_path, FORMS[form])) == EXPECTED
    assert main(["fit", str(tmp_path / "table.csv"), "--target", "capsule"]) == 0
    assert "-187.3275" in capsys.readouterr().out


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "dta"])
def test_binary_formats(tmp_path, suffix):
    path = tmp_path / f"table.{suffix}"
    if suffix == "xlsx":
        TABLE.to_excel(path, index=False, startrow=2, startcol=1)
    elif suffix == "parquet":
        TABLE.to_parquet(path)
    else:
        TABLE.fillna("").astype(dict.fromkeys(("race", "dpros", "dcaps"), object)).to_stata(path)
    assert scores_of_fit(plr.Dataset.read(path, "capsule")) == EXPECTED
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(plr.InputError, match="truncated"):
        plr.Dataset.read(path, "capsule")


def test_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(plr.InputError, match=r'pip install "\.\[formats\]"'):
        read(tmp_path, b"PK\x03\x04")


@pytest.mark.parametrize(("name", "encoding"), [("âge", "cp1252"), ("возраст пациента", "cp1251")])
def test_code_pages_keep_names(tmp_path, name, encoding):
    assert name in read(tmp_path, CLEAN.replace("age", name).encode(encoding)).terms


@pytest.mark.parametrize("marker", ["NA", "N/A", "?", ".", "#N/A", "", " NA "])
def test_missing_markers(tmp_path, marker):
    with pytest.warns(plr.ParetoWarning, match=r"4 rows of 381 .*race: 3, psa: 1"):
        data = read(tmp_path, f"{CLEAN}65,white,left,no,{marker},0,6,0\n")
    assert scores_of_fit(data) == EXPECTED


def test_none_is_a_level():
    assert len(plr.load("icu")) == 200


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (LINES[0], "no rows"),
        ("\n".join(LINES[1:]), "no header.*header=False"),
        (with_line(5, "65,white,left,no,<0.1,0,6,0"), r"'psa', row 4 \(line 5\): '<0.1'"),
        (with_line(300, "65,white,left,no,high,0,6,0"), r"'psa', row 299 \(line 300\): 'high'"),
        (with_line(5, "65,white,left,no,inf,0,6,0"), "'psa' holds an infinite value in row 4"),
        (with_line(2, "65,white,left,no,1,0,6,0,9"), "Line 2 has 9 cells"),
        (with_line(2, "65,white,left"), "Line 2 has 3 cells"),
        (with_line(250, "65,white,left,no,1,0,6,0,9"), "Line 250 has 9 cells"),
        (with_line(250, "65,white,left,no,1,6,0"), "Line 250 has 7 cells"),
        (CLEAN + "25100,Total,,,5800,6000,2400,153", "labelled 'Total'.*skip_footer=1"),
        (CLEAN + "(380 rows affected)", "Line 382 has 1 cell .*skip_footer="),
        (CLEAN[:-6], "Line 381 has"),
        (CLEAN + '65,"whi', "Line 382 has"),
        (CLEAN.replace("psa", "age"), "Line 1 has duplicate column names: 'age'"),
        (gzip.compress(CLEAN.encode())[:500], "truncated"),
        (CLEAN.replace("capsule", "capsules"), "nearest names are 'capsules'"),
        ("x;capsule\n1.234;0\n987;1\n2.500;1", "'1.234' could have.*decimal="),
        ('x,capsule\n"1,234",0\n987,1\n"2,500",1', "'1,234' could have.*decimal="),
        (ACCENTED.encode() + b"65,white,l\xe9ft,no,1,0,6,0", "stray byte in line 382"),
        (bytes(range(256)), "not a text table"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_fault_is_named(tmp_path, capsys, content, message):
    with pytest.raises(plr.InputError, match=message):
        read(tmp_path, content)
    assert main(["front", str(tmp_path / "table.csv"), "--target", "capsule"]) == 2
    assert capsys.readouterr().err.count("error:") == 1


def test_overrides(tmp_path):
    assert scores_of_fit(read(tmp_path, "\n".join(LINES[1:]), "x8", header=False)) == EXPECTED
    assert scores_of_fit(read(tmp_path, LINES[1] + "\n" + CLEAN.replace(",", ":"), sep=":", skip_rows=1)) == EXPECTED
    assert scores_of_fit(read(tmp_path, CLEAN + "-99,white,left,no,1,0,6,0", missing=-99)) == EXPECTED
    assert read(tmp_path, "x;y\n1.234;0\n987;1\n2.500;1", "y", decimal=",").X[:, 1].tolist() == [1234, 987, 2500]
    assert "żółć" in read(tmp_path, CLEAN.replace("age", "żółć").encode("cp1250"), encoding="cp1250").terms
    assert "race[T.NA]" in read(tmp_path, CLEAN.replace("white", "NA"), default_missing=False).terms
    assert "gleason[T.7]" in read(tmp_path, CLEAN, categorical="gleason").terms


def test_footers_are_skipped_on_request(tmp_path):
    assert scores_of_fit(read(tmp_path, CLEAN + "1,Total,,,5,6,2,153\n(380 rows)\n", skip_footer=2)) == EXPECTED


def test_stata_labels(tmp_path):
    table = TABLE[["age", "psa", "capsule"]].assign(age=[99, *TABLE["age"][1:]])
    table.to_stata(tmp_path / "t.dta", value_labels={"age": {99: "unknown"}, "capsule": {0: "whole", 1: "breached"}})
    with pytest.raises(plr.InputError, match="'unknown' is not a number"):
        plr.Dataset.read(tmp_path / "t.dta", "capsule")
    data = plr.Dataset.read(tmp_path / "t.dta", "capsule", missing="unknown")
    assert (data.terms, data.event, len(data)) == (["Intercept", "age", "psa"], "breached", 379)


def test_sheet_is_chosen_and_stated(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        TABLE.head(100).to_excel(book, sheet_name="pilot", index=False)
        TABLE.to_excel(book, sheet_name="all", index=False)
    assert "sheet 'pilot'" in str(plr.Dataset.read(tmp_path / "book.xlsx", "capsule"))
    assert scores_of_fit(plr.Dataset.read(tmp_path / "book.xlsx", "capsule", sheet="all")) == EXPECTED


@given(st.lists(st.tuples(st.integers(0, 1499), st.integers(0, 30), st.binary(max_size=3)), max_size=4))
def test_mutated_file_gives_a_result_or_a_message(tmp_path_factory, edits):
    content = CLEAN.encode()[:1500]
    for start, length, replacement in edits:
        content = content[:start] + replacement + content[start + length :]
    try:
        model = plr.fit(read(tmp_path_factory.mktemp("mutant"), content))
    except plr.InputError as error:
        assert len(str(error)) > 20
    else:
        assert np.isfinite(model.logl)
