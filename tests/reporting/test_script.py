"""The code on the page is run, with a stand-in for `report` that keeps what it is given."""

import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from paretolr.data.dataset import observations_of
from paretolr.data.new_tables import table_for
from paretolr.reporting.practice import Questions
from paretolr.reporting.script import reproducing_script
from paretolr.simplifying.candidates import Request
from tests.helpers import raw_table

TABLE = raw_table("uis")
WEIGHTS = np.arange(len(TABLE)) % 3 + 1
X, Y = TABLE[["age", "beck"]].to_numpy(), TABLE["drug_free"].to_numpy()


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    TABLE.to_csv("in/uis.csv", index=False)
    Path("titled.csv").write_text("Table 1\n" + TABLE.to_csv(index=False, sep="|"))


def script_for(data, test=None, groups=None, keep=(), **questions):
    return reproducing_script(observations_of(data), test, groups, Request(False, keep, 10), Questions(**questions), 3)


def given_to_report(script, monkeypatch, **variables):
    monkeypatch.setattr(plr, "report", lambda data, **options: SimpleNamespace(data=data, **options))
    exec(script, variables)
    return variables["result"]


FROM_FILES = {
    "bundled": lambda: plr.load("uis", formula="age + beck", missing={"age": 30}),
    "in a folder": lambda: plr.Dataset.read(Path("in/uis.csv"), "drug_free", drop=pd.Index(["beck"])),
    "with file options": lambda: plr.Dataset.read("titled.csv", "drug_free", sep="|", skip_rows=1, skip_footer=9),
    "with NumPy's values": lambda: plr.Dataset.read("in/uis.csv", "drug_free", positive=Y[0], missing=np.array([30])),
}
FROM_MEMORY = {
    "table": lambda: plr.Dataset.from_frame(TABLE, "drug_free", drop="beck", intercept=False, missing=[30]),
    "table, weights": lambda: plr.Dataset.from_frame(TABLE, "drug_free", weights=WEIGHTS),
    "X, y, weights": lambda: plr.Dataset.from_arrays(X, Y, WEIGHTS, names=["a", "b"]),
}


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
@pytest.mark.parametrize("way", FROM_FILES)
def test_a_file_is_read_again_with_nothing_defined(way, monkeypatch):
    data = FROM_FILES[way]()
    assert given_to_report(script_for(data), monkeypatch).data.fingerprint == data.fingerprint


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
@pytest.mark.parametrize("names", FROM_MEMORY)
class TestFromMemory:
    def test_the_variables_are_named(self, names):
        assert f"define them as before: {names}." in script_for(FROM_MEMORY[names]())

    def test_with_them_the_data_are_the_same(self, names, monkeypatch):
        data = FROM_MEMORY[names]()
        given = given_to_report(script_for(data), monkeypatch, table=TABLE, X=X, y=Y, weights=WEIGHTS)
        assert given.data.fingerprint == data.fingerprint


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ({}, "data, seed=3"),
        ({"test": TABLE}, "data, test=test, seed=3"),
        ({"test": Path("in/uis.csv")}, "data, test='in/uis.csv', seed=3"),
        ({"groups": "site", "keep": ("age",)}, "data, groups='site', keep=['age'], seed=3"),
        ({"groups": WEIGHTS}, "data, groups=groups, seed=3"),
    ],
)
def test_the_script_passes_what_the_report_was_given(options, arguments):
    assert f"result = plr.report({arguments})\n" in script_for(plr.load("uis"), **options)


def test_a_test_file_keeps_the_options_with_which_it_was_read(monkeypatch):
    data = plr.load("uis")
    test = table_for(observations_of(data).schema, "titled.csv", skip_rows=1, skip_footer=75)
    assert len(given_to_report(script_for(data, test), monkeypatch).test) == 500


def test_a_test_dataset_is_read_as_it_was(monkeypatch):
    test = plr.load("uis", formula="age", skip_footer=75)
    assert given_to_report(script_for(plr.load("uis"), test), monkeypatch).test.fingerprint == test.fingerprint


def test_the_users_home_folder_is_not_named(tmp_path, monkeypatch):
    monkeypatch.setenv("USERPROFILE" if os.name == "nt" else "HOME", str(tmp_path))
    assert "read('~/in/uis.csv'" in script_for(plr.Dataset.read(tmp_path / "in/uis.csv", "drug_free"))


@pytest.mark.parametrize("baseline", ["in/old.json", Path("in/old.json")])
def test_a_saved_baseline_is_named(baseline, monkeypatch):
    assert given_to_report(script_for(plr.load("uis"), baseline=baseline), monkeypatch).baseline == "in/old.json"


@pytest.mark.filterwarnings("ignore::paretolr.ParetoWarning")
@pytest.mark.parametrize("question", ["baseline", "by"])
def test_a_test_files_missing_code_reaches_a_column_that_the_model_lacks(question, monkeypatch):
    data = plr.Dataset.read("in/uis.csv", "drug_free", drop="age", missing=[30])
    test = table_for(observations_of(data).schema, "in/uis.csv", missing=[30])
    given = given_to_report(script_for(data, test, **{question: "age"}), monkeypatch)
    assert np.isnan(observations_of(given.test).table.numbers("age")).sum() == (TABLE["age"] == 30).sum()
