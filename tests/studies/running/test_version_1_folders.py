"""The studies in a folder of format version 1 still resume."""

import shutil
from types import SimpleNamespace
from unittest import mock

import pandas as pd
import pytest

import paretolr as plr
from paretolr.cli import main
from tests.helpers import ROOT, hurried

SAMPLE = ROOT / "tests/formats/v1/study"


@pytest.fixture(scope="module")
def resumed(tmp_path_factory):
    out = shutil.copytree(SAMPLE, tmp_path_factory.mktemp("v1") / "study")
    data = plr.load("uis", formula="age + beck")
    check = plr.validate(data, folds=2, repeats=1, effort=0.01, out=out)
    comparison = plr.compare(data, ["nsga2"], 1, max_evals=200, out=out)
    with hurried(), mock.patch.dict("paretolr.search.fit._MOST_GENERATIONS", umda=10):
        status = main(["paper", "--sets", "uis", "--repeats", "1", "--seeds", "1", "--out", str(out)])
    return SimpleNamespace(out=out, data=data, check=check, comparison=comparison, paper_status=status)


def test_no_stored_file_is_rewritten(resumed):
    stored = {path.relative_to(SAMPLE): path.read_bytes() for path in SAMPLE.rglob("*.json")}
    assert {name: (resumed.out / name).read_bytes() for name in stored} == stored


def test_the_validation_has_both_folds_at_six_positions(resumed):
    assert len(resumed.check.folds()) == 12


def test_folds_without_models_have_no_calibration(resumed):
    assert resumed.check.to_frame()["ici"].isna().all()


def test_the_summary_says_that_calibration_is_missing(resumed):
    assert "missing" in str(resumed.check)


def test_the_validation_still_recommends_a_model(resumed):
    assert resumed.check.recommend(plr.explore(resumed.data, effort=0.01)).is_mle


def test_the_comparison_has_its_run(resumed):
    assert len(resumed.comparison.to_frame()) == 1


def test_the_paper_command_succeeds(resumed):
    assert resumed.paper_status == 0


def test_the_paper_writes_table_1(resumed):
    assert pd.read_csv(resumed.out / "table1.csv").iloc[0].tolist() == ["uis", 7, 9, 575, 147]


def test_in_table_2_only_umda_on_auc_loses_logl(resumed):
    logl = pd.read_csv(resumed.out / "table2.csv").set_index("solver")["logl"]
    assert logl["umda-auc"] < logl["umda-logl"] == pytest.approx(logl["newton"], abs=1)


def test_the_paper_draws_four_figures(resumed):
    assert len(list(resumed.out.glob("figure?.png"))) == 4
